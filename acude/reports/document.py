"""What a report says, before it is given a form: screen, PDF, Excel, CSV, JSON or plain text."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import Enum, auto
from typing import Literal

from acude.i18n import Language, _

Value = str | int | float | bool | date | datetime | None
# Rows of one table.
MOST_ON_PAPER = 2000


class Kind(Enum):
    TEXT = auto()
    COUNT = auto()
    DECIMAL = auto()
    SECONDS = auto()
    PERCENT = auto()
    YES_NO = auto()
    DAY = auto()
    # In the department's zone.
    MOMENT = auto()
    TIME = auto()

    @property
    def is_number(self) -> bool:
        return self in (Kind.COUNT, Kind.DECIMAL, Kind.SECONDS, Kind.PERCENT)


@dataclass(frozen=True)
class Column:
    # Its name in JSON and CSV, which is public.
    key: str
    # With no label it is for programs only.
    label: str
    kind: Kind = Kind.TEXT


@dataclass(frozen=True)
class Figure:
    key: str
    label: str
    value: Value
    kind: Kind = Kind.TEXT
    note: str = ""
    # Against its target, if it has one.
    met: bool | None = None


@dataclass(frozen=True)
class Table:
    key: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Value]]
    # Either plots the second column against the first. Columns stand in for the table on paper.
    chart: Literal["bars", "columns"] | None = None
    # Short labels for a chart of columns.
    ticks: Sequence[str] = ()
    # It shares its width with the next narrow one.
    narrow: bool = False
    note: str = ""
    # How many rows there are in all, if `rows` holds only a window of them.
    out_of: int | None = None

    @property
    def length(self) -> int:
        return len(self.rows) if self.out_of is None else self.out_of

    @property
    def labelled(self) -> list[tuple[int, Column]]:
        return [(n, column) for n, column in enumerate(self.columns) if column.label]

    @property
    def is_empty(self) -> bool:
        return not any(self.plotted) if self.chart else not self.rows

    @property
    def plotted(self) -> list[float]:
        return [row[1] if isinstance(row[1], int | float) else 0 for row in self.rows]


@dataclass(frozen=True, kw_only=True)
class Document:
    # Of its file, less the suffix.
    name: str
    title: str
    subtitle: str
    department: str
    language: Language
    made_at: datetime
    figures: Sequence[Figure] = field(default_factory=list)
    # Labelled lines of text, such as an incident's address.
    facts: Sequence[Figure] = field(default_factory=list)
    tables: Sequence[Table] = field(default_factory=list)
    # How its figures are defined.
    method: str = ""

    @property
    def listed(self) -> int:
        """How many rows its list has in all, if it has one."""
        return next((table.length for table in self.tables if table.key == "list"), 0)

    def shown(self, value: Value, kind: Kind) -> str:
        return shown(value, kind, self.language)


_CLOCK_FORMS = {Kind.DAY: "%Y-%m-%d", Kind.MOMENT: "%Y-%m-%d %H:%M", Kind.TIME: "%H:%M:%S"}
_SPANISH_MARKS = str.maketrans(",.", ".,")


def shown(value: Value, kind: Kind, language: Language) -> str:
    if value is None:
        return "" if kind is Kind.TEXT else "—"
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, date):
        return value.strftime(_CLOCK_FORMS[kind])
    if isinstance(value, str):
        return value
    if kind is Kind.SECONDS:
        return duration(value)
    number = f"{value:,.0f}" if kind is Kind.COUNT else f"{value:,.1f}".removesuffix(".0")
    number = number.translate(_SPANISH_MARKS) if language == "es" else number
    return f"{number} %" if kind is Kind.PERCENT else number


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    if hours >= 48:
        return f"{hours // 24} d {hours % 24} h"
    if hours:
        return f"{hours} h {minutes:02} min"
    if minutes:
        return f"{minutes} min {rest:02} s" if rest else f"{minutes} min"
    return f"{rest} s"
