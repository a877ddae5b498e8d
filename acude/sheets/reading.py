"""The one table reader behind every import."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from acude.errors import InvalidError
from acude.i18n import _
from acude.sheets.columns import Column, HeaderReader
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
from acude.sheets.workbooks import is_workbook, sheets_of
from acude.text import fold, one_line

# How far down the header may be.
HEADER_DEPTH = 50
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
    # The coordinate system that the person importing it named.
    crs: str | None = None


@dataclass(frozen=True)
class Layout:
    columns: Sequence[Column]
    # Of each group, the file must have at least one column.
    required: Sequence[Sequence[str]]
    keeps_others: bool = False
    # For a batch, whose answers must line up with its rows: none is skipped, cleaned or refused.
    keeps_every_row: bool = False


@dataclass(frozen=True)
class _Header:
    number: int
    cells: list[str]
    places: dict[str, list[tuple[int, int]]]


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
        readings.append(((len(header.places), -overflowing), delimiter, header))
    _fit, delimiter, header = max(readings, key=lambda reading: reading[0])
    _require_columns(header, layout)
    # Counting first refuses an oversized file before any work is done on its cells.
    if text.count(delimiter) > MAX_CELLS:
        raise too_many_values()
    lines = text.count("\n") + text.count("\r")
    if lines > MAX_ROWS:
        _check_length(delimited_rows(text, delimiter), header)
    table = _table(delimited_rows(text, delimiter), header, layout)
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
    usable = [name for name, header in headers.items() if not _missing(header, layout)]
    name = max(usable or headers, key=lambda name: len(headers[name].places))
    _require_columns(headers[name], layout)
    _check_length(sheets[name], headers[name])
    table = _table(sheets[name], headers[name], layout)
    if others := [other for other in usable if other != name]:
        table.notes.append(
            _(
                "Only the sheet “{name}” was read, not: {others}. Choose another with --sheet.",
                name=name,
                others=", ".join(others),
            )
        )
    return table


def _find_header(rows: Iterable[NumberedRow], layout: Layout) -> _Header:
    """The first of the top rows that names the most columns."""
    reader = HeaderReader(layout.columns)
    filled = ((number, cells) for number, cells in rows if any(map(str.strip, cells)))
    headers = [
        _Header(n, cells, reader.candidates(cells)) for n, cells in islice(filled, HEADER_DEPTH)
    ]
    return max(
        headers, key=lambda h: (not _missing(h, layout), len(h.places)), default=_Header(0, [], {})
    )


def _missing(header: _Header, layout: Layout) -> list[str]:
    return [" / ".join(group) for group in layout.required if not header.places.keys() & set(group)]


def _require_columns(header: _Header, layout: Layout) -> None:
    if missing := _missing(header, layout):
        raise InvalidError(
            _(
                "No header row has the column: {missing}. Found: {found}",
                missing="; ".join(missing),
                found=one_line(", ".join(header.cells))[:200] or "—",
            )
        )


def _check_length(rows: Iterable[NumberedRow], header: _Header) -> None:
    filled = (1 for number, cells in rows if number > header.number and any(cells))
    if sum(islice(filled, MAX_ROWS + 1)) > MAX_ROWS:
        raise too_many_rows()


def _table(rows: Iterable[NumberedRow], header: _Header, layout: Layout) -> Table:
    titles = [one_line(cell) for cell in header.cells]
    positions = {name: places[0][1] for name, places in header.places.items()}
    for places in header.places.values():
        if len(places) > 1 and places[0][0] == places[1][0]:
            raise InvalidError(
                _(
                    "The column “{title}” is there twice. Remove or rename one.",
                    title=titles[places[1][1]],
                )
            )
    table = Table({name: titles[position] for name, position in positions.items()})
    unread = {title: n for n, title in enumerate(titles) if title and n not in positions.values()}
    kept = unread if layout.keeps_others else {}
    if unread and not kept:
        table.notes.append(_("Columns not read: {titles}", titles=", ".join(unread)[:500]))
    limits = {column.name: column.limit for column in layout.columns}
    width = max(n for n, title in enumerate(titles) if title) + 1
    if layout.keeps_every_row:
        table.rows = _every_row(rows, header.number, positions, width)
        return table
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
            problems = [(number, p) for p in _problems(row, table.headers, limits)]
            table.errors += problems
            table.rows += [] if problems else [row]
    return table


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
