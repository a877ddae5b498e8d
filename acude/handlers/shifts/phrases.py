"""Days, stretches of time and names, as these conversations write them."""

from datetime import date, datetime, time, timedelta

from babel.dates import format_date

from acude.i18n import _
from acude.people.tables import Department, Station
from acude.scheduling.spans import Span
from acude.scheduling.tables import Plan
from acude.scheduling.typed_weeks import day_name, describe_week
from acude.scheduling.weeks import Week
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


def day_text(department: Department, day: date) -> str:
    month = format_date(day, "MMM", locale=department.options.language).rstrip(".")
    return f"{day_name(day.weekday())} {day.day} {month}"


def moment_text(department: Department, moment: datetime) -> str:
    local = department.local(moment)
    return f"{day_text(department, local.date())} {local:%H:%M}"


def span_text(department: Department, span: Span) -> str:
    """Whole days go by their dates, and an end within a day of the start by its time alone."""
    start, end = map(department.local, span)
    if start.time() == end.time() == time():
        days = dict.fromkeys([start.date(), end.date() - timedelta(days=1)])
        return " – ".join(day_text(department, day) for day in days)
    if end - start < timedelta(days=1):
        return f"{moment_text(department, start)}–{end:%H:%M}"
    return f"{moment_text(department, start)} – {moment_text(department, end)}"


def plan_dates(department: Department, plan: Plan) -> str:
    return f"{day_text(department, plan.starts_on)} – {day_text(department, plan.ends_on)}"


def week_text(week: Week) -> str:
    return ", ".join(describe_week(week)) or _("none stated")


async def station_name(tx: Transaction, station_id: int | None) -> str:
    if station_id is None:
        return _("the station")
    return (await tx.load(Station, station_id)).name


async def department_of(tx: Transaction, notice: Notice) -> Department:
    return await tx.load(Department, notice.department_id or 0)
