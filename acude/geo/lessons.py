"""Addresses whose pin an operator has corrected, and what the search makes of them."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from acude.geo import phrases
from acude.geo.answers import Candidate, Lesson, Located, Status
from acude.geo.guesses import Guess, Shape, distinct, verdict
from acude.geo.names import are_loose_ways
from acude.geo.points import distance_m
from acude.geo.positions import position_in
from acude.geo.words import CORNER, Role
from acude.i18n import _

if TYPE_CHECKING:
    from acude.geo.map import Map

# One pin this far from what the map is sure of may have meant another place, and is asked about.
_MOST_CORRECTION_M = {Shape.CORNER: 300, Shape.SPOT: 1000}
# With no words left over, a whole street scores above this.
_ONLY_A_STREET = 0.74

Key = frozenset[tuple[str, ...]]


@lru_cache(maxsize=20_000)
def address_key(text: str) -> Key:
    """The same for “Av. Prat con Freire” and “freyre / prat”."""
    streets: list[list[str]] = [[]]
    for word in phrases.without_flats(phrases.words_of(text), keeping_plots=True):
        if word.text in CORNER - {"e", "x"}:
            streets.append([])
        elif word.role is Role.NUMBER:
            streets[-1].append(word.text)
        elif word.role not in (Role.MARK, Role.PARTICLE) and not are_loose_ways(word.text):
            streets[-1].append(word.sound)
    return frozenset(tuple(street) for street in streets if street)


def names_to_learn(text: str, map: "Map | None") -> list[str]:
    """The text, and the map's own name for it if it has one.

    Nothing for a text that names no one spot: the next crash on “Ruta 5” will be elsewhere.
    """
    words = phrases.words_of(text)
    names = [word for word in words if word.role not in (Role.MARK, Role.PARTICLE, Role.WAY)]
    if not names or position_in(text) or phrases.is_vague(phrases.without_distance(words)[0]):
        return []
    guesses = distinct(map.finder.guesses(text)) if map else []
    if guesses and guesses[0].shape is not Shape.WIDE and guesses[0].trusted:
        is_sure = verdict(guesses).status is not Status.AMBIGUOUS
        return [text, guesses[0].label] if is_sure else [text]
    has_number = any(word.role is Role.NUMBER for word in names[1:])
    if guesses and guesses[0].shape is Shape.WIDE and guesses[0].score > _ONLY_A_STREET:
        street = {sound for part in address_key(guesses[0].label) for sound in part}
        has_number = any(w.role is Role.NUMBER and w.text not in street for w in names)
        return [text] if has_number or len(address_key(text)) > 1 else []
    if len(address_key(text)) > 1:
        return [text]
    if words[0].role is Role.WAY:
        # The 48 of Ruta N-48 is no door.
        return [text] if has_number and any(len(w.text) > 1 for w in names[:-1]) else []
    # One word that the map does not know is most likely a street.
    return [text] if len(names) > 1 else []


def recalled(text: str, guesses: Sequence[Guess], lessons: Sequence[Lesson]) -> Located | None:
    """What was learnt of this address, however it is written now."""
    if not lessons:
        return None
    mapped, ranked = verdict(guesses), distinct(guesses)
    keys = {address_key(text)}
    if mapped.best and mapped.status is not Status.AMBIGUOUS:
        keys.add(address_key(mapped.best.label))
    # The latest correction counts.
    known = (
        lesson
        for lesson in reversed(lessons)
        if any(address_key(name) in keys for name in (lesson.name, lesson.map_name) if name)
    )
    if (lesson := next(known, None)) is None:
        return None
    label = _("{address} (corrected earlier)", address=lesson.name)
    learnt = Candidate(lesson.point, lesson.radius_m, label)
    if mapped.best and mapped.status is Status.EXACT and not lesson.is_confirmed:
        apart = distance_m(lesson.point, mapped.best.point)
        if apart > _MOST_CORRECTION_M.get(ranked[0].shape, 0):
            return Located(Status.AMBIGUOUS, (learnt, mapped.best))
    return Located(Status.EXACT, (learnt,))
