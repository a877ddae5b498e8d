"""How large a table may be."""

from acude.errors import InvalidError
from acude.i18n import _

MAX_BYTES = 20 * 1024 * 1024
MAX_ROWS = 200_000
# A workbook is compressed: these bound what it may unfold into.
MAX_UNPACKED_BYTES = 300 * 1024 * 1024
MAX_CELLS = 12_000_000


def too_many_bytes() -> InvalidError:
    return InvalidError(_("The file is over the limit of 20 MB. Split it."))


def too_many_rows() -> InvalidError:
    return InvalidError(_("The file is over the limit of 200,000 rows. Split it."))
