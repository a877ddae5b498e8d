"""From a row's coordinates, in any system, to a position or an outline in degrees."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from statistics import median_low

from acude.errors import InvalidError
from acude.geo.points import Point
from acude.i18n import _
from acude.imports.axes import Home, cities_of
from acude.imports.coordinates import parse_coordinate, split_pair
from acude.imports.report import Record, Report
from acude.people.tables import Department
from acude.sheets.columns import Column
from acude.sheets.reading import Table
from acude.sheets.values import is_blank
from acude.storage.schema import Json
from acude.text import fold

# As many as a spreadsheet's cell can hold.
MAX_VERTICES = 1200
OUTLINE = Column("outline", "wkt, polygon, polígono, contorno", limit=130_000)
COLUMNS = (
    Column("lat", "latitude, latitud, latitud s, lat dd, lat wgs84, latitud decimal"),
    Column(
        "lon", "longitude, longitud, lng, long, longitud w, lon dd, lon wgs84, longitud decimal"
    ),
    Column(
        "east",
        "utm este, utm east, este, easting, utm e, utm x, x utm, este utm, coordenada este, "
        "coord este, coordenada utm este, coordenada x, coord x, point x, x",
    ),
    Column(
        "north",
        "utm norte, utm north, norte, northing, utm n, utm y, y utm, norte utm, coordenada norte, "
        "coord norte, coordenada utm norte, coordenada y, coord y, point y, y",
    ),
    Column(
        "coordinates",
        "coordenadas, position, posición, gps, lat lon, lat long, geometry, geometría, geom",
        limit=OUTLINE.limit,
    ),
    Column("crs", "epsg, huso, huso utm, zona utm, utm zone", limit=4000),
    OUTLINE,
)
REQUIRED = [["lat", "north", "coordinates", "outline"], ["lon", "east", "coordinates", "outline"]]

Projection = Callable[[float, float], Point]


def _as_degrees(x: float, y: float) -> Point:
    return Point(y, x)


@cache
def _projection(name: str, *, is_southern: bool) -> Projection | None:
    """None for a system in degrees, whose datums differ by less than a phone's error."""
    if re.fullmatch(r"(urn:.*:|epsg:)?(crs84|4326)|wgs ?84", fold(name)):
        return None
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    code = name
    if zone := re.fullmatch(r"(?:utm)? ?(\d\d?) ?([c-x])?", fold(name)):
        south = is_southern if zone[2] is None else zone[2] == "s" or zone[2] < "n"
        code = f"EPSG:{(32700 if south else 32600) + int(zone[1])}"
    try:
        system = CRS.from_user_input(int(code) if code.isdecimal() else code)
        transformer = Transformer.from_crs(system, 4326, always_xy=True)
    except ProjError:
        raise InvalidError(
            _(
                "“{name}” is not a coordinate system. Write it as EPSG:32719.",
                name=name[:60],
            )
        ) from None
    is_utm = system.utm_zone is not None

    def project(x: float, y: float) -> Point:
        # A zone is often stretched over its neighbours, but never this far.
        if is_utm and not (-500_000 < x < 1_500_000 and 0 <= y <= 10_100_000):
            return Point(0, 0)
        return _as_degrees(*transformer.transform(x, y))

    return None if system.is_geographic else project


class _Reader:
    def __init__(self, department: Department, crs: str | None) -> None:
        cities = cities_of(department.country)
        self.home = Home(cities)
        self._city = cities[0] if cities else Point(-33, -70)
        self._crs = crs
        self._projection_for({})

    def _projection_for(self, cells: Mapping[str, str]) -> Projection | None:
        name = self._crs or cells.get("crs")
        return _projection(name, is_southern=self._city.lat < 0) if name else None

    def _fitted(self, x: float, y: float, cells: Mapping[str, str]) -> tuple[Projection, bool]:
        """How to read these and the row's other coordinates, and whether they are swapped."""
        in_degrees = max(abs(x), abs(y)) <= 360
        project = _as_degrees if in_degrees else self._projection_for(cells)
        if project is None:
            zone = (32700 if self._city.lat < 0 else 32600) + int(self._city.lon + 180) // 6 + 1
            raise _NoSystemError(
                _(
                    "{x}, {y} are not degrees. If they are UTM, name the system, as in "
                    "--crs EPSG:{zone}.",
                    x=f"{x:.10g}",
                    y=f"{y:.10g}",
                    zone=zone,
                )
            )
        given = project(x, y)
        is_swapped = self.home.prefers(project(y, x), given)
        if not is_swapped and not given.is_on_earth:
            raise InvalidError(
                _(
                    "{x}, {y} is no place on earth.",
                    x=f"{x:.10g}",
                    y=f"{y:.10g}",
                )
            )
        return ((lambda x, y: project(y, x)) if is_swapped else project), is_swapped

    def point(self, cells: Mapping[str, str]) -> tuple[Point, bool] | None:
        pairs = [
            (cells.get(x, ""), cells.get(y, "")) for x, y in (("lon", "lat"), ("east", "north"))
        ]
        if not is_blank(cells.get("coordinates", "")):
            pairs.append(split_pair(cells["coordinates"]))
        for texts in pairs:
            if any(map(is_blank, texts)):
                continue
            x, y = map(parse_coordinate, texts)
            if max(abs(x), abs(y)) > 100_000:
                x, y = (parse_coordinate(text, in_metres=True) for text in texts)
            if x and y:
                project, is_swapped = self._fitted(x, y, cells)
                return project(x, y), is_swapped
        return None

    def area(self, text: str, cells: Mapping[str, str]) -> tuple[Point, Json, bool]:
        import shapely

        try:
            shape = shapely.force_2d(shapely.from_wkt(text))
        except shapely.errors.ShapelyError:
            shape = shapely.Polygon()
        corners = shapely.get_coordinates(shape).tolist()
        is_swapped = False
        if corners:
            project, is_swapped = self._fitted(corners[0][0], corners[0][1], cells)
            points = [project(x, y) for x, y in corners]
            if not all(point.is_on_earth for point in points):
                raise InvalidError(_("One of the outline's corners has no position."))
            shape = shapely.set_coordinates(shape, [(p.lon, p.lat) for p in points])
        shape = shapely.make_valid(shape)
        tolerance = 1e-6
        while shapely.get_num_coordinates(shape) > MAX_VERTICES and tolerance < 0.01:
            shape, tolerance = shape.simplify(tolerance), tolerance * 2
        parts = shapely.get_parts(shapely.get_parts(shape))
        polygons = [part for part in parts if part.geom_type == "Polygon" and part.area > 0]
        if not polygons:
            raise InvalidError(_("The outline is not a polygon of three corners or more."))
        rings = [
            [
                [[round(x, 6), round(y, 6)] for x, y in ring.coords]
                for ring in (polygon.exterior, *polygon.interiors)
            ]
            for polygon in polygons
        ]
        largest = max((shapely.Polygon(r[0], r[1:]) for r in rings), key=lambda p: p.area)
        inside = largest.representative_point()
        return Point(inside.y, inside.x), {"type": "MultiPolygon", "coordinates": rings}, is_swapped


class _NoSystemError(InvalidError):
    """Every row would say the same."""


def place_records(
    table: Table, records: list[Record], report: Report, department: Department
) -> tuple[list[Record], list[Record]]:
    """Give records their `lat`, `lon` and any `outline`. Returns them, and those with none."""
    reader = _Reader(department, table.crs)
    placed: list[Record] = []
    unplaced, swapped = [], []
    for record in records:
        values = record.values
        cells = {
            column.name: values.pop(column.name) for column in COLUMNS if column.name in values
        }
        shape = cells.get("outline") or cells.get("coordinates", "")
        if "outline" in cells and "polygon" not in shape[:20].lower():
            cells["coordinates"] = cells.pop("outline")
        try:
            if "polygon" in shape[:20].lower():
                point, values["outline"], is_swapped = reader.area(shape, cells)
            elif found := reader.point(cells):
                point, is_swapped = found
            else:
                unplaced.append(record)
                continue
        except InvalidError as refusal:
            report.errors.append((record.number, str(refusal)))
            if isinstance(refusal, _NoSystemError) and not placed:
                break
            continue
        values["lat"], values["lon"] = round(point.lat, 6), round(point.lon, 6)
        placed.append(record)
        swapped += [record.number] if is_swapped else []
    abroad = [r for r in placed if not reader.home.holds(Point(r.values["lat"], r.values["lon"]))]
    swapped += _swap_strays(abroad)
    _note_rows(
        report,
        swapped,
        _("Latitude and longitude were swapped, and were put right"),
    )
    _note_rows(
        report,
        [record.number for record in abroad],
        _("Far from the department's country; check the signs and the coordinate system"),
    )
    return placed, unplaced


def _swap_strays(records: list[Record]) -> list[int]:
    """Where the country says nothing, the file's other rows do."""
    points = [record.values for record in records if "outline" not in record.values]
    if len(points) < 3:
        return []
    home = Home(
        [Point(*(median_low(values[axis] for values in points) for axis in ("lat", "lon")))]
    )
    swapped = []
    for record in records:
        lat, lon = record.values["lat"], record.values["lon"]
        if "outline" not in record.values and home.prefers(Point(lon, lat), Point(lat, lon)):
            record.values["lat"], record.values["lon"] = lon, lat
            swapped.append(record.number)
    return swapped


def _note_rows(report: Report, numbers: list[int], text: str) -> None:
    if numbers:
        rows = ", ".join(map(str, sorted(numbers)[:10])) + ("…" if len(numbers) > 10 else "")
        note = _(
            "{text}. Rows ({count}): {rows}",
            text=text,
            count=len(numbers),
            rows=rows,
        )
        report.notes.append((0, note))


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
    return _Reader(department, None).area(text, {})[:2]
