"""The kinds of field. Each turns a stored value into form text and a cell, and text back."""

import re
from collections.abc import Awaitable, Callable, Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date, datetime, time
from typing import Any, ClassVar, Literal
from zoneinfo import ZoneInfo

from acude.errors import InvalidError
from acude.geo.points import Point, point_or_none
from acude.i18n import _
from acude.people.tables import Department
from acude.sheets.values import parse_decimal, parse_integer
from acude.storage.transaction import Transaction
from acude.text import one_line, within
from acude.web.panel.rendering import sentence

# Stored values and their labels. A fixed mapping's labels are marked with N_.
Labels = Mapping[Any, str]
Lookup = Callable[[Transaction, int], Awaitable[Labels]]


def names_of(rows: Callable[[Transaction, int], Awaitable[Sequence[Any]]]) -> Lookup:
    """Rows of the department, such as `all_stations`, as choices by id."""

    async def lookup(tx: Transaction, department_id: int) -> Labels:
        return {row.id: row.name for row in await rows(tx, department_id)}

    return lookup


@dataclass(frozen=True)
class Badge:
    text: str
    tone: Literal["good", "warn", "bad", "plain"] = "plain"

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Scope:
    """What a field needs to know besides its value."""

    department: Department
    labels: Labels


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    _: KW_ONLY
    help: str = ""
    required: bool = False
    # Whether the list has a column for it.
    listed: bool = False
    # Set when the row is created, and never after.
    fixed: bool = False
    # Whether the form asks for it only of a new row, or only of a stored one.
    only: Literal["new", "stored"] | None = None
    # No two rows may give the same result, as with `fold`.
    unique: Callable[[Any], Hashable] | None = None
    default: Any = None
    # Whatever comes from outside must be one of these, which keeps it inside the department.
    options: Labels | Lookup | None = None

    # A macro of fields.html.
    widget: ClassVar[str] = "input"
    input_type: ClassVar[str] = "text"

    async def scope(self, tx: Transaction, department: Department) -> Scope:
        if callable(self.options):
            return Scope(department, await self.options(tx, department.id))
        return Scope(department, {k: sentence(_(v)) for k, v in (self.options or {}).items()})

    def read(self, row: object) -> Any:
        return getattr(row, self.name)

    def stored(self, value: Any) -> dict[str, Any]:
        return {self.name: value}

    def texts(self, value: Any, scope: Scope) -> list[str]:
        return ["" if value is None else str(value)]

    def cell(self, value: Any, scope: Scope) -> str | Badge:
        return value if isinstance(value, Badge) else "".join(self.texts(value, scope))

    def parse(self, texts: list[str], scope: Scope) -> Any:
        text = one_line(texts[0]) if texts else ""
        return self.parse_text(text, scope) if text else None

    def parse_text(self, text: str, scope: Scope) -> Any:
        return text


@dataclass(frozen=True, kw_only=True)
class Shown(Field):
    """A column with no place in the form."""

    listed: bool = True
    widget = ""


@dataclass(frozen=True, kw_only=True)
class Text(Field):
    limit: int = 200
    lines: int = 1
    # What an empty one stores.
    blank: str | None = ""
    check: Callable[[str, Department], object] | None = None

    def parse(self, texts: list[str], scope: Scope) -> Any:
        text = "".join(texts[:1])
        text = within(text if self.lines > 1 else one_line(text), self.limit, name=_(self.label))
        if not text:
            return self.blank
        return self.check(text, scope.department) if self.check else text


@dataclass(frozen=True, kw_only=True)
class Number(Field):
    low: int = 0
    high: int = 10**9
    decimals: bool = False

    def parse_text(self, text: str, scope: Scope) -> float:
        return (parse_decimal if self.decimals else parse_integer)(
            text, low=self.low, high=self.high
        )


class Flag(Field):
    widget = "flag"

    def texts(self, value: Any, scope: Scope) -> list[str]:
        return ["on"] if value else []

    def cell(self, value: Any, scope: Scope) -> Badge:
        return Badge(_("Yes"), "good") if value else Badge(_("No"))

    def parse(self, texts: list[str], scope: Scope) -> bool:
        return any(texts)


class Confirmation(Flag):
    """Asked each time, and no part of the row."""

    def read(self, row: object) -> bool:
        return False


class Upload(Field):
    """A file, which `save` takes from `visit.upload()`."""

    widget = "upload"

    def read(self, row: object) -> None:
        return None


@dataclass(frozen=True, kw_only=True)
class Lines(Text):
    """A list of texts, one to a line."""

    lines: int = 3

    def texts(self, value: Any, scope: Scope) -> list[str]:
        return ["\n".join(value or ())]

    def cell(self, value: Any, scope: Scope) -> str:
        return ", ".join(value or ())

    def parse(self, texts: list[str], scope: Scope) -> Any:
        return list(filter(None, map(one_line, super().parse(texts, scope).splitlines())))


class Choice(Field):
    widget = "choice"

    def cell(self, value: Any, scope: Scope) -> str:
        return scope.labels.get(value, "")

    def parse_text(self, text: str, scope: Scope) -> Any:
        for value in scope.labels:
            if str(value) == text:
                return value
        raise InvalidError(_("That does not exist, or no longer does."))


class Choices(Choice):
    """A list of any of the options."""

    widget = "choices"

    def texts(self, value: Any, scope: Scope) -> list[str]:
        return [str(item) for item in value or ()]

    def cell(self, value: Any, scope: Scope) -> str:
        return ", ".join(scope.labels.get(item, str(item)) for item in value or ())

    def parse(self, texts: list[str], scope: Scope) -> list[Any]:
        return [self.parse_text(text, scope) for text in dict.fromkeys(texts)]


@dataclass(frozen=True, kw_only=True)
class Series(Choices):
    """Options in an order, in which one may come again."""

    longest: int
    widget = "series"

    def parse(self, texts: list[str], scope: Scope) -> list[Any]:
        return [self.parse_text(text, scope) for text in texts if text]


@dataclass(frozen=True, kw_only=True)
class Counts(Field):
    """How many of each option."""

    high: int = 50
    widget = "counts"

    def texts(self, value: Any, scope: Scope) -> list[str]:
        return [str((value or {}).get(key, "")) for key in scope.labels]

    def cell(self, value: Any, scope: Scope) -> str:
        return ", ".join(f"{count} {key}" for key, count in (value or {}).items())

    def parse(self, texts: list[str], scope: Scope) -> dict[Any, int]:
        if len(texts) != len(scope.labels):
            raise InvalidError(_("The choices changed meanwhile. Check them and save again."))
        counts = [parse_integer(text or "0", low=0, high=self.high) for text in texts]
        return {key: count for key, count in zip(scope.labels, counts, strict=True) if count}


class Day(Field):
    input_type = "date"

    def parse_text(self, text: str, scope: Scope) -> date:
        return parse_day(text)


class TimeOfDay(Field):
    input_type = "time"

    def texts(self, value: Any, scope: Scope) -> list[str]:
        return ["" if value is None else f"{value:%H:%M}"]

    def parse_text(self, text: str, scope: Scope) -> time:
        if not re.fullmatch(r"([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?", text, re.ASCII):
            raise InvalidError(_("“{text}” is not a time of day, such as 18:30.", text=text[:40]))
        return time.fromisoformat(text)


class Moment(Field):
    """Typed and shown in the department's time."""

    input_type = "datetime-local"

    def texts(self, value: Any, scope: Scope) -> list[str]:
        return [f"{scope.department.local(value):%Y-%m-%dT%H:%M}" if value else ""]

    def cell(self, value: Any, scope: Scope) -> str:
        return self.texts(value, scope)[0].replace("T", " ")

    def parse_text(self, text: str, scope: Scope) -> datetime:
        clock = TimeOfDay(self.name, self.label).parse_text(text[11:], scope)
        return datetime.combine(parse_day(text[:10]), clock, ZoneInfo(scope.department.timezone))


def unrounded(typed: datetime, stored: datetime | None) -> datetime:
    """A form shows no seconds, so a time that was left as shown is the stored one."""
    shown = stored and stored.astimezone(typed.tzinfo).replace(second=0, microsecond=0)
    return stored if stored and shown == typed else typed


class Position(Field):
    """The row's `lat` and `lon`: typed, pasted or picked on the map."""

    widget = "position"

    def read(self, row: Any) -> Point | None:
        return point_or_none(row.lat, row.lon)

    def stored(self, value: Point | None) -> dict[str, Any]:
        return value._asdict() if value else {"lat": None, "lon": None}

    def texts(self, value: Any, scope: Scope) -> list[str]:
        return [f"{value.lat}, {value.lon}" if value else ""]

    def cell(self, value: Any, scope: Scope) -> str:
        return f"{value.lat:.5f}, {value.lon:.5f}" if value else ""

    def parse_text(self, text: str, scope: Scope) -> Point:
        return parse_point(text)


def parse_point(text: str) -> Point:
    number = r"(-?\d{1,3}(?:[.,]\d{1,20})?)"
    if match := re.fullmatch(rf"{number}[,; ]+{number}", text, re.ASCII):
        point = Point(*(float(part.replace(",", ".")) for part in match.groups()))
        if point.is_on_earth:
            return point
    raise InvalidError(_("Write a position as latitude and longitude: -33.4372, -70.6506"))


def parse_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if not 1900 <= day.year <= 2200:
        raise InvalidError(_("“{text}” is not a date, such as 2026-03-31.", text=text[:40]))
    return day
