"""Rows of an Excel or OpenDocument workbook, as the text that a person sees in them."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, time

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetVisibleEnum

from acude.errors import InvalidError
from acude.i18n import _
from acude.sheets.delimited import NumberedRow
from acude.sheets.limits import MAX_CELLS, MAX_UNPACKED_BYTES

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def sheets_of(data: bytes) -> Iterator[tuple[str, list[NumberedRow]]]:
    """The visible sheets, by name."""
    try:
        if data.startswith(_ZIP):
            _check_unpacked_size(data)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for sheet in workbook.sheets_metadata:
            if sheet.visible == SheetVisibleEnum.Visible:
                yield sheet.name, _rows(workbook.get_sheet_by_name(sheet.name))
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InvalidError(
            _("The workbook is damaged, has a password, or is no workbook. Save it again.")
        ) from None


def _check_unpacked_size(data: bytes) -> None:
    too_large = InvalidError(
        _("The workbook is too large once unpacked. Copy the table to a new one.")
    )
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise too_large
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                # One stray cell in a far corner would have the whole rectangle allocated.
                columns = rows = 0
                for letters, number in (
                    m.groups() for m in _FILLED_CELL.finditer(archive.read(name))
                ):
                    columns = max(
                        columns, sum(26**n * (c - 64) for n, c in enumerate(letters[::-1]))
                    )
                    rows = max(rows, int(number))
                    if columns * rows > MAX_CELLS:
                        raise too_large


def _rows(sheet: CalamineSheet) -> list[NumberedRow]:
    grid = [[_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    # A cell merged down several rows belongs to each of them.
    for (top, left), (bottom, _right) in sheet.merged_cell_ranges or []:
        for row in grid[top + 1 : bottom + 1]:
            if left < len(row) and any(row):
                row[left] = grid[top][left]
    return list(enumerate(grid, 1))


def _text(cell: object) -> str:
    match cell:
        case bool():
            return str(cell).lower()
        case float() if cell.is_integer() and abs(cell) < 1e15:
            return str(int(cell))
        case datetime():
            return cell.date().isoformat() if cell.time() == time.min else cell.isoformat(" ")
        case date():
            return cell.isoformat()
    return str(cell)
