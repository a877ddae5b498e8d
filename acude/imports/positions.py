"""From a row's coordinates, in any system, to a position or an outline in degrees."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median_low
from typing import Any

from acude.errors import InvalidError
from acude.geo.points import Point
from acude.i18n import _
from acude.imports.coordinates import parse_coordinate, split_pair
from acude.imports.home import Home
from acude.imports.mending import Reading, Slip, best_reading, reading_near, with_decimal_points
from acude.imports.report import Context, Record, Report, about_rows
from acude.imports.systems import DEGREES, Pair, System, share_near, system_named, system_that_fits
from acude.people.tables import Department
from acude.sheets.columns import Column, matching
from acude.sheets.values import is_blank
from acude.storage.schema import Json

# As many as a spreadsheet's cell can hold.
MAX_VERTICES = 1200
OUTLINE = Column("outline", "wkt, polygon, polígono, contorno", limit=130_000)
_COORDINATE = matching(r"\d[.,]\d{3}|\d{6}|°")
_SAMPLE = 60
_AS_GIVEN = Reading(DEGREES.project)
COLUMNS = (
    Column(
        "lat",
        "latitude, latitud, latitud s, lat dd, lat wgs84, latitud decimal",
        pattern=r"\blat(itud)?",
        judge=_COORDINATE,
    ),
    Column(
        "lon",
        "longitude, longitud, lng, long, longitud w, lon dd, lon wgs84, longitud decimal",
        pattern=r"\b(lon|lng)",
        judge=_COORDINATE,
    ),
    Column(
        "east",
        "utm este, utm east, este, easting, utm e, utm x, x utm, este utm, coordenada este, "
        "coord este, coordenada utm este, coordenada x, coord x, point x, x",
        pattern=r"\b(x|este|east)\b|^(x(coord|utm)|(coord|utm)x)",
        judge=_COORDINATE,
    ),
    Column(
        "north",
        "utm norte, utm north, norte, northing, utm n, utm y, y utm, norte utm, coordenada norte, "
        "coord norte, coordenada utm norte, coordenada y, coord y, point y, y",
        pattern=r"\b(norte|north)\b|^y\b|\by$|^(y(coord|utm)|(coord|utm)y)",
        judge=_COORDINATE,
    ),
    Column(
        "coordinates",
        "coordenadas, position, posición, gps, lat lon, lat long, geometry, geometría, geom",
        limit=OUTLINE.limit,
        judge=matching(r"^\(?-?\d\d?[.,]\d{3,}[,; ]+-?\d{1,3}[.,]\d{3,}\)?$|^point ?z? ?\("),
        by_content=True,
    ),
    Column("crs", "epsg, huso, huso utm, zona utm, utm zone", limit=4000),
    OUTLINE,
)
REQUIRED = [["lat", "north", "coordinates", "outline"], ["lon", "east", "coordinates", "outline"]]

POINT_COLUMNS = tuple(column for column in COLUMNS if column is not OUTLINE)


@dataclass(slots=True)
class _Spot:
    """A row's numbers as written. Of an outline, they are its first corner."""

    record: Record
    pair: Pair
    shape: Any = None
    system: System = DEGREES
    reading: Reading = _AS_GIVEN

    @property
    def point(self) -> Point:
        return self.reading.project(*self.pair)


def place_records(
    records: list[Record], report: Report, context: Context, *, needs_both: bool = False
) -> list[Record]:
    """Give records their `lat`, `lon` and any `outline`. Returns those that have no position.

    A record whose position cannot be read is in error, and gets neither.
    """
    home = context.home
    try:
        stated = _system(context.choices.crs, home)
    except InvalidError as refusal:
        report.needs["crs"] = str(refusal)
        return []
    by_system, unplaced = defaultdict[System, list[_Spot]](list), []
    spots: list[_Spot] = []
    for record in records:
        cells = {c.name: record.values.pop(c.name) for c in COLUMNS if c.name in record.values}
        with report.checking(record.number):
            if (spot := _spot(record, cells, needs_both=needs_both)) is None:
                unplaced.append(record)
            elif max(map(abs, spot.pair)) <= 360:
                spots.append(spot)
            else:
                named = stated if context.choices.crs else _system(cells.get("crs"), home)
                by_system[named].append(spot)
    slips = defaultdict[Slip, list[int]](list)
    for spot in by_system.pop(DEGREES, []):
        if not spot.shape and (pair := with_decimal_points(spot.pair, home)):
            spot.pair = pair
            spots.append(spot)
            slips[Slip.UNPOINTED].append(spot.record.number)
        else:
            by_system[DEGREES].append(spot)
    for system, group in by_system.items():
        spots += _in_system(group, system, report, home)
    spots.sort(key=lambda spot: spot.record.number)
    _choose_readings(spots, home)
    far = []
    for spot in spots:
        with report.checking(spot.record.number):
            point = _place(spot)
            if spot.reading.slip:
                slips[spot.reading.slip].append(spot.record.number)
            if not (home.is_near(point) if home.is_known else home.is_in_country(point)):
                far.append((spot.record.number, point))
    report.notes += [(0, about_rows(_(slip.value), rows)) for slip, rows in slips.items()]
    _warn_of_far(far, report, home)
    report.far = {number for number, _point in far}
    report.points = [(s.record.number, _point_of(s.record)) for s in spots if is_placed(s.record)]
    return unplaced


def is_placed(record: Record) -> bool:
    return "lat" in record.values


def _point_of(record: Record) -> Point:
    return Point(record.values["lat"], record.values["lon"])


def _system(name: str | None, home: Home) -> System:
    return system_named(name, is_southern=home.centre.lat < 0) if name else DEGREES


def _spot(record: Record, cells: Mapping[str, str], *, needs_both: bool) -> _Spot | None:
    text = cells.get("outline") or cells.get("coordinates", "")
    if "polygon" in text[:20].lower():
        return _shaped(record, text)
    pairs = [(cells.get(x, ""), cells.get(y, "")) for x, y in (("lon", "lat"), ("east", "north"))]
    if not is_blank(text):
        pairs.append(split_pair(text))
    for texts in pairs:
        if not any(map(is_blank, texts)):
            x, y = map(parse_coordinate, texts)
            if min(abs(x), abs(y)) > 100 and max(abs(x), abs(y)) > 100_000:
                x, y = (parse_coordinate(text, in_metres=True) for text in texts)
            if x and y:
                return _Spot(record, (x, y))
    if needs_both and any(is_blank(x) != is_blank(y) for x, y in pairs):
        raise InvalidError(_("A position needs both lat and lon."))
    return None


def _shaped(record: Record, text: str) -> _Spot:
    import shapely

    try:
        shape = shapely.force_2d(shapely.from_wkt(text))
        x, y = shapely.get_coordinates(shape)[0].tolist()
    except (shapely.errors.ShapelyError, IndexError):
        raise _no_polygon() from None
    return _Spot(record, (x, y), shape)


def _no_polygon() -> InvalidError:
    return InvalidError(_("The outline is not a polygon of three corners or more."))


def _in_system(spots: list[_Spot], stated: System, report: Report, home: Home) -> list[_Spot]:
    """Settle the system of coordinates in metres. With none to be found, it is asked for."""
    sample = [spot.pair for spot in spots[:: max(len(spots) // _SAMPLE, 1)]]
    is_doubtful = stated is DEGREES or (home.is_known and not share_near(stated, sample, home))
    system = (system_that_fits(sample, home) if is_doubtful else None) or stated
    if system is DEGREES:
        x, y = (f"{number:.10g}" for number in spots[0].pair)
        report.needs["crs"] = _(
            "Row {row}: {x}, {y} are not degrees. Name their coordinate system: a UTM zone, or "
            "an EPSG code. Whoever made the file knows which.",
            row=spots[0].record.number,
            x=x,
            y=y,
        )
        return []
    if stated is DEGREES:
        report.warnings.append(
            _(
                "The coordinates were read as {system}, which puts them near the department. "
                "Check a few on the map: an older datum would move them some 400 m.",
                system=system.name,
            )
        )
    elif system is not stated:
        report.warnings.append(
            _(
                "{stated} puts the positions far from the stations and the map. They were read "
                "as {system}, which puts them near.",
                stated=stated.name,
                system=system.name,
            )
        )
    elif not home.is_known:
        point = best_reading(sample[0], system, home).project(*sample[0])
        report.warnings.append(
            _(
                "No station has a position and there is no map, so the coordinate system could "
                "not be checked. See that {point} is where the first row should be.",
                point=f"{point.lat:.5f}, {point.lon:.5f}",
            )
        )
    for spot in spots:
        spot.system = system
    return spots


def _choose_readings(spots: Sequence[_Spot], home: Home) -> None:
    for spot in spots:
        spot.reading = best_reading(spot.pair, spot.system, home)
    # Where home says nothing, the file's other rows do.
    strays = [(spot, point) for spot in spots if not home.is_near(point := spot.point)]
    if len(strays) >= 3:
        middle = Point(*(median_low(point[axis] for _spot, point in strays) for axis in (0, 1)))
        most = Home(home.country, [middle] if middle.is_on_earth else [])
        for spot, point in strays:
            if not most.is_near(point):
                spot.reading = reading_near(spot.pair, spot.system, most) or spot.reading


def _place(spot: _Spot) -> Point:
    point, values = spot.point, spot.record.values
    if not point.is_on_earth:
        x, y = (f"{number:.10g}" for number in spot.pair)
        raise InvalidError(_("{x}, {y} is no place on earth.", x=x, y=y))
    if spot.shape:
        point, values["outline"] = _area(spot)
    values["lat"], values["lon"] = round(point.lat, 6), round(point.lon, 6)
    return point


def _area(spot: _Spot) -> tuple[Point, Json]:
    """A point inside the outline, and the outline."""
    import shapely

    points = [spot.reading.project(x, y) for x, y in shapely.get_coordinates(spot.shape).tolist()]
    if not all(point.is_on_earth for point in points):
        raise InvalidError(_("One of the outline's corners has no position."))
    shape = shapely.make_valid(shapely.set_coordinates(spot.shape, [p[::-1] for p in points]))
    tolerance = 1e-6
    while shapely.get_num_coordinates(shape) > MAX_VERTICES and tolerance < 0.01:
        shape, tolerance = shape.simplify(tolerance), tolerance * 2
    parts = shapely.get_parts(shapely.get_parts(shape))
    polygons = [part for part in parts if part.geom_type == "Polygon" and part.area > 0]
    if not polygons:
        raise _no_polygon()
    rings = [
        [
            [[round(x, 6), round(y, 6)] for x, y in ring.coords]
            for ring in (polygon.exterior, *polygon.interiors)
        ]
        for polygon in polygons
    ]
    largest = max((shapely.Polygon(r[0], r[1:]) for r in rings), key=lambda p: p.area)
    inside = largest.representative_point()
    return Point(inside.y, inside.x), {"type": "MultiPolygon", "coordinates": rings}


def _warn_of_far(far: list[tuple[int, Point]], report: Report, home: Home) -> None:
    if not far:
        return
    text = _("Far from the department's country; check the signs and the coordinate system")
    if home.is_known:
        text = _(
            "Far from the stations and the map, by {km} km or more; check the signs and the "
            "coordinate system",
            km=round(min(home.distance(point) for _number, point in far) / 1000),
        )
    report.warnings.append(about_rows(text, [number for number, _point in far]))


def skip_unplaced(records: list[Record], report: Report) -> None:
    report.skipped += [(r.number, _("it has no position")) for r in records]


def outline_text(outline: Json) -> str:
    """As WKT, which GIS programs read from a CSV."""
    polygons = (
        ", ".join("(" + ", ".join(f"{x} {y}" for x, y in ring) + ")" for ring in rings)
        for rings in outline.get("coordinates", [])
    )
    return f"MULTIPOLYGON ({', '.join(f'({polygon})' for polygon in polygons)})" if outline else ""


def parse_outline(text: str, department: Department) -> tuple[Point, Json]:
    """From WKT in degrees: a point inside it, and the outline."""
    spot = _shaped(Record(0, {}), text)
    _choose_readings([spot], Home(department.country))
    return _area(spot)
