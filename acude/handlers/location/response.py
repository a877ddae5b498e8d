"""On a card: how soon the units would arrive, whole stations, the alarm level and the pre-alert."""

from acude.dispatch.callouts import pre_alert
from acude.dispatch.calls.whole_stations import first_due_stations, send_whole_stations
from acude.dispatch.core.choices import choices_of
from acude.dispatch.core.incidents import call_type_of, get_open_incident
from acude.dispatch.core.run_cards import MAX_LEVEL, Breadth, response_for
from acude.dispatch.core.tables import Incident
from acude.dispatch.proposal import picking
from acude.dispatch.proposal.alarms import describe_level
from acude.dispatch.proposal.proposing import Proposal
from acude.dispatch.proposal.selection import sector_of
from acude.fleet.tables import Unit
from acude.handlers.callouts.crews import proposed_lacks
from acude.handlers.card.screens import View, screen, show
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message
from acude.handlers.core.registry import on_button, wording
from acude.handlers.location.measures import distance_text, minutes_text
from acude.i18n import _
from acude.people.stations import all_stations
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

_TIMED_UNITS = 12


async def unit_lines(view: View, proposal: Proposal) -> list[str]:
    incident, arrivals = view.incident, proposal.arrivals
    alerted = choices_of(incident).alerted_units
    heading = []
    if incident.alarm_level > 1:
        heading.append(f"🔺 {await describe_level(view.tx, incident, incident.alarm_level)}")
    if sector := await sector_of(view.tx, incident):
        heading.append(_("🧭 Sector {name}", name=sector.name))

    def name(unit: Unit) -> str:
        return f"{unit.name} 🟡" if unit.id in alerted else unit.name

    timed = [unit for unit in proposal.units if unit.id in arrivals][:_TIMED_UNITS]
    lines = [
        f"🚒 {name(unit)} · {minutes_text(arrival)} · {distance_text(arrival.metres)}"
        + (" 🚧" if arrival.obstructed else "")
        for unit in timed
        for arrival in [arrivals[unit.id]]
    ]
    if others := [name(unit) for unit in proposal.units if unit not in timed]:
        lines.append(f"🚒 {', '.join(others)}")
    if any(not arrivals[unit.id].by_road for unit in timed):
        lines.append(_("~ In a straight line, not by road"))
    return [*heading, *lines]


def unit_warnings(proposal: Proposal) -> list[str]:
    warnings = proposed_lacks(proposal)
    arrivals = proposal.arrivals
    if names := [u.name for u in proposal.units if u.id in arrivals and arrivals[u.id].obstructed]:
        warnings.append(
            _(
                "The only way is closed, or too small, for: {units}",
                units=", ".join(names),
            )
        )
    return warnings


def pre_alert_buttons(view: View, proposal: Proposal) -> list[Button]:
    alerted = choices_of(view.incident).alerted_units
    if any(unit.id not in alerted for unit in proposal.units):
        return [view.act(_("🟡 Pre-alert"), "pre_alert")]
    return [view.act(_("End pre-alert"), "lift_alert")] if alerted else []


def whole_station_button(view: View) -> Button:
    return view.go(_("🏠 All of a station…"), "whole")


async def level_buttons(view: View) -> list[Button]:
    """Before dispatch. Afterwards, the commander asks for the next alarm."""
    incident, level = view.incident, view.incident.alarm_level
    if incident.dispatched_at:
        return []
    is_top = (await response_for(view.tx, incident)).breadth is Breadth.GENERAL_ALARM
    steps = {"🔻": level - 1, "🔺": 0 if is_top else level + 1}
    return [
        view.act(f"{mark} {await describe_level(view.tx, incident, to)}", "pick_level", to)
        for mark, to in steps.items()
        if 1 <= to <= MAX_LEVEL
    ]


@screen("whole")
async def whole_stations(view: View, page: str = "0") -> Message:
    first = await first_due_stations(view.tx, view.incident)
    others = [s for s in await all_stations(view.tx, view.department.id) if s not in first]
    labels = {station.id: f"{n}. {station.name}" for n, station in enumerate(first, 1)}
    shown, turns = view.paged([*first, *others], page, "whole")
    rows = [[view.act(labels.get(s.id, s.name), "send_whole", s.id)] for s in shown]
    if len(first) > 1:
        label = _("The first {count} together", count=len(first))
        rows.insert(0, [view.act(label, "send_first_due", style="primary")])
    hint = (
        _("Tap one to send all its units and crew now.")
        if view.incident.dispatched_at
        else _("Tap one to add all its units and crew.")
    )
    return Message([view.title, "", Bold(hint)], [*rows, turns, view.back("units")])


@on_button("send_whole")
async def send_whole(chat: Chat, incident_id: int, station_id: int) -> None:
    await send_whole_stations(
        chat.tx, chat.actor, incident_id=incident_id, station_ids=[station_id]
    )
    await show(chat, incident_id)


@on_button("send_first_due")
async def send_first_due(chat: Chat, incident_id: int) -> None:
    incident = await get_open_incident(chat.tx, chat.actor, incident_id)
    ids = [station.id for station in await first_due_stations(chat.tx, incident)]
    await send_whole_stations(chat.tx, chat.actor, incident_id=incident_id, station_ids=ids)
    await show(chat, incident_id)


@on_button("pick_level")
async def pick_level(chat: Chat, incident_id: int, level: int) -> None:
    await picking.pick_alarm_level(chat.tx, chat.actor, incident_id=incident_id, level=level)
    await show(chat, incident_id)


@on_button("pre_alert")
async def put_on_pre_alert(chat: Chat, incident_id: int) -> None:
    units = await pre_alert.pre_alert_units(chat.tx, chat.actor, incident_id=incident_id)
    names = phrases.listing([unit.name for unit in units], 120)
    chat.toast = _("On pre-alert: {units}", units=names)
    await show(chat, incident_id)


@on_button("lift_alert")
async def lift_pre_alert(chat: Chat, incident_id: int) -> None:
    await pre_alert.lift_pre_alert(chat.tx, chat.actor, incident_id=incident_id)
    await show(chat, incident_id)


async def _what_and_where(tx: Transaction, incident: Incident) -> str:
    return f"{phrases.type_name(await call_type_of(tx, incident), 40)} · {phrases.where(incident)}"


@wording(pre_alert.PRE_ALERT)
async def word_pre_alert(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    choices = choices_of(incident)
    if notice.member_id not in choices.alerted_members:
        return None
    names = [(await tx.load(Unit, unit_id)).name for unit_id in sorted(choices.alerted_units)]
    return Message(
        [
            Bold(_("🟡 PRE-ALERT · {call}", call=await _what_and_where(tx, incident))),
            f"🚒 {phrases.listing(names, 200)}",
            _("Get ready, and do not leave yet. A page or a stand-down follows."),
        ]
    )


@wording(pre_alert.STAND_DOWN)
async def word_pre_alert_over(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if not await pre_alert.is_stood_down(tx, incident, notice.member_id):
        return None
    return Message(
        [
            Bold(_("⚪ Pre-alert over: stand down")),
            await _what_and_where(tx, incident),
        ]
    )
