"""Accounting for everyone on a call."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.alerts.insisting import is_insisting
from acude.dispatch.core import events
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.incidents import assignments_of
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import notices
from acude.dispatch.scene.access import (
    commanded_incident,
    commands,
    running_incident,
)
from acude.dispatch.scene.seats import crew_on, leader_among, people_on
from acude.dispatch.scene.tables import Presence, RollCall, RollLine
from acude.dispatch.scene.telling import command_of, tell_members
from acude.errors import ConflictError, InvalidError, NotAllowedError
from acude.fleet.tables import Unit
from acude.i18n import _
from acude.people.actors import Actor, record, system_actor
from acude.people.tables import Department, Member
from acude.storage.outbox import Priority
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

NEXT_TIMER = "roll_call"
OVERDUE_TIMER = "roll_call_overdue"
TIME_TO_ANSWER = timedelta(minutes=2)
# A second press this soon is the same press, and must not wipe the answers.
_SAME_PRESS = timedelta(seconds=20)
MAX_INTERVAL = 120


async def latest_roll_call(tx: Transaction, incident: Incident) -> RollCall | None:
    return await tx.first(
        select(RollCall).where(RollCall.incident_id == incident.id).order_by(RollCall.id.desc())
    )


async def lines_of(tx: Transaction, roll_call: RollCall) -> list[RollLine]:
    return await tx.all(
        select(RollLine).where(RollLine.roll_call_id == roll_call.id).order_by(RollLine.id)
    )


async def name_on(tx: Transaction, line: RollLine) -> str:
    unit = (await tx.load(Unit, line.unit_id)).name if line.unit_id else ""
    if line.member_id is None:
        return _("the crew of {unit}", unit=unit)
    name = (await tx.load(Member, line.member_id)).name
    return f"{name} ({unit})" if unit else name


async def current_roll(tx: Transaction, incident: Incident) -> list[RollLine]:
    latest = await latest_roll_call(tx, incident)
    return await lines_of(tx, latest) if latest else []


async def has_just_begun(tx: Transaction, incident: Incident) -> bool:
    latest = await latest_roll_call(tx, incident)
    return latest is not None and tx.now - latest.started_at < _SAME_PRESS


async def start_roll_call(tx: Transaction, actor: Actor, *, incident_id: int) -> RollCall:
    incident = await commanded_incident(tx, actor, incident_id)
    if await has_just_begun(tx, incident):
        raise ConflictError(_("A roll call has just been started."))
    roll_call = await call_the_roll(tx, actor, incident)
    if roll_call is None:
        raise ConflictError(_("Nobody is on this call yet."))
    await events.announce(tx, events.RollCalled(incident))
    return roll_call


async def call_the_roll(tx: Transaction, actor: Actor, incident: Incident) -> RollCall | None:
    """Each crew that is out, and each person who came on no unit."""
    expected: list[tuple[int | None, int | None]] = []
    asked: list[Member] = []
    seated: set[Member] = set()
    for held, unit in await assignments_of(tx, incident):
        crew = await crew_on(tx, held)
        if not held.is_back and (crew or held.has_left):
            expected += [(unit.id, member.id) for member in crew] or [(unit.id, None)]
            asked += filter(None, [leader_among(held, crew)])
        # Those whose unit was stood down before it left may have come by other means.
        if held.has_left or not held.is_back:
            seated.update(crew)
    # A commander often stays when the unit that brought them goes home.
    is_commander_counted = any(member_id == incident.commander_id for _unit, member_id in expected)
    on_foot = [
        member
        for member in await people_on(tx, incident)
        if member not in seated or (member.id == incident.commander_id and not is_commander_counted)
    ]
    expected += [(None, member.id) for member in on_foot]
    # The only crews there may be a neighbour's.
    if not expected and not incident.has_aid:
        return None
    owner = {"department_id": incident.department_id}
    roll_call = await tx.create(RollCall(**owner, incident_id=incident.id, started_at=tx.now))
    tx.add_all(
        RollLine(**owner, roll_call_id=roll_call.id, unit_id=unit_id, member_id=member_id)
        for unit_id, member_id in expected
    )
    record(tx, actor, "roll_call", incident_id=incident.id)
    about = {"roll_call": roll_call.id}
    await tell_members(tx, incident, [*asked, *on_foot], notices.ROLL_CALL, about)
    await set_timer(
        tx,
        OVERDUE_TIMER,
        department_id=incident.department_id,
        due_at=tx.now + TIME_TO_ANSWER,
        payload=about,
    )
    await schedule_roll_call(tx, incident)
    await show_change(tx, incident)
    return roll_call


async def _current(tx: Transaction, actor: Actor, roll_call_id: int) -> tuple[RollCall, Incident]:
    roll_call = await tx.find(RollCall, roll_call_id, department_id=actor.department.id)
    incident = await running_incident(tx, actor, roll_call.incident_id)
    if roll_call is not await latest_roll_call(tx, incident):
        raise ConflictError(_("A newer roll call has begun. Answer that one."))
    return roll_call, incident


async def _require_knowledge(
    tx: Transaction,
    actor: Actor,
    incident: Incident,
    roll_call: RollCall,
    marked: Sequence[RollLine],
) -> None:
    """One answers for oneself or one's own crew; command marks what it heard by radio."""
    if commands(actor, incident):
        return
    own = [line for line in await lines_of(tx, roll_call) if line.member_id == actor.member_id]
    units = {line.unit_id for line in own} - {None}
    if not actor.member or not all(line in own or line.unit_id in units for line in marked):
        raise NotAllowedError(_("You answer only for yourself and your own crew."))


async def account_for_crew(
    tx: Transaction, actor: Actor, *, roll_call_id: int, unit_id: int
) -> None:
    """All of it but anyone reported missing, who has to be found by name."""
    roll_call, incident = await _current(tx, actor, roll_call_id)
    crew = [line for line in await lines_of(tx, roll_call) if line.unit_id == unit_id]
    await _require_knowledge(tx, actor, incident, roll_call, crew)
    waiting = [line for line in crew if line.presence is Presence.WAITING]
    await _mark(tx, actor, incident, roll_call, waiting, Presence.PRESENT)


async def account_for(tx: Transaction, actor: Actor, *, line_id: int, present: bool) -> RollCall:
    line = await tx.find(RollLine, line_id, department_id=actor.department.id)
    roll_call, incident = await _current(tx, actor, line.roll_call_id)
    await _require_knowledge(tx, actor, incident, roll_call, [line])
    presence = Presence.PRESENT if present else Presence.MISSING
    await _mark(
        tx, actor, incident, roll_call, [] if line.presence is presence else [line], presence
    )
    return roll_call


async def _mark(
    tx: Transaction,
    actor: Actor,
    incident: Incident,
    roll_call: RollCall,
    lines: Sequence[RollLine],
    presence: Presence,
) -> None:
    if not lines:
        raise ConflictError(_("That is already marked."))
    was_missing = any(line.presence is Presence.MISSING for line in lines)
    for line in lines:
        line.presence = presence
    members = [line.member_id for line in lines if line.member_id]
    kind = presence.value if members else f"crew_{presence}"
    record(tx, actor, kind, incident_id=incident.id, members=members, unit=lines[0].unit_id)
    is_complete = all(line.presence is Presence.PRESENT for line in await lines_of(tx, roll_call))
    if presence is Presence.MISSING or was_missing or is_complete:
        is_grave = presence is Presence.MISSING
        await tell_command_of_roll(tx, incident, is_grave=is_grave, but=actor.member_id)
        await events.announce(tx, events.RollReported(incident, is_grave=is_grave))
    await show_change(tx, incident)


async def tell_command_of_roll(
    tx: Transaction, incident: Incident, *, is_grave: bool = False, but: int | None = None
) -> None:
    told = await command_of(tx, incident)
    priority = Priority.MAYDAY if is_grave else Priority.ALERT
    await tell_members(tx, incident, told, notices.ROLL_RESULT, but=but, priority=priority)


async def report_overdue(tx: Transaction, timer: Timer) -> None:
    roll_call = await tx.load(RollCall, timer.payload["roll_call"])
    incident = await tx.load(Incident, roll_call.incident_id)
    is_current = incident.is_active and roll_call is await latest_roll_call(tx, incident)
    roll = await lines_of(tx, roll_call) if is_current else []
    if any(line.presence is not Presence.PRESENT for line in roll):
        # After an evacuation, an alert says the same.
        if not await is_insisting(tx, notices.UNACCOUNTED, incident):
            await tell_command_of_roll(tx, incident)
        await events.announce(tx, events.RollReported(incident, is_grave=False))


async def set_roll_call_interval(
    tx: Transaction, actor: Actor, *, incident_id: int, minutes: int
) -> None:
    """0 stops the timer."""
    incident = await commanded_incident(tx, actor, incident_id)
    if minutes and not 5 <= minutes <= MAX_INTERVAL:
        raise InvalidError(
            _("Roll calls can be from 5 to {limit} minutes apart.", limit=MAX_INTERVAL)
        )
    if minutes == incident.roll_call_minutes:
        return
    incident.roll_call_minutes = minutes
    kind = "roll_call_every" if minutes else "roll_call_off"
    record(tx, actor, kind, incident_id=incident.id, minutes=minutes)
    await schedule_roll_call(tx, incident)
    await show_change(tx, incident)


async def interval_of(tx: Transaction, incident: Incident) -> int:
    if incident.roll_call_minutes is not None:
        return incident.roll_call_minutes
    return (await tx.load(Department, incident.department_id)).options.roll_call_minutes


async def _schedule_key(tx: Transaction, incident: Incident) -> str:
    """It changes with each roll call and each new interval, which voids the timer set before."""
    latest = await latest_roll_call(tx, incident)
    return f"{latest.id if latest else 0}:{await interval_of(tx, incident)}"


async def schedule_roll_call(tx: Transaction, incident: Incident) -> None:
    if minutes := await interval_of(tx, incident):
        await set_timer(
            tx,
            NEXT_TIMER,
            department_id=incident.department_id,
            due_at=tx.now + timedelta(minutes=minutes),
            payload={"incident": incident.id, "schedule": await _schedule_key(tx, incident)},
        )


async def call_on_time(tx: Transaction, timer: Timer) -> None:
    incident = await tx.load(Incident, timer.payload["incident"])
    if not incident.is_active or timer.payload["schedule"] != await _schedule_key(tx, incident):
        return
    trips = [held for held, _unit in await assignments_of(tx, incident) if held.has_left]
    all_home = trips and all(held.is_back for held in trips)
    system = await system_actor(tx, incident.department_id)
    if all_home or await call_the_roll(tx, system, incident) is None:
        await schedule_roll_call(tx, incident)
    else:
        await events.announce(tx, events.RollCalled(incident))
