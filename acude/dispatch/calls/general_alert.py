"""A general alert: members wait at their stations, and minor calls page nobody."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import select

from acude.dispatch.calls.queue import pace_of_call
from acude.dispatch.calls.tables import GeneralAlert
from acude.dispatch.core.run_cards import response_for
from acude.dispatch.core.tables import Incident, Severity
from acude.dispatch.proposal.corps import corps_for
from acude.dispatch.proposal.proposing import pageable_members
from acude.dispatch.proposal.seating import seat_people
from acude.dispatch.scene.telling import dispatch_room
from acude.errors import ConflictError, InvalidError, NotAllowedError
from acude.fleet.tables import Unit
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.members import active_members
from acude.people.reach import notify
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.scheduling.standing import Nearness
from acude.storage.transaction import Transaction
from acude.text import one_line, within

DECLARED = "general_alert"
ENDED = "general_alert_over"
CREW_WANTED = "crew_wanted"
MAX_REASON = 200


class Summary(NamedTuple):
    calls: int
    ended: int
    waiting: int
    members: int


async def general_alert_of(tx: Transaction, department_id: int) -> GeneralAlert | None:
    return await tx.first(
        select(GeneralAlert).where(
            GeneralAlert.department_id == department_id, GeneralAlert.ended_at.is_(None)
        )
    )


async def _in_force(tx: Transaction, actor: Actor) -> GeneralAlert:
    if alert := await general_alert_of(tx, actor.department.id):
        return alert
    raise ConflictError(_("There is no general alert."))


async def declare_general_alert(tx: Transaction, actor: Actor, *, reason: str) -> GeneralAlert:
    """Call every member to their station, once."""
    actor.require(Permission.ADMINISTER)
    reason = within(one_line(reason), MAX_REASON, name=_("Reason"))
    if not reason:
        raise InvalidError(_("Say what the general alert is for, such as a storm."))
    if await general_alert_of(tx, actor.department.id):
        raise ConflictError(_("A general alert is already in force."))
    alert = await tx.create(
        GeneralAlert(department_id=actor.department.id, reason=reason, declared_at=tx.now)
    )
    record(tx, actor, DECLARED, reason=reason)
    await notify(tx, await _called(tx, alert), DECLARED, {"general": alert.id}, urgent=True)
    return alert


async def _called(tx: Transaction, alert: GeneralAlert) -> list[Member]:
    members = await active_members(tx, alert.department_id)
    crews = [member for member in members if member.is_crew and member.may_be_paged(tx.now)]
    return list(dict.fromkeys([*crews, *await dispatch_room(tx, alert.department_id)]))


async def stand_by(tx: Transaction, actor: Actor, *, alert_id: int, coming: bool) -> GeneralAlert:
    """A member says that they will be at their station, or no longer will."""
    actor.require(Permission.RESPOND)
    alert = await _in_force(tx, actor)
    if alert.id != alert_id:
        raise ConflictError(_("That no longer needs an answer."))
    if actor.member is None or not actor.member.is_crew:
        raise NotAllowedError(_("That is for those who ride to calls."))
    others = [n for n in alert.standing_by if n != actor.member.id]
    alert.standing_by = [*others, actor.member.id] if coming else others
    record(tx, actor, "stood_by", coming=coming)
    return alert


async def end_general_alert(tx: Transaction, actor: Actor) -> Summary:
    actor.require(Permission.ADMINISTER)
    alert = await _in_force(tx, actor)
    alert.ended_at = tx.now
    summary = await summary_of(tx, alert)
    record(tx, actor, ENDED, **summary._asdict())
    await notify(tx, await _called(tx, alert), ENDED, {"general": alert.id, **summary._asdict()})
    return summary


async def summary_of(tx: Transaction, alert: GeneralAlert) -> Summary:
    calls = await tx.all(
        select(Incident).where(
            Incident.department_id == alert.department_id,
            Incident.number.is_not(None),
            Incident.merged_into_id.is_(None),
            Incident.ended_at.is_(None) | (Incident.ended_at > alert.declared_at),
        )
    )
    return Summary(
        calls=len(calls),
        ended=sum(not call.is_open for call in calls),
        waiting=sum(call.queued_at is not None for call in calls),
        members=len(alert.standing_by),
    )


async def alert_over(tx: Transaction, incident: Incident) -> GeneralAlert | None:
    """The general alert under which this call pages nobody. A grave one pages as ever."""
    if pace_of_call(incident) is Severity.HIGH:
        return None
    return await general_alert_of(tx, incident.department_id)


async def crew_standing_by(
    tx: Transaction, alert: GeneralAlert, incident: Incident, units: Sequence[Unit]
) -> list[Member]:
    """Those who wait at the units' stations; nobody, if they are too few to crew them."""
    members = await pageable_members(tx, incident)
    corps = await corps_for(tx, incident, members)
    stations = {unit.station_id for unit in units}
    there = [
        member
        for member in members
        if member.id in alert.standing_by or corps.nearness(member) is Nearness.AT_STATION
        if member.is_crew and corps.is_free(member)
        if None in stations or corps.station_of(member) in stations
    ]
    needs = corps.needs(await response_for(tx, incident), units)
    seating = seat_people(needs, (corps.person(member, units) for member in there))
    return there if units and seating.is_full else []
