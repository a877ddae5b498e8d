"""Calling people out."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Literal

from sqlalchemy import select

from acude.dispatch.callouts.fallback import (
    Attempt,
    Called,
    first_attempts,
    page_notice,
    report_unreachable,
)
from acude.dispatch.core import events, notices
from acude.dispatch.core.cards import show_change, show_in_groups
from acude.dispatch.core.choices import choices_of, choose
from acude.dispatch.core.tables import Callout, Delivery, Incident, Severity
from acude.dispatch.proposal.corps import nearness_of, standings_now
from acude.people.actors import Actor, record, system_actor
from acude.people.reach import text_routes
from acude.people.roles import Role
from acude.people.tables import Member
from acude.scheduling.standing import Nearness, Standing
from acude.storage.outbox import Channel, Mode, Notice, Outgoing, Priority, enqueue, enqueue_soon
from acude.storage.timers import set_timer
from acude.storage.transaction import Transaction

DEADLINE_TIMER = "callout_deadline"
SILENCE_TIMER = "callout_silence"
SILENCE = timedelta(seconds=60)

Reason = Literal[
    "dispatch",
    "operator",
    "unit",
    "severity",
    "available",
    "stations",
    "willing",
    "nearby",
    "drivers",
    "corps",
]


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
    tx: Transaction,
    actor: Actor,
    incident: Incident,
    members: Sequence[Member],
    *,
    reason: Reason,
    report_to: Mapping[int, int] | None = None,
) -> list[Member]:
    """Page, as one wave, those of the members not yet called. Returns who they were.

    `report_to` gives, by member id, the station for those who are wanted away from where they are.
    """
    called = set(await tx.all(select(Callout.member_id).where(Callout.incident_id == incident.id)))
    wanted = {m.id: m for m in members if m.may_be_paged(tx.now) and m.id not in called}
    if not wanted:
        return []
    known = await standings_now(tx, incident.department_id)
    new = in_paging_order(wanted.values(), known)
    places = {m.id: known[m.id].station_id for m in new if m.id in known} | dict(report_to or {})
    stations = {m.id: places[m.id] for m in new if places.get(m.id, m.station_id) != m.station_id}
    incident.waves += 1
    attempts, held_back = await first_attempts(tx, incident, new)
    furthest = {attempt.member_id: attempt.channel for attempt in attempts}
    member_ids = [member.id for member in new]
    callout_ids = await _store_callouts(tx, incident, member_ids, furthest, held_back, stations)
    await enqueue(tx, [page_notice(incident, callout_ids[a.member_id], a) for a in attempts])
    await events.announce(tx, events.Paged(incident, [(callout_ids[m.id], m) for m in new]))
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
    stations: Mapping[int, int | None],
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
            "station_id": stations.get(member_id),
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


async def update_pages(
    tx: Transaction,
    called: Iterable[tuple[Callout, Member]],
    *,
    priority: Priority,
    mode: Mode = Mode.EDIT,
    provider_id: str | None = None,
) -> None:
    """Rewrite their Telegram pages in place, to show how things now stand."""
    await enqueue_soon(
        tx,
        [
            Outgoing(
                department_id=callout.department_id,
                member_id=member.id,
                kind=notices.PAGE_UPDATE,
                payload={"callout": callout.id},
                channel=Channel.TELEGRAM,
                address=str(member.telegram_id),
                priority=priority,
                slot=callout.slot,
                mode=mode,
                merge=True,
                provider_id=provider_id,
            )
            for callout, member in called
            if Channel.TELEGRAM in await text_routes(tx, member)
        ],
    )


async def pages_for(tx: Transaction, callouts: Sequence[Callout]) -> list[Notice]:
    slots = [callout.slot for callout in callouts]
    return await tx.all(
        select(Notice)
        .where(Notice.slot.in_(slots), Notice.kind == notices.PAGE)
        .order_by(Notice.id)
    )


async def ring_again(
    tx: Transaction, incident: Incident, called: list[Called], *, reason: str
) -> list[Called]:
    """A new Telegram message, since an edit does not ring, for those whose page has left."""
    pages = await pages_for(tx, [callout for callout, _ in called])
    on_telegram = [page for page in pages if page.channel is Channel.TELEGRAM]
    waiting = {page.member_id for page in on_telegram if page.finished_at is None}
    reached = {page.member_id for page in on_telegram if page.went_out} - waiting
    rung = [
        (c, m) for c, m in called if m.id in reached and m.telegram_id and m.may_be_paged(tx.now)
    ]
    attempts = {c.id: Attempt(m.id, Channel.TELEGRAM, str(m.telegram_id)) for c, m in rung}
    await enqueue(tx, [page_notice(incident, *item, again=True) for item in attempts.items()])
    if rung:
        system = await system_actor(tx, incident.department_id)
        members = [member.id for _, member in rung]
        record(tx, system, "rang_again", incident_id=incident.id, members=members, reason=reason)
    return rung
