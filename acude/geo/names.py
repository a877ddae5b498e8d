"""Matching a name as someone typed it against the names that we know."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from functools import lru_cache
from heapq import nlargest
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from acude.geo import forms
from acude.geo.words import Role, Word, split_words

Words = tuple[Word, ...]

_WEIGHTS = {Role.NAME: 1.0, Role.NUMBER: 1.0, Role.SIDE: 0.4, Role.TITLE: 0.25, Role.INITIAL: 0.2}
_SAINTS = frozenset(("san", "santa", "santo"))
_LOOSE_WAYS = forms.word_set("loose_ways")
_SHORTLIST = 50
LEAST_SCORE = 0.4


class Match(NamedTuple):
    # 1 for the same name; about 0.85 for a surname alone or a typo; under 0.7 when in doubt.
    score: float
    entry: int


class _Name(NamedTuple):
    words: Words
    weights: tuple[float, ...]
    way: str
    particles: frozenset[str]


def _parse(words: Words) -> _Name:
    way = way_of(words)
    kept = tuple(
        word
        for word in words
        if word.role in _WEIGHTS or (word.role is Role.WAY and word.text != way)
    )
    weights = [0.6 if word.text in _SAINTS else _WEIGHTS.get(word.role, 0.25) for word in kept]
    if 1.0 not in weights or any(word.role is Role.NUMBER for word in kept):
        # In Calle A, Avenida Norte or 5 Sur, the light words are the name.
        weights = [1.0] * len(kept)
    particles = frozenset(word.text for word in words if word.role is Role.PARTICLE)
    return _Name(kept, tuple(weights), way, particles - {"de"})


def name_key(words: Words) -> str:
    """Equal for two spellings of one name."""
    name = _parse(words)
    return " ".join(["" if name.way == "calle" else name.way, *(w.sound for w in name.words)])


def way_of(words: Words) -> str:
    """The kind of street that a name states, or nothing."""
    return next((word.text for word in words[:2] if word.role is Role.WAY), "")


def main_sounds(words: Words) -> tuple[str, ...]:
    """The sounds of a name, without its kind of street, titles and initials."""
    name = _parse(words)
    return tuple(
        w.sound for w, weight in zip(name.words, name.weights, strict=True) if weight > 0.3
    )


def are_loose_ways(*ways: str) -> bool:
    """Whether people say each of these kinds of street for the others."""
    return all(way in _LOOSE_WAYS for way in ways if way)


def _typos_allowed(length: int) -> int:
    return 0 if length < 4 else 1 if length < 8 else 2


class NameIndex:
    """Entries are numbered in the order given."""

    def __init__(self, names: Iterable[Words]) -> None:
        self._names = [_parse(words) for words in names]
        self._holding: dict[str, list[int]] = defaultdict(list)
        self._run_together: dict[str, list[int]] = defaultdict(list)
        spellings: set[Word] = set()
        for entry, name in enumerate(self._names):
            for sound in {word.sound for word in name.words}:
                self._holding[sound].append(entry)
            spellings.update(name.words)
            if len(name.words) > 1:
                self._run_together["".join(word.sound for word in name.words)].append(entry)
        spelled = sorted({(w.text, w.sound) for w in spellings if w.role is not Role.NUMBER})
        self._texts = [text for text, _sound in spelled]
        self._sounds = [sound for _text, sound in spelled]
        self._alike = lru_cache(maxsize=2000)(self._find_alike)

    @classmethod
    def of(cls, names: Iterable[str]) -> "NameIndex":
        return cls(map(split_words, names))

    def search(
        self, words: Words, *, unfinished: bool = False, among: Container[int] | None = None
    ) -> list[Match]:
        """Best first. With `unfinished`, the last word is still being typed."""
        typed = _parse(words)
        if not typed.words or len(typed.words) > 10:
            return []
        alike = [self._alike(word) for word in typed.words]
        if unfinished:
            alike[-1] = alike[-1] | dict.fromkeys(self._starting(typed.words[-1].text), 0.95)
        scores = {
            entry: _score(typed, alike, self._names[entry])
            for entry in self._shortlist(typed.weights, alike, among)
        }
        # Mac Iver and Maciver, Til Til and Tiltil.
        joined = "".join(word.sound for word in typed.words)
        if len(joined) > 4 and not any(word.role is Role.NUMBER for word in typed.words):
            as_one = self._holding.get(joined, []) if len(typed.words) > 1 else []
            for entry in (*self._run_together.get(joined, ()), *as_one):
                name = self._names[entry]
                if len(name.words) != len(typed.words) and (among is None or entry in among):
                    whole = "".join(word.sound for word in name.words) == joined
                    score = (0.96 if whole else 0.8) - _way_penalty(typed, name)
                    scores[entry] = max(scores.get(entry, 0), score)
        found = [Match(score, entry) for entry, score in scores.items() if score >= LEAST_SCORE]
        return sorted(found, key=lambda match: (-match.score, match.entry))

    def _shortlist(
        self,
        weights: Sequence[float],
        alike: Sequence[dict[str, float]],
        among: Container[int] | None,
    ) -> list[int]:
        votes: dict[int, float] = defaultdict(float)
        for weight, sounds in zip(weights, alike, strict=True):
            best: dict[int, float] = {}
            for sound in sorted(sounds, key=sounds.__getitem__):
                best.update(dict.fromkeys(self._holding.get(sound, ()), sounds[sound]))
            for entry, likeness in best.items():
                votes[entry] += weight * likeness
        least = 0.3 * sum(weights)
        return nlargest(
            _SHORTLIST,
            (
                entry
                for entry, total in votes.items()
                if total >= least and (among is None or entry in among)
            ),
            key=lambda entry: votes[entry] - 0.02 * len(self._names[entry].words),
        )

    def _starting(self, prefix: str) -> list[str]:
        first, last = bisect_left(self._texts, prefix), bisect_left(self._texts, prefix + "\uffff")
        return self._sounds[first : min(last, first + 200)]

    def _find_alike(self, word: Word) -> dict[str, float]:
        """The known sounds that the word may stand for, each with its likeness."""
        if word.role in (Role.NUMBER, Role.INITIAL):
            return {word.sound: 1.0}
        # A word that the map has is less likely to be a slip for another.
        doubt = 0.12 if word.sound in self._holding else 0.0
        found = dict.fromkeys(self._starting(word.text), 0.85 - doubt * 1.5)
        for typed, known in ((word.text, self._texts), (word.sound, self._sounds)):
            if allowed := _typos_allowed(len(word.text)):
                for _known, edits, position in process.extract(
                    typed, known, scorer=OSA.distance, score_cutoff=allowed, limit=30
                ):
                    sound = self._sounds[position]
                    likeness = 1 - 0.6 * edits / max(len(word.text), len(sound)) - doubt
                    # One slip is common, but seldom a second, or one in the first letter.
                    likeness -= 0.1 * (edits > 1) + 0.1 * (sound[0] != word.sound[0])
                    found[sound] = max(found.get(sound, 0), likeness)
        return found | {word.sound: 1.0}


def _score(typed: _Name, alike: Sequence[dict[str, float]], name: _Name) -> float:
    pairs: dict[int, tuple[int, float]] = {}
    free = set(range(len(name.words)))
    options = [
        (-likeness, abs(mine - theirs), mine, theirs)
        for mine, word in enumerate(typed.words)
        for theirs, other in enumerate(name.words)
        if (likeness := alike[mine].get(other.sound) or _as_initial(word, other))
    ]
    for unlikeness, _apart, mine, theirs in sorted(options):
        if mine not in pairs and theirs in free:
            pairs[mine] = (theirs, -unlikeness)
            free.remove(theirs)
    if not any(
        typed.weights[n] == 1 and pairs[n][1] > 0.6 and name.weights[pairs[n][0]] > 0.2
        for n in pairs
    ):
        return 0.0
    said = sum(typed.weights[mine] * likeness for mine, (_n, likeness) in pairs.items())
    weights = list(typed.weights)
    left_over = [n for n in range(len(weights)) if n not in pairs and weights[n] == 1]
    only_a_number = all(word.role is not Role.NAME for word in name.words)
    if only_a_number and any(typed.words[n].role is Role.NAME for n in left_over):
        return 0.0
    if left_over and not any(name.weights[n] == 1 for n in free):
        # A middle name or second surname that the map leaves out, where nothing contradicts it.
        # So are the first names in a full official name: Av. Abel Bergasse du Petit Thouars.
        is_in_full = bool(typed.way) and len(pairs) > 1 and max(left_over) < min(pairs)
        for n in left_over:
            weights[n] = 1.0 if typed.words[n].role is Role.NUMBER else 0.15 if is_in_full else 0.55
    heard = 1 - sum(name.weights[n] for n in free) / sum(name.weights)
    score = said / sum(weights) * (0.72 + 0.28 * heard) - _way_penalty(typed, name)
    order = [pairs[mine][0] for mine in sorted(pairs)]
    if order != sorted(order):
        score -= 0.12
    if len(name.words) - 1 in free and name.weights[-1] == 1:
        score -= 0.03
    missed = [name.words[n] for n in free]
    if any(word.role is Role.NUMBER or word.text in _SAINTS for word in missed):
        score -= 0.08
    unmet = {typed.words[n].role for n in range(len(weights)) if n not in pairs}
    if Role.SIDE in unmet and any(word.role is Role.SIDE for word in missed):
        score -= 0.15
    return score - 0.015 * len(typed.particles ^ name.particles)


def _as_initial(word: Word, other: Word) -> float:
    if word.role is Role.INITIAL and other.text[0] == word.text:
        return 0.9
    if other.role is Role.INITIAL and word.text[0] == other.text:
        return 0.6
    # Juan Carlos I.
    return 1.0 if {word.sound, other.sound} == {"i", "1"} else 0.0


def _way_penalty(typed: _Name, name: _Name) -> float:
    """People call any street “calle”, and drop or add “avenida”; “pasaje” they mean."""
    ways = {typed.way or "calle", name.way or "calle"}
    if len(ways) == 1:
        return 0.0
    if ways == {"calle", "jiron"}:
        return 0.01
    if ways <= {"calle", "jiron", "avenida"}:
        return 0.04 if typed.way and name.way else 0.02 if typed.way else 0.005
    return 0.09 if typed.way else 0.04
