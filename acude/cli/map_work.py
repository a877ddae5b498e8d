"""What the map commands do, with a department or before there is one."""

import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from acude.cli.console import say, with_database
from acude.errors import InvalidError, NotFoundError
from acude.geo.answers import Located, Nickname, Status, Stretch
from acude.geo.importing import Area, import_map
from acude.geo.links import CREDIT
from acude.geo.locating import locate
from acude.geo.map import Map
from acude.geo.maps import map_in_use, map_path
from acude.geo.points import Box, Point, point_or_none
from acude.geo.positions import position_in
from acude.geo.travel import Trip, Vehicle, travel_times
from acude.i18n import _, speaking
from acude.people.departments import all_departments, choose_department
from acude.people.stations import all_stations
from acude.places.closures import closed_stretches
from acude.places.nicknames import nicknames_of
from acude.settings import load_settings
from acude.sheets.columns import Column, Layout
from acude.sheets.reading import Row, read_file, read_table
from acude.sheets.values import parse_decimal
from acude.sheets.writing import as_csv
from acude.storage.database import Database
from acude.storage.shared_files import bring_maps, share

_TEXT = Column("text", "texto,address,direccion,domicilio,ubicacion,lugar")
_LOCATED = ("text", "status", "lat", "lon", "radius_m", "label")
_ENDS = (
    Column("from_lat", "origin lat,lat origen,latitud origen,origen lat,desde lat"),
    Column("from_lon", "from lng,origin lon,lon origen,longitud origen,origen lon,desde lon"),
    Column("to_lat", "destination lat,lat destino,latitud destino,destino lat,hasta lat"),
    Column("to_lon", "to lng,destination lon,lon destino,longitud destino,destino lon,hasta lon"),
)
_ROUTED = (*(column.name for column in _ENDS), "seconds", "meters")


@dataclass
class LocalKnowledge:
    data_dir: Path
    department_id: int | None = None
    stations: Sequence[Point] = ()
    nicknames: Sequence[Nickname] = ()
    closed: Sequence[Stretch] = ()

    def import_map(
        self, file: Path, *, radius_km: float | None, around: str | None, box: str | None
    ) -> None:
        from rich.console import Console
        from rich.progress import Progress

        area = self._area(radius_km, around, box)
        console = Console(stderr=True)
        with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task(_("Reading the map"), total=1)
            built = import_map(
                file,
                map_path(self.data_dir, self.department_id),
                area=area,
                progress=lambda share: bar.update(task, completed=share),
            )
        kinds = Counter(spot.kind for spot in built.contents.spots)
        say(
            _(
                "The map is ready. Streets: {streets}. House numbers: {numbers}. "
                "Hydrants: {hydrants}. Other places: {places}.",
                streets=built.streets.count,
                numbers=len(built.contents.houses),
                hydrants=kinds["hydrant"],
                places=kinds.total() - kinds["hydrant"],
            )
        )
        if self.stations and not any(map(built.bounds.holds, self.stations)):
            say(_("None of your stations is on this map. Is it the right file?"))
        say(CREDIT)

    def _area(self, radius_km: float | None, around: str | None, box: str | None) -> Area | None:
        if (box and (radius_km or around)) or (around and not radius_km):
            raise InvalidError(_("Give --box alone, or --radius-km with or without --around."))
        if box:
            return Area(_parse_box(box))
        if radius_km is None:
            return None
        centre = position_in(around or "")
        if around and not centre:
            raise InvalidError(_("--around takes a position, such as -33.45,-70.66."))
        if not centre and not self.stations:
            raise InvalidError(
                _("No station has a position. Give the centre with --around LAT,LON.")
            )
        return Area.around([centre.point] if centre else self.stations, radius_km * 1000)

    def _map(self) -> Map | None:
        path = map_in_use(self.data_dir, self.department_id)
        if path is None:
            say(_("There is no map yet. Run: acude map import FILE"))
            return None
        return Map.open(path)

    def _locate(self, text: str, map: Map | None) -> Located:
        return locate(text, map, nicknames=self.nicknames, stations=self.stations)

    def locate_one(self, text: str) -> None:
        located = self._locate(text, self._map())
        _print(_LOCATED, [_located_row(text, located)])
        for other in located.choices[1:]:
            say(_("Or: {label} ({lat}, {lon})", label=other.label, **other.point._asdict()))

    def locate_batch(self, file: Path) -> None:
        texts = [row.cells["text"] for row in _rows(file, [_TEXT])]
        map = self._map()
        _print(_LOCATED, (_located_row(text, self._locate(text, map)) for text in texts))

    def route_one(self, start: str, end: str, vehicle: Vehicle) -> None:
        map, points = self._map(), []
        for text in (start, end):
            located = self._locate(text, map)
            if located.best is None:
                raise NotFoundError(_("“{text}” was not found.", text=text))
            if located.status is not Status.EXACT:
                say(
                    _(
                        "“{text}” is not certain; using {label}.",
                        text=text,
                        label=located.best.label,
                    )
                )
            points.append(located.best.point)
        (trip,) = travel_times(map, points[:1], points[1], vehicles=[vehicle], closed=self.closed)
        _print(_ROUTED, [(*points[0], *points[1], *_figures(trip))])
        _own_up([trip])

    def route_batch(self, file: Path, vehicle: Vehicle) -> None:
        rows = _rows(file, _ENDS)
        origins: dict[Point, dict[int, Point]] = defaultdict(dict)
        written: dict[int, Sequence[object]] = {}
        for row in rows:
            cells = [row.cells[column.name].strip() for column in _ENDS]
            written[row.number] = [re.sub(r"^(-?\d+),(\d+)$", r"\1.\2", cell) for cell in cells]
            try:
                origin, destination = _point(*cells[:2]), _point(*cells[2:])
                origins[destination][row.number] = origin
            except InvalidError as error:
                say(_("Row {row} has no route: {cause}", row=row.number, cause=error))
        map = self._map()
        trips: dict[int, Trip] = {}
        for destination, starts in origins.items():
            found = travel_times(
                map,
                list(starts.values()),
                destination,
                vehicles=[vehicle] * len(starts),
                closed=self.closed,
            )
            trips |= zip(starts, found, strict=True)
        _print(_ROUTED, ((*cells, *_figures(trips.get(n))) for n, cells in written.items()))
        _own_up(list(trips.values()))


@contextmanager
def local_knowledge(department: str | None) -> Iterator[LocalKnowledge]:
    settings = load_settings()

    async def read(database: Database) -> LocalKnowledge:
        async with database.read() as tx:
            await bring_maps(tx, known={})
            if department is None and not await all_departments(tx):
                return LocalKnowledge(settings.data_dir)
            chosen = await choose_department(tx, department)
            stations = [point_or_none(s.lat, s.lon) for s in await all_stations(tx, chosen.id)]
            return LocalKnowledge(
                settings.data_dir,
                chosen.id,
                [point for point in stations if point],
                await nicknames_of(tx, chosen.id),
                await closed_stretches(tx, chosen.id),
            )

    with speaking(settings.language):
        yield with_database(read, settings)


def share_map(local: LocalKnowledge) -> None:
    async def write(database: Database) -> None:
        async with database.write() as tx:
            await share(tx, map_path(local.data_dir, local.department_id), replacing=True)

    with_database(write)


def _parse_box(text: str) -> Box:
    try:
        box = Box(*map(float, text.replace(",", " ").split()))
        if -90 <= box.south < box.north <= 90 and -180 <= box.west < box.east <= 180:
            return box
    except (TypeError, ValueError):
        pass
    raise InvalidError(_("--box takes south,west,north,east, such as -33.6,-70.8,-33.3,-70.5."))


def _rows(file: Path, columns: Sequence[Column]) -> list[Row]:
    layout = Layout(columns, [[column.name] for column in columns], keeps_every_row=True)
    data = read_file(file)
    try:
        return read_table(data, layout).rows
    except InvalidError as error:
        raise InvalidError(f"{file.name}: {error}") from None


def _point(lat: str, lon: str) -> Point:
    point = Point(parse_decimal(lat, low=-90, high=90), parse_decimal(lon, low=-180, high=180))
    if not point.is_on_earth:
        raise InvalidError(_("0, 0 is no position."))
    return point


def _located_row(text: str, located: Located) -> Sequence[object]:
    if (best := located.best) is None:
        return (text, located.status, None, None, None, None)
    lat, lon = (f"{degrees:.6f}" for degrees in best.point)
    return (text, located.status, lat, lon, best.radius_m, best.label)


def _figures(trip: Trip | None) -> Sequence[object]:
    return (round(trip.seconds, 1), round(trip.meters, 1)) if trip else (None, None)


def _own_up(trips: Sequence[Trip]) -> None:
    if count := sum(not trip.by_road for trip in trips):
        say(_("Straight-line estimates, for want of a road on the map: {count}.", count=count))
    if count := sum(trip.obstructed for trip in trips):
        say(
            _(
                "Routes that cannot avoid a closed street, a barrier or a limit: {count}.",
                count=count,
            )
        )


def _print(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    sys.stdout.write(as_csv(header, rows).decode(errors="replace"))
