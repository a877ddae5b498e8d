"""Drafting a plan's shifts automatically, and saying which hours stay short."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime

from sqlalchemy import delete, select

from acude.errors import ConflictError
from acude.i18n import _
from acude.people.actors import Actor, record, system_actor
from acude.people.members import active_members
from acude.people.qualifications import qualifications_by_member
from acude.people.tables import Member
from acude.scheduling import notices
from acude.scheduling.availability import availabilities
from acude.scheduling.coverage import Candidate, Needs, shortfalls
from acude.scheduling.plans import open_draft
from acude.scheduling.shifts import shifts_of
from acude.scheduling.skills import needed_skills, skills_of
from acude.scheduling.solver import share_week
from acude.scheduling.tables import Plan, Shift, ShiftState
from acude.scheduling.weeks import Week
from acude.storage.database import Database
from acude.storage.transaction import Transaction
from acude.storage.worker import Worker

logger = logging.getLogger(__name__)

TOPIC = "drafts"
SOLVER_SECONDS = 3.0

ByStation = Mapping[int | None, Sequence[Candidate]]


def needs_of(plan: Plan) -> Needs:
    return Needs(cover=plan.cover, crew=plan.crew, skills=needed_skills(plan.required))


async def _by_station(
    tx: Transaction, plan: Plan, weeks: Sequence[tuple[Member, int | None, Week]]
) -> ByStation:
    """A qualification counts only if it lasts the whole plan."""
    held = await qualifications_by_member(tx, plan.department_id)
    stations = defaultdict[int | None, list[Candidate]](list)
    for member, station_id, week in weeks:
        skills = skills_of(member, held[member.id], plan.required, plan.ends_on)
        stations[station_id].append(Candidate(member.id, week, skills))
    return stations


async def candidates_for(tx: Transaction, plan: Plan) -> ByStation:
    stated = await availabilities(tx, plan.department_id)
    since = max(plan.starts_at, tx.now)
    weeks = [
        (member, member.station_id, week)
        for member in await active_members(tx, plan.department_id)
        if member.is_crew and member.id in stated and (week := stated[member.id].week_at(since))
    ]
    # Where there are stations, those who have none are the chief's to place.
    return await _by_station(tx, plan, [entry for entry in weeks if entry[1]] or weeks)


async def uncovered_hours(
    tx: Transaction, plan: Plan
) -> dict[int | None, dict[tuple[str, ...], Week]]:
    """For each station with shifts in the plan: the hours that are short, by what they lack."""
    weeks = [
        (member, shift.station_id, shift.week if stands else [])
        for shift, member in await shifts_of(tx, plan)
        for stands in [member.active and shift.state is not ShiftState.REJECTED]
    ]
    stations = await _by_station(tx, plan, weeks)
    return {station: shortfalls(crew, needs_of(plan)) for station, crew in stations.items()}


def draft_week(stations: ByStation, needs: Needs) -> dict[int, Week]:
    everyone = sum(map(len, stations.values()))
    return {
        member_id: week
        for crew in stations.values()
        for member_id, week in share_week(
            crew, needs, seconds=max(SOLVER_SECONDS * len(crew) / everyone, 0.5)
        ).items()
    }


async def ask_for_draft(tx: Transaction, actor: Actor, *, plan_id: int) -> Plan:
    """The draft replaces the plan's shifts a few seconds later, and clears `draft_asked_at`."""
    plan = await open_draft(tx, actor, plan_id)
    if not await candidates_for(tx, plan):
        raise ConflictError(
            _("Nobody has stated their availability yet. Each member does it with /hours.")
        )
    plan.draft_asked_at, plan.draft_asked_by = tx.now, actor.member_id
    record(tx, actor, "plan_draft_asked", plan=plan.id)
    tx.wake(TOPIC)
    return plan


class DraftWorker(Worker):
    """Solves in a thread and outside any transaction, so that no page waits for it."""

    def __init__(self, database: Database) -> None:
        super().__init__(database, topic=TOPIC)

    async def step(self) -> datetime | None:
        async with self.database.read() as tx:
            asked = await tx.first(select(Plan).where(Plan.draft_asked_at.is_not(None)))
            if asked is None:
                return None
            stations = await candidates_for(tx, asked)
        try:
            weeks = await asyncio.to_thread(draft_week, stations, needs_of(asked))
        except Exception:
            logger.exception("Plan %s could not be drafted", asked.id)
            weeks = None
        async with self.database.write(asked.department_id) as tx:
            plan = await tx.load(Plan, asked.id)
            # Meanwhile it may have been sent, cancelled or asked for again.
            if plan.draft_asked_at == asked.draft_asked_at and needs_of(plan) == needs_of(asked):
                await _store(tx, plan, weeks)
        return tx.now


async def _store(tx: Transaction, plan: Plan, weeks: Mapping[int, Week] | None) -> None:
    plan.draft_asked_at = None
    if weeks is not None:
        await tx.execute(delete(Shift).where(Shift.plan_id == plan.id))
        tx.add_all(
            Shift(
                department_id=plan.department_id,
                plan_id=plan.id,
                member_id=member.id,
                station_id=member.station_id,
                week=weeks[member.id],
            )
            for member in await active_members(tx, plan.department_id)
            if member.id in weeks
        )
        record(tx, await system_actor(tx, plan.department_id), "plan_drafted", plan=plan.id)
    if plan.draft_asked_by:
        await notices.tell_one(
            tx, plan.draft_asked_by, notices.DRAFT_READY, plan=plan.id, failed=weeks is None
        )
