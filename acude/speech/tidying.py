"""Taking out of a transcript what Whisper makes up when it cannot follow the speech."""

import re
from collections.abc import Iterable

from acude.text import one_line

# The same words more than three times running.
_LOOP = re.compile(r"(\b\w.{0,80}?\W+)\1{3,}")


def tidied(segments: Iterable[str], hints: str) -> str:
    """One line, with no recital of the hints, and with any loop cut to three turns."""
    said = " ".join(text for text in segments if not _recites(text, hints))
    return _LOOP.sub(r"\1\1\1", one_line(said) + " ").strip()


def is_garbled(text: str) -> bool:
    """It loops, or is a long row of codes and letters, as hints are and speech is not."""
    pieces = re.findall(r"\w+", text)
    words = [piece for piece in pieces if piece.isalpha() and len(piece) > 1]
    return bool(_LOOP.search(f"{text} ")) or (len(pieces) >= 8 and len(words) < len(pieces) / 4)


def _recites(text: str, hints: str) -> bool:
    """Someone may say one hint, or two streets. Nobody says four in their order."""
    return text.count(",") >= 3 and text.strip(" .,").casefold() in hints.casefold()
