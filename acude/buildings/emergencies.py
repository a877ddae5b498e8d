"""Declaring an emergency or a drill, keeping its obstacles, and ending it."""

from collections.abc import Mapping
from datetime import timedelta

from sqlalchemy import delete, update

from acude.buildings import notices
from acude.buildings.access import Access, call_of, get_building, ongoing_emergency
from acude.buildings.call_details import describe_call
from acude.buildings.events import note_event
from acude.buildings.graphs import graph_of
from acude.buildings.guidance import guide_again
from acude.buildings.headcount import PRESENCE_LASTS, people_in, totals
from acude.buildings.register import is_at
from acude.buildings.staff import alert_staff
from acude.buildings.tables import Building, Emergency, Hazard, Presence, Situation
from acude.dispatch.alerts.insisting import insist
from acude.dispatch.alerts.rules import Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.calls.intake import edit_incident, open_intake, record_incident
from acude.dispatch.core.incidents import list_incidents
from acude.dispatch.core.states import OPEN
from acude.dispatch.core.tables import Incident, Severity
from acude.dispatch.scene.access import is_commander
from acude.errors import ConflictError, InvalidError, NotAllowedError
from acude.i18n import N_, _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

# Only databases of earlier releases hold timers of this kind.
UNATTENDED_TIMER = "building_unattended"


async def _is_unattended(tx: Transaction, alert: Alert) -> bool:
    emergency = await tx.load(Emergency, alert.payload["emergency"])
    incident = await call_of(tx, emergency)
    return bool(
        incident and incident.is_open and not (emergency.ended_at or incident.dispatched_at)
    )


UNATTENDED = Rule(
    kind=notices.DECLARED,
    title=N_("A building's emergency, not yet dispatched"),
    is_needed=_is_unattended,
    every=timedelta(seconds=45),
    quick_rings=20,
)


async def declare_emergency(
    tx: Transaction,
    actor: Actor,
    *,
    building_id: int,
    hazards: Mapping[str, Hazard],
    is_drill: bool = False,
) -> Emergency:
    building = await get_building(tx, actor, building_id, Access.OVERSEE)
    if ongoing := await ongoing_emergency(tx, building.id):
        if is_drill or not ongoing.is_drill:
            raise ConflictError(_("This building is already being evacuated."))
        # A real emergency ends a drill, with no all-clear between them.
        await _close(tx, actor, building, ongoing)
    else:
        lapsed = Presence.scanned_at <= tx.now - PRESENCE_LASTS
        await tx.execute(delete(Presence).where(Presence.building_id == building.id, lapsed))
    await _check_points(tx, building, *hazards)
    emergency = await tx.create(
        Emergency(
            department_id=building.department_id,
            building_id=building.id,
            is_drill=is_drill,
            hazards=dict(hazards),
            declared_at=tx.now,
        )
    )
    await note_event(tx, building, "drill_started" if is_drill else "declared", by=actor)
    for point, hazard in hazards.items():
        await note_event(tx, building, hazard.value, by=actor, point=point)
    if not is_drill:
        emergency.incident_id = (await _open_or_join(tx, actor, building)).id
        record(
            tx,
            actor,
            "building_emergency",
            incident_id=emergency.incident_id,
            building=building.name,
        )
        await describe_call(tx, emergency)
        await _ring_until_dispatched(tx, emergency, after=UNATTENDED.every)
    await alert_staff(tx, emergency, notices.DECLARED, but=actor.member_id)
    await guide_again(tx, emergency, everyone=True, first_time=True)
    return emergency


async def _open_or_join(tx: Transaction, actor: Actor, building: Building) -> Incident:
    """Sending crews stays the operator's decision, so a security officer can only open the call."""
    taker = actor if actor.may(Permission.DISPATCH) else Actor.system(actor.department)
    for incident in reversed(await list_incidents(tx, taker, OPEN)):
        if is_at(building, incident):
            return incident
    incident = await open_intake(tx, taker)
    texts = {
        "address": building.address or building.name,
        "landmark": building.name if building.address else "",
        "details": _(
            "Emergency declared in {building}. It is being evacuated.", building=building.name
        ),
    }
    await edit_incident(tx, taker, incident_id=incident.id, texts=texts, severity=Severity.HIGH)
    if building.position:
        incident.lat, incident.lon = building.position
    return await record_incident(tx, taker, incident_id=incident.id)


async def _ring_until_dispatched(
    tx: Transaction, emergency: Emergency, *, after: timedelta
) -> None:
    """The first ring is the one that all the staff get."""
    await insist(
        tx,
        UNATTENDED,
        department_id=emergency.department_id,
        subject=f"emergency:{emergency.id}",
        incident_id=emergency.incident_id,
        payload={"emergency": emergency.id},
        after=after,
        rings=1,
    )


async def resume_ringing(tx: Transaction, timer: Timer) -> None:
    emergency = await tx.load(Emergency, timer.payload["emergency"])
    await _ring_until_dispatched(tx, emergency, after=timedelta(0))


async def get_emergency(
    tx: Transaction, actor: Actor, building_id: int, access: Access
) -> tuple[Building, Emergency]:
    building = await get_building(tx, actor, building_id, access)
    emergency = await ongoing_emergency(tx, building.id)
    if emergency is None:
        raise ConflictError(_("There is no emergency in this building now."))
    return building, emergency


async def _check_points(tx: Transaction, building: Building, *points: str) -> None:
    known = (await graph_of(tx, building)).spots
    for point in points:
        if point not in known:
            raise InvalidError(_("The building has no point “{point}”.", point=point[:60]))


async def mark_hazard(
    tx: Transaction, actor: Actor, *, building_id: int, point: str, hazard: Hazard | None
) -> None:
    building, emergency = await get_emergency(tx, actor, building_id, Access.CREW)
    await _check_points(tx, building, point)
    if emergency.hazards.get(point) != hazard:
        others = {name: kind for name, kind in emergency.hazards.items() if name != point}
        emergency.hazards = others | {point: hazard} if hazard else others
        await note_event(tx, building, hazard.value if hazard else "cleared", by=actor, point=point)
        await describe_call(tx, emergency)
        await guide_again(tx, emergency)


async def set_passage(
    tx: Transaction, actor: Actor, *, building_id: int, start: str, end: str, blocked: bool
) -> None:
    building, emergency = await get_emergency(tx, actor, building_id, Access.CREW)
    if blocked and not (await graph_of(tx, building)).are_joined(start, end):
        raise InvalidError(_("No passage joins “{a}” and “{b}”.", a=start[:60], b=end[:60]))
    others = [passage for passage in emergency.blocked if set(passage.values()) != {start, end}]
    if blocked == (others == emergency.blocked):
        emergency.blocked = [*others, {"from": start, "to": end}] if blocked else others
        await note_event(
            tx, building, "blocked" if blocked else "reopened", by=actor, point=start, other=end
        )
        await guide_again(tx, emergency)


async def needs_commanders_word(tx: Transaction, emergency: Emergency) -> bool:
    incident = await call_of(tx, emergency)
    return bool(incident and incident.is_open and incident.dispatched_at)


async def end_emergency(
    tx: Transaction, actor: Actor, *, building_id: int, commander_agrees: bool = False
) -> Emergency:
    """Once crews are sent, the commander ends it, or an operator who heard them say so."""
    building, emergency = await get_emergency(tx, actor, building_id, Access.CREW)
    incident = await call_of(tx, emergency)
    if incident and await needs_commanders_word(tx, emergency):
        was_heard = commander_agrees and actor.may(Permission.DISPATCH)
        if not is_commander(actor, incident) and not was_heard:
            raise NotAllowedError(
                _("Crews have been sent: the all-clear needs the commander's word.")
            )
    else:
        await get_building(tx, actor, building_id, Access.OVERSEE)
    people = await people_in(tx, building.id)
    await _close(tx, actor, building, emergency)
    if incident:
        record(tx, actor, "building_all_clear", incident_id=incident.id, building=building.name)
    about = {"building": building.id, "emergency": emergency.id}
    await notices.tell_occupants(tx, [o for _presence, o in people], notices.ALL_CLEAR, about)
    await alert_staff(tx, emergency, notices.ENDED, but=actor.member_id)
    return emergency


async def _close(tx: Transaction, actor: Actor, building: Building, emergency: Emergency) -> None:
    emergency.outcome = totals(await people_in(tx, building.id))
    emergency.ended_at = tx.now
    here = Presence.building_id == building.id
    await tx.execute(delete(Presence).where(here, Presence.situation == Situation.RESCUER))
    # People go back in, so they stay present; everything else was about this emergency.
    calm = {
        "situation": Situation.INSIDE,
        "asked_for_help": False,
        "route": [],
        "needs_route": False,
    }
    await tx.execute(update(Presence).where(here).values(calm))
    await note_event(
        tx, building, "ended", by=actor, seconds=evacuation_seconds(emergency), **emergency.outcome
    )


def evacuation_seconds(emergency: Emergency) -> int | None:
    """From the alarm to the last person who said that they were safe, or was rescued."""
    return (
        round((emergency.last_out_at - emergency.declared_at).total_seconds())
        if emergency.last_out_at
        else None
    )
