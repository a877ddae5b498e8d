"""Calling people out, and widening the call when too few may come."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from typing import Literal

from sqlalchemy import insert, or_, select

from acude.dispatch import notices
from acude.dispatch.cards import alert_operator, refresh_cards, show_in_groups
from acude.dispatch.choices import choices_of, choose
from acude.dispatch.fallback import send_first_pages
from acude.dispatch.incidents import minimum_crew
from acude.dispatch.proposal import crew_of, pageable_members
from acude.dispatch.tables import Callout, CalloutState, Delivery, Incident, Severity
from acude.people.actors import Actor, record, system_actor
from acude.people.roles import Role
from acude.people.tables import Member
from acude.storage.timers import set_timer
from acude.storage.transaction import Transaction

DEADLINE_TIMER = "callout_deadline"
SILENCE_TIMER = "callout_silence"
SILENCE = timedelta(seconds=60)

Reason = Literal["dispatch", "operator", "unit", "severity", "stations", "corps"]


def in_paging_order(members: Iterable[Member]) -> list[Member]:
    """Nothing rolls without a driver and an officer, so they hear first."""
    return sorted(
        members,
        key=lambda m: (not m.has_role(Role.DRIVER), not m.has_role(Role.OFFICER, Role.CHIEF), m.id),
    )


async def page(
    tx: Transaction, actor: Actor, incident: Incident, members: Sequence[Member], *, reason: Reason
) -> list[Member]:
    """Page, as one wave, those of the members not yet called. Returns who they were."""
    called = set(await tx.all(select(Callout.member_id).where(Callout.incident_id == incident.id)))
    new = in_paging_order({m.id: m for m in members if m.active and m.id not in called}.values())
    if not new:
        return []
    incident.waves += 1
    deadline = tx.now + timedelta(seconds=tx.settings.callout_timeout_seconds)
    shared = {
        "department_id": incident.department_id,
        "incident_id": incident.id,
        "wave": incident.waves,
        "paged_at": tx.now,
        "deadline": deadline,
    }
    stored = await tx.scalars(
        insert(Callout).returning(Callout), [{**shared, "member_id": m.id} for m in new]
    )
    by_member = {callout.member_id: callout for callout in stored}
    record(tx, actor, "paged", incident_id=incident.id, members=[m.id for m in new], reason=reason)
    await send_first_pages(tx, incident, [(by_member[member.id], member) for member in new])

    await set_deadline(tx, incident)
    if incident.severity is Severity.HIGH:
        await watch_for_silence(tx, incident, [callout.id for callout in by_member.values()])
    await show_in_groups(tx, incident, {m.station_id for m in new if m.station_id})
    await refresh_cards(tx, incident)
    return new


async def set_deadline(tx: Transaction, incident: Incident) -> None:
    await set_timer(
        tx,
        DEADLINE_TIMER,
        department_id=incident.department_id,
        due_at=tx.now + timedelta(seconds=tx.settings.callout_timeout_seconds),
        payload={"incident": incident.id},
    )


async def watch_for_silence(
    tx: Transaction, incident: Incident, callout_ids: list[int], *, ring_again: bool = True
) -> None:
    await set_timer(
        tx,
        SILENCE_TIMER,
        department_id=incident.department_id,
        due_at=tx.now + SILENCE,
        payload={"incident": incident.id, "callouts": callout_ids, "ring_again": ring_again},
    )


def mark_stations_sent(incident: Incident, station_ids: Iterable[int | None]) -> None:
    sent = choices_of(incident).stations_sent
    choose(incident, stations_sent=sent | {station for station in station_ids if station})


async def keep_crew_up(tx: Transaction, incident: Incident) -> None:
    """Send the next waves at once, for as long as fewer than the minimum may still come."""
    needed = await minimum_crew(tx, incident)
    if not incident.is_active or incident.dispatched_at is None:
        return
    if await _may_come(tx, incident) >= needed:
        incident.nobody_left = False
        return
    system = await system_actor(tx, incident.department_id)
    corps = await pageable_members(tx, incident)
    waves: dict[Reason, list[Member]] = {
        "stations": crew_of(corps, choices_of(incident).stations_sent),
        "corps": corps,
    }
    for reason, members in waves.items():
        if paged := await page(tx, system, incident, members, reason=reason):
            wave = {"reason": reason, "count": len(paged)}
            await alert_operator(tx, incident, notices.NEXT_WAVE, wave)
            if await _may_come(tx, incident) >= needed:
                return
    if not incident.nobody_left:
        incident.nobody_left = True
        record(tx, system, "nobody_left", incident_id=incident.id)
        await alert_operator(tx, incident, notices.NOBODY_LEFT)
        await refresh_cards(tx, incident)


async def _may_come(tx: Transaction, incident: Incident) -> int:
    waiting = (Callout.state == CalloutState.PENDING) & (Callout.delivery != Delivery.FAILED)
    return await tx.count(
        Callout,
        Callout.incident_id == incident.id,
        or_(Callout.state == CalloutState.ACCEPTED, waiting),
    )
