"""Every place on the map that a text may mean."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from acude.geo import phrases
from acude.geo.contents import Contents
from acude.geo.corners import Block, blocks, corner_guesses
from acude.geo.guesses import RIVAL_MARGIN, TRUSTED_SCORE, Guess, Shape
from acude.geo.kilometres import Kilometres
from acude.geo.landmarks import Landmarks
from acude.geo.names import Words
from acude.geo.numbered import Numbered, address_in, corner_in
from acude.geo.numbering import Estimate, Numbering
from acude.geo.phrases import CornerPhrase, Part
from acude.geo.plane import Plane
from acude.geo.plates import Plates
from acude.geo.points import distance_m
from acude.geo.street import Piece
from acude.geo.streets import Named, Streets
from acude.geo.tags import house_number
from acude.geo.words import Role
from acude.i18n import _

_MOST_STREETS = 6
_ANOTHER_TOWN_M = 1000
_BLOCK_RADIUS_M = 110
_NEARBY_BLOCK_M = 130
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
        self._landmarks = Landmarks(contents, plane)
        self._plates = Plates(contents, plane, streets)

    def guesses(self, text: str, *, unfinished: bool = False) -> list[Guess]:
        words = phrases.words_of(text)
        words = phrases.without_last_joint(words) if unfinished else words
        if (on_road := phrases.kilometre(text)) and (found := list(self._at_kilometre(*on_road))):
            return self._landmarks.weigh_by_locality(found, words)
        words, away_m = phrases.without_distance(words)
        bare = self._landmarks.without_town(words)
        found = self._readings(words, unfinished)
        if bare != words:
            found += [replace(g, score=g.score - 0.03) for g in self._readings(bare, unfinished)]
        if away_m and not any(word.role is Role.NUMBER and len(word.text) > 2 for word in words):
            found = [replace(guess, radius_m=guess.radius_m + away_m) for guess in found]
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
        yield from self._whole(_likeliest(self._streets.matching(parts, unfinished=unfinished)))

    def _whole(self, streets: Iterable[Named]) -> Iterator[tuple[Guess, Piece]]:
        for named in streets:
            for piece in named.street.pieces:
                centre, radius = piece.circle
                whole = Estimate(centre, radius + 30, piece.prominence)
                guess = self._guess(named, whole, named.street.label)
                yield replace(guess, shape=Shape.WIDE), piece

    def _readings(self, words: Words, unfinished: bool) -> list[Guess]:
        if (plated := self._at_plate(words)) is not None:
            return plated
        if found := [block.guess for block in self.blocks(words)]:
            return self._doors_within(found, words) or found
        found = self._corners([*phrases.corners(words), *phrases.level_corners(words)], unfinished)
        if not found and self._streets.are_numbered and (both := corner_in(words)):
            found = self._numbered_corner(*both)
        found += self._half_blocks(words)
        found += self._addresses(words)
        if not any(guess.score >= _GOOD_SCORE + 0.1 for guess in found):
            found += self._landmarks_on_streets(words)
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
        for first, second, cost, slack_m in readings:
            if firsts := self._streets.matching(first):
                seconds = self._streets.matching(second, unfinished=unfinished)
                found += [
                    replace(guess, radius_m=guess.radius_m + slack_m)
                    for guess in corner_guesses(self._plane, firsts, seconds, cost)
                ]
        return found

    def _at_plate(self, words: Words) -> list[Guess] | None:
        """None unless the text is an address that names its crossing, in a town that has such."""
        address = address_in(words) if self._streets.are_numbered else None
        if address is None:
            return None
        found = self._plates.guesses(address)
        if found or not isinstance(address.street, Numbered):
            return found or None
        streets = self._whole(self._plates.streets_of(address))
        return [replace(guess, trusted=False) for guess, _piece in streets]

    def _numbered_corner(self, one: Words, other: Words) -> list[Guess]:
        street = [Part(one, 0)]
        if other[0].role is not Role.NUMBER:
            return self._corners([CornerPhrase(street, [Part(other, 0)], 0)])
        # “Calle 17 # 15” is half a plate, and may be either half.
        found = self._corners([CornerPhrase(street, [Part(other, 0)], 0, _NEARBY_BLOCK_M)])
        found = found or [guess for guess, _piece in self.whole_streets(street)]
        return [replace(guess, trusted=False) for guess in found]

    def _doors_within(self, blocks: Sequence[Guess], words: Words) -> list[Guess]:
        """“Prat 450 entre Lautaro y Freire” is the door, where it lies in that block."""
        return [
            replace(door, score=block.score, trusted=block.trusted)
            for door in self._addresses(words)
            for block in blocks
            if door.pinpoint and distance_m(door.point, block.point) < block.radius_m
        ]

    def _landmarks_on_streets(self, words: Words) -> Iterator[Guess]:
        for landmark, street in phrases.landmarks_on_streets(words):
            landmark = [p for p in landmark if not p.is_risky and p.words[0].role is not Role.WAY]
            # Shops are named after streets: “Prat con Pinto” is a corner, mapped or not.
            if not landmark or any(n.score > _GOOD_SCORE for n in self._streets.matching(landmark)):
                continue
            for named in self._streets.matching(street)[:3]:
                if named.score >= TRUSTED_SCORE:
                    yield from self._landmarks.beside(named, landmark, words)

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
        for phrase in phrases.numbers(words):
            number, written = house_number(phrase.number), phrase.number
            if phrase.is_block:
                number, written = 100 * number + 50, _("block {number}", number=number)
            least_m = _BLOCK_RADIUS_M if phrase.is_block or phrase.is_rough else 0
            options = []
            for named in _likeliest(self._streets.matching(phrase.street)):
                # On such a street, a lone number is a crossing or half a plate, and never a door.
                is_plated = self._streets.are_numbered and named.street.numbered
                for piece in () if is_plated else named.street.pieces:
                    for estimate in self._numbering.estimates(piece, number):
                        estimate = estimate._replace(radius_m=max(estimate.radius_m, least_m))
                        guess = self._guess(named, estimate, f"{named.street.label} {written}")
                        guess = replace(guess, score=guess.score + piece.prominence - phrase.cost)
                        options.append(_Option(guess, named.score, estimate.support >= 0, piece))
            yield from _with_fair_rivals(options)

    def _at_kilometre(self, road: Sequence[Part], km: float) -> Iterator[Guess]:
        for named in _likeliest(self._streets.matching(road)):
            estimates = self._kilometres.estimates(named.street, km)
            for estimate in estimates:
                yield self._guess(named, estimate, f"{named.street.label} km {km:g}")
            for piece in () if estimates else named.street.pieces:
                whole = Estimate(*piece.circle, piece.prominence)
                guess = self._guess(named, whole, named.street.label)
                yield replace(guess, trusted=False, shape=Shape.WIDE)

    def _guess(self, named: Named, estimate: Estimate, label: str) -> Guess:
        return Guess(
            self._plane.point(estimate.xy),
            estimate.radius_m,
            label,
            named.score + estimate.support,
            trusted=named.score >= TRUSTED_SCORE and not named.is_other_kind,
            pinpoint=estimate.pinpoint,
        )


def _likeliest(streets: Sequence[Named]) -> list[Named]:
    return [
        named
        for named in streets[:_MOST_STREETS]
        if named.score > streets[0].score - 0.25 and not named.is_passed_over
    ]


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
