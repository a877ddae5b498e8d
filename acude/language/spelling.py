"""Splitting a text into words, however they were spelled, shortened or dictated."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

from acude.text import fold

NUMBER = "<number>"
# Longer texts are read up to here, which is the most that a chat message holds.
LONGEST_TEXT = 4096
_LETTERS = r"(?:[^\W\d_ºª]|[\u0300-\u036f])+"
_EMOJI = "[\u2600-\u27bf\u2b50\U0001f170-\U0001f3fa\U0001f400-\U0001faff]"
_WORD = re.compile(rf"https?://\S+|\d+|{_LETTERS}(?:\\?['’´`]{_LETTERS})*|{_EMOJI}")
_PAUSE = re.compile(r"[,.;:!?¡¿\n()…|]|\s[-–—]+\s")
_SPANISH_SOUNDS = tuple(
    (re.compile(letters), sound)
    for letters, sound in (
        *((r"(?<![cs])h", ""), (r"c(?=[ei])|z", "s"), (r"qu|c(?!h)|q", "k")),
        *((r"g(?=[ei])", "j"), (r"v", "b"), (r"ll+|y", "i"), (r"n(?=[bp])", "m")),
        *((r"([^r\d])\1+|(r)r+$", r"\1\2"), (r"rrr+", "rr")),
    )
)
_INFINITIVE = re.compile(r"\w[aei]r(?:l[oae]s?|[mts]e)?$")
_STRETCHED = re.compile(r"(\D)\1{2,}")


@dataclass(slots=True)
class Word:
    """One word, number, link or emoji, and where it stands in the text."""

    text: str
    start: int
    end: int
    # What stands between the word before and this one.
    gap: str
    # All that a phrase may know it by: its sound, its beginnings and the sets that it is in.
    forms: frozenset[str]
    number: int | None = None
    after_pause: bool = False
    in_question: bool = False
    # It is known only as a slip of some other word.
    is_slip: bool = False
    # It ends as "tapó" does.
    is_past_tense: bool = False

    @property
    def is_emoji(self) -> bool:
        return not self.text[:1].isalnum()

    @property
    def is_infinitive(self) -> bool:
        return bool(_INFINITIVE.search(self.text))

    @property
    def is_link(self) -> bool:
        return "://" in self.text


@lru_cache(maxsize=20_000)
def sound(word: str, language: str) -> str:
    """The form in which words are compared, so that "voy", "boi" and "voyyy" are one."""
    if language != "es":
        return _STRETCHED.sub(r"\1", word)
    for letters, replacement in _SPANISH_SOUNDS:
        word = letters.sub(replacement, word) or word
    return word


def plain(word: str) -> str:
    return re.sub(r"[\\'’`]| ", "", fold(word))


class Speller:
    """Knows a language's words, and finds the one that was meant."""

    def __init__(
        self,
        language: str,
        *,
        known: Collection[str],
        sets: Mapping[str, Collection[str]],
        short: Mapping[str, str],
        numbers: Mapping[str, int],
    ) -> None:
        self.language = language
        self._short = short
        self._numbers = {sound(word, language): number for word, number in numbers.items()}
        self._sets = defaultdict[str, set[str]](set)
        for name, members in sets.items():
            for member in members:
                self._sets[member].add(name)
        self._known = {*known, *self._sets, *self._numbers}
        self._by_initial = defaultdict[str, list[str]](list)
        for word in sorted(self._known):
            if word.isalpha() and len(word) >= 5:
                self._by_initial[word[0]].append(word)
        self._look_up = lru_cache(maxsize=20_000)(self._forms)
        # Each reader asks for the same message in turn.
        self.split = lru_cache(maxsize=16)(self._split)

    def _forms(self, word: str) -> tuple[frozenset[str], int | None, bool]:
        if word.isdecimal():
            return frozenset((word, NUMBER)), int(word[:18]), False
        heard = sound(word, self.language)
        if (number := self._numbers.get(heard)) is not None:
            return (
                frozenset((heard, str(number), NUMBER, *self._sets.get(heard, ()))),
                number,
                False,
            )
        beginnings = (f"{heard[:length]}*" for length in range(2, min(len(heard), 14) + 1))
        forms = {heard, *self._known.intersection(beginnings)}
        meant = self._nearest(word) if len(forms) == 1 and heard not in self._known else None
        if meant:
            forms |= self._look_up(meant)[0] | {meant}
        sets = (name for form in forms for name in self._sets.get(form, ()))
        return frozenset((*forms, *sets)), None, meant is not None

    def _nearest(self, typed: str) -> str | None:
        """The known word one slip away. Another ending makes another word, and is no slip."""
        heard = sound(typed, self.language)
        if not 5 <= len(typed) <= 20:
            return None
        for at in range(1, len(typed) - 1):
            swapped = typed[:at] + typed[at + 1] + typed[at] + typed[at + 2 :]
            if (word := sound(swapped, self.language)) in self._known:
                return word
        near = process.extract(
            heard, self._by_initial.get(heard[0], ()), scorer=OSA.distance, score_cutoff=1
        )
        for word, _distance, _index in near:
            if len(heard) >= 7 and word[:-1] != heard[:-1]:
                return word
            if len(word) > len(heard) >= 5 and word[-1] == heard[-1]:
                return word
        return None

    def _split(self, text: str) -> tuple[Word, ...]:
        words: list[Word] = []
        position = 0
        for found in _WORD.finditer(text, 0, LONGEST_TEXT):
            gap, position = text[position : found.start()], found.end()
            typed = plain(found[0]) or found[0]
            in_figure = len(gap) == 1 and typed.isdecimal() and words and words[-1].text.isdecimal()
            in_initials = gap == "." and len(typed) == 1 and words and len(words[-1].text) == 1
            pause = bool(_PAUSE.search(gap)) and not ((in_figure and gap != "\n") or in_initials)
            # The letters of "B-1", "K9" or "2do" are no shorthand.
            in_name = (words and not gap) or re.match(r"-?\d", text[position : position + 2])
            for part in (typed if in_name else self._short.get(typed, typed)).split():
                forms, number, is_slip = self._look_up(part)
                words.append(
                    Word(part, found.start(), position, gap, forms, number, pause, False, is_slip)
                )
                words[-1].is_past_tense = found[0].endswith("ó")
                gap, pause = " ", False
            _join_spoken_number(words)
        _mark_questions(words, text[position:LONGEST_TEXT])
        return tuple(words)


def _join_spoken_number(words: list[Word]) -> None:
    """Make one number of the last words, as in "treinta y dos" or "ciento veinte"."""
    last = words[-1]
    if not last.number or last.text.isdecimal() or last.after_pause:
        return
    back = 3 if len(words) > 2 and words[-2].text in ("y", "and") else 2
    if len(words) < back or not (first := words[-back]).number or first.text.isdecimal():
        return
    room = next((size for size in (1000, 100, 10) if first.number % size == 0), 0)
    if back == 2 and last.number in (100, 1000) and first.number < min(last.number, 20):
        number = first.number * last.number
    elif first.number >= 20 and last.number < room and (back == 2 or last.number < 10):
        number = first.number + last.number
    else:
        return
    del words[1 - back :]
    first.number, first.end, first.forms = number, last.end, frozenset((str(number), NUMBER))


def _mark_questions(words: list[Word], ending: str) -> None:
    asking, following = False, ending
    ends_clause = True
    for word in reversed(words):
        if ends_clause:
            asking = "?" in following
        word.in_question = asking
        following, ends_clause = word.gap, word.after_pause
