"""Named places, and the towns and neighbourhoods that tell like-named streets apart."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from acude.geo import forms
from acude.geo.answers import Nickname
from acude.geo.contents import Contents, Spot
from acude.geo.guesses import Guess, Shape, landmark_guess
from acude.geo.names import NameIndex, Words, name_key
from acude.geo.phrases import AREAS, Part
from acude.geo.plane import Plane
from acude.geo.points import Point, distance_m
from acude.geo.streets import Named
from acude.geo.words import Role, split_words

# A street wins over a shop of the same name.
_LANDMARK_COST = 0.03
_LOCALITY_BONUS = 0.12
_STREET_BONUS = 0.2
_BESIDE_M = 110
# A place this far beyond a town that the text names is not in it.
_OUT_OF_TOWN_M = 5000
_ONE_PLACE_M = 200
_CALLED: dict[str, list[str]] = defaultdict(list)
for _kind, *_words in map(str.split, forms.listed("called")):
    _CALLED[_kind] += _words
_ONE_OF_A_KIND = forms.word_set("one_of_a_kind")


class Landmarks:
    def __init__(self, contents: Contents, plane: Plane) -> None:
        self._spots: list[Spot] = []
        self._localities: dict[str, list[Spot]] = {
            name_key(split_words(t)): [] for t in contents.towns
        }
        self._of_kind: dict[str, list[Spot]] = defaultdict(list)
        names = []
        for spot in contents.spots:
            for words in map(split_words, spot.names if spot.kind != "hydrant" else ()):
                if spot.kind == "locality":
                    if len(words) > 1 and words[0].text in AREAS - {"villa"}:
                        words = words[1:]
                    self._localities.setdefault(name_key(words), []).append(spot)
                said = {word.text for word in words}
                kinds = [
                    split_words(kind) for kind in _CALLED.get(spot.kind, ()) if kind not in said
                ]
                names += [words, *(kind + words for kind in kinds)]
                self._spots += [spot] * (1 + len(kinds))
                for kind in _ONE_OF_A_KIND & {
                    *_CALLED.get(spot.kind, ()),
                    *(w.text for w in words[:2]),
                }:
                    self._of_kind[kind].append(spot)
        self._index = NameIndex(names)
        self._xy = plane.flat([Point(spot.lat, spot.lon) for spot in self._spots])
        self._reach = np.array([spot.radius_m + _BESIDE_M for spot in self._spots])

    def guesses(self, words: Words, parts: Sequence[Part], *, unfinished: bool) -> Iterator[Guess]:
        for part in parts:
            if only := self._only_one(part.words):
                yield self._guess(only, 1, part, words)
            for score, entry in self._index.search(part.words, unfinished=unfinished)[:10]:
                yield self._guess(self._spots[entry], score, part, words)

    def beside(self, named: Named, parts: Sequence[Part], words: Words) -> Iterator[Guess]:
        """The landmarks on a street, which bears out even a name as slight as “the school”."""
        street = named.street
        boxed = np.flatnonzero(
            ((self._xy > street.low - 500) & (self._xy < street.high + 500)).all(axis=1)
        )
        gaps = street.tree.query(self._xy[boxed])[0]
        near = set(boxed[gaps < self._reach[boxed]].tolist())
        for part in parts if near else ():
            for score, entry in self._index.search(part.words, among=near)[:5]:
                if score >= 0.72 and self._spots[entry].kind != "locality":
                    guess = self._guess(self._spots[entry], score, part, words)
                    yield replace(
                        guess,
                        score=(guess.score + named.score) / 2 + _STREET_BONUS,
                        trusted=name_key(part.words) not in self._localities,
                    )

    def _guess(self, spot: Spot, score: float, part: Part, words: Words) -> Guess:
        place = Nickname(spot.names[0], Point(spot.lat, spot.lon), spot.radius_m)
        guess = landmark_guess(place, score, part, words)
        is_area = spot.kind == "locality"
        return replace(
            guess,
            score=guess.score - _LANDMARK_COST,
            pinpoint=not is_area,
            shape=Shape.WIDE if is_area else Shape.SPOT,
        )

    def _only_one(self, words: Words) -> Spot | None:
        """“The hospital”, where the map has one."""
        said = [word.text for word in words if word.role is not Role.PARTICLE and word.text != "a"]
        spots = self._of_kind.get(said[0], []) if len(said) == 1 else []
        places = [Point(spot.lat, spot.lon) for spot in spots]
        is_one = all(distance_m(places[0], place) < _ONE_PLACE_M for place in places)
        return spots[0] if spots and is_one else None

    def without_town(self, words: Words) -> Words:
        """“Prat con Freire Villa Canelo”, where no comma sets the town apart."""
        for start in range(max(len(words) - 5, 1), len(words)):
            if words[start - 1].text not in ",;(/#" and name_key(words[start:]) in self._localities:
                return words[:start]
        return words

    def weigh_by_locality(self, guesses: list[Guess], words: Words) -> list[Guess]:
        """Favours what lies in a town or neighbourhood that is named at the end."""
        tails = (words[start:] for start in range(max(len(words) - 5, 2), len(words)))
        tail = next((tail for tail in tails if self._localities.get(name_key(tail))), None)
        if tail is None:
            return guesses

        def weighed(guess: Guess) -> Guess:
            beyond_m = min(
                distance_m(guess.point, Point(spot.lat, spot.lon)) - 2 * spot.radius_m
                for spot in self._localities[name_key(tail)]
            )
            if beyond_m < guess.radius_m:
                return replace(guess, score=guess.score + _LOCALITY_BONUS, is_in_named_town=True)
            # The last words may be the street's own name, which a village shares.
            is_own_name = tail[-1].sound in {word.sound for word in split_words(guess.label)}
            is_elsewhere = beyond_m > guess.radius_m + _OUT_OF_TOWN_M and not is_own_name
            return replace(guess, trusted=False) if is_elsewhere else guess

        return list(map(weighed, guesses))
