"""Named places, and the towns and neighbourhoods that tell like-named streets apart."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from acude.geo.answers import Nickname
from acude.geo.contents import Contents, Spot
from acude.geo.guesses import Guess, landmark_guess
from acude.geo.names import NameIndex, Words, name_key
from acude.geo.phrases import Part
from acude.geo.points import Point, distance_m
from acude.geo.words import Role, split_words

# A street wins over a shop of the same name.
_LANDMARK_COST = 0.03
_LOCALITY_BONUS = 0.12
# What people call a place of each kind, which its name often leaves out.
_CALLED = {
    "hospital": ("hospital",),
    "clinic": ("consultorio", "clinica"),
    "school": ("escuela", "colegio"),
    "police": ("comisaria",),
    "fuel": ("bencinera", "gasolinera"),
    "worship": ("iglesia",),
    "locality": ("barrio", "poblacion", "sector"),
}


class Landmarks:
    def __init__(self, contents: Contents) -> None:
        self._spots: list[Spot] = []
        self._localities: dict[str, list[Spot]] = {
            name_key(split_words(t)): [] for t in contents.towns
        }
        names = []
        for spot in contents.spots:
            for words in map(split_words, spot.names if spot.kind != "hydrant" else ()):
                if spot.kind == "locality":
                    self._localities.setdefault(name_key(words), []).append(spot)
                said = {word.text for word in words}
                kinds = [
                    split_words(kind) for kind in _CALLED.get(spot.kind, ()) if kind not in said
                ]
                names += [words, *(kind + words for kind in kinds)]
                self._spots += [spot] * (1 + len(kinds))
        self._index = NameIndex(names)

    def guesses(self, words: Words, parts: Sequence[Part], *, unfinished: bool) -> Iterator[Guess]:
        for part in parts:
            for score, entry in self._index.search(part.words, unfinished=unfinished)[:10]:
                spot = self._spots[entry]
                place = Nickname(spot.names[0], Point(spot.lat, spot.lon), spot.radius_m)
                guess = landmark_guess(place, score, part, words)
                yield replace(
                    guess, score=guess.score - _LANDMARK_COST, pinpoint=spot.kind != "locality"
                )

    def without_town(self, words: Words) -> Words:
        """“Prat con Freire Villa Canelo”, where no comma sets the town apart."""
        for start in range(max(len(words) - 5, 1), len(words)):
            if (
                words[start - 1].role is not Role.MARK
                and name_key(words[start:]) in self._localities
            ):
                return words[:start]
        return words

    def weigh_by_locality(self, guesses: list[Guess], words: Words) -> list[Guess]:
        """Favours what lies in a town or neighbourhood that is named at the end."""
        tails = (name_key(words[start:]) for start in range(max(len(words) - 5, 2), len(words)))
        spots = next((self._localities[key] for key in tails if self._localities.get(key)), [])
        if not spots:
            return guesses

        def is_inside(guess: Guess) -> bool:
            return any(
                distance_m(guess.point, Point(spot.lat, spot.lon))
                < 2 * spot.radius_m + guess.radius_m
                for spot in spots
            )

        return [replace(g, score=g.score + _LOCALITY_BONUS * is_inside(g)) for g in guesses]
