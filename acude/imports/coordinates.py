"""A coordinate as people and spreadsheets write it."""

import math
import re

from acude.errors import InvalidError
from acude.i18n import _
from acude.text import fold

_GROUPED = re.compile(
    r"-?\d{1,3}(?P<mark>[., '’])\d{3}(?:(?P=mark)\d{3})*(?:(?!(?P=mark))[.,]\d+)?"
)
_SEXAGESIMAL = re.compile(
    r"(?P<sign>[-+nsewo])?\s*(?P<d>\d{1,3}(?:\.\d+)?)\s*[°º]?\s*"
    r"(?:(?<=[°º\s])(?P<m>\d\d?(?:\.\d+)?)\s*['’′´]?\s*"
    r"(?:(?<=['’′´\s])(?P<s>\d\d?(?:\.\d+)?)\s*(?:[\"”″]|['’′´]{2})?\s*)?)?(?P<side>[nsewo])?"
)
_LOOKALIKES = str.maketrans("−–－º．，０１２３４５６７８９", "---°.,0123456789")
_PAIR_SEPARATORS = (r";", r",\s+", r"(?<=[nsNS])[\s,]+(?=[-\d])", r"\s+", r",(?=-)", r",")


def parse_coordinate(text: str, *, in_metres: bool = False) -> float:
    """Degrees or metres. `in_metres` makes 312.875 three hundred thousand."""
    plain = text if text.isascii() else text.translate(_LOOKALIKES)
    plain = re.sub(r"\s*m\s*[nse]?$", "", plain.strip().lower())
    # A spreadsheet's accounting formats write -33.5 as (33.5) or 33.5-.
    plain = re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", r"-\1\2", plain)
    grouped = _GROUPED.fullmatch(plain)
    if grouped and (in_metres or not re.fullmatch(r"-?\d+[.,]\d+", plain)):
        plain = plain.replace(grouped["mark"], "")
    plain = plain.replace(",", ".")
    try:
        if math.isfinite(value := float(plain)):
            return value
    except ValueError:
        parts = _SEXAGESIMAL.fullmatch(plain)
        if parts and max(minutes := float(parts["m"] or 0), seconds := float(parts["s"] or 0)) < 60:
            is_negative = {parts["sign"], parts["side"]} & {"-", "s", "w", "o"}
            return (float(parts["d"]) + minutes / 60 + seconds / 3600) * (-1 if is_negative else 1)
    raise InvalidError(_("“{text}” is not a coordinate.", text=text))


def split_pair(text: str) -> tuple[str, str]:
    """The longitude and latitude in "-33.45, -70.66" or "POINT (-70.66 -33.45)"."""
    if point := re.fullmatch(r"point ?z? ?\( ?(\S+) ([^\s)]+)[^)]*\)", fold(text)):
        return point[1], point[2]
    for separator in _PAIR_SEPARATORS:
        parts = re.split(separator, text.strip("()[] "))
        if len(parts) == 2:
            return parts[1].strip(), parts[0].strip()
    raise InvalidError(
        _(
            "“{text}” is not a latitude and a longitude.",
            text=text[:60],
        )
    )
