"""Pieces that these conversations share."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import TypeVar

from babel.dates import format_date

from acude.handlers.chat import Chat
from acude.handlers.message import Button, Message, button
from acude.handlers.registry import on_button
from acude.i18n import _
from acude.people.members import member_named
from acude.people.roles import Permission
from acude.people.tables import Department, Member, Station
from acude.scheduling.spans import Span
from acude.scheduling.tables import Plan
from acude.scheduling.typed_times import Reading
from acude.scheduling.typed_weeks import day_name, describe_week, weekday_named
from acude.scheduling.weeks import Week
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction
from acude.text import words

T = TypeVar("T")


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


async def name_of(tx: Transaction, member_id: int) -> str:
    return (await tx.load(Member, member_id)).name


async def department_of(tx: Transaction, notice: Notice) -> Department:
    return await tx.load(Department, notice.department_id or 0)


def reading(chat: Chat, text: str, *, past: bool = False) -> Reading:
    return Reading(text, chat.actor.department, chat.tx.now, past=past)


async def about_whom(chat: Chat, text: str) -> tuple[Member | None, str]:
    """A chief speaks for someone else by starting with their name and a colon."""
    found = re.fullmatch(r"([^:]{2,80}):(?!\d)(.*)", text, re.DOTALL)
    named = words(found[1]) if found else []
    if not found or not named or not chat.actor.may(Permission.ADMINISTER):
        return None, text
    is_date = len(named) > 1 and any(word.isdecimal() for word in named) and " " in found[1]
    if is_date or all(weekday_named(word) is not None or word == "a" for word in named):
        return None, text
    return await member_named(chat.tx, chat.department_id, found[1]), found[2].strip()


def paged(
    items: Sequence[T], page: int, verb: str, *arguments: object, size: int = 12
) -> tuple[Sequence[T], list[Button]]:
    """A page of the items, and buttons to its neighbours. The page is the last argument."""
    last = max(len(items) - 1, 0) // size
    page = min(max(page, 0), last)
    turns = [
        button(label, verb, *arguments, other)
        for label, other in (("◀️", page - 1), ("▶️", page + 1))
        if 0 <= other <= last
    ]
    return items[page * size : (page + 1) * size], turns


def back(verb: str, *arguments: object) -> Button:
    return button(_("‹ Back"), verb, *arguments)


async def show(chat: Chat, message: Message | str) -> None:
    """End whatever was being asked, and answer in place of the message that was pressed."""
    await chat.expect_nothing()
    await chat.reply(message, in_place=True)


async def ask(
    chat: Chat,
    question: str | Sequence[str],
    prompt: str,
    *arguments: object,
    choices: Sequence[Sequence[Button]] = (),
    in_place: bool = True,
) -> None:
    lines = [question] if isinstance(question, str) else question
    await chat.expect(prompt, *arguments)
    leave = [[button(_("Never mind"), "never_mind")]]
    await chat.reply(Message(lines, choices or leave), in_place=in_place)


@on_button("never_mind")
async def never_mind(chat: Chat) -> None:
    await show(chat, _("Left as it was."))
