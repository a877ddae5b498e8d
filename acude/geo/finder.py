"""Every place on the map that a text may mean."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from acude.geo import phrases
from acude.geo.contents import Contents
from acude.geo.corners import Block, blocks, corner_guesses
from acude.geo.guesses import TRUSTED_SCORE, Guess
from acude.geo.kilometres import Kilometres
from acude.geo.landmarks import Landmarks
from acude.geo.names import Words
from acude.geo.numbering import Estimate, Numbering
from acude.geo.phrases import CornerPhrase, Part
from acude.geo.plane import Plane
from acude.geo.streets import Named, Piece, Streets
from acude.geo.tags import house_number

_MOST_STREETS = 6
# Below this, the text is also read in less likely ways.
_GOOD_SCORE = 0.8


class Finder:
    def __init__(self, contents: Contents, plane: Plane, streets: Streets) -> None:
        self._plane, self._streets = plane, streets
        self._numbering = Numbering(contents, plane, streets)
        self._kilometres = Kilometres(contents, plane)
        self._landmarks = Landmarks(contents)

    def guesses(self, text: str, *, unfinished: bool = False) -> list[Guess]:
        words = phrases.words_of(text)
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
        found = self._corners(phrases.corners(words), unfinished)
        found += self._half_blocks(words)
        found += self._addresses(words)
        # What follows a name may be dropped as a remark only if it could not be read.
        parts = phrases.parts(words, introduced=True, remarked=True)
        parts = [part for part in parts if not phrases.is_bare_number(part)]
        is_read = any(guess.score >= _GOOD_SCORE for guess in found)
        streets = [part for part in parts if not part.cost or not is_read]
        found += [guess for guess, _piece in self.whole_streets(streets, unfinished)]
        found += self._landmarks.guesses(words, parts, unfinished=unfinished)
        if not any(guess.score >= _GOOD_SCORE for guess in found):
            found += self._corners(phrases.unmarked_corners(words), unfinished)
            found += self._lone_sides(words)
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

    def _lone_sides(self, words: Words) -> Iterator[Guess]:
        """A corner that the map lacks: its streets are still worth offering."""
        for first, second, _cost in phrases.corners(words):
            for side in (first, second):
                for guess, _piece in self.whole_streets(side):
                    yield replace(guess, score=guess.score - 0.35, trusted=False)

    def _addresses(self, words: Words) -> Iterator[Guess]:
        for street, written, cost in phrases.numbers(words):
            for named in _likeliest(self._streets.matching(street)):
                for piece in named.street.pieces:
                    for estimate in self._numbering.estimates(piece, house_number(written)):
                        support = estimate.support + _prominence(piece) - cost
                        label = f"{named.street.label} {written}"
                        yield self._guess(named, estimate._replace(support=support), label)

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
