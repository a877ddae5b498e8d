"""What an import did, row by row."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

from acude.errors import InvalidError, RefusalError
from acude.i18n import _
from acude.people.tables import Department
from acude.sheets.reading import Table
from acude.sheets.values import could_be_swapped, is_blank, is_day_first
from acude.text import fold

T = TypeVar("T")
Parser = Callable[[str], object]


@dataclass(slots=True)
class Record:
    """A row that was understood. A blank cell is absent, and so never erases anything."""

    number: int
    values: dict[str, Any]


@dataclass
class Report:
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    errors: list[tuple[int, str]] = field(default_factory=list)
    skipped: list[tuple[int, str]] = field(default_factory=list)
    # About one row, or about the whole file if the number is 0.
    notes: list[tuple[int, str]] = field(default_factory=list)
    # The file as it was read, for a preview.
    table: Table | None = None

    @contextmanager
    def checking(self, number: int) -> Iterator[None]:
        """A refusal becomes that row's error, and the import goes on to find the rest."""
        try:
            yield
        except RefusalError as refusal:
            self.errors.append((number, str(refusal)))

    def count(self, *, changed: bool) -> None:
        self.updated += changed
        self.unchanged += not changed


def read_records(
    table: Table,
    report: Report,
    parsers: dict[str, Parser],
    *,
    required: Iterable[str] = (),
) -> list[Record]:
    """Each row's cells through their column's parser; columns with none stay text."""
    records = []
    for row in table.rows:
        errors_before = len(report.errors)
        values = {}
        for name, text in row.cells.items():
            with report.checking(row.number):
                # Someone may really be called Na, or Nan.
                if (not is_blank(text)) if name in parsers else text.strip("-"):
                    values[name] = _parsed(table, name, text, parsers.get(name, str))
                elif name in required:
                    raise InvalidError(_("{name} is empty.", name=table.headers[name]))
        if len(report.errors) == errors_before:
            records.append(Record(row.number, values))
    return records


def _parsed(table: Table, name: str, text: str, parse: Callable[[str], T]) -> T:
    try:
        return parse(text)
    except RefusalError as refusal:
        raise InvalidError(f"{table.headers[name]}: {refusal}") from None


def day_order(table: Table, column: str, report: Report, department: Department) -> bool:
    """Whether a column's dates put the day first. If they cannot tell, a note says so."""
    dates = [row.cells.get(column, "") for row in table.rows]
    day_first = is_day_first(dates)
    if day_first is None:
        day_first = department.country != "US"
        if example := next(filter(could_be_swapped, dates), None):
            order = _("day/month/year") if day_first else _("month/day/year")
            report.notes.append(
                (0, _("Dates such as {text} were read as {order}.", text=example, order=order))
            )
    return day_first


def without_repeats(
    records: Iterable[Record], report: Report, identity: Callable[[Record], Hashable]
) -> list[Record]:
    """A row given twice is skipped. Two that name one thing and disagree are an error."""
    first: dict[Hashable, Record] = {}
    for record in records:
        earlier = first.setdefault(identity(record), record)
        if earlier is record:
            continue
        differing = [
            name
            for name, value in record.values.items()
            if fold(str(earlier.values.get(name))) != fold(str(value))
        ]
        if differing:
            problem = _(
                "it is the same as row {row}, but differs in: {columns}",
                row=earlier.number,
                columns=", ".join(differing),
            )
            report.errors.append((record.number, problem))
        else:
            report.skipped.append((record.number, _("it repeats row {row}", row=earlier.number)))
    return list(first.values())
