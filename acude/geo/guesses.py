"""Weighing the places that a text may mean, and saying how sure we are."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto

from acude.geo.answers import MAX_CHOICES, NOT_FOUND, Candidate, Located, Nickname, Status
from acude.geo.names import Words
from acude.geo.phrases import Part, drops_house_number, is_vague
from acude.geo.points import Point, distance_m
from acude.geo.words import Role

# An exact answer is no wider than this.
EXACT_RADIUS_M = 150
# Another place that scores within this of the best makes the answer ambiguous.
RIVAL_MARGIN = 0.07
# A name that matches less well than this is only offered, never trusted.
TRUSTED_SCORE = 0.76
_LEAST_SCORE = 0.45
_OFFERED_MARGIN = 0.25
_SAME_PLACE_M = 200


class Shape(Enum):
    # A door, a landmark or a kilometre.
    SPOT = auto()
    # A corner, or the block between two.
    CORNER = auto()
    # A whole street or neighbourhood.
    WIDE = auto()


@dataclass(frozen=True)
class Guess:
    point: Point
    radius_m: float
    label: str
    # How well the words match, with what the map adds for or against.
    score: float
    # The words leave no doubt that this is the thing meant, unless another matches as well.
    trusted: bool
    # It is a spot that the map holds, not a street, an area or an estimate.
    pinpoint: bool = False
    shape: Shape = Shape.SPOT
    # It lies in a town or neighbourhood that the text names.
    is_in_named_town: bool = False

    @property
    def candidate(self) -> Candidate:
        return Candidate(self.point, round(self.radius_m), self.label)


def landmark_guess(place: Nickname, match: float, part: Part, said: Words) -> Guess:
    """Nothing else on the map bears a landmark out, so its name must match well."""
    least = 0.99 if part.words[0].role is Role.WAY else 0.84
    return Guess(
        place.point,
        place.radius_m + EXACT_RADIUS_M * is_vague(said),
        place.name,
        match - 3 * part.cost - 0.2 * part.is_risky,
        # “Prat 450” is no shop called Prat.
        trusted=match - part.cost >= least
        and not part.is_risky
        and not drops_house_number(said, part),
        pinpoint=True,
    )


def distinct(guesses: Iterable[Guess]) -> list[Guess]:
    """Best first, with one guess for each place."""
    kept: list[Guess] = []
    for guess in sorted(guesses, key=lambda guess: (-guess.score, guess.radius_m)):
        if guess.score < _LEAST_SCORE or len(kept) > 2 * MAX_CHOICES:
            break
        if not any(_same_place(guess, better) for better in kept):
            kept.append(guess)
    return kept


def _same_place(guess: Guess, better: Guess) -> bool:
    apart = distance_m(guess.point, better.point)
    return apart <= _SAME_PLACE_M or apart + guess.radius_m / 2 <= better.radius_m


def verdict(guesses: Iterable[Guess]) -> Located:
    ranked = distinct(guesses)
    if not ranked:
        return NOT_FOUND
    best = ranked[0]
    rivals = [guess for guess in ranked[1:] if guess.score > best.score - RIVAL_MARGIN]
    if rivals or not best.trusted:
        offered = [guess for guess in ranked if guess.score > best.score - _OFFERED_MARGIN]
        return Located(Status.AMBIGUOUS, tuple(g.candidate for g in offered[:MAX_CHOICES]))
    is_exact = best.pinpoint and best.radius_m <= EXACT_RADIUS_M
    return Located(Status.EXACT if is_exact else Status.APPROXIMATE, (best.candidate,))
