"""The demo's units carry trackers, and drive the town's streets once they report leaving."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import aiohttp
from sqlalchemy import select

from acude.demo.brigade import console_of
from acude.dispatch.core.tables import Assignment, Incident
from acude.fleet.odometer import record_odometer
from acude.fleet.tables import Unit, UnitState
from acude.fleet.trackers import add_tracker
from acude.fleet.units import all_units
from acude.geo.maps import current_map
from acude.geo.points import Point, distance_m, point_or_none
from acude.geo.travel import route
from acude.people.tables import Member, Station
from acude.storage.database import Database

STEP_SECONDS = 1.5
METRES_PER_STEP = 30
# A unit that stands still reports this often, so that its position does not go stale.
_STEPS_AT_REST = 20
_OUTWARD = (UnitState.EN_ROUTE, UnitState.ON_SCENE)
_HOMEWARD = (UnitState.RETURNING, UnitState.RESTOCKING)


def along(line: Sequence[Point], metres: float) -> Point:
    for start, end in pairwise(line):
        length = distance_m(start, end)
        if metres < length:
            share = metres / length
            return Point(
                start.lat + (end.lat - start.lat) * share, start.lon + (end.lon - start.lon) * share
            )
        metres -= length
    return line[-1]


@dataclass
class Journey:
    destination: Point
    line: Sequence[Point]
    steps: int = 0

    @property
    def position(self) -> Point:
        return along(self.line, self.steps * METRES_PER_STEP)

    @property
    def is_over(self) -> bool:
        return self.position == self.line[-1]


class Engines:
    def __init__(self, database: Database, department_id: int, url: str) -> None:
        self._database, self._department_id, self._url = database, department_id, url
        self._devices: dict[int, str] = {}
        self._journeys: dict[int, Journey] = {}
        # Units that have driven all the way back, or had nowhere to drive.
        self.home: set[int] = set()
        self.odometers: dict[int, int] = {}
        # The unit that each driver has taken, by their chat.
        self.wheels: dict[int | None, int] = {}

    async def fit_out(self) -> None:
        async with self._database.write(self._department_id) as tx:
            actor = await console_of(tx, self._department_id)
            for unit in await all_units(tx, self._department_id):
                self._devices[unit.id] = await add_tracker(tx, actor, unit_id=unit.id)
                if unit.odometer_km is None:
                    await record_odometer(tx, actor, unit_id=unit.id, km=18_400 + 7_310 * unit.id)

    async def run(self) -> None:
        async with aiohttp.ClientSession(self._url) as http:
            while True:
                # Stopping must not cut a database read short.
                for unit_id, position in (await asyncio.shield(self._step())).items():
                    report = {
                        "id": self._devices[unit_id],
                        "lat": str(position.lat),
                        "lon": str(position.lon),
                    }
                    async with http.post("/track", data=report) as response:
                        await response.read()
                await asyncio.sleep(STEP_SECONDS)

    async def _step(self) -> dict[int, Point]:
        """Move each unit that is out, and return the positions to report."""
        async with self._database.read() as tx:
            rows = await tx.execute(
                select(Unit, Incident, Station)
                .join(Assignment, Assignment.unit_id == Unit.id)
                .join(Incident, Incident.id == Assignment.incident_id)
                .join(Station, Station.id == Unit.station_id)
                .where(Assignment.released_at.is_(None), Unit.id.in_(self._devices))
                .where(Unit.state.in_([*_OUTWARD, *_HOMEWARD]))
            )
            out = list(rows)
            wheels = await tx.execute(
                select(Member.telegram_id, Assignment.unit_id)
                .join(Assignment, Assignment.driver_id == Member.id)
                .where(Assignment.released_at.is_(None))
            )
            self.wheels = dict(wheels.all())
        journeys, reports, home = {}, {}, set()
        for unit, incident, station in out:
            self.odometers[unit.id] = unit.odometer_km or 0
            base = point_or_none(station.lat, station.lon)
            journey = await self._journey(unit, base, incident.position)
            if journey:
                journeys[unit.id] = journey
                if not journey.is_over or journey.steps % _STEPS_AT_REST == 0:
                    reports[unit.id] = along(journey.line, (journey.steps + 1) * METRES_PER_STEP)
                journey.steps += 1
            if unit.state in _HOMEWARD and (journey is None or journey.is_over):
                home.add(unit.id)
        self._journeys, self.home = journeys, home
        return reports

    async def _journey(self, unit: Unit, base: Point | None, scene: Point | None) -> Journey | None:
        if base is None or scene is None:
            return None
        destination = scene if unit.state in _OUTWARD else base
        under_way = self._journeys.get(unit.id)
        if under_way and under_way.destination == destination:
            return under_way
        start = under_way.position if under_way else base
        town = await current_map(self._database.settings.data_dir, self._department_id)
        trip = await asyncio.to_thread(route, town, start, destination)
        return Journey(destination, [start, *trip.line, destination])
