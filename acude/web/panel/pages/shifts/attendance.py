"""Time at the station, the punches that fit none, and the work done there."""

from collections.abc import Sequence
from functools import partial

from sqlalchemy import select

from acude.errors import ConflictError
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.people.stations import all_stations
from acude.scheduling import attendance, punches, tasks
from acude.scheduling.tables import Punch, Stay, Task
from acude.storage.transaction import Transaction
from acude.web.panel.lists.fields import Badge, Choice, Moment, Shown, Text, names_of, unrounded
from acude.web.panel.lists.listing import MOST_RECENT, Listing, RowAction, Values
from acude.web.panel.menu import Menu, Section
from acude.web.panel.pages.shifts.fields import MEMBER
from acude.web.panel.visit import Visit


async def _stays(tx: Transaction, department_id: int) -> list[Stay]:
    """Those who are in come first."""
    over = select(Stay).where(Stay.department_id == department_id, Stay.out_at.is_not(None))
    latest = await tx.all(over.order_by(Stay.in_at.desc()).limit(MOST_RECENT))
    return [*await attendance.open_stays(tx, department_id), *latest]


async def _lengths(visit: Visit, stays: Sequence[Stay]) -> dict[int, Values]:
    def length(stay: Stay) -> Badge | str:
        if stay.out_at:
            hours, minutes = divmod(round((stay.out_at - stay.in_at).total_seconds() / 60), 60)
            return f"{hours} h {minutes:02}"
        if stay.counts_until < visit.tx.now:
            return Badge(_("Exit forgotten?"), "warn")
        return Badge(_("at the station"), "good")

    return {stay.id: {"length": length(stay)} for stay in stays}


async def _save_stay(visit: Visit, stay: Stay | None, values: Values) -> None:
    tx, actor, in_at, out_at = visit.tx, visit.actor, values.pop("in_at"), values["out_at"]
    if stay is None:
        await attendance.check_in(tx, actor, at=in_at, **values)
    else:
        in_at = unrounded(in_at, stay.in_at) if in_at else stay.in_at
        out_at = out_at and unrounded(out_at, stay.out_at or in_at)
        await attendance.correct_stay(tx, actor, stay_id=stay.id, in_at=in_at, out_at=out_at)


async def _check_out(visit: Visit, stay: Stay) -> None:
    if stay.out_at:
        raise ConflictError(_("That exit is already recorded."))
    await attendance.check_out(visit.tx, visit.actor, member_id=stay.member_id)


Listing(
    slug="attendance",
    menu=Menu(Section.SHIFTS, N_("Attendance"), 50),
    about=N_(
        "Who is at a station, and who has been. Add what was not recorded, or "
        "open a line to correct it."
    ),
    table=Stay,
    rows=_stays,
    needs=Permission.DISPATCH,
    fields=[
        MEMBER,
        Choice(
            "station_id",
            N_("Station"),
            help=N_("If empty, their own."),
            options=names_of(all_stations),
            fixed=True,
            listed=True,
        ),
        Moment("in_at", N_("Came in"), help=N_("If empty, now."), listed=True),
        Moment("out_at", N_("Went out"), listed=True),
        Shown("length", N_("Time there")),
    ],
    computed=_lengths,
    save=_save_stay,
    actions=[
        RowAction(
            "out",
            N_("Record the exit"),
            _check_out,
            suits=lambda stay: not stay.out_at,
            listed=True,
        )
    ],
).register()


async def _review(visit: Visit, punch: Punch) -> None:
    await punches.review_punches(visit.tx, visit.actor, punch_ids=[punch.id])


async def _review_earlier(visit: Visit, punch: Punch) -> None:
    odd = await punches.odd_punches(visit.tx, visit.department.id)
    ids = [other.id for other in odd if other.at <= punch.at]
    await punches.review_punches(visit.tx, visit.actor, punch_ids=ids)


Listing(
    slug="punches",
    menu=Menu(Section.SHIFTS, N_("Odd punches"), 55),
    about=N_(
        "What the fingerprint readers sent that fits no stay. Put it right "
        "under Attendance, then mark it as reviewed."
    ),
    when_empty=N_("There is nothing to review."),
    table=Punch,
    rows=punches.odd_punches,
    fields=[
        Text("stamp", N_("Time on the reader"), listed=True),
        MEMBER,
        Text("pin", N_("Number on the fingerprint reader"), listed=True),
        Choice("oddity", N_("What is odd"), options=punches.ODDITY_NAMES, listed=True),
    ],
    can_add=False,
    can_edit=False,
    actions=[
        RowAction("review", N_("Mark as reviewed"), _review, listed=True),
        RowAction("earlier", N_("Mark this and all earlier ones"), _review_earlier),
    ],
).register()


async def _save_task(visit: Visit, task: Task | None, values: Values) -> None:
    if task is None:
        await tasks.record_task(visit.tx, visit.actor, **values)
    else:
        values["done_at"] = values["done_at"] and unrounded(values["done_at"], task.done_at)
        await tasks.edit_task(visit.tx, visit.actor, task_id=task.id, **values)


Listing(
    slug="tasks",
    menu=Menu(Section.SHIFTS, N_("Tasks"), 60),
    about=N_("Work done at the stations. Members record their own in the bot."),
    table=Task,
    rows=partial(tasks.list_tasks, limit=MOST_RECENT),
    fields=[
        MEMBER,
        Moment("done_at", N_("Date"), help=N_("If empty, now."), listed=True),
        Choice("kind", N_("Type"), options=tasks.KIND_NAMES, required=True, listed=True),
        Text("description", N_("What was done"), required=True, limit=500, lines=2, listed=True),
    ],
    save=_save_task,
).register()
