"""How large a table may be, and the checks that come before any work on it."""

from acude.errors import InvalidError
from acude.i18n import _

MAX_BYTES = 20 * 1024 * 1024
MAX_ROWS = 200_000
MAX_CELLS = 12_000_000
# Blank ones too: a spreadsheet may save its million empty rows.
MAX_LINES = 2_000_000
# Each takes up to a hundred bytes once it is read.
MAX_JSON_MARKS = 5_000_000


def too_many_bytes() -> InvalidError:
    return InvalidError(_("The file is over the limit of 20 MB. Split it."))


def too_many_rows() -> InvalidError:
    return InvalidError(_("The file is over the limit of 200,000 rows. Split it."))


def too_many_values() -> InvalidError:
    return InvalidError(_("The file holds too many values. Split it, or simplify its shapes."))


def check_lines(data: bytes) -> None:
    if max(data.count(b"\n"), data.count(b"\r")) > MAX_LINES:
        raise too_many_rows()


def check_json(data: bytes) -> None:
    if sum(map(data.count, b",[{")) > MAX_JSON_MARKS:
        raise too_many_values()
