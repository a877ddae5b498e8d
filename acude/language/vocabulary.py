"""All that one department's messages are read with: its language, its lists and its own words."""

import re
from collections import defaultdict
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from acude.language.lexicon import lexicon_for
from acude.language.phrases import Cues, Phrasebook
from acude.language.spelling import Word, sound
from acude.text import words as plain_words


class Means(StrEnum):
    """What a department's own phrase can stand for."""

    YES = "yes"
    NO = "no"
    CALL_TYPE = "call_type"
    UNIT = "unit"
    SCENE = "scene"
    CRY = "cry"


class OwnWord(NamedTuple):
    phrase: str
    means: Means
    # The call type's code, the unit's name, the `SceneAct` or the `CryKind`.
    value: str = ""


@dataclass(frozen=True)
class Local:
    """A department, as far as reading needs it. Types are pairs of a code and a name."""

    language: str = "es"
    country: str = ""
    call_types: tuple[tuple[str, str], ...] = ()
    unit_types: tuple[tuple[str, str], ...] = ()
    units: tuple[str, ...] = ()
    own_words: tuple[OwnWord, ...] = ()
    accept_word: str = ""
    decline_word: str = ""


class KnownType(NamedTuple):
    """A call type, and what its name and its family's name say that it is for."""

    code: str
    key: tuple[str, ...]
    about: frozenset[str]
    # What tells it from its siblings: the words of its name, and what they are like.
    details: frozenset[str]
    # It is the everyday case of its kind, as a car is among crashes.
    is_usual: bool


_TOPIC_OF = {
    Means.YES: ("answers", "yes"),
    Means.NO: ("answers", "no"),
    Means.CALL_TYPE: ("calls", "type:{}"),
    Means.UNIT: ("unit_names", "unit:{}"),
    Means.SCENE: ("scene", "{}"),
    Means.CRY: ("cries", "{}"),
}


class Vocabulary:
    def __init__(self, local: Local) -> None:
        self.local = local
        self._lexicon = lexicon_for(local.language, local.country)
        self._own = defaultdict[str, Phrasebook](Phrasebook)
        self.call_types = self._known_types()
        self.codes = {known.key: known.code for known in self.call_types}
        # The department's codes for each kind of vehicle, such as "B" for "pump".
        self.unit_types = defaultdict[str, list[str]](list)
        for code, name in local.unit_types:
            kinds = [kind for cue in self.cues(name, "unit_names").all for kind in cue.names]
            for kind in kinds:
                self.unit_types[kind].append(code)
            if set(kinds) <= {"vehicle"}:
                self._learn("unit_names", name, f"type:{code}")
                self._learn("unit_names", f"{name}s", f"type:{code}")
        for name in local.units:
            self._learn("unit_names", name, f"unit:{name}")
        for known, (_code, name) in zip(self.call_types, local.call_types, strict=True):
            if not known.about:
                self._learn("calls", name, f"named:{known.code}")
        buttons = OwnWord(local.accept_word, Means.YES), OwnWord(local.decline_word, Means.NO)
        for own in (*buttons, *local.own_words):
            topic, name = _TOPIC_OF[own.means]
            self._learn(topic, own.phrase, name.format(own.value), rank=1)

    def words(self, text: str) -> tuple[Word, ...]:
        return self._lexicon.speller.split(text)

    def cues(self, text: str, topic: str) -> Cues:
        return Cues(self.words(text), self._own[topic], self._lexicon.books[topic])

    def sound(self, word: Word) -> str:
        return sound(word.text, self.local.language) if word.number is None else str(word.number)

    def spoken_of(self, text: str) -> tuple[frozenset[str], frozenset[str]]:
        """The kinds that a text or a type's name speaks of, and its finer details."""
        kinds, details = (
            frozenset(name for cue in self.cues(text, topic).all for name in cue.names)
            for topic in ("type_names", "type_details")
        )
        stems = (word.text[:7] for word in self.words(text) if len(word.text) > 3)
        return kinds - {"nothing"}, (details - {"usual"}).union(stems)

    def _learn(self, topic: str, phrase: str, name: str, rank: int = 0) -> None:
        if forms := [self.sound(word) for word in self.words(phrase)]:
            self._own[topic].add(forms, name, rank)

    def _known_types(self) -> list[KnownType]:
        about = {
            code_key(code): self.spoken_of(f"{code}, {name}")[0]
            for code, name in self.local.call_types
        }
        known = []
        for code, name in self.local.call_types:
            key = code_key(code)
            family = (about.get(key[:length], ()) for length in range(1, len(key)))
            details, is_usual = (
                self.spoken_of(name)[1],
                self.cues(name, "type_details").has("usual"),
            )
            known.append(KnownType(code, key, about[key].union(*family), details, is_usual))
        return known


def code_key(code: str) -> tuple[str, ...]:
    """10-0-1, 10.0.1 and 10 0 1 are one code."""
    return tuple(re.findall(r"\d+|[^\W\d_]+", " ".join(plain_words(code))))


@lru_cache(maxsize=512)
def vocabulary_for(local: Local) -> Vocabulary:
    return Vocabulary(local)
