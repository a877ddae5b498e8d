"""Asking a Nominatim server, for what the offline map does not know."""

import asyncio
import logging
from typing import Any

from acude import __version__
from acude.geo.answers import MAX_CHOICES, NOT_FOUND, Candidate, Located, Status
from acude.geo.guesses import EXACT_RADIUS_M
from acude.geo.points import Box, Point, distance_m
from acude.text import one_line, shorten

logger = logging.getLogger(__name__)


async def locate_online(
    text: str, *, url: str | None, box: Box | None = None, timeout_s: float = 3
) -> Located:
    """Never raises, and is never exact: such a server answers with its best, however poor."""
    text = one_line(text)[:300]
    if not url or not text:
        return NOT_FOUND
    try:
        async with asyncio.timeout(timeout_s):
            found = [_candidate(place) for place in await _ask(text, url, box, timeout_s)]
    except Exception as error:
        # Its own message would hold the caller's address.
        logger.warning("The online geocoder gave no answer: %s", type(error).__name__)
        return NOT_FOUND
    choices: list[Candidate] = []
    for choice in found:
        is_new = all(distance_m(choice.point, other.point) > other.radius_m for other in choices)
        if is_new and choice.point.is_on_earth and (box is None or box.holds(choice.point)):
            choices.append(choice)
    if not choices:
        return NOT_FOUND
    status = Status.AMBIGUOUS if choices[1:] else Status.APPROXIMATE
    return Located(status, tuple(choices[:MAX_CHOICES]))


async def _ask(text: str, url: str, box: Box | None, timeout_s: float) -> list[Any]:
    await asyncio.to_thread(__import__, "geopy")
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
        )
    return list(places or ())


def _candidate(place: Any) -> Candidate:
    point = Point(place.latitude, place.longitude)
    south, north, west, east = map(float, place.raw.get("boundingbox") or [0] * 4)
    radius = max(distance_m(Point(south, west), Point(north, east)) / 2, EXACT_RADIUS_M)
    return Candidate(point, round(radius), shorten(one_line(place.address), 80))
