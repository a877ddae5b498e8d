"""An invented earlier log, so that the demo's reports have something to show."""

import random
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta

from acude.demo.town import EASTWARD, NORTHWARD, at
from acude.sheets.writing import as_csv

_COLUMNS = (
    *("number", "code", "address", "district", "lat", "lon", "unit", "station", "received_at"),
    *("dispatched_at", "en_route_at", "on_scene_at", "available_at"),
)
_CODES = {"10-0-1": 5, "10-1": 3, "10-2": 9, "10-3": 5, "10-4": 7, "10-5": 1, "10-6": 3, "10-7": 2}
_DISTRICTS = ("Estación", "Centro", "Costanera")
# The usual seconds to each of a unit's times, from the one before.
_STEPS = (38, 150, 190, 3000)


def earlier_log(now: datetime, units: Mapping[str, Sequence[str]], *, calls: int = 240) -> bytes:
    """The year before `now`. `units` are by station, from west to east."""
    chance = random.Random(132)
    days = [now - timedelta(days=chance.randint(2, 366)) for _call in range(calls)]
    times = sorted(day.replace(hour=int(chance.triangular(0, 24, 18)) % 24) for day in days)
    rows = (row for n, time in enumerate(times, 1) for row in _call(chance, n, time, units))
    return as_csv(_COLUMNS, rows)


def _call(
    chance: random.Random, number: int, hour: datetime, units: Mapping[str, Sequence[str]]
) -> Iterator[list[object]]:
    east, north = chance.randrange(len(NORTHWARD)), chance.randrange(len(EASTWARD))
    station = list(units)[east * len(units) // len(NORTHWARD)]
    code = chance.choices(list(_CODES), list(_CODES.values()))[0]
    district = _DISTRICTS[north * len(_DISTRICTS) // len(EASTWARD)]
    where = at(east, north)
    call = [f"A-{number}", code, f"{EASTWARD[north]} / {NORTHWARD[east]}", district]
    received = hour.replace(minute=chance.randrange(60), second=chance.randrange(60))
    for unit in units[station][: chance.choice((1, 1, 2))]:
        times = [received]
        for usual in _STEPS:
            times.append(times[-1] + timedelta(seconds=usual * chance.lognormvariate(0, 0.35)))
        written = (time.isoformat(timespec="seconds") for time in times)
        yield [*call, where.lat, where.lon, unit, station, *written]
