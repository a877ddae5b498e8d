"""A test page to everyone, by the channels of a real one, and the list of who it missed."""

from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.callouts.fallback import next_channel
from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Incident
from acude.dispatch.drills.tables import Drill, DrillPage
from acude.errors import ConflictError, NotAllowedError
from acude.i18n import _
from acude.people.actors import Actor, record, system_actor
from acude.people.budget import spent_today
from acude.people.members import active_members, members_with_role
from acude.people.reach import notify, paging_channels, routes_to
from acude.people.recurring import Recurring
from acude.people.roles import Permission, Role
from acude.people.tables import Department, Member, Station
from acude.storage.outbox import PAID_CHANNELS, Notice, NoticeState, Outgoing, Priority, enqueue
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

PAGE = "drill_page"
RESULT = "drill_result"
SKIPPED = "drill_skipped"
CHECK_TIMER = "drill_check"
LASTS = timedelta(minutes=10)
CHECK_EVERY = timedelta(seconds=30)
# A weekly drill that the service slept through must not ring at some other hour.
LATEST_START = timedelta(hours=1)
# A drill leaves at least this much of the day's paid messages for real calls.
BUDGET_SHARE = 0.5


async def latest_drill(tx: Transaction, department_id: int) -> Drill | None:
    return await tx.first(
        select(Drill).where(Drill.department_id == department_id).order_by(Drill.id.desc())
    )


async def get_drill(tx: Transaction, actor: Actor, drill_id: int) -> Drill:
    actor.require(Permission.DISPATCH)
    return await tx.find(Drill, drill_id, department_id=actor.department.id)


async def roll_of_drill(tx: Transaction, drill: Drill) -> list[tuple[DrillPage, Member]]:
    rows = await tx.execute(
        select(DrillPage, Member)
        .join(Member, Member.id == DrillPage.member_id)
        .where(DrillPage.drill_id == drill.id)
        .order_by(Member.last_name, Member.id)
    )
    return [(page, member) for page, member in rows]


async def has_real_call(tx: Transaction, department_id: int) -> bool:
    """A test beside a real page could be taken for it, or the page for a test."""
    active = (Incident.department_id == department_id, Incident.state.in_(ACTIVE))
    return bool(await tx.count(Incident, *active, Incident.dispatched_at.is_not(None)))


async def start_drill(tx: Transaction, actor: Actor, *, station_id: int | None = None) -> Drill:
    actor.require(Permission.DISPATCH)
    department = actor.department
    if station_id is not None:
        await tx.find(Station, station_id, department_id=department.id)
    if (latest := await latest_drill(tx, department.id)) and latest.ended_at is None:
        raise ConflictError(_("A drill is already running."))
    if await has_real_call(tx, department.id):
        raise ConflictError(_("There is a real call in progress. Try once it is over."))
    drill = await tx.create(
        Drill(
            department_id=department.id,
            started_by_id=actor.member_id,
            station_id=station_id,
            started_at=tx.now,
        )
    )
    roll = [
        (DrillPage(department_id=department.id, drill_id=drill.id, member_id=member.id), member)
        for member in await active_members(tx, department.id)
        if station_id in (None, member.station_id) and member.may_be_paged(tx.now)
    ]
    tx.add_all(page for page, _member in roll)
    await tx.flush()
    record(tx, actor, "drill_started", drill=drill.id, count=len(roll))
    await _try_next_channel(tx, department, roll)
    await _check_later(tx, drill)
    return drill


async def _try_next_channel(
    tx: Transaction, department: Department, roll: list[tuple[DrillPage, Member]]
) -> None:
    share = int(department.options.daily_paid_messages * BUDGET_SHARE)
    affordable = share - await spent_today(tx, department)
    notices = []
    for page, member in roll:
        routes = routes_to(member, paging_channels(tx.settings, department))
        channel = next_channel(list(routes), page.channel)
        if channel is None:
            page.unreachable = True
        elif channel in PAID_CHANNELS and affordable <= 0:
            page.over_budget = True
        else:
            affordable -= channel in PAID_CHANNELS
            page.channel = channel
            notices.append(
                Outgoing(
                    department_id=department.id,
                    member_id=member.id,
                    kind=PAGE,
                    payload={"drill_page": page.id},
                    channel=channel,
                    address=routes[channel],
                    # Behind everything that a real call sends.
                    priority=Priority.REMINDER,
                    slot=page.slot,
                    lifetime=LASTS / 2,
                )
            )
    await enqueue(tx, notices)


async def _check_later(tx: Transaction, drill: Drill) -> None:
    await set_timer(
        tx,
        CHECK_TIMER,
        department_id=drill.department_id,
        due_at=tx.now + CHECK_EVERY,
        payload={"drill": drill.id},
    )


async def check_drill(tx: Transaction, timer: Timer) -> None:
    """Failures go on to the next channel. Silence does not: that is what a drill is to find."""
    drill = await tx.load(Drill, timer.payload["drill"])
    department = await tx.load(Department, drill.department_id)
    waiting = [(p, member) for p, member in await roll_of_drill(tx, drill) if p.is_waiting]
    slots = [page.slot for page, _member in waiting]
    sent = await tx.all(select(Notice).where(Notice.slot.in_(slots), Notice.kind == PAGE))
    failures = {(n.slot, n.channel) for n in sent if n.state is NoticeState.FAILED}
    failed = [(page, member) for page, member in waiting if (page.slot, page.channel) in failures]
    if tx.now - drill.started_at < LASTS and not await has_real_call(tx, department.id):
        await _try_next_channel(tx, department, failed)
        if any(page.is_waiting for page, _member in waiting):
            await _check_later(tx, drill)
            return
    else:
        for page, _member in failed:
            page.unreachable = True
    drill.ended_at = tx.now
    record(tx, await system_actor(tx, department.id), "drill_ended", drill=drill.id)
    if drill.started_by_id:
        readers = [await tx.load(Member, drill.started_by_id)]
    else:
        readers = await members_with_role(tx, department.id, Role.CHIEF, Role.OPERATOR)
    await notify(tx, readers, RESULT, {"drill": drill.id})


async def answer_drill(tx: Transaction, actor: Actor, *, page_id: int) -> DrillPage:
    """A late answer counts too, with its time."""
    page = await tx.find(DrillPage, page_id, department_id=actor.department.id)
    if page.member_id != actor.member_id:
        raise NotAllowedError(_("That page is someone else's."))
    if page.answered_at is None:
        page.answered_at, page.unreachable = tx.now, False
        record(tx, actor, "drill_answered", drill=page.drill_id)
    return page


async def start_weekly_drill(tx: Transaction, timer: Timer) -> None:
    actor = await system_actor(tx, timer.department_id)
    # The option may have changed since the timer was set.
    is_due = (
        WEEKLY_DRILL.slot_for(actor.department, timer.due_at - timedelta(seconds=1)) == timer.due_at
    )
    if is_due and tx.now - timer.due_at <= LATEST_START:
        try:
            await start_drill(tx, actor)
        except ConflictError:
            record(tx, actor, "drill_skipped")
            chiefs = await members_with_role(tx, timer.department_id, Role.CHIEF)
            await notify(tx, chiefs, SKIPPED, {}, priority=Priority.REMINDER)


def _weekly_cron(department: Department) -> str | None:
    if not department.options.weekly_drill:
        return None
    day, time = department.options.weekly_drill.split()
    hour, minute = time.split(":")
    return f"{int(minute)} {int(hour)} * * {day}"


WEEKLY_DRILL = Recurring("weekly_drill", _weekly_cron, start_weekly_drill)
