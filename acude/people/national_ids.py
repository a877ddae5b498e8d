"""A member's id is any text. Only one that is plainly a Chilean RUT is checked."""

import re

from acude.errors import InvalidError
from acude.i18n import _
from acude.text import fold

# Seven or eight digits, and then a check digit that a dash sets apart, or a K.
_RUT = re.compile(r"(\d{1,3}[. ]?\d{3}[. ]?\d{3})(?: ?- ?([\dk])| ?(k))")


def check_id(text: str, country: str) -> str:
    """Other countries write ids of the same shape with other check digits."""
    found = _RUT.fullmatch(fold(text)) if country == "CL" else None
    if found:
        from stdnum.cl import rut

        digits = re.sub(r"\D", "", found[1]).lstrip("0")
        if len(digits) in (7, 8) and rut.calc_check_digit(digits) != (found[2] or "k").upper():
            raise InvalidError(
                _(
                    "The RUT {text} has the wrong check digit. Look for a mistyped number.",
                    text=text,
                )
            )
    return text
