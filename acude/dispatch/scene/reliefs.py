"""Asking for fresh people at a set hour, and handing the call over to them."""

from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import select

from acude.dispatch.alerts.insisting import insist
from acude.dispatch.alerts.rules import Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.callouts.answers import answer_for
from acude.dispatch.core.cards import show_change
from acude.dispatch.core.tables import Assignment, Incident, Seat
from acude.dispatch.proposal.engagements import engagements
from acude.dispatch.scene import notices
from acude.dispatch.scene.access import attended_incident, require_command, running_incident
from acude.dispatch.scene.crews import name_driver, set_aboard, show_crews
from acude.dispatch.scene.tables import Relief, Tour
from acude.dispatch.scene.telling import announce, command_of, tell_members
from acude.dispatch.scene.tours import SIGNED_OUT, Stay, end_tour, still_out
from acude.errors import ConflictError, InvalidError, NotAllowedError
from acude.fleet.driving import may_drive
from acude.fleet.tables import Unit
from acude.i18n import N_, _
from acude.people.actors import Actor, record
from acude.people.members import active_members
from acude.people.roles import Permission, Role
from acude.people.tables import Member
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

ASKED = "relief_asked"
TAKEN_OVER = "relief_taken_over"
CALLED_OFF = "relief_called_off"
CHECK_TIMER = "relief_check"
# Further off than this, the question arrives without a sound.
QUIET_BEYOND = timedelta(hours=2)
FURTHEST = timedelta(hours=24)
# Whoever came home from a call within this of the relief is asked last.
REST = timedelta(hours=8)
_CHECK_BEFORE = timedelta(hours=1)
_TIME_TO_ANSWER = timedelta(minutes=5)
_JUST_ARRIVED = timedelta(minutes=15)


class Swap(NamedTuple):
    # None for someone who comes on top of those who are relieved.
    outgoing: Stay | None
    incoming: Member


async def relief_of(tx: Transaction, incident: Incident) -> Relief | None:
    return await tx.first(
        select(Relief).where(Relief.incident_id == incident.id, Relief.ended_at.is_(None))
    )


async def _is_due(tx: Transaction, alert: Alert) -> bool:
    relief = await tx.load(Relief, alert.payload["relief"])
    return relief.ended_at is None and (await tx.load(Incident, relief.incident_id)).is_active


RELIEF_DUE = Rule(
    kind="relief_due",
    title=N_("A relief is due"),
    is_needed=_is_due,
    every=timedelta(minutes=15),
    quick_rings=3,
    slowly=timedelta(hours=1),
    past_budget=False,
)


async def _led_incident(tx: Transaction, actor: Actor, incident_id: int) -> Incident:
    """For command; with no commander, for any officer there too."""
    incident = await attended_incident(tx, actor, incident_id)
    if incident.commander_id or not actor.may(Permission.COMMAND):
        require_command(actor, incident)
    return incident


async def ask_for_relief(
    tx: Transaction, actor: Actor, *, incident_id: int, at: datetime
) -> Relief:
    """Ask all who could come by then, whatever they answered before. It replaces an earlier one."""
    incident = await _led_incident(tx, actor, incident_id)
    if incident.departed_at is None:
        raise ConflictError(_("No unit has left yet, so there is nobody to relieve."))
    if not tx.now - _TIME_TO_ANSWER <= at <= tx.now + FURTHEST:
        raise InvalidError(_("A relief is set for some time in the next 24 hours."))
    if earlier := await relief_of(tx, incident):
        if abs(earlier.due_at - at) < timedelta(minutes=1):
            raise ConflictError(_("You have just sent that."))
        earlier.ended_at = tx.now
    relief = await tx.create(
        Relief(department_id=incident.department_id, incident_id=incident.id, due_at=at)
    )
    rested, resting = await _candidates(tx, incident, at)
    await _ask(tx, incident, relief, rested or resting)
    time = f"{actor.department.local(at):%H:%M}"
    await announce(tx, actor, incident, await command_of(tx, incident), ASKED, time=time)
    check_at = max(at - _CHECK_BEFORE, tx.now + _TIME_TO_ANSWER)
    about = {"relief": relief.id}
    await set_timer(
        tx, CHECK_TIMER, department_id=incident.department_id, due_at=check_at, payload=about
    )
    await insist(
        tx,
        RELIEF_DUE,
        department_id=incident.department_id,
        subject=f"relief:{relief.id}",
        incident_id=incident.id,
        payload=about,
        after=max(at - tx.now, _JUST_ARRIVED),
    )
    return relief


async def _candidates(
    tx: Transaction, incident: Incident, at: datetime
) -> tuple[list[Member], list[Member]]:
    """Those who could come by then: the rested, and those who are just home from a call."""
    ours = incident.department_id
    busy = {*await engagements(tx, ours), *(s.member.id for s in await still_out(tx, incident))}
    left = select(Tour.member_id).where(Tour.department_id == ours, Tour.out_at > at - REST)
    rode = (
        select(Seat.member_id)
        .join(Assignment, Assignment.id == Seat.assignment_id)
        .where(Assignment.department_id == ours, Assignment.on_scene_at.is_not(None))
        .where(Assignment.released_at.is_(None) | (Assignment.released_at > at - REST))
    )
    tired = {*await tx.all(left), *await tx.all(rode)}
    able = [
        member
        for member in await active_members(tx, ours)
        if member.is_crew and member.may_be_paged(at) and member.id not in busy
    ]
    return [m for m in able if m.id not in tired], [m for m in able if m.id in tired]


async def _ask(tx: Transaction, incident: Incident, relief: Relief, members: list[Member]) -> None:
    relief.asked = sorted({*relief.asked, *(member.id for member in members)})
    about = {"relief": relief.id, "quiet": relief.due_at - tx.now > QUIET_BEYOND}
    await tell_members(tx, incident, members, ASKED, about)


async def check_relief(tx: Transaction, timer: Timer) -> None:
    """As the hour nears with too few coming, ring the silent, and those who were spared."""
    relief = await tx.load(Relief, timer.payload["relief"])
    incident = await tx.load(Incident, relief.incident_id)
    if relief.ended_at or not incident.is_active or incident.held_at:
        return
    if len(relief.coming) < len(await still_out(tx, incident)):
        rested, resting = await _candidates(tx, incident, relief.due_at)
        answered = {*relief.coming, *relief.declined}
        await _ask(tx, incident, relief, [m for m in (*rested, *resting) if m.id not in answered])


async def call_off_relief(tx: Transaction, incident: Incident) -> None:
    """The call has ended: those who were to come need not."""
    if relief := await relief_of(tx, incident):
        relief.ended_at = tx.now
        await tell_members(tx, incident, await tx.load_all(Member, relief.coming), CALLED_OFF)


async def _open_relief(tx: Transaction, actor: Actor, relief_id: int) -> tuple[Relief, Incident]:
    relief = await tx.find(Relief, relief_id, department_id=actor.department.id)
    incident = await running_incident(tx, actor, relief.incident_id)
    if relief.ended_at:
        raise ConflictError(_("That no longer needs an answer."))
    return relief, incident


async def answer_relief(
    tx: Transaction, actor: Actor, *, relief_id: int, member_id: int, coming: bool
) -> Relief:
    """One's own answer, or one that command heard."""
    relief, incident = await _open_relief(tx, actor, relief_id)
    if member_id != actor.member_id:
        require_command(actor, incident)
    member = await tx.find(Member, member_id, department_id=incident.department_id)
    if not (member.active and member.is_crew):
        raise NotAllowedError(_("That is for those who ride to calls."))
    relief.coming = [n for n in relief.coming if n != member.id] + [member.id] * coming
    relief.declined = [n for n in relief.declined if n != member.id] + [member.id] * (not coming)
    kind = "relief_accepted" if coming else "relief_declined"
    record(tx, actor, kind, incident_id=incident.id, members=[member.id])
    await show_change(tx, incident)
    return relief


async def swaps_for(tx: Transaction, incident: Incident, relief: Relief) -> list[Swap]:
    """Who takes whose place. A driver needs a driver, and a commander an officer, or they stay."""
    out = await still_out(tx, incident)
    busy = {*await engagements(tx, incident.department_id), *(stay.member.id for stay in out)}
    fresh = [await tx.load(Member, n) for n in relief.coming if n not in busy]
    # Officers come last, so that one is kept for command.
    fresh = sorted((member for member in fresh if member.active), key=_is_officer)
    tired = [stay for stay in out if tx.now - stay.in_at >= _JUST_ARRIVED]
    swaps = []
    for stay in sorted(tired, key=lambda s: (not s.drove, s.member.id != incident.commander_id)):
        for member in fresh:
            if await _can_replace(tx, incident, stay, member):
                swaps.append(Swap(stay, member))
                fresh.remove(member)
                break
    return [*swaps, *(Swap(None, member) for member in fresh)]


def _is_officer(member: Member) -> bool:
    return member.has_role(Role.OFFICER, Role.CHIEF)


async def _can_replace(tx: Transaction, incident: Incident, stay: Stay, member: Member) -> bool:
    if stay.member.id == incident.commander_id and not _is_officer(member):
        return False
    if stay.drove and stay.unit_id:
        return await may_drive(tx, member, await tx.load(Unit, stay.unit_id))
    return True


async def carry_out_relief(tx: Transaction, actor: Actor, *, relief_id: int) -> list[Swap]:
    """Swap crews and command in one step."""
    relief, incident = await _open_relief(tx, actor, relief_id)
    await _led_incident(tx, actor, incident.id)
    swaps = await swaps_for(tx, incident, relief)
    if not swaps:
        raise ConflictError(_("Nobody has said that they are coming to relieve."))
    relief.ended_at = tx.now
    told, commander_id = await command_of(tx, incident), incident.commander_id
    # The commander who starts this is no longer one by its end.
    desk = actor.granted(Permission.DISPATCH)
    async with tx.gathering():
        for swap in swaps:
            await _swap(tx, desk, incident, swap, commander_id)
        await show_crews(tx, incident)
    await announce(tx, actor, incident, told, "relieved", members=[s.incoming.id for s in swaps])
    return swaps


async def _swap(
    tx: Transaction, actor: Actor, incident: Incident, swap: Swap, commander_id: int | None
) -> None:
    stay, member = swap
    await answer_for(tx, actor, incident, member, accept=True, minutes=0)
    if stay:
        await end_tour(tx, incident, stay.member)
        record(tx, actor, "left_call", incident_id=incident.id, members=[stay.member.id])
        await tell_members(tx, incident, [stay.member], SIGNED_OUT)
    if stay and stay.unit_id:
        seat = {"incident_id": incident.id, "unit_id": stay.unit_id, "member_id": member.id}
        await set_aboard(tx, actor, **seat, aboard=True)
        if stay.drove:
            await name_driver(tx, actor, **seat)
    kind = TAKEN_OVER
    if stay and stay.member.id == commander_id:
        incident.commander_id, kind = member.id, notices.COMMAND_GIVEN
        record(tx, actor, "commander", incident_id=incident.id, members=[member.id])
    await tell_members(tx, incident, [member], kind)
