"""People's text: cleaning it, comparing it and making it fit."""

import re
import unicodedata

from acude.errors import InvalidError
from acude.i18n import _

# Control characters, lone surrogates, and invisible marks that reorder or hide text.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\xad\ud800-\udfff"
    "\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]"
)
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-"))


def clean(text: str) -> str:
    """Printable text, with its line breaks."""
    printable = unicodedata.normalize("NFC", _UNPRINTABLE.sub("", text))
    return "\n".join(line.rstrip() for line in printable.splitlines()).strip()


def one_line(text: str) -> str:
    return " ".join(clean(text).split())


def fold(text: str) -> str:
    """The form in which typed text is compared: no case, accents or extra spaces."""
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text.translate(_DASHES))
        text = "".join(part for part in parts if not unicodedata.combining(part))
    return " ".join(text.casefold().split())


def words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", fold(text))


def has_beginnings(text: str, starts: list[str]) -> bool:
    """Whether each of these begins some word of the text."""
    whole = words(text)
    return all(any(word.startswith(start) for word in whole) for start in starts)


def natural_order(text: str) -> list[tuple[int, str]]:
    """A sort key that puts B-2 before B-10."""
    return [
        (int(number or -1), rest) for number, rest in re.findall(r"(\d{1,18})|(\D+)", fold(text))
    ]


def utf16_length(text: str) -> int:
    return len(text.encode("utf-16-le")) // 2


def shorten(text: str, limit: int) -> str:
    """At most `limit` UTF-16 units, which is how the chat services count."""
    if utf16_length(text) <= limit:
        return text
    if limit < 1:
        return ""
    kept = text.encode("utf-16-le")[: (limit - 1) * 2].decode("utf-16-le", errors="ignore")
    return kept.rstrip() + "…"


def within(text: str, limit: int, *, name: str) -> str:
    if len(text) > limit:
        raise InvalidError(
            _(
                "{name}: {length} characters, and the limit is {limit}. Shorten it.",
                name=name,
                length=len(text),
                limit=limit,
            )
        )
    return text
