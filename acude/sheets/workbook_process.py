"""A program that turns a workbook on its input into rows of text on its output.

The library allocates whatever a file asks for, and aborts the process when it cannot. So it runs
here, under a memory limit, and never inside the service.
"""

import contextlib
import io
import marshal
import sys
from datetime import date, datetime, time

from python_calamine import CalamineSheet, CalamineWorkbook, SheetVisibleEnum

DAMAGED = 3
MAX_MEMORY_BYTES = 1024**3
MAX_CHARACTERS = 100_000_000


def _sheets(data: bytes, max_cells: int) -> dict[str, list[list[str]]]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets, cells, characters = {}, 0, 0
    for about in workbook.sheets_metadata:
        if about.visible == SheetVisibleEnum.Visible:
            sheet = workbook.get_sheet_by_name(about.name)
            bottom, right = sheet.end or (0, 0)
            cells += (bottom + 1) * (right + 1)
            if cells > max_cells:
                raise MemoryError
            sheets[about.name] = grid = _grid(sheet)
            characters += sum(sum(map(len, row)) for row in grid)
            if characters > MAX_CHARACTERS:
                raise MemoryError
    return sheets


def _grid(sheet: CalamineSheet) -> list[list[str]]:
    if sheet.start is None:
        return []
    # The library gives the empty rows above the first cell, but not the columns to its left.
    margin = [""] * sheet.start[1]
    grid = [margin + [sys.intern(_text(cell)) for cell in row] for row in sheet.iter_rows()]
    # A cell merged down several rows belongs to each of them.
    for (top, left), (bottom, _right) in sheet.merged_cell_ranges or []:
        for row in grid[top + 1 : bottom + 1]:
            if left < len(row) and any(row):
                row[left] = grid[top][left]
    return grid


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


def _limit_memory() -> None:
    # Windows has no such module, and macOS refuses the limit.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))


if __name__ == "__main__":
    _limit_memory()
    try:
        sys.stdout.buffer.write(marshal.dumps(_sheets(sys.stdin.buffer.read(), int(sys.argv[1]))))
    except MemoryError:
        raise
    # The library's panics are not Exceptions.
    except BaseException as error:
        sys.exit(1 if "limit exceeded" in str(error) else DAMAGED)
