"""From what a caller says to a place. Light to import."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from acude.geo import phrases
from acude.geo.answers import MAX_CHOICES, NOT_FOUND, Candidate, Lesson, Located, Nickname, Status
from acude.geo.guesses import EXACT_RADIUS_M, Guess, distinct, landmark_guess, verdict
from acude.geo.lessons import recalled
from acude.geo.links import coordinates
from acude.geo.names import NameIndex
from acude.geo.points import Point, distance_m
from acude.geo.positions import beside_short_code, place_in_link, position_in, without_links
from acude.i18n import _
from acude.text import clean, words

if TYPE_CHECKING:
    from acude.geo.map import Map

# Only this much of a text is read.
MAX_LENGTH = 2000
_MAX_NAME_LENGTH = 300
# Coordinates this far from home may have lost a sign or been swapped.
_FAR_M = 300_000
# A place further than this from every station is only offered, with its distance.
REACH_M = 50_000
_OUT_OF_REACH_COST = 0.25
# A department's own name for a place beats the map's.
_NICKNAME_BONUS = 0.1


def locate(
    text: str,
    map: "Map | None",
    *,
    nicknames: Sequence[Nickname] = (),
    near: Point | None = None,
    stations: Sequence[Point] = (),
) -> Located:
    """Finds the place that a text means.

    `near` completes short Plus Codes when there is no map. What the map has far from all the
    `stations` is never taken without asking.
    """
    text = clean(text[:MAX_LENGTH])
    home = map.centre if map else near or next(iter(stations), None)
    if map and (town := beside_short_code(text)) is not None:
        named = verdict(map.finder.guesses(town[:_MAX_NAME_LENGTH])).best
        if not named and len(repeats := _repeats(text, map)) > 1:
            return Located(Status.AMBIGUOUS, tuple(_told_apart(repeats, map)))
        home = named.point if named else home
    if position := position_in(text, home):
        return _given(position, map, home)
    text = (without_links(text).strip() or place_in_link(text))[:_MAX_NAME_LENGTH]
    if not text.strip():
        return NOT_FOUND
    lessons = [name for name in nicknames if isinstance(name, Lesson)]
    guesses = _nicknamed(text, [name for name in nicknames if not isinstance(name, Lesson)])
    guesses += _within_reach(map.finder.guesses(text), stations) if map else []
    located = recalled(text, guesses, lessons) or verdict(guesses)
    choices = [_with_distance(choice, stations) for choice in _told_apart(located.choices, map)]
    return replace(located, choices=tuple(choices))


def _from_stations_m(point: Point, stations: Sequence[Point]) -> float:
    return min((distance_m(point, station) for station in stations), default=0)


def _within_reach(guesses: Sequence[Guess], stations: Sequence[Point]) -> list[Guess]:
    """Puts nearer namesakes first, and trusts nothing that is out of the stations' reach."""
    weighed = []
    for guess in guesses:
        away = max(_from_stations_m(guess.point, stations) - guess.radius_m, 0) / REACH_M
        cost = 0 if guess.is_in_named_town else _OUT_OF_REACH_COST if away > 1 else 0.04 * away
        weighed.append(
            replace(guess, score=guess.score - cost, trusted=guess.trusted and away <= 1)
        )
    return weighed


def _with_distance(choice: Candidate, stations: Sequence[Point]) -> Candidate:
    metres = _from_stations_m(choice.point, stations)
    if metres <= REACH_M:
        return choice
    label = _("{place} ({km} km away)", place=choice.label, km=round(metres / 1000))
    return replace(choice, label=label)


def label_for(point: Point, map: "Map | None") -> str:
    """The nearest corner, or else the road, or else the coordinates."""
    return (map and map.streets.label_at(point)) or coordinates(point)


def suggest(
    text: str,
    map: "Map | None",
    *,
    nicknames: Sequence[Nickname] = (),
    limit: int = 8,
    stations: Sequence[Point] = (),
) -> list[Candidate]:
    """What a half-typed text may become."""
    if position_in(text[:MAX_LENGTH], map.centre if map else None):
        return list(locate(text, map).choices)
    text = clean(text[:_MAX_NAME_LENGTH])
    if len(text) < 2:
        return []
    guesses = _nicknamed(text, nicknames, unfinished=True)
    guesses += _within_reach(map.finder.guesses(text, unfinished=True), stations) if map else []
    by_label: dict[str, list[Guess]] = {}
    for guess in guesses:
        by_label.setdefault(guess.label, []).append(guess)
    ranked = sorted(
        (guess for same in by_label.values() for guess in distinct(same)),
        key=lambda guess: -guess.score,
    )
    likely = [guess.candidate for guess in ranked if guess.score > ranked[0].score - 0.3]
    return _told_apart(likely[:limit], map)


def _told_apart(choices: Sequence[Candidate], map: "Map | None") -> list[Candidate]:
    """Two buttons with the same words are no choice."""
    labels = Counter(choice.label for choice in choices)
    return [
        replace(choice, label=f"{choice.label} ({_whereabouts(choice, map)})")
        if labels[choice.label] > 1
        else choice
        for choice in choices
    ]


def _whereabouts(choice: Candidate, map: "Map | None") -> str:
    nearby = map.streets.names_near(choice.point) if map else []
    said = set(words(choice.label))
    other = next((name for name in nearby if not said.issuperset(words(name))), None)
    return _("near {street}", street=other) if other else coordinates(choice.point)


def _repeats(text: str, map: "Map") -> list[Candidate]:
    """A short Plus Code comes round every degree, so a wide map may hold it more than once."""
    lat, lon = map.centre
    found = (
        position_in(text, Point(lat + up, lon + across))
        for up in (0, 1, -1)
        for across in (0, 1, -1)
    )
    return [
        replace(spot, label=name)
        for spot in dict.fromkeys(found)
        if spot and (name := map.streets.label_at(spot.point))
    ][:MAX_CHOICES]


def _given(position: Candidate, map: "Map | None", home: Point | None) -> Located:
    def labelled(point: Point) -> Candidate:
        corner = map and position.radius_m <= EXACT_RADIUS_M and map.streets.label_at(point)
        written = position.label if point == position.point else coordinates(point)
        return replace(position, point=point, label=corner or written)

    lat, lon = position.point
    if home and distance_m(home, position.point) > _FAR_M and "+" not in position.label:
        slips = [
            Point(a * north, b * east)
            for a, b in ((lat, lon), (lon, lat))
            for north in (1, -1)
            for east in (1, -1)
        ]
        meant = min((p for p in slips if p.is_on_earth), key=lambda p: distance_m(home, p))
        if distance_m(home, meant) < _FAR_M / 3:
            return Located(Status.AMBIGUOUS, (labelled(meant), labelled(position.point)))
    status = Status.EXACT if position.radius_m <= EXACT_RADIUS_M else Status.APPROXIMATE
    return Located(status, (labelled(position.point),))


@lru_cache(maxsize=8)
def _index_of(names: tuple[str, ...]) -> NameIndex:
    return NameIndex.of(names)


def _nicknamed(text: str, nicknames: Sequence[Nickname], unfinished: bool = False) -> list[Guess]:
    if not nicknames:
        return []
    index = _index_of(tuple(nickname.name for nickname in nicknames))
    said = phrases.words_of(text)
    guesses = []
    for part in phrases.parts(said, introduced=True, remarked=True):
        for score, entry in index.search(part.words, unfinished=unfinished)[:10]:
            guess = landmark_guess(nicknames[entry], score, part, said)
            bonus = _NICKNAME_BONUS if guess.score > 0.9 else 0
            guesses.append(replace(guess, score=guess.score + bonus))
    return guesses
