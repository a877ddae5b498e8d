"""Picking crew and units, dispatching, and sending more afterwards."""

from acude.dispatch.callouts.answers import record_answer
from acude.dispatch.calls.sending import (
    dispatch_incident,
    dispatch_units,
    page_more,
    release_unit,
    replace_unit,
)
from acude.dispatch.calls.sending_on import diversions_for
from acude.dispatch.core.incidents import roll_of, units_on
from acude.dispatch.core.tables import CalloutState, Severity
from acude.dispatch.proposal import picking
from acude.dispatch.proposal.arrivals import Arrival, arrivals_at
from acude.dispatch.proposal.proposing import Proposal, crew_of, pageable_members, propose
from acude.dispatch.proposal.selection import lateness
from acude.dispatch.scene.movements import report_unit
from acude.fleet.tables import Unit, UnitState
from acude.fleet.units import all_units
from acude.handlers.card.overview import main
from acude.handlers.card.screens import View, pressed_on_card, screen, show, show_again
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message, in_rows
from acude.handlers.core.registry import on_button
from acude.handlers.location.measures import distance_text, minutes_text
from acude.handlers.location.response import level_buttons, whole_station_button
from acude.i18n import _
from acude.people.members import active_members
from acude.people.reach import is_reachable
from acude.people.roles import Role
from acude.people.stations import all_stations
from acude.people.tables import Member
from acude.text import fold

_ANSWER_MARKS = {CalloutState.ACCEPTED: "🟢", CalloutState.DECLINED: "🔴"}


@on_button("dispatch")
async def dispatch(chat: Chat, incident_id: int) -> None:
    sent = await dispatch_incident(chat.tx, chat.actor, incident_id=incident_id)
    chat.toast = _("Dispatched. People paged: {count}.", count=_reached(chat, sent.crew))
    await show(chat, incident_id)
    if sent.taken:
        names = ", ".join(unit.name for unit in sent.taken)
        await chat.reply(_("⚠️ Dispatched without {units}: no longer available.", units=names))


def _dispatch_row(view: View) -> list[Button]:
    return [*view.back(), view.act(_("Dispatch"), "dispatch", style="danger")]


def _tick(chosen: bool) -> str:
    return "✅" if chosen else "⬜"


def _chosen_line(proposal: Proposal) -> str:
    count, minimum = proposal.reachable, proposal.minimum_crew
    return Bold(_("Chosen: {count} (minimum {minimum})", count=count, minimum=minimum))


def _label(member: Member) -> str:
    return member.name + (" 🚒" if member.has_role(Role.DRIVER) else "")


def _by_name(members: list[Member]) -> list[Member]:
    return sorted(members, key=lambda member: fold(member.name))


@screen("crew")
async def stations_to_page(view: View, page: str = "0") -> Message:
    if view.incident.dispatched_at:
        return await main(view)
    if view.incident.severity is Severity.HIGH:
        lines = [view.title, "", _("High severity pages everyone. Lower it to pick the crew.")]
        return Message(lines, [[view.go(_("Severity"), "severity")], _dispatch_row(view)])
    proposal = await propose(view.tx, view.incident)
    members = await pageable_members(view.tx, view.incident)
    stations = await all_stations(view.tx, view.department.id)
    shown, turns = view.paged([s for s in stations if crew_of(members, {s.id})], page, "crew")
    rows = []
    for station in shown:
        crew = crew_of(members, {station.id})
        chosen = sum(member in proposal.crew for member in crew)
        tick = "☑️" if 0 < chosen < len(crew) else _tick(chosen > 0)
        whole = view.act(f"{tick} {station.name}", "pick_station", station.id, chosen < len(crew))
        rows.append([whole, view.go(f"{chosen}/{len(crew)} ›", "people", station.id)])
    if crew_of(members, {None}):
        rows.append([view.go(_("With no station ›"), "people", 0)])
    lines = [
        view.title,
        "",
        _chosen_line(proposal),
        _("Tap a name to take all of it, or › to pick people."),
    ]
    return Message(lines, [*rows, turns, _dispatch_row(view)])


@screen("people")
async def people_to_page(view: View, station_id: str = "0", page: str = "0") -> Message:
    members = await pageable_members(view.tx, view.incident)
    crew = _by_name([m for m in members if m.is_crew and str(m.station_id or 0) == station_id])
    if view.incident.dispatched_at:
        called = {member.id for _callout, member in await roll_of(view.tx, view.incident)}
        shown, turns = view.paged(
            [m for m in crew if m.id not in called], page, "people", station_id
        )
        buttons = [view.act(f"📣 {_label(member)}", "page_member", member.id) for member in shown]
        lines = [view.title, "", Bold(_("Tap someone to page them now."))]
        return Message(lines, [*in_rows(buttons, 2), turns, view.back("more")])
    proposal = await propose(view.tx, view.incident)
    shown, turns = view.paged(crew, page, "people", station_id)
    buttons = [
        view.act(
            f"{_tick(m in proposal.crew)} {_label(m)}", "pick_member", m.id, m not in proposal.crew
        )
        for m in shown
    ]
    last_row = [*view.back("crew"), _dispatch_row(view)[-1]]
    return Message(
        [view.title, "", _chosen_line(proposal)], [*in_rows(buttons, 2), turns, last_row]
    )


@on_button("pick_station")
async def pick_station(chat: Chat, incident_id: int, station_id: int, wanted: bool) -> None:
    await picking.pick_station(
        chat.tx, chat.actor, incident_id=incident_id, station_id=station_id, wanted=wanted
    )
    await show_again(chat, incident_id)


@on_button("pick_member")
async def pick_member(chat: Chat, incident_id: int, member_id: int, wanted: bool) -> None:
    await picking.pick_member(
        chat.tx, chat.actor, incident_id=incident_id, member_id=member_id, wanted=wanted
    )
    await show_again(chat, incident_id)


@screen("more")
async def more_people(view: View, page: str = "0") -> Message:
    called = {member.id for _callout, member in await roll_of(view.tx, view.incident)}
    left = [m for m in await pageable_members(view.tx, view.incident) if m.id not in called]
    if not left:
        return Message([view.title, "", Bold(_("Everyone has been paged."))], [view.back()])
    stations = await all_stations(view.tx, view.department.id)
    shown, turns = view.paged([s for s in stations if crew_of(left, {s.id})], page, "more")
    rows = [
        [
            view.act(f"📣 {station.name}", "page_station", station.id),
            view.go(f"{len(crew_of(left, {station.id}))} ›", "people", station.id),
        ]
        for station in shown
    ]
    if crew_of(left, {None}):
        rows.append([view.go(_("With no station ›"), "people", 0)])
    corps = view.act(
        _("📣 The whole corps ({count})", count=len(left)), "page_corps", style="danger"
    )
    question = _(
        "{stations} with people not yet paged:",
        stations=phrases.station_word(view.department.options),
    )
    return Message([view.title, "", Bold(question)], [*rows, turns, [corps], view.back()])


def _paged(chat: Chat, members: list[Member]) -> None:
    chat.toast = _("More people paged: {count}.", count=_reached(chat, members))


def _reached(chat: Chat, members: list[Member]) -> int:
    return sum(is_reachable(m, chat.tx.settings, chat.actor.department) for m in members)


@on_button("page_member")
async def page_member(chat: Chat, incident_id: int, member_id: int) -> None:
    _paged(
        chat, await page_more(chat.tx, chat.actor, incident_id=incident_id, member_ids=[member_id])
    )
    await show_again(chat, incident_id)


@on_button("page_station")
async def page_station(chat: Chat, incident_id: int, station_id: int) -> None:
    _paged(
        chat,
        await page_more(chat.tx, chat.actor, incident_id=incident_id, station_ids=[station_id]),
    )
    await show(chat, incident_id)


@on_button("page_corps")
async def page_corps(chat: Chat, incident_id: int) -> None:
    _paged(chat, await page_more(chat.tx, chat.actor, incident_id=incident_id, whole_corps=True))
    await show(chat, incident_id)


@screen("units")
async def units(view: View, page: str = "0") -> Message:
    fleet = await all_units(view.tx, view.department.id)
    dispatched = view.incident.dispatched_at is not None
    if dispatched:
        ours = await units_on(view.tx, view.incident)
        hint = _("Tap a unit to send it now, or one already sent to release it.")
    else:
        ours = (await propose(view.tx, view.incident)).units
        hint = _("Tap to add or remove. A unit brings its station's crew.")
    usable = [unit for unit in fleet if unit.is_available or unit in ours]
    arrivals = await arrivals_at(view.tx, view.incident, usable)
    usable.sort(key=lambda unit: lateness(unit, arrivals, []))
    shown, turns = view.paged(usable, page, "units")
    lines = [view.title, "", Bold(hint if usable else _("No unit is available."))]
    if busy := [unit.name for unit in fleet if unit not in usable]:
        lines.append(_("Not available: {units}", units=phrases.listing(busy, 500)))
    buttons = [
        _unit_button(view, unit, arrivals.get(unit.id), is_ours=unit in ours) for unit in shown
    ]
    wider = [whole_station_button(view)] if usable else []
    if busy and await diversions_for(view.tx, view.incident):
        wider.append(view.go(_("↪️ Divert…"), "divert"))
    return Message(
        lines,
        [
            *in_rows(buttons, 2 if arrivals else 3),
            turns,
            wider,
            await level_buttons(view),
            view.back() if dispatched else _dispatch_row(view),
        ],
    )


def _unit_button(view: View, unit: Unit, arrival: Arrival | None, *, is_ours: bool) -> Button:
    label = unit.name
    if arrival:
        label += f" · {minutes_text(arrival)} · {distance_text(arrival.metres)}"
    if view.incident.dispatched_at is None:
        return view.act(f"{_tick(is_ours)} {label}", "pick_unit", unit.id, not is_ours)
    if is_ours:
        return view.act(
            _("Release {unit}", unit=unit.name), "release_unit", unit.id, style="primary"
        )
    return view.act(f"➕ {label}", "send_unit", unit.id)


@on_button("pick_unit")
async def pick_unit(chat: Chat, incident_id: int, unit_id: int, wanted: bool) -> None:
    await picking.pick_unit(
        chat.tx, chat.actor, incident_id=incident_id, unit_id=unit_id, wanted=wanted
    )
    await show_again(chat, incident_id)


@on_button("send_unit")
async def send_unit(chat: Chat, incident_id: int, unit_id: int) -> None:
    _paged(
        chat, await dispatch_units(chat.tx, chat.actor, incident_id=incident_id, unit_ids=[unit_id])
    )
    await show_again(chat, incident_id)


@on_button("release_unit")
async def release(chat: Chat, incident_id: int, unit_id: int) -> None:
    await release_unit(chat.tx, chat.actor, incident_id=incident_id, unit_id=unit_id)
    await show_again(chat, incident_id)


@on_button("send_instead")
async def replace(chat: Chat, incident_id: int, unit_id: int, other_id: int) -> None:
    units = {"unit_id": unit_id, "other_id": other_id}
    _paged(chat, await replace_unit(chat.tx, chat.actor, incident_id=incident_id, **units))
    await show(chat, incident_id, anew=not await pressed_on_card(chat))


@on_button("has_left")
async def has_left(chat: Chat, incident_id: int, unit_id: int) -> None:
    state = UnitState.EN_ROUTE
    await report_unit(chat.tx, chat.actor, unit_id=unit_id, state=state, incident_id=incident_id)
    await show(chat, incident_id, anew=not await pressed_on_card(chat))


@screen("heard")
async def answers_heard(view: View, page: str = "0") -> Message:
    """Those who were paged come first. A name keeps its place while several are tapped."""
    roll = {member: callout for callout, member in await roll_of(view.tx, view.incident)}
    corps = [m for m in await active_members(view.tx, view.department.id) if m.is_crew or m in roll]
    corps = sorted(_by_name(corps), key=lambda member: member not in roll)
    shown, turns = view.paged(corps, page, "heard")
    rows = []
    for member in shown:
        mark = _ANSWER_MARKS.get(roll[member].state, "⏳") if member in roll else "▫️"
        going = view.act(f"{mark} {_label(member)}", "said", member.id, True)
        rows.append([going, view.act(_("Is not going"), "said", member.id, False)])
    hint = _("Tap the name of whoever says by radio that they are going.")
    return Message([view.title, "", Bold(hint)], [*rows, turns, view.back()])


@on_button("said")
async def note_answer(chat: Chat, incident_id: int, member_id: int, accept: bool) -> None:
    await record_answer(
        chat.tx, chat.actor, incident_id=incident_id, member_id=member_id, accept=accept
    )
    name = (await chat.tx.load(Member, member_id)).name
    chat.toast = f"{'🟢' if accept else '🔴'} {name}"
    await show_again(chat, incident_id)
