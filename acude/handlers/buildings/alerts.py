"""What a building's staff, and the crews, are told without asking."""

from acude.buildings import notices
from acude.buildings.access import call_of
from acude.buildings.graphs import graph_of
from acude.buildings.headcount import people_in, totals
from acude.buildings.rescue import whereabouts
from acude.buildings.tables import IN_DANGER, Building, BuildingEvent, Emergency, Occupant
from acude.handlers.buildings import phrases
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.registry import wording
from acude.i18n import _
from acude.people.actors import actor_for
from acude.people.roles import Permission
from acude.people.tables import Department, Member
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

_PEOPLE_SHOWN = 8


def open_button(building: Building) -> Button:
    return button(f"🏢 {building.name}", "building", building.id, True)


async def _subject(tx: Transaction, notice: Notice) -> tuple[Emergency, Building]:
    emergency = await tx.load(Emergency, notice.payload["emergency"])
    return emergency, await tx.load(Building, emergency.building_id)


async def crews_line(tx: Transaction, emergency: Emergency) -> list[str]:
    incident = await call_of(tx, emergency)
    if incident is None:
        return []
    if incident.dispatched_at and incident.is_open:
        return [_("🚒 The fire department has been dispatched.")]
    if not incident.is_open:
        return [_("The fire department's call has ended.")]
    number = (await tx.load(Department, emergency.department_id)).options.emergency_number
    return [_("⏳ No crews are sent yet. Confirm it by phone too. {number}", number=number).strip()]


@wording(notices.DECLARED)
async def word_declared(tx: Transaction, notice: Notice) -> Message | None:
    emergency, building = await _subject(tx, notice)
    if emergency.ended_at:
        return None
    actor = await actor_for(
        tx, await tx.load(Member, notice.member_id or 0), channel=notice.channel
    )
    rows = [[open_button(building)]]
    status = await crews_line(tx, emergency)
    if actor.may(Permission.DISPATCH) and (incident := await call_of(tx, emergency)):
        rows.insert(0, [button(_("Open the call"), "open", incident.id, style="danger")])
        if not incident.dispatched_at:
            status = [_("Nobody has been paged. Open the call and dispatch it.")]
    title = _("🚨 EMERGENCY at {building}", building=building.name)
    lines = [
        Bold(phrases.drill_mark(emergency) + title),
        *filter(None, [building.address]),
        *status,
        *phrases.hazard_line(await graph_of(tx, building), emergency.hazards),
        *phrases.headcount_lines(totals(await people_in(tx, building.id))),
    ]
    return Message(lines, rows)


@wording(notices.IN_DANGER)
async def word_in_danger(tx: Transaction, notice: Notice) -> Message | None:
    emergency, building = await _subject(tx, notice)
    people = [(p, o) for p, o in await people_in(tx, building.id) if p.situation in IN_DANGER]
    if emergency.ended_at or not people:
        return None
    graph = await graph_of(tx, building)
    title = _("🆘 In danger at {building}: {count}", building=building.name, count=len(people))
    lines = [
        f"{_(phrases.SITUATIONS[p.situation])} · {await phrases.name_of(tx, o)} · "
        f"{graph.where(whereabouts(p))}"
        for p, o in people[:_PEOPLE_SHOWN]
    ]
    rows = [[button(_("Rescue list"), "rescue_list", building.id, 0, style="danger")]]
    return Message([Bold(phrases.drill_mark(emergency) + title), *lines], rows)


@wording(notices.ENDED)
async def word_ended(tx: Transaction, notice: Notice) -> Message:
    return ending_message(*await _subject(tx, notice))


def ending_message(emergency: Emergency, building: Building) -> Message:
    title = Bold(f"{phrases.drill_mark(emergency)}{_('✅ ALL CLEAR')} · {building.name}")
    return Message(
        [title, phrases.evacuation_time(emergency), *phrases.headcount_lines(emergency.outcome)]
    )


@wording(notices.REPORTED)
async def word_reported(tx: Transaction, notice: Notice) -> Message:
    event = await tx.load(BuildingEvent, notice.payload["event"])
    building = await tx.load(Building, event.building_id)
    name = await phrases.name_of(tx, await tx.load(Occupant, event.occupant_id or 0))
    lines = [
        Bold(_("🚨 An occupant reports, at {building}", building=building.name)),
        event.data["text"],
        f"{name} · {(await graph_of(tx, building)).where(event.data['point'])}",
    ]
    return Message(lines, [[open_button(building)]])
