"""Calling people out, and widening the call when too few may come."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Literal

from sqlalchemy import or_, select

from acude.dispatch.alerts.insisting import insist
from acude.dispatch.alerts.rules import Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.callouts.fallback import first_attempts, page_notice, report_unreachable
from acude.dispatch.core import notices
from acude.dispatch.core.cards import alert_operator, show_change, show_in_groups
from acude.dispatch.core.choices import choices_of, choose
from acude.dispatch.core.incidents import minimum_crew, roll_of, units_on
from acude.dispatch.core.tables import Callout, CalloutState, Delivery, Incident, Severity
from acude.dispatch.proposal.calling_order import Turnout, at_hand, nearness_of, standings_now
from acude.dispatch.proposal.proposing import crew_of, pageable_members
from acude.dispatch.proposal.selection import cleared_drivers
from acude.i18n import N_
from acude.people.actors import Actor, record, system_actor
from acude.people.roles import Role
from acude.people.tables import Department, Member
from acude.scheduling.standing import Nearness, Standing
from acude.storage.outbox import Channel, enqueue
from acude.storage.timers import set_timer
from acude.storage.transaction import Transaction

DEADLINE_TIMER = "callout_deadline"
SILENCE_TIMER = "callout_silence"
SILENCE = timedelta(seconds=60)

Reason = Literal["dispatch", "operator", "unit", "severity", "available", "stations", "corps"]


async def _is_uncrewed(tx: Transaction, alert: Alert) -> bool:
    incident = await tx.load(Incident, alert.payload["incident"])
    return incident.is_active and incident.nobody_left


UNCREWED = Rule(kind=notices.NOBODY_LEFT, title=N_("Nobody left to page"), is_needed=_is_uncrewed)


def in_paging_order(members: Iterable[Member], known: Mapping[int, Standing]) -> list[Member]:
    """The nearest first; among them, the drivers and officers without whom nothing rolls."""
    return sorted(
        members,
        key=lambda m: (
            max(nearness_of(m, known), Nearness.ON_DUTY),
            not m.has_role(Role.DRIVER),
            not m.has_role(Role.OFFICER, Role.CHIEF),
            m.id,
        ),
    )


async def page(
    tx: Transaction, actor: Actor, incident: Incident, members: Sequence[Member], *, reason: Reason
) -> list[Member]:
    """Page, as one wave, those of the members not yet called. Returns who they were."""
    called = set(await tx.all(select(Callout.member_id).where(Callout.incident_id == incident.id)))
    wanted = {m.id: m for m in members if m.may_be_paged(tx.now) and m.id not in called}
    if not wanted:
        return []
    new = in_paging_order(wanted.values(), await standings_now(tx, incident.department_id))
    incident.waves += 1
    attempts, held_back = await first_attempts(tx, incident, new)
    furthest = {attempt.member_id: attempt.channel for attempt in attempts}
    member_ids = [member.id for member in new]
    callout_ids = await _store_callouts(tx, incident, member_ids, furthest, held_back)
    await enqueue(tx, [page_notice(incident, callout_ids[a.member_id], a) for a in attempts])
    record(tx, actor, "paged", incident_id=incident.id, members=member_ids, reason=reason)
    if unreachable := [member_id for member_id in member_ids if member_id not in furthest]:
        await report_unreachable(tx, incident, unreachable)

    await set_deadline(tx, incident)
    if incident.severity is Severity.HIGH:
        await watch_for_silence(tx, incident, list(callout_ids.values()))
    await show_in_groups(tx, incident, {m.station_id for m in new if m.station_id})
    await show_change(tx, incident)
    return new


async def _store_callouts(
    tx: Transaction,
    incident: Incident,
    member_ids: list[int],
    furthest: dict[int, Channel],
    held_back: set[int],
) -> dict[int, int]:
    """Member ids to callout ids. As bare rows: hundreds of objects would delay the first page."""
    shared = {
        "department_id": incident.department_id,
        "incident_id": incident.id,
        "wave": incident.waves,
        "paged_at": tx.now,
        "deadline": tx.now + timedelta(seconds=tx.settings.callout_timeout_seconds),
    }
    rows = [
        {
            "member_id": member_id,
            "channel": furthest.get(member_id),
            "delivery": Delivery.SENDING if member_id in furthest else Delivery.FAILED,
            "over_budget": member_id in held_back,
            **shared,
        }
        for member_id in member_ids
    ]
    await tx.execute(tx.upsert(Callout), rows)
    in_wave = (Callout.incident_id == incident.id, Callout.wave == incident.waves)
    stored = await tx.execute(select(Callout.member_id, Callout.id).where(*in_wave))
    return dict(stored.all())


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


async def send_next_waves(tx: Transaction, incident: Incident) -> None:
    """Send the next waves at once, for as long as too few may still come."""
    needed = await minimum_crew(tx, incident)
    if not incident.is_active or incident.dispatched_at is None or incident.held_at:
        return
    if await _is_enough(tx, incident, needed):
        incident.nobody_left = False
        return
    system = await system_actor(tx, incident.department_id)
    corps = await pageable_members(tx, incident)
    choices, known = choices_of(incident), await standings_now(tx, incident.department_id)
    reserve = [member for member in corps if member.id in choices.reserve]
    waves: dict[Reason, list[Member]] = {
        "available": at_hand(corps, known, choices.stations_sent or {None}),
        "stations": crew_of(corps, choices.stations_sent) + reserve,
        "corps": corps,
    }
    for reason, members in waves.items():
        if paged := await page(tx, system, incident, members, reason=reason):
            wave = {"reason": reason, "count": len(paged)}
            await alert_operator(tx, incident, notices.NEXT_WAVE, wave)
            if await _is_enough(tx, incident, needed):
                return
    if not incident.nobody_left:
        incident.nobody_left = True
        record(tx, system, "nobody_left", incident_id=incident.id)
        await insist(
            tx,
            UNCREWED,
            department_id=incident.department_id,
            subject=f"incident:{incident.id}",
            incident_id=incident.id,
            again=True,
        )
        await show_change(tx, incident)


async def _is_enough(tx: Transaction, incident: Incident, needed: int) -> bool:
    """Numbers are not enough while the reserve holds a driver or officer that the call has lost."""
    if await _may_come(tx, incident) < needed:
        return False
    choices = choices_of(incident)
    if not choices.reserve:
        return True
    roll = await roll_of(tx, incident)
    waiting = choices.reserve - {member.id for _callout, member in roll}
    coming = [member for callout, member in roll if callout.may_come]
    turnout = Turnout(
        tx=tx,
        department=await tx.load(Department, incident.department_id),
        known=await standings_now(tx, incident.department_id),
        station_ids=choices.stations_sent,
        units=await units_on(tx, incident),
        drivers=await cleared_drivers(tx, incident.department_id),
    )
    reserve = [member for member in await pageable_members(tx, incident) if member.id in waiting]
    return not turnout.is_weaker(coming, coming + reserve)


async def _may_come(tx: Transaction, incident: Incident) -> int:
    waiting = (Callout.state == CalloutState.PENDING) & (Callout.delivery != Delivery.FAILED)
    return await tx.count(
        Callout,
        Callout.incident_id == incident.id,
        or_(Callout.state == CalloutState.ACCEPTED, waiting),
    )
