"""Asking a Nominatim server, for what the offline map does not know."""

import asyncio
import logging
from asyncio import sleep
from collections.abc import Sequence
from time import monotonic
from typing import Any

from acude import __version__
from acude.geo.answers import MAX_CHOICES, NOT_FOUND, Candidate, Located, Status
from acude.geo.guesses import EXACT_RADIUS_M
from acude.geo.locating import REACH_M
from acude.geo.points import Box, Point, distance_m
from acude.text import fold, one_line, shorten

logger = logging.getLogger(__name__)

# The public server's terms: at most one request a second, answers cached, and the data credited.
_SECONDS_APART = 1.1
_MOST_REMEMBERED = 1000
_CREDIT = "© OpenStreetMap"
_LONGEST_QUEUE_S = 60

_answers: dict[tuple[object, ...], list[Candidate]] = {}
_next_turn: dict[str, float] = {}


async def locate_online(
    text: str,
    *,
    url: str | None,
    stations: Sequence[Point] = (),
    box: Box | None = None,
    country: str = "",
    timeout_s: float = 3,
) -> Located:
    """Looks round the stations, or else in the box. Never raises, and is never exact.

    With neither, what it finds could be anywhere in the country, and is only offered.
    """
    text = one_line(text)[:300]
    if not url or not text:
        return NOT_FOUND
    box = Box.holding(stations, REACH_M) if stations else box
    try:
        found = await _remembered(text, url, box, country, timeout_s)
    except Exception as error:
        # Its own message would hold the caller's address.
        logger.warning("The online geocoder gave no answer: %s", type(error).__name__)
        return NOT_FOUND
    choices: list[Candidate] = []
    for choice in found:
        is_new = all(distance_m(choice.point, other.point) > other.radius_m for other in choices)
        away_m = min((distance_m(choice.point, station) for station in stations), default=0)
        is_near = away_m <= REACH_M and (box is None or box.holds(choice.point))
        if is_new and is_near and choice.point.is_on_earth:
            choices.append(choice)
    if not choices:
        return NOT_FOUND
    status = Status.AMBIGUOUS if choices[1:] or box is None else Status.APPROXIMATE
    return Located(status, tuple(choices[:MAX_CHOICES]))


async def _remembered(
    text: str, url: str, box: Box | None, country: str, timeout_s: float
) -> list[Candidate]:
    key = (url, fold(text), box, country)
    if key not in _answers:
        await asyncio.to_thread(__import__, "geopy")
        await _wait_for_turn(url)
    # A call just ahead in the queue may have asked the same.
    if key not in _answers:
        async with asyncio.timeout(timeout_s):
            places = await _ask(text, url, box, country, timeout_s)
        if len(_answers) >= _MOST_REMEMBERED:
            del _answers[next(iter(_answers))]
        _answers[key] = [_candidate(place) for place in places]
    return _answers[key]


async def _wait_for_turn(url: str) -> None:
    give_up = monotonic() + _LONGEST_QUEUE_S
    while (wait := _next_turn.get(url, 0) - monotonic()) > 0:
        if monotonic() > give_up:
            raise TimeoutError
        await sleep(wait)
    _next_turn[url] = monotonic() + _SECONDS_APART


async def _ask(text: str, url: str, box: Box | None, country: str, timeout_s: float) -> list[Any]:
    from geopy.adapters import AioHTTPAdapter
    from geopy.geocoders import Nominatim

    scheme, _separator, domain = url.partition("://")
    async with Nominatim(
        user_agent=f"acude/{__version__}",
        scheme=scheme,
        domain=domain,
        timeout=timeout_s,
        adapter_factory=AioHTTPAdapter,
    ) as server:
        places = await server.geocode(
            text,
            exactly_one=False,
            limit=MAX_CHOICES,
            viewbox=box and (box[:2], box[2:]),
            bounded=box is not None,
            country_codes=country.lower() if country and box is None else None,
        )
    return list(places or ())


def _candidate(place: Any) -> Candidate:
    point = Point(place.latitude, place.longitude)
    south, north, west, east = map(float, place.raw.get("boundingbox") or [0] * 4)
    radius = max(distance_m(Point(south, west), Point(north, east)) / 2, EXACT_RADIUS_M)
    return Candidate(point, round(radius), f"{shorten(one_line(place.address), 60)} ({_CREDIT})")
