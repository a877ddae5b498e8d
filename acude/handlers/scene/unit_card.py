"""The card that a crew works from: its unit's next step and its people."""

from acude.dispatch.core.incidents import roll_of
from acude.dispatch.core.tables import Assignment, CalloutState, Incident
from acude.dispatch.scene import crews
from acude.dispatch.scene.access import commands, speaks_for
from acude.dispatch.scene.instructions import instructions_of
from acude.dispatch.scene.positions import whereabouts
from acude.dispatch.scene.seats import crew_on, leader_among, ride_of
from acude.fleet.driving import may_drive
from acude.fleet.tables import Unit, UnitState
from acude.handlers.callouts import own_answer
from acude.handlers.callouts.pages import page_lines, page_screen
from acude.handlers.card.screens import View, main_screen, pressed_on_card, screen, show, show_again
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.folding import pinned
from acude.handlers.core.message import Bold, Button, Message, Rows, button, in_rows
from acude.handlers.core.registry import on_button
from acude.handlers.scene import standing
from acude.handlers.scene.seat_buttons import seat_rows
from acude.handlers.scene.steps import step_rows
from acude.i18n import _
from acude.people.members import active_members
from acude.people.roles import Permission
from acude.storage.outbox import Channel
from acude.text import fold


async def _trip(view: View, unit_id: str) -> tuple[Assignment, Unit] | None:
    trips = await standing.trips_of(view.tx, view.incident)
    return next(((held, unit) for held, unit in trips if str(unit.id) == unit_id), None)


@screen("unit", needs=Permission.RESPOND)
async def unit_card(view: View, unit_id: str = "") -> Message:
    tx, incident, actor = view.tx, view.incident, view.actor
    trip = await _trip(view, unit_id)
    if trip is None or actor is None:
        return await main_screen(view)
    held, unit = trip
    to_the_call = view.go(_("‹ The call"), "call")
    km = button(_("🔢 Odometer"), "km", unit.id)
    speaks = await speaks_for(tx, actor, unit, held)
    if held.released_at and view.callout and incident.is_active and not held.has_left:
        # Its crew is still wanted, and their page offers the other units.
        return await page_screen(view)
    if held.released_at:
        lines = [Bold(_("🏁 {unit} has finished with this call", unit=unit.name)), view.title]
        lacks_km = speaks and held.has_left and held.odometer_back is None
        return Message([*lines, *_odometer_line(held)], [[km] if lacks_km else [], [to_the_call]])

    lines = [
        Bold(standing.state_line(view.department, unit)),
        phrases.headline(incident, view.call_type),
        *([] if held.is_back else page_lines(view)),
    ]
    if not incident.is_active and not held.is_back:
        lines.append(Bold(_("↩️ The call is over: return to quarters")))
    found = (await whereabouts(tx, incident)).get(unit.id)
    if found and commands(actor, incident):
        lines.append(standing.position_text(view.department, found))
    if incident.is_active:
        lines += await standing.scene_lines(tx, view.department, incident)
    crew = await standing.crew_text(tx, held) or _("No crew named")
    lines.append(f"👥 {crew}")
    lines += _odometer_line(held)
    orders = [i for i in await instructions_of(tx, incident) if i.assignment_id == held.id]
    lines += [f"📢 {order.text} {'👍' if order.acknowledged_at else '⏳'}" for order in orders[-3:]]
    is_aboard = await ride_of(tx, actor.member_id) is held
    if (
        is_aboard
        and not found
        and unit.state is UnitState.EN_ROUTE
        and actor.channel == Channel.TELEGRAM
    ):
        lines.append(_("📎 Share your live location here, and command will see you coming."))
    if unit.state is UnitState.IN_QUARTERS:
        lines.append(_("Not available until its leader confirms water, fuel and supplies."))

    # Until the unit leaves, its crew may still say how long they take, or that they cannot come.
    callout = view.callout if is_aboard and incident.is_active and not held.has_left else None
    if callout and callout.state is CalloutState.ACCEPTED:
        lines.append(Bold(own_answer.standing(callout)))
        lines += [own_answer.how_long(view.department)] if callout.minutes is None else []

    rows = await step_rows(tx, actor, unit)
    usual_step, other_steps = rows[:1], rows[1:]
    unheard = [order for order in orders if not order.acknowledged_at][-2:]
    rows = [
        *(
            [button(f"👍 {order.text}", "roger", order.id)]
            for order in (unheard if speaks and incident.is_active else [])
        ),
        *usual_step,
    ]
    more: Rows = []
    if callout and actor.member:
        minutes, more = own_answer.minute_rows(callout, room=2)
        seats = await seat_rows(tx, incident, actor.member, offers_own=False)
        rows += [*seats[:1], minutes]
        more += seats[1:]
        decline = phrases.decline_word(view.department.options)
        rows.append(pinned([button(decline, "answer", callout.id, False)]))
    if is_aboard and incident.is_active and actor.may(Permission.COMMAND):
        rows.append([view.go(_("🎖 Command"), "command")])
        if unit.state is UnitState.ON_SCENE and incident.commander_id is None:
            lines.append(Bold(_("🎖 Nobody is in command yet")))
            rows.append([view.act(_("🎖 I take command"), "do", "command", style="primary")])
    if actor.member and not is_aboard and not commands(actor, incident):
        rows += await seat_rows(tx, incident, actor.member) if incident.is_active else []
    rows += other_steps
    aboard = [view.go(_("👥 On board"), "aboard", unit.id)] if speaks else []
    odometer = [km] if speaks else []
    rows.append(odometer if held.is_back else [] if held.has_left else aboard)
    if incident.is_active and not held.is_back:
        rows.append(_talking_row(view, unit, is_aboard=is_aboard))
    more.append([each for each in (*aboard, *odometer) if [each] not in rows])
    if not is_aboard:
        return Message(lines, [*rows, pinned(view.back())], more=more)
    return Message(lines, rows, more=[*more, [to_the_call]])


def _talking_row(view: View, unit: Unit, *, is_aboard: bool) -> list[Button]:
    if view.actor and commands(view.actor, view.incident):
        return [view.go(_("📢 Instruction"), "instruct", unit.id)]
    asks = [view.act(_("🙋 Instructions?"), "do", "message")] if is_aboard else []
    return [view.go(_("ℹ️ Look up"), "info"), *asks]


def _odometer_line(held: Assignment) -> list[str]:
    readings = [
        f"{km} km" if km is not None else "?" for km in (held.odometer_out, held.odometer_back)
    ]
    if held.odometer_back is None:
        readings = readings[:1] if held.odometer_out is not None else []
    return [f"🔢 {' → '.join(readings)}"] if readings else []


@on_button("drive")
async def drive(chat: Chat, incident_id: int, unit_id: int) -> None:
    await crews.claim_unit(chat.tx, chat.actor, incident_id=incident_id, unit_id=unit_id)
    await _show_boarded(chat, incident_id, unit_id)


@on_button("ride")
async def board(chat: Chat, incident_id: int, unit_id: int) -> None:
    await crews.board_unit(chat.tx, chat.actor, incident_id=incident_id, unit_id=unit_id)
    await _show_boarded(chat, incident_id, unit_id)


async def _show_boarded(chat: Chat, incident_id: int, unit_id: int) -> None:
    """A call on the map sends its picture under the page, so the card then moves below it."""
    is_buried = (await chat.tx.load(Incident, incident_id)).position is not None
    await show(
        chat, incident_id, "unit", unit_id, anew=is_buried or not await pressed_on_card(chat)
    )


@on_button("my_unit")
async def open_unit(chat: Chat, incident_id: int, unit_id: int) -> None:
    await show(chat, incident_id, "unit", unit_id, anew=not await pressed_on_card(chat))


@screen("aboard", needs=Permission.RESPOND)
async def crew_screen(view: View, unit_id: str = "", page: str = "0") -> Message:
    tx = view.tx
    trip = await _trip(view, unit_id)
    if trip is None or trip[0].released_at:
        return await main_screen(view)
    held, unit = trip
    crew = await crew_on(tx, held)
    leader = leader_among(held, crew)
    going = [m for c, m in await roll_of(tx, view.incident) if c.is_going]
    # People often board without having answered.
    station = [
        member
        for member in await active_members(tx, view.department.id)
        if member.is_crew and member.station_id == unit.station_id
    ]
    others = [
        *sorted(going, key=lambda m: m.station_id != unit.station_id),
        *sorted(station, key=lambda m: fold(m.name)),
    ]
    shown, turns = view.paged(list(dict.fromkeys([*crew, *others])), page, "aboard", unit.id)
    rows = []
    for member in (member for member in shown if member in crew):
        row = [view.act(f"✅ {member.name}", "aboard", unit.id, member.id, False)]
        if member is not leader:
            row.append(view.act(_("In charge"), "leads", unit.id, member.id))
        if member.id != held.driver_id and await may_drive(tx, member, unit):
            row.append(view.act(_("Drives"), "drives", unit.id, member.id))
        rows.append(row)
    ashore = (
        view.act(f"⬜ {m.name}", "aboard", unit.id, m.id, True) for m in shown if m not in crew
    )
    lines = [
        Bold(_("Who is on {unit}?", unit=unit.name)),
        await standing.crew_text(tx, held) or _("No crew named"),
    ]
    return Message(lines, [*rows, *in_rows(ashore, 2), turns, view.back("unit", unit.id)])


@on_button("aboard")
async def tick(chat: Chat, incident_id: int, unit_id: int, member_id: int, aboard: bool) -> None:
    await crews.set_aboard(
        chat.tx,
        chat.actor,
        incident_id=incident_id,
        unit_id=unit_id,
        member_id=member_id,
        aboard=aboard,
    )
    await show_again(chat, incident_id)


@on_button("leads")
async def make_leader(chat: Chat, incident_id: int, unit_id: int, member_id: int) -> None:
    await crews.name_leader(
        chat.tx, chat.actor, incident_id=incident_id, unit_id=unit_id, member_id=member_id
    )
    await show_again(chat, incident_id)


@on_button("drives")
async def make_driver(chat: Chat, incident_id: int, unit_id: int, member_id: int) -> None:
    await crews.name_driver(
        chat.tx, chat.actor, incident_id=incident_id, unit_id=unit_id, member_id=member_id
    )
    await show_again(chat, incident_id)
