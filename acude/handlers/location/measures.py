"""Distances, times and directions, in words."""

import math

from acude.dispatch.proposal.arrivals import Arrival
from acude.geo.points import Point
from acude.i18n import _


def distance_text(metres: float) -> str:
    if metres < 995:
        return f"{round(metres, -1 if metres > 20 else 0):.0f} m"
    whole, tenth = divmod(round(metres / 100), 10)
    if whole >= 10:
        return f"{round(metres / 1000)} km"
    return _("{whole}.{tenth} km", whole=whole, tenth=tenth)


def minutes_text(arrival: Arrival) -> str:
    minutes = _("{minutes} min", minutes=max(round(arrival.seconds / 60), 1))
    return minutes if arrival.by_road else f"~{minutes}"


def direction_text(start: Point, end: Point) -> str:
    east = (end.lon - start.lon) * math.cos(math.radians(start.lat))
    eighth = round(math.atan2(east, end.lat - start.lat) / (math.pi / 4)) % 8
    return _("N NE E SE S SW W NW").split()[eighth]
