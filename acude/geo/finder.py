"""Every place on the map that a text may mean."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from acude.geo import phrases
from acude.geo.contents import Contents
from acude.geo.corners import Block, blocks, corner_guesses
from acude.geo.guesses import RIVAL_MARGIN, TRUSTED_SCORE, Guess
from acude.geo.kilometres import Kilometres
from acude.geo.landmarks import Landmarks
from acude.geo.names import Words
from acude.geo.numbering import Estimate, Numbering
from acude.geo.phrases import CornerPhrase, Part
from acude.geo.plane import Plane
from acude.geo.points import distance_m
from acude.geo.streets import Named, Piece, Streets
from acude.geo.tags import house_number

_MOST_STREETS = 6
_ANOTHER_TOWN_M = 1000
# Below this, the text is also read in less likely ways.
_GOOD_SCORE = 0.8


class _Option(NamedTuple):
    guess: Guess
    name_score: float
    is_possible: bool
    piece: Piece


class Finder:
    def __init__(self, contents: Contents, plane: Plane, streets: Streets) -> None:
        self._plane, self._streets = plane, streets
        self._numbering = Numbering(contents, plane, streets)
        self._kilometres = Kilometres(contents, plane)
        self._landmarks = Landmarks(contents)

    def guesses(self, text: str, *, unfinished: bool = False) -> list[Guess]:
        words = phrases.words_of(text)
        words = phrases.without_last_joint(words) if unfinished else words
        if (on_road := phrases.kilometre(text)) and (found := list(self._at_kilometre(*on_road))):
            return self._landmarks.weigh_by_locality(found, words)
        bare = self._landmarks.without_town(words)
        found = self._readings(words, unfinished)
        if bare != words:
            found += [replace(g, score=g.score - 0.03) for g in self._readings(bare, unfinished)]
        return self._landmarks.weigh_by_locality(found, words)

    def blocks(self, words: Words) -> list[Block]:
        return [
            block
            for phrase in phrases.blocks(words)
            for block in blocks(self._plane, *map(self._streets.matching, phrase))
        ]

    def whole_streets(
        self, parts: Sequence[Part], unfinished: bool = False
    ) -> Iterator[tuple[Guess, Piece]]:
        for named in _likeliest(self._streets.matching(parts, unfinished=unfinished)):
            for piece in named.street.pieces:
                centre, radius = piece.circle
                whole = Estimate(centre, radius + 30, _prominence(piece))
                yield self._guess(named, whole, named.street.label), piece

    def _readings(self, words: Words, unfinished: bool) -> list[Guess]:
        if found := [block.guess for block in self.blocks(words)]:
            return found
        if found := [
            replace(guess, radius_m=guess.radius_m + meters)
            for corner, meters in phrases.cross_street_numbers(words)
            for guess in self._corners([corner])
        ]:
            return found
        found = self._corners(phrases.corners(words), unfinished)
        found += self._half_blocks(words)
        found += self._addresses(words)
        # What follows a name may be dropped as a remark only if it could not be read.
        parts = phrases.parts(words, introduced=True, remarked=True)
        parts = [part for part in parts if not phrases.is_bare_number(part)]
        is_read = any(guess.score >= _GOOD_SCORE for guess in found)
        streets = [part for part in parts if not part.cost or not (is_read or part.is_risky)]
        whole = [guess for guess, _piece in self.whole_streets(streets, unfinished)]
        # Shops are named after streets: “Prat” is never surely the bakery of that name.
        ceiling = max((g.score + 0.02 for g in whole if g.score >= _GOOD_SCORE), default=math.inf)
        parts = [part for part in parts if not (part.cost and is_read)]
        landmarks = self._landmarks.guesses(words, parts, unfinished=unfinished)
        found += [*whole, *(replace(g, score=min(g.score, ceiling)) for g in landmarks)]
        if not any(guess.score >= _GOOD_SCORE for guess in found):
            found += self._corners(phrases.loose_corners(words), unfinished)
            found += self._lone_streets(words, [part for part in parts if part.is_risky])
        return found

    def _corners(self, readings: Iterable[CornerPhrase], unfinished: bool = False) -> list[Guess]:
        found: list[Guess] = []
        for first, second, cost in readings:
            if firsts := self._streets.matching(first):
                seconds = self._streets.matching(second, unfinished=unfinished)
                found += corner_guesses(self._plane, firsts, seconds, cost)
        return found

    def _half_blocks(self, words: Words) -> Iterator[Guess]:
        """Of “Prat between X and Y” only one corner is known: the place is a block from it."""
        for street, *ends in phrases.blocks(words):
            for guess in self._corners(CornerPhrase(street, end, 0) for end in ends):
                yield replace(guess, radius_m=guess.radius_m + 200, score=guess.score + 0.05)

    def _lone_streets(self, words: Words, others: list[Part]) -> Iterator[Guess]:
        """A corner that the map lacks: its streets are still worth offering."""
        for side in (others, *(side for corner in phrases.corners(words) for side in corner[:2])):
            for guess, _piece in self.whole_streets(side):
                yield replace(guess, score=guess.score - 0.3, trusted=False)

    def _addresses(self, words: Words) -> Iterator[Guess]:
        for street, written, cost in phrases.numbers(words):
            options = []
            for named in _likeliest(self._streets.matching(street)):
                for piece in named.street.pieces:
                    for estimate in self._numbering.estimates(piece, house_number(written)):
                        guess = self._guess(named, estimate, f"{named.street.label} {written}")
                        guess = replace(guess, score=guess.score + _prominence(piece) - cost)
                        options.append(_Option(guess, named.score, estimate.support >= 0, piece))
            yield from _with_fair_rivals(options)

    def _at_kilometre(self, road: Sequence[Part], km: float) -> Iterator[Guess]:
        for named in _likeliest(self._streets.matching(road)):
            estimates = self._kilometres.estimates(named.street, km)
            for estimate in estimates:
                yield self._guess(named, estimate, f"{named.street.label} km {km:g}")
            for piece in () if estimates else named.street.pieces:
                whole = Estimate(*piece.circle, _prominence(piece))
                yield replace(self._guess(named, whole, named.street.label), trusted=False)

    def _guess(self, named: Named, estimate: Estimate, label: str) -> Guess:
        return Guess(
            self._plane.point(estimate.xy),
            estimate.radius_m,
            label,
            named.score + estimate.support,
            trusted=named.score >= TRUSTED_SCORE,
            pinpoint=estimate.pinpoint,
        )


def _likeliest(streets: Sequence[Named]) -> list[Named]:
    return [named for named in streets[:_MOST_STREETS] if named.score > streets[0].score - 0.25]


def _prominence(piece: Piece) -> float:
    """Of two streets with one name, more calls come from the longer."""
    return 0.025 * math.log(min(max(piece.circle[1], 50), 3000) / 300)


def _with_fair_rivals(options: Sequence[_Option]) -> Iterator[Guess]:
    """That one street has the number mapped does not show that a namesake lacks it."""
    best = max(options, key=lambda option: option.guess.score, default=None)
    for option in options:
        guess = option.guess
        if best and best.guess.pinpoint and option.is_possible and option.piece is not best.piece:
            lead = option.name_score - best.name_score
            is_far = distance_m(guess.point, best.guess.point) > guess.radius_m + _ANOTHER_TOWN_M
            if lead > 0.01 or (lead > -0.01 and is_far and option.piece.circle[1] > 150):
                guess = replace(guess, score=max(guess.score, best.guess.score - RIVAL_MARGIN / 2))
        yield guess
