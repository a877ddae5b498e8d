"""The one table reader behind every import."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from acude.errors import InvalidError
from acude.i18n import _
from acude.sheets.columns import MAX_COLUMNS, Basis, HeaderReader, Layout, Source
from acude.sheets.decoding import decode, guess_notes
from acude.sheets.delimited import DELIMITERS, NumberedRow, declared_delimiter, delimited_rows
from acude.sheets.formulas import unguard
from acude.sheets.limits import (
    MAX_BYTES,
    MAX_CELLS,
    MAX_ROWS,
    check_lines,
    too_many_bytes,
    too_many_rows,
    too_many_values,
)
from acude.sheets.values import is_blank
from acude.sheets.workbooks import is_workbook, sheets_of
from acude.text import fold, one_line, shorten

# How far down the header may be.
HEADER_DEPTH = 50
# How many rows a column is judged by.
SAMPLE_ROWS = 200
# A phone, a national id or an email: no header has one.
_DATUM = re.compile(r"\d{7}|\d{4} \d{4}|\d\.\d{3}\.\d{3}|\w@\w")
_FOOTER = re.compile(
    r"#|(sub)?total(es)?\b|(fuente|source|notas?|notes?) ?:|(pagina|page) \d|(generad|exportad|"
    r"actualizad)[oa] |(generated|exported) "
)
_SPREADSHEET_ERROR = re.compile(
    r"#[¡¿]?(REF|VALUE|VALOR|NAME|NOMBRE|DIV/0|NUM|NULL|NULO|ERROR)[!?]|#{3,}"
)


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    # Every column that the file has, blank or not.
    cells: dict[str, str]
    # The filled cells of other columns, by header, for a layout that keeps them.
    others: dict[str, str] = field(default_factory=dict)


@dataclass
class Table:
    # Each column found, and its header as written.
    headers: dict[str, str]
    rows: list[Row] = field(default_factory=list)
    errors: list[tuple[int, str]] = field(default_factory=list)
    skipped: list[tuple[int, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The file's own columns, and what each was read as.
    sources: list[Source] = field(default_factory=list)
    # For each of our columns, the file's that it is read from, the likeliest first.
    read_from: dict[str, list[Source]] = field(default_factory=dict)
    # The columns in which a value that cannot be read is left out, and is no error.
    lenient: set[str] = field(default_factory=set)
    # A workbook's sheets, and the name of the sheet or layer that was read.
    sheets: list[str] = field(default_factory=list)
    title: str = ""


class MissingColumnsError(InvalidError):
    """Carries the file's columns, for a person to say which is which."""

    def __init__(self, missing: Sequence[Sequence[str]], table: Table) -> None:
        self.missing, self.table = missing, table
        super().__init__(
            _(
                "No header row has the column: {missing}. Found: {found}",
                missing="; ".join(" / ".join(group) for group in missing),
                found=", ".join(source.title for source in table.sources)[:200] or "—",
            )
        )


@dataclass(frozen=True)
class _Header:
    number: int
    cells: list[str]
    # How many columns it names.
    score: float


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InvalidError(
            _("Cannot read {path}: {cause}", path=path, cause=error.strerror)
        ) from None
    return data


def read_table(data: bytes, layout: Layout, *, sheet: str | None = None) -> Table:
    if len(data) > MAX_BYTES:
        raise too_many_bytes()
    return _read_workbook(data, layout, sheet) if is_workbook(data) else _read_text(data, layout)


def _read_text(data: bytes, layout: Layout) -> Table:
    check_lines(data)
    text, guessed = decode(data)
    if not text.strip():
        raise InvalidError(_("The file is empty."))
    declared = declared_delimiter(text)
    readings = []
    for delimiter in [declared] if declared else DELIMITERS:
        start = list(_until_broken(delimited_rows(text[:500_000], delimiter), 1000))
        header = _find_header(start, layout)
        overflowing = sum(
            any(cells[len(header.cells) :]) for n, cells in start if n > header.number
        )
        readings.append(((header.score, -overflowing, header.cells[1:] != []), delimiter, header))
    _fit, delimiter, header = max(readings, key=lambda reading: reading[0])
    # Counting first refuses an oversized file before any work is done on its cells.
    if text.count(delimiter) > MAX_CELLS:
        raise too_many_values()
    lines = text.count("\n") + text.count("\r")
    if lines > MAX_ROWS:
        _check_length(delimited_rows(text, delimiter), header)
    table = _described(_until_broken(delimited_rows(text, delimiter), 1000), header, layout)
    _require_columns(table, layout)
    _fill(table, delimited_rows(text, delimiter), header, layout)
    table.notes += guess_notes(guessed)
    return table


def _until_broken(rows: Iterator[NumberedRow], limit: int) -> Iterator[NumberedRow]:
    """A wrong delimiter may make quotes look unclosed; the right one reports it later."""
    try:
        yield from islice(rows, limit)
    except InvalidError:
        return


def _read_workbook(data: bytes, layout: Layout, wanted: str | None) -> Table:
    sheets = sheets_of(data)
    headers = {
        name: _find_header(rows, layout)
        for name, rows in sheets.items()
        if wanted is None or fold(name) == fold(wanted)
    }
    if not headers:
        raise InvalidError(
            _("There is no such sheet. There are: {names}.", names=", ".join(sheets))
        )
    tables = {name: _described(sheets[name], header, layout) for name, header in headers.items()}
    usable = [name for name, table in tables.items() if not layout.missing(table.headers)]
    name = max(usable or headers, key=lambda name: headers[name].score)
    table = tables[name]
    table.sheets, table.title = list(sheets), name
    _require_columns(table, layout)
    _check_length(sheets[name], headers[name])
    _fill(table, sheets[name], headers[name], layout)
    if others := [other for other in usable if other != name]:
        table.notes.append(
            _(
                "Only the sheet “{name}” was read, not: {others}.",
                name=name,
                others=", ".join(others),
            )
        )
    return table


def _find_header(rows: Iterable[NumberedRow], layout: Layout) -> _Header:
    """The first of the top rows that names the most columns."""

    def is_datum(cell: str) -> bool:
        return bool(_DATUM.search(cell)) or layout.is_datum(cell[:100])

    reader = HeaderReader(layout)
    filled = ((number, cells) for number, cells in rows if any(map(str.strip, cells)))
    headers = [
        # A row of data may name a column by chance, as one whose rank is "Voluntario" does.
        _Header(
            n, cells, max(reader.recognised(cells) - any(map(is_datum, cells[:MAX_COLUMNS])), 0)
        )
        for n, cells in islice(filled, HEADER_DEPTH)
    ]
    return max(
        headers,
        key=lambda header: (header.score, min(sum(map(bool, header.cells)), 2)),
        default=_Header(0, [], 0),
    )


def _described(rows: Iterable[NumberedRow], header: _Header, layout: Layout) -> Table:
    """A table with its columns settled, and no rows yet."""
    body = (
        cells for n, cells in rows if n > header.number and any(cells) and cells != header.cells
    )
    sample = list(islice(body, SAMPLE_ROWS))
    titles = [one_line(cell) for cell in header.cells[:MAX_COLUMNS]]
    sources = []
    for n, title in enumerate(titles):
        samples = samples_of(cells[n] for cells in sample if n < len(cells))
        if title or (samples and any(titles[n:])):
            sources.append(Source(n, title or f"({n + 1})", samples))
    # With no header known, the first row may be data, and guessing would lose it.
    return describe(sources, HeaderReader(layout).assign(sources) if header.score else {})


def samples_of(cells: Iterable[str]) -> list[str]:
    texts = (unguard(one_line(cell[:200])) for cell in cells if cell)
    return [text for text in texts if not is_blank(text)]


def describe(sources: list[Source], found: dict[str, list[Source]]) -> Table:
    headers = {name: " + ".join(source.title for source in given) for name, given in found.items()}
    guessed = {name for name, given in found.items() if given[0].basis is Basis.GUESSED}
    return Table(headers, sources=sources, read_from=found, lenient=guessed)


def note_unread(table: Table, layout: Layout) -> None:
    unread = dict.fromkeys(source.title for source in table.sources if not source.read_as)
    if unread and not layout.keeps_others:
        table.notes.append(_("Columns not read: {titles}", titles=", ".join(unread)[:500]))


def _require_columns(table: Table, layout: Layout) -> None:
    if missing := layout.missing(table.headers):
        raise MissingColumnsError(missing, table)


def _check_length(rows: Iterable[NumberedRow], header: _Header) -> None:
    filled = (1 for number, cells in rows if number > header.number and any(cells))
    if sum(islice(filled, MAX_ROWS + 1)) > MAX_ROWS:
        raise too_many_rows()


def _fill(table: Table, rows: Iterable[NumberedRow], header: _Header, layout: Layout) -> None:
    titles = [one_line(cell) for cell in header.cells]
    places = {
        name: [source.position for source in given] for name, given in table.read_from.items()
    }
    positions = {name: found[0] for name, found in places.items()}
    joined = {name: found for name, found in places.items() if found[1:]}
    kept = {s.title: s.position for s in table.sources if layout.keeps_others and not s.read_as}
    note_unread(table, layout)
    limits = {column.name: column.limit for column in layout.columns}
    width = max(n for n, title in enumerate(titles) if title) + 1
    if layout.keeps_every_row:
        table.rows = _every_row(rows, header.number, positions, width)
        return
    for number, raw in rows:
        cells = [one_line(cell) if cell else "" for cell in raw]
        if number == header.number or not any(cells):
            continue
        if number < header.number:
            if sum(map(bool, cells)) >= max(len(positions), 3):
                table.skipped.append((number, _("it is above the header")))
        elif reason := _not_data(cells, titles):
            table.skipped.append((number, reason))
        elif any(cells[width:]):
            table.errors.append(
                (number, _("it has more cells than the header; is a separator inside a value?"))
            )
        else:
            row = Row(
                number,
                {
                    name: unguard(cells[n]) if n < len(cells) else ""
                    for name, n in positions.items()
                },
                {
                    title: unguard(cells[n])
                    for title, n in kept.items()
                    if n < len(cells) and cells[n]
                },
            )
            for name, found in joined.items():
                text = join(unguard(cells[n]) for n in found if n < len(cells))
                row.cells[name] = shorten(text, limits[name])
            problems = [(number, p) for p in _problems(row, table.headers, limits)]
            table.errors += problems
            table.rows += [] if problems else [row]


def join(cells: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(cell for cell in cells if not is_blank(cell)))


def _every_row(
    rows: Iterable[NumberedRow], header_number: int, positions: dict[str, int], width: int
) -> list[Row]:
    # In a file of one column, a spreadsheet saves an empty cell as a blank line.
    body = [(n, list(cells)) for n, cells in rows if n > header_number and (cells or width == 1)]
    while body and body[-1][1] != [""] and not any(map(str.strip, body[-1][1])):
        body.pop()
    for _number, cells in body:
        if width == 1 and any(cells[1:]):
            # An address that was written with a comma and no quotes.
            cells[0] = ", ".join(cells)
        cells += [""] * (width - len(cells))
    return [
        Row(number, {name: unguard(cells[n]) for name, n in positions.items()})
        for number, cells in body
    ]


def _not_data(cells: list[str], titles: list[str]) -> str | None:
    filled = [cell for cell in cells if cell]
    if filled == [title for title in titles if title]:
        return _("it repeats the header")
    is_rule = not any(character.isalnum() for cell in filled for character in cell)
    only_figures = not any(character.isalpha() for cell in filled[1:] for character in cell)
    if is_rule or (only_figures and _FOOTER.match(fold(filled[0]))):
        return _("it is a total or a remark")
    return None


def lost_letter(header: str, text: str) -> str:
    return _("{name}: “{text}” has lost a letter. Type it again.", name=header, text=text)


def _problems(row: Row, headers: dict[str, str], limits: dict[str, int]) -> Iterator[str]:
    for name, text in row.cells.items():
        if len(text) > limits[name]:
            yield _(
                "{name}: {length} characters, and the limit is {limit}. Shorten it.",
                name=headers[name],
                length=len(text),
                limit=limits[name],
            )
        elif "\ufffd" in text:
            yield lost_letter(headers[name], text)
        elif _SPREADSHEET_ERROR.fullmatch(text):
            yield _(
                "{name}: {text} is a spreadsheet's error, not a value.",
                name=headers[name],
                text=text,
            )
