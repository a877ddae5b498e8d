"""Rows of an Excel or OpenDocument workbook, as the text that a person sees in them."""

import marshal
import subprocess
import sys

from acude.errors import InvalidError
from acude.i18n import _
from acude.sheets import workbook_process
from acude.sheets.archives import DAMAGE, ZIP, open_zip
from acude.sheets.delimited import NumberedRow
from acude.sheets.limits import MAX_CELLS

MAX_UNPACKED_BYTES = 300 * 1024 * 1024
MAX_SECONDS = 300
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, _OLD_EXCEL))


def sheets_of(data: bytes) -> dict[str, list[NumberedRow]]:
    """The visible sheets, by name."""
    if data.startswith(ZIP):
        _check_unpacked_size(data)
    command = [sys.executable, "-P", workbook_process.__file__, str(MAX_CELLS)]
    try:
        done = subprocess.run(command, input=data, capture_output=True, timeout=MAX_SECONDS)
    except subprocess.TimeoutExpired:
        raise _too_large() from None
    if done.returncode:
        raise _damaged() if done.returncode == workbook_process.DAMAGED else _too_large()
    return {name: list(enumerate(grid, 1)) for name, grid in marshal.loads(done.stdout).items()}


def _check_unpacked_size(data: bytes) -> None:
    try:
        parts = open_zip(data).infolist()
    except DAMAGE:
        raise _damaged() from None
    if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
        raise _too_large()


def _damaged() -> InvalidError:
    return InvalidError(
        _("The workbook is damaged, has a password, or is no workbook. Save it again.")
    )


def _too_large() -> InvalidError:
    return InvalidError(_("The workbook is too large once unpacked. Copy the table to a new one."))
