"""Looking calls up on the map, in a thread and outside every write, so that no page waits."""

import asyncio
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING

from sqlalchemy import select

from acude.dispatch.core.sites import Sureness, Trip, site_of
from acude.dispatch.core.tables import Incident
from acude.dispatch.location.locating import (
    SURVEY_TOPIC,
    Findings,
    ask_for_survey,
    sure_position,
    take_findings,
)
from acude.dispatch.proposal.arrivals import origins_of
from acude.fleet.tables import Unit
from acude.fleet.units import all_units
from acude.geo.answers import NOT_FOUND, Nickname, Status, Stretch
from acude.geo.locating import locate
from acude.geo.maps import current_map, has_map, loaded_map
from acude.geo.online import locate_online
from acude.geo.points import Point, point_or_none
from acude.geo.travel import Vehicle, travel_times
from acude.i18n import speaking
from acude.people.actors import system_actor
from acude.people.stations import all_stations
from acude.people.tables import Department
from acude.places.closures import closed_stretches
from acude.places.nicknames import nicknames_of
from acude.storage.database import Database, is_outage
from acude.storage.fence import Feature, report_failure
from acude.storage.transaction import Transaction
from acude.storage.worker import Worker

if TYPE_CHECKING:
    from acude.geo.map import Map

logger = logging.getLogger(__name__)

_LOOK_FOR_NEW_MAPS = timedelta(seconds=5)


def vehicle_of(unit: Unit) -> Vehicle:
    return Vehicle(unit.height_m, unit.weight_t, unit.width_m)


@dataclass(frozen=True, kw_only=True)
class _Question:
    """All that a survey needs, as plain values that a thread may hold."""

    address: str
    position: Point | None
    nicknames: Sequence[Nickname]
    stations: Sequence[Point]
    origins: dict[int, Point]
    vehicles: list[Vehicle]
    closed: Sequence[Stretch]

    def answer(self, town: "Map | None") -> Findings:
        located, position = None, self.position
        if self.address:
            located = locate(self.address, town, nicknames=self.nicknames, stations=self.stations)
            position = position or sure_position(located)
        if town is None or position is None:
            return Findings(located=located, has_map=town is not None)
        origins = list(self.origins.values())
        found = travel_times(town, origins, position, vehicles=self.vehicles, closed=self.closed)
        trips = {
            unit_id: Trip(
                origin=origin,
                seconds=round(trip.seconds),
                metres=round(trip.meters),
                obstructed=trip.obstructed,
            )
            for (unit_id, origin), trip in zip(self.origins.items(), found, strict=True)
            if trip.by_road
        }
        corner = town.streets.label_at(position) or ""
        return Findings(located=located, has_map=True, corner=corner, trips=trips)


async def station_positions(tx: Transaction, department_id: int) -> list[Point]:
    stations = await all_stations(tx, department_id)
    return [point for s in stations if (point := point_or_none(s.lat, s.lon))]


async def _question(
    tx: Transaction, department_id: int, address: str, position: Point | None
) -> _Question:
    is_mapped = has_map(tx.settings.data_dir, department_id)
    units = {u.id: u for u in await all_units(tx, department_id)} if is_mapped else {}
    origins = await origins_of(tx, department_id, units.values()) if units else {}
    return _Question(
        address=address,
        position=position,
        nicknames=await nicknames_of(tx, department_id) if address else (),
        stations=await station_positions(tx, department_id) if address else (),
        origins=origins,
        vehicles=[vehicle_of(units[unit_id]) for unit_id in origins],
        closed=await closed_stretches(tx, department_id) if origins else (),
    )


async def survey_ahead(
    database: Database, department_id: int, *, address: str, position: Point | None = None
) -> Findings | None:
    """For a call that is dispatched as it is recorded, to go by the map if that is quick.

    None if it is not: the call then goes without, and the surveyor catches up with it.
    """
    settings = database.settings
    try:
        town = loaded_map(settings.data_dir, department_id)
        if town is None and has_map(settings.data_dir, department_id):
            return None
        async with database.read() as tx:
            question = await _question(tx, department_id, address, position)
        async with asyncio.timeout(settings.locate_wait_seconds):
            findings = await asyncio.to_thread(question.answer, town)
    except TimeoutError:
        return None
    except Exception:
        logger.exception("A call could not be looked for on the map")
        return None
    return None if settings.geocoder_url and findings.located == NOT_FOUND else findings


class GeocodingWorker(Worker):
    def __init__(self, database: Database) -> None:
        super().__init__(database, topic=SURVEY_TOPIC)
        self._maps_checked_at: datetime | None = None
        self._asking_online: set[asyncio.Task[None]] = set()

    @property
    def is_idle(self) -> bool:
        return super().is_idle and not self._asking_online

    async def run(self) -> None:
        await super().run()
        for task in self._asking_online:
            task.cancel()
        await asyncio.gather(*self._asking_online, return_exceptions=True)

    async def step(self) -> datetime | None:
        await self._keep_maps_loaded()
        async with self.database.read() as tx:
            # Newest first: a call being taken goes before older ones that are only due again.
            # The sum keeps SQLite on the index by `survey_at`, and off every past incident.
            newest_first = (Incident.id + 0).desc()
            incident = await tx.first(
                select(Incident).where(Incident.survey_at <= tx.now).order_by(newest_first)
            )
            if incident is None:
                return None
            address = incident.address if site_of(incident).unread else ""
            question = await _question(tx, incident.department_id, address, incident.position)
            department = await tx.load(Department, incident.department_id)
        findings = Findings(located=NOT_FOUND if address else None)
        try:
            if incident.is_open:
                town = await current_map(tx.settings.data_dir, incident.department_id)
                with speaking(department.options.language):
                    findings = await asyncio.to_thread(question.answer, town)
        except Exception:
            logger.exception("Incident %s could not be looked for on the map", incident.id)
            async with self.database.write(incident.department_id) as tx:
                await report_failure(tx, Feature.MAP, incident.department_id)
        is_stored = await self._store(incident, findings)
        is_lost = findings.located and findings.located.status is Status.NOT_FOUND
        if is_stored and is_lost and incident.position is None and tx.settings.geocoder_url:
            task = asyncio.create_task(
                self._ask_online(incident, question.stations, department.country)
            )
            self._asking_online.add(task)
            task.add_done_callback(self._asking_online.discard)
        return self.clock.now()

    async def _store(self, read: Incident, findings: Findings) -> bool:
        """False if the call has ended, or has changed since it was read."""
        async with self.database.write(read.department_id) as tx:
            incident = await tx.load(Incident, read.id)
            if not incident.is_open:
                incident.survey_at = None
                return False
            asked = (read.address, read.position, read.stored_site)
            if (incident.address, incident.position, incident.stored_site) != asked:
                return False
            await take_findings(tx, await system_actor(tx, read.department_id), incident, findings)
        return True

    async def _ask_online(self, read: Incident, stations: Sequence[Point], country: str) -> None:
        settings = self.database.settings
        town = loaded_map(settings.data_dir, read.department_id)
        located = await locate_online(
            read.address,
            url=settings.geocoder_url,
            stations=stations,
            box=town.bounds if town and not stations else None,
            country=country,
        )
        if not located.choices:
            return
        try:
            async with self.database.write(read.department_id) as tx:
                incident = await tx.load(Incident, read.id)
                is_lost = site_of(incident).sureness in (Sureness.NOT_FOUND, Sureness.UNKNOWN)
                if incident.is_open and is_lost and incident.address == read.address:
                    system = await system_actor(tx, read.department_id)
                    await take_findings(tx, system, incident, Findings(located=located))
                    ask_for_survey(tx, incident)
        except Exception as error:
            level = logging.WARNING if is_outage(error) else logging.ERROR
            logger.log(level, "Incident %s lost its online position", read.id, exc_info=error)

    async def _keep_maps_loaded(self) -> None:
        """Now, and not in the middle of a call."""
        now, data_dir = self.clock.now(), self.database.settings.data_dir
        if self._maps_checked_at and abs(now - self._maps_checked_at) < _LOOK_FOR_NEW_MAPS:
            return
        self._maps_checked_at = now
        async with self.database.read() as tx:
            department_ids = await tx.all(select(Department.id))
        for department_id in department_ids:
            try:
                await current_map(data_dir, department_id)
            except Exception:
                logger.exception("The map of department %s could not be loaded", department_id)
