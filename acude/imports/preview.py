"""What the panel shows of an import. It is small, whatever the size of the file."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from acude.geo.points import Point
from acude.imports.choices import Certainty, Term
from acude.imports.report import Report
from acude.sheets.columns import Source
from acude.sheets.reading import Table

_MOST_MARKED, _MOST_PLAIN = 300, 30
_MOST_POINTS, _MOST_TERMS, _MOST_SAMPLES = 2000, 150, 3


@dataclass(frozen=True)
class Line:
    number: int
    cells: list[str]
    # Each is a tone and a text.
    remarks: list[tuple[str, str]]


@dataclass(frozen=True, kw_only=True)
class Preview:
    counts: str
    is_stopped: bool
    is_stored: bool
    errors: int
    needs: dict[str, str]
    warnings: list[str]
    notes: list[str]
    questions: list[Term]
    terms: list[Term]
    kept: int
    sheets: list[str] = field(default_factory=list)
    sheet: str = ""
    sources: list[Source] = field(default_factory=list)
    headers: list[str] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    rows: int = 0
    # Each with its row's number, and whether it is far from the department.
    points: list[tuple[int, Point, bool]] = field(default_factory=list)


def preview_of(report: Report) -> Preview:
    answered = (t for t in report.terms.found.values() if t.certainty is not Certainty.OPEN)
    terms = sorted(answered, key=lambda term: term.certainty is not Certainty.ASSUMED)
    preview = Preview(
        counts=report.counts,
        is_stopped=report.is_stopped,
        is_stored=report.import_id is not None,
        errors=len(report.errors),
        needs=report.needs,
        warnings=report.warnings,
        notes=[text for number, text in report.errors + report.notes if not number]
        + [str(change) for change in report.changes if not change.number],
        questions=report.questions[:_MOST_TERMS],
        terms=terms[:_MOST_TERMS],
        kept=sum(change.is_kept for change in report.changes),
    )
    if not (table := report.table):
        return preview
    far = [spot for spot in report.points if spot[0] in report.far][:_MOST_POINTS]
    spread = report.points[:: len(report.points) // _MOST_POINTS + 1]
    return replace(
        preview,
        sheets=table.sheets,
        sheet=table.title,
        sources=[
            replace(source, samples=list(dict.fromkeys(source.samples))[:_MOST_SAMPLES])
            for source in table.sources
        ],
        headers=_in_file_order(table),
        lines=_lines(report),
        rows=len(table.rows),
        points=[(n, point, n in report.far) for n, point in dict.fromkeys([*spread, *far])],
    )


def _in_file_order(table: Table) -> list[str]:
    read = [name for source in table.sources for name in source.read_as]
    return list(dict.fromkeys([*read, *table.headers]))


def _lines(report: Report) -> list[Line]:
    """The rows with something to say, the worst first to be kept, among the first of the rest."""
    assert report.table
    remarks = defaultdict[int, list[tuple[str, str]]](list)
    changes = sorted(report.changes, key=lambda change: not change.is_kept)[: 2 * _MOST_MARKED]
    for tone, said in (
        ("bad", sorted(report.errors)),
        ("kept", [(change.number, str(change)) for change in changes if change.is_kept]),
        ("changed", [(change.number, str(change)) for change in changes if not change.is_kept]),
        ("warn", sorted(report.skipped)),
        ("plain", sorted(report.notes)),
    ):
        for number, text in said:
            if number:
                remarks[number].append((tone, text))
    cells = {row.number: row.cells for row in report.table.rows}
    numbers = sorted({*list(remarks)[:_MOST_MARKED], *list(cells)[:_MOST_PLAIN]})
    names = _in_file_order(report.table)
    return [
        Line(n, [cells.get(n, {}).get(name, "")[:100] for name in names], remarks.get(n, []))
        for n in numbers
    ]
