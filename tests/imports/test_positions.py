"""Positions checked against the stations and the map."""

from datetime import date

import pytest
from pyproj import Transformer

from acude.geo.points import Point
from acude.imports.choices import Choices
from acude.imports.home import Home
from acude.imports.positions import place_records
from acude.imports.report import Context, Record, Report
from acude.people.tables import Department
from tests.support.reference import reference

LEBU, TANDIL, TUNJA = Point(-37.61, -73.65), Point(-37.32, -59.13), Point(5.53, -73.36)


def metres(point, epsg):
    return Transformer.from_crs(4326, epsg, always_xy=True).transform(point.lon, point.lat)


def placed(pairs, *, country="CL", stations=(), crs=None):
    records = [Record(n, {"east": str(x), "north": str(y)}) for n, (x, y) in enumerate(pairs, 2)]
    report, home = Report(), Home(country, stations)
    context = Context(Department(country=country), date(2026, 1, 1), Choices(crs=crs), home)
    place_records(records, report, context)
    said = " ".join([*report.warnings, *(text for _row, text in report.notes)])
    return [pytest.approx(point, abs=2e-5) for _row, point in report.points], said, report


@pytest.mark.parametrize(
    ("point", "country", "epsg", "stated"),
    [
        (LEBU, "CL", 32718, None),
        (LEBU, "CL", 32718, "EPSG:32719"),
        (TUNJA, "CO", 32618, "18S"),
        (TUNJA, "CO", 3116, None),
        (TUNJA, "CO", 9377, "EPSG:3116"),
        (TANDIL, "AR", 5347, None),
    ],
)
def test_the_stations_tell_the_zone_or_the_national_grid(point, country, epsg, stated):
    station = Point(point.lat + 0.05, point.lon + 0.05)
    x, y = metres(point, epsg)

    found, said, _report = placed([(x, y)], country=country, stations=[station], crs=stated)

    assert found == [point]
    assert "EPSG:" in said


def test_with_nothing_to_go_by_no_zone_is_suggested_and_a_grid_s_own_area_tells_its_axes():
    _found, _said, report = placed([metres(LEBU, 32718)])
    assert "327" not in report.needs["crs"]

    found, _said, _report = placed([metres(TANDIL, 22185)[::-1]], country="AR", crs="EPSG:22185")
    assert found == [TANDIL]


def test_slips_are_mended_and_what_stays_far_is_warned_of():
    lon, lat = TUNJA.lon, TUNJA.lat
    slips = [(lat, lon), (-lon, lat), (lon, -lat), ("-73.360.000", "5.530.000"), (-75.5, 6.2)]

    found, said, report = placed(slips, country="CO", stations=[TUNJA])

    assert found == [TUNJA] * 4 + [Point(6.2, -75.5)]
    assert report.far == {6}
    assert all(
        words in said for words in ("invertidas", "signo equivocado", "punto decimal", " km")
    )
    assert placed([(lon, lat)] * 3 + [(lon, -lat)], country="CO")[0] == [TUNJA] * 4


@pytest.mark.slow
def test_the_map_tells_the_zone_of_a_public_register(acude):
    acude.init()
    acude.ok("map", "import", reference("maps/cl_tucapel_rural.osm.pbf"))
    x, y = metres(Point(-37.29, -71.95), 32718)

    result = acude.bring("hydrants", f"id,utm_e,utm_n\n1,{x},{y}\n")

    assert "EPSG:32718" in result.err
    assert [(row["lat"], row["lon"]) for row in acude.rows("hydrants")] == [("-37.29", "-71.95")]


@pytest.mark.slow
def test_layers_say_what_they_hold_and_a_respelt_one_is_the_same(acude):
    acude.init()
    ring = [[-73.65, -37.61], [-73.6501, -37.61], [-73.6501, -37.6101]]
    layer = '{"name": "%s", "features": [{"properties": {%s}, "geometry": %s}]}'
    polygon, point = (
        f'{{"type": "{kind}", "coordinates": {at}}}'
        for kind, at in (("Polygon", [ring]), ("Point", [-73.66, -37.6]))
    )

    acude.bring("stations", "var capa = " + layer % ("c", '"NOMBRE": "Central"', point) + ";")
    assert "--water-type" in acude.bring("hydrants", layer % ("capa", "", polygon)).err
    acude.bring("hydrants", layer % ("Estanques_2024", "", polygon))
    acude.bring("hydrants", "id,lat,lon\n004217,-37.612345,-73.651234\n", "--water-type", "well")
    again = acude.bring("hydrants", "id;lat;lon\n4.217;-37,6123;-73,6512\n;-37,6101;-73,6501\n")

    assert acude.rows("stations")[0]["lat"] == "-37.6"
    assert again.out.startswith("New: 0.")
    assert [(r["id"], r["water_type"]) for r in acude.rows("hydrants")] == [
        ("", "tank"),
        ("004217", "well"),
    ]
    assert acude.rows("hydrants")[1]["lat"] == "-37.612345"
