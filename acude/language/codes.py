"""Finding a call type's code in a text: "10-0-1", "clave 10 4", "diez cero uno", "GAS"."""

from typing import NamedTuple

from acude.language.phrases import Cues
from acude.language.vocabulary import Vocabulary

_LONGEST_CODE = 8
_JOINS = ("-", "–", "‑", ".")


class Coded(NamedTuple):
    # The department's code, which is empty if it has nothing like what was typed.
    code: str
    # As typed, if that is not one of the department's.
    typed: str
    first: int
    end: int
    # It opens the text, as in a dispatcher's line.
    leads: bool


def find_code(text: str, cues: Cues, vocabulary: Vocabulary, skipped: set[int]) -> Coded | None:
    """The code that opens the text, after any words that are `skipped`, or else one inside it."""
    words = cues.words
    start = 0
    while start < len(words) and (
        start in skipped or words[start].is_emoji or cues.is_at(start, "heading")
    ):
        if found := _code_at(text, cues, vocabulary, start, leads=True):
            return found if found.code else None
        start += 1
    leading = _code_at(text, cues, vocabulary, start, leads=True) if start < len(words) else None
    if leading and leading.code:
        return leading
    for index in range(start + 1, len(words)):
        if words[index].number is None or index in skipped or words[index].gap in _JOINS:
            continue
        # The door in "Calle 17 # 10-4" is no code.
        if "#" in words[index].gap or cues.is_at(index - 1, "street", "door", "at_time"):
            continue
        found = _code_at(text, cues, vocabulary, index, leads=False)
        if found and found.code:
            return found
    return leading


def _code_at(
    text: str, cues: Cues, vocabulary: Vocabulary, first: int, *, leads: bool
) -> Coded | None:
    words = cues.words[first : first + _LONGEST_CODE]
    parts = tuple(
        word.text if word.text.isdecimal() or word.number is None else str(word.number)
        for word in words
    )
    joined = 1
    while joined < len(words) and words[joined].gap in _JOINS:
        joined += 1
    is_figure = joined > 1 and all(part.isdecimal() and len(part) < 4 for part in parts[:joined])
    if is_figure:
        # In "10-0 1 Norte 345" the 1 belongs to the street.
        typed, end = cues.cut(text, first, first + joined), first + joined
        if words[1].gap == "." and not leads and joined == 2:
            return None
        for length in range(joined, 0, -1):
            if code := vocabulary.codes.get(parts[:length]):
                return Coded(code, "" if length == joined else typed, first, end, leads)
        return Coded("", typed, first, end, leads) if leads and words[1].gap != "." else None
    is_announced = cues.is_at(first - 1, "code_word")
    is_spoken = not words[0].text.isdecimal()
    for length in range(len(words), 0, -1):
        code = vocabulary.codes.get(parts[:length])
        if not code or length < joined or any("\n" in word.gap for word in words[1:length]):
            continue
        if cues.is_at(first + length, "counted") and words[length - 1].number is not None:
            continue
        if leads or is_announced or (length > 1 and is_spoken) or length > 2:
            return Coded(code, "", first, first + length, leads)
    return None
