"""A code, and a list of unit types, as cells of any table."""

import re
from collections.abc import Sequence
from itertools import count

from acude.dispatch.core.call_types import code_key
from acude.errors import InvalidError
from acude.i18n import _
from acude.text import fold, words

_NO_UNITS = "0"
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d.*|\d\d?/\d\d?/\d{2,4}|\d\d?-(M)\.?(-\d+)?|(M)\.?-\d\d?".replace(
        "M", "ene|jan|feb|mar|abr|apr|may|jun|jul|ago|aug|sept?|oct|nov|dic|dec"
    )
)


def parse_code(text: str) -> str:
    if _DATE.fullmatch(fold(text)):
        raise InvalidError(
            _(
                "the spreadsheet turned this code into the date “{text}”. Format the "
                "column as text and type it again.",
                text=text,
            )
        )
    if not code_key(text):
        raise InvalidError(_("“{text}” has no letter or digit.", text=text))
    return re.sub(r"\s*[-‐‑‒–—−]\s*", "-", text)


def codes_from(names: Sequence[str]) -> list[str]:
    """Initials, in families: "Rescate / Animal en pozo" is RES-AP."""
    codes: dict[tuple[str, ...], str] = {(): ""}
    taken = set()
    paths = [tuple(filter(None, map(fold, name.split("/"))))[:6] for name in names]
    for path in sorted({each[:n] for each in paths for n in range(1, len(each) + 1)}):
        said = [word for word in words(path[-1]) if len(word) > 2] or words(path[-1]) or ["x"]
        initials = "".join(word[0] for word in said[:3]) if said[1:] else said[0][:3]
        stem = f"{codes[path[:-1]]}-{initials.upper()}".lstrip("-")
        codes[path] = next(c for n in count(1) if (c := f"{stem}{n if n > 1 else ''}") not in taken)
        taken.add(codes[path])
    return [codes[path] or "X" for path in paths]


def parse_run_card(text: str) -> list[tuple[str, int]]:
    """`2 B, 1 Q`, `B:2 + Q` and `B, B, Q` are the same; 0 is no units."""
    wanted = []
    for item in re.split(r"[;,+|]", "" if text == _NO_UNITS else text):
        match = re.fullmatch(
            r"\s*(?:(\d\d?)\s*(?:[x×*]\s)?\s*)?(\D.*?)(?:\s*[:=×*]\s*(\d\d?))?\s*", item
        )
        if match and item.strip():
            wanted.append((match[2], int(match[1] or match[3] or 1)))
        elif item.strip():
            raise InvalidError(
                _("“{text}” is not a list of units. Write it as: 2 B, 1 Q", text=text)
            )
    return wanted


def run_card_text(run_card: dict[str, int]) -> str:
    return ", ".join(f"{count} {code}" for code, count in run_card.items()) or _NO_UNITS
