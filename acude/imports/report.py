"""What an import did, row by row."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple, TypeVar

from acude.errors import InvalidError, RefusalError
from acude.geo.points import Point
from acude.i18n import _
from acude.imports.choices import Certainty, Choices, Term, Terms
from acude.imports.home import Home
from acude.imports.labels import label_of
from acude.imports.vocabulary import State, state_of
from acude.people.tables import Department
from acude.sheets.reading import Table
from acude.sheets.values import could_be_swapped, is_blank, is_day_first, parse_yes_no
from acude.text import fold

T = TypeVar("T")
_PUNCTUATION = str.maketrans("", "", " .,'’")
Parser = Callable[[str], object]


@dataclass(slots=True)
class Record:
    """A row that was understood. A blank cell is absent, and so never erases anything."""

    number: int
    values: dict[str, Any]


class Context(NamedTuple):
    """What the rows of a file are read against."""

    department: Department
    today: date
    choices: Choices
    home: Home


@dataclass(frozen=True, slots=True)
class Change:
    number: int
    label: str
    field: str
    old: str
    new: str
    # Whether the old value stays, since someone set it after the file last gave the new one.
    is_kept: bool

    def __str__(self) -> str:
        about = {"name": self.label, "field": label_of(self.field), "old": self.old}
        if self.is_kept:
            return _(
                "{name} · {field}: “{old}” was set later, and is kept; the file has “{new}”",
                new=self.new,
                **about,
            )
        return "{name} · {field}: {old} → {new}".format(new=self.new, **about)


@dataclass
class Report:
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    errors: list[tuple[int, str]] = field(default_factory=list)
    skipped: list[tuple[int, str]] = field(default_factory=list)
    # About one row, or about the whole file if the number is 0.
    notes: list[tuple[int, str]] = field(default_factory=list)
    # What may well be wrong, though it stops nothing.
    warnings: list[str] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    terms: Terms = field(default_factory=lambda: Terms(Choices()))
    # The choices without which the file cannot be read, each with why.
    needs: dict[str, str] = field(default_factory=dict)
    import_id: int | None = None
    # For a preview: the file as it was read, each row's position, and the rows that are far.
    table: Table | None = None
    points: list[tuple[int, Point]] = field(default_factory=list)
    far: set[int] = field(default_factory=set)

    @property
    def questions(self) -> list[Term]:
        return self.terms.with_certainty(Certainty.OPEN)

    @property
    def is_stopped(self) -> bool:
        return bool(self.errors or self.needs or self.questions)

    @property
    def counts(self) -> str:
        return _(
            "New: {created}. Changed: {updated}. Unchanged: {unchanged}. Skipped: {skipped}.",
            created=self.created,
            updated=self.updated,
            unchanged=self.unchanged,
            skipped=len(self.skipped),
        )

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


def about_rows(text: str, numbers: list[int]) -> str:
    rows = ", ".join(map(str, sorted(numbers)[:10])) + ("…" if len(numbers) > 10 else "")
    return _("{text}. Rows ({count}): {rows}", text=text, count=len(numbers), rows=rows)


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
            try:
                # Someone may really be called Na, or Nan.
                if (not is_blank(text)) if name in parsers else text.strip("-"):
                    values[name] = _parsed(table, name, text, parsers.get(name, str))
                elif name in required:
                    raise InvalidError(_("{name} is empty.", name=table.headers[name]))
            except RefusalError as refusal:
                if name in table.lenient and name not in required:
                    note = _("{problem} It is left out.", problem=refusal)
                    report.notes.append((row.number, note))
                else:
                    report.errors.append((row.number, str(refusal)))
        if len(report.errors) == errors_before:
            records.append(Record(row.number, values))
    return records


def _parsed(table: Table, name: str, text: str, parse: Callable[[str], T]) -> T:
    try:
        return parse(text)
    except RefusalError as refusal:
        raise InvalidError(f"{table.headers[name]}: {refusal}") from None


def yes_or_no(
    topic: str, text: str, row: int, report: Report, context: Context, question: str
) -> bool | None:
    """Whether a state means in service. One that is not known is asked about, and is None."""
    state = state_of(text)
    known = "" if state in (None, State.UNKNOWN) else "yes" if state is State.WORKING else "no"
    if context.choices.exact:
        return known == "yes" if known else parse_yes_no(text)
    options = {"yes": _("Yes"), "no": _("No")}
    answer = report.terms.meaning(
        topic, text, row=row, options=options, known=known, doubt=question
    )
    return answer == "yes" if answer else None


def chosen_day_first(choices: Choices) -> bool | None:
    orders = {"day-first": True, "dmy": True, "month-first": False, "mdy": False}
    if choices.date_order and choices.date_order.lower() not in orders:
        raise InvalidError(_("The order of dates is day-first or month-first."))
    return orders.get((choices.date_order or "").lower())


def day_order(table: Table, column: str, report: Report, context: Context) -> bool:
    """Whether a column's dates put the day first. If they cannot tell, a note says so."""
    if (chosen := chosen_day_first(context.choices)) is not None:
        return chosen
    dates = [row.cells.get(column, "") for row in table.rows]
    day_first = is_day_first(dates)
    if day_first is None:
        day_first = context.department.country != "US"
        if example := next(filter(could_be_swapped, dates), None):
            order = _("day/month/year") if day_first else _("month/day/year")
            report.notes.append(
                (0, _("Dates such as {text} were read as {order}.", text=example, order=order))
            )
    return day_first


def _compared(value: object) -> object:
    return fold(value).translate(_PUNCTUATION) if isinstance(value, str) else fold(str(value))


def without_repeats(
    records: Iterable[Record],
    report: Report,
    identity: Callable[[Record], Hashable],
    *,
    naming: Collection[str] = (),
) -> list[Record]:
    """A row given twice is skipped. Two that name one thing and disagree are an error.

    The `naming` columns make up the identity, so they differ at most in their spelling.
    """
    first: dict[Hashable, Record] = {}
    for record in records:
        earlier = first.setdefault(identity(record), record)
        if earlier is record:
            continue
        differing = [
            name
            for name, value in record.values.items()
            if name not in naming and _compared(earlier.values.get(name, value)) != _compared(value)
        ]
        if differing:
            problem = _(
                "it is the same as row {row}, but differs in: {columns}",
                row=earlier.number,
                columns=", ".join(differing),
            )
            report.errors.append((record.number, problem))
        else:
            earlier.values = record.values | earlier.values
            report.skipped.append((record.number, _("it repeats row {row}", row=earlier.number)))
    return list(first.values())
