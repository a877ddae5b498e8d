"""Station work that members record."""

from datetime import datetime, timedelta

from sqlalchemy import select

from acude.errors import InvalidError
from acude.i18n import N_, _
from acude.people.actors import Actor, record
from acude.people.details import member_in_hand
from acude.scheduling.attendance import open_stay
from acude.scheduling.spans import Span
from acude.scheduling.tables import Task, TaskKind
from acude.storage.transaction import Transaction
from acude.text import one_line, within

KIND_NAMES = {
    TaskKind.CLEANING: N_("Cleaning"),
    TaskKind.REPAIR: N_("Repair"),
    TaskKind.VEHICLE_UPKEEP: N_("Vehicle upkeep"),
    TaskKind.RESTOCKING: N_("Restocking supplies"),
}


async def list_tasks(
    tx: Transaction,
    department_id: int,
    *,
    span: Span | None = None,
    member_id: int | None = None,
    limit: int | None = None,
    offset: int = 0,
) -> list[Task]:
    """The newest first."""
    query = select(Task).where(Task.department_id == department_id)
    if span:
        query = query.where(Task.done_at >= span.start, Task.done_at < span.end)
    if member_id:
        query = query.where(Task.member_id == member_id)
    return await tx.all(
        query.order_by(Task.done_at.desc(), Task.id.desc()).limit(limit).offset(offset)
    )


def _described(text: str) -> str:
    description = within(one_line(text), 500, name=_("The description"))
    if not description:
        raise InvalidError(_("Say what was done."))
    return description


def _done_at(tx: Transaction, moment: datetime) -> datetime:
    if not tx.now - timedelta(days=366) <= moment <= tx.now:
        raise InvalidError(_("A task is recorded once it is done, within a year."))
    return moment


async def record_task(
    tx: Transaction,
    actor: Actor,
    *,
    kind: TaskKind,
    description: str,
    done_at: datetime | None = None,
    member_id: int | None = None,
) -> Task:
    member = await member_in_hand(tx, actor, member_id)
    stay = await open_stay(tx, member.id)
    task = await tx.create(
        Task(
            department_id=member.department_id,
            member_id=member.id,
            station_id=stay.station_id if stay else member.station_id,
            kind=kind,
            done_at=_done_at(tx, done_at or tx.now),
            description=_described(description),
        )
    )
    record(tx, actor, "task_recorded", task=task.id, member=member.id)
    return task


async def own_task(tx: Transaction, actor: Actor, task_id: int) -> Task:
    """The actor's, or anyone's for a chief."""
    task = await tx.find(Task, task_id, department_id=actor.department.id)
    await member_in_hand(tx, actor, task.member_id)
    return task


async def edit_task(
    tx: Transaction,
    actor: Actor,
    *,
    task_id: int,
    kind: TaskKind | None = None,
    description: str | None = None,
    done_at: datetime | None = None,
) -> Task:
    task = await own_task(tx, actor, task_id)
    task.kind = kind or task.kind
    if description is not None:
        task.description = _described(description)
    if done_at and done_at != task.done_at:
        task.done_at = _done_at(tx, done_at)
    record(tx, actor, "task_edited", task=task.id)
    return task
