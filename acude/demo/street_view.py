"""The board's little map: the town's streets, and the units on them."""

import math

from acude.demo.simulators.provider import Fields
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.positions import whereabouts
from acude.fleet.tables import Unit
from acude.geo.maps import loaded_map
from acude.geo.points import METRES_PER_DEGREE, Point
from acude.people.stations import all_stations
from acude.storage.transaction import Transaction

_MARGIN_M = 160
# The path last drawn, since the board is drawn again at every commit.
_STREETS: dict[tuple[int, Point], str] = {}


async def street_view(tx: Transaction, incident: Incident) -> Fields | None:
    """In metres east and south of the incident, wide enough to show the stations."""
    town, centre = loaded_map(tx.settings.data_dir, incident.department_id), incident.position
    if town is None or centre is None or not town.bounds.holds(centre):
        return None
    east = METRES_PER_DEGREE * math.cos(math.radians(centre.lat))

    def placed(point: Point) -> tuple[int, int]:
        return round((point.lon - centre.lon) * east), round(
            (centre.lat - point.lat) * METRES_PER_DEGREE
        )

    key = (id(town), centre)
    if key not in _STREETS:
        _STREETS.clear()
        _STREETS[key] = "".join(
            "M"
            + "L".join(
                "{} {}".format(*placed(Point(lat, lon)))
                for lon, lat in street["geometry"]["coordinates"]
            )
            for street in town.geojson(town.bounds)["features"]
            if street["properties"]["kind"] in ("major", "main", "street")
        )
    stations = [
        placed(Point(station.lat, station.lon))
        for station in await all_stations(tx, incident.department_id)
        if station.lat is not None and station.lon is not None
    ]
    xs, ys = zip((0, 0), *stations, strict=True)
    left, top = min(xs) - _MARGIN_M, min(ys) - _MARGIN_M
    return {
        "box": [left, top, max(xs) + _MARGIN_M - left, max(ys) + _MARGIN_M - top],
        "streets": _STREETS[key],
        "stations": stations,
        "units": [
            {
                "name": (await tx.load(Unit, unit_id)).name,
                "at": placed(found.position),
                "colour": found.nearness,
            }
            for unit_id, found in (await whereabouts(tx, incident)).items()
        ],
    }
