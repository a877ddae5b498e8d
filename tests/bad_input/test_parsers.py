"""Whatever a parser is given, it answers or refuses. It never fails in any other way."""

import json
from contextlib import suppress
from datetime import UTC, date, datetime
from functools import partial
from urllib.parse import parse_qsl
from zoneinfo import ZoneInfo

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from acude.buildings.layout import read_building_file
from acude.dispatch.hazmat.sheets import parse_un
from acude.dispatch.public.aml import read_aml
from acude.dispatch.radio.relay_rules import parse_hours, parse_pattern
from acude.dispatch.radio.specs import parse_spec
from acude.errors import RefusalError
from acude.fleet.odometer import parse_km
from acude.geo.locating import locate
from acude.geo.points import Point
from acude.hardware.iclock import read_punches
from acude.imports.coordinates import parse_coordinate, split_pair
from acude.imports.kinds import KINDS
from acude.people.national_ids import check_id
from acude.people.phones import parse_phone
from acude.people.tables import Department
from acude.reports.periods import parse_period
from acude.scheduling.typed_times import Reading
from acude.scheduling.typed_weeks import parse_week
from acude.sheets.moments import parse_moment, readings
from acude.sheets.values import parse_date, parse_decimal, parse_integer
from tests.support.scraps import variations

NOW, TODAY = datetime(2026, 3, 10, 15, tzinfo=UTC), date(2026, 3, 10)
SANTIAGO = "America/Santiago"
DATES = ("2026-03-10", "10/3/26", "29 de febrero de 2028", "March 3, 2026", "46091", "20260310")
TIMES = ("mañana 18:00 a 23:30", "vie 8 pm hasta 12/3/2027", "por 3 horas", "15 de marzo 24:00")
POSITIONS = (
    "-33.4500, -70.6500",
    "33°27'00\"S 70°39'00.5\"W",
    "47RFH82X+X2 Santiago",
    "H82X+X2",
    "https://www.google.com/maps/@-33.45,-70.65,17z/data=!3d-33.4!4d-70.6",
    "https://waze.com/ul/h66j9xy?ll=-33.45%2C-70.65",
    f"-33.{'4' * 400}, -70.65",
    "geo:-33.45,-70.65;u=35",
)
BUILDING = {
    "name": "Liceo",
    "lat": -33.45,
    "lifts": 1,
    "floors": [{"id": 1}],
    "points": [{"id": "a", "floor": 1, "x": 2, "equipment": "a, b"}, {"id": "b", "floor": 1}],
    "passages": [{"from": "a", "to": "b", "cost": 3.5, "stairs": True}],
}
GEOJSON = {
    "crs": {"properties": {"name": "EPSG:4326"}},
    "features": [
        {"properties": {"name": 1}, "geometry": {"type": "Point", "coordinates": [-70.6, -33.4]}},
        {"geometry": {"type": "Polygon", "coordinates": [[[1, 2], [3, 4], [5, 2]]]}},
    ],
}
KML = (
    '<kml><Placemark><name>A</name><Data name="tipo"><value>1</value></Data>'
    "<Point><coordinates>-70.6,-33.4,0</coordinates></Point></Placemark></kml>"
)


def typed_time(method, *, past=False):
    return lambda text: method(Reading(text, Department(timezone=SANTIAGO), NOW, past=past))


def moment(text):
    return readings(parse_moment(text, day_first=True, today=TODAY, on=TODAY), ZoneInfo(SANTIAGO))


def table(kind):
    return lambda text: KINDS[kind].read(text.encode(), KINDS[kind].layout)


PARSERS = {
    "position": (partial(locate, map=None, near=Point(-33.4, -70.6)), POSITIONS),
    "coordinate": (parse_coordinate, ("-33,45", "33°27'0.5\" S", "-33.450.123", "3.3E+01")),
    "metres": (partial(parse_coordinate, in_metres=True), ("6.297.000,5", "346000 m")),
    "pair": (split_pair, POSITIONS[:2]),
    "integer": (partial(parse_integer, low=0, high=9999), ("1.000", "5E+02", "12,0")),
    "decimal": (partial(parse_decimal, low=0, high=99), ("3,25", "1.5E+01")),
    "date": (partial(parse_date, day_first=True, today=TODAY), DATES),
    "moment": (moment, ("2026-03-10T23:59:10.5-03:00", "10/3/26 8:05 p. m.", "46091,75")),
    "period": (lambda text: parse_period(text, TODAY).bounds(SANTIAGO), (*DATES, "2026-03")),
    "past time": (typed_time(Reading.moment, past=True), (*TIMES, *DATES)),
    "until": (typed_time(Reading.until), (*TIMES, *DATES)),
    "stretch": (typed_time(Reading.period), (*TIMES, *DATES)),
    "week": (parse_week, ("lun-vie 20:00 a 8:30, sáb 9-21", "siempre")),
    "phone": (partial(parse_phone, country="CL"), ("+56 9 8765 4321", "5.6987654321E+10")),
    "national id": (partial(check_id, country="CL"), ("12.345.678-5",)),
    "odometer": (parse_km, ("45.210 km", "45210,5")),
    "UN number": (parse_un, ("UN 1203", "1203.0")),
    "tone": (
        parse_spec,
        ("zvei1:11000", "dtmf:12#A", "two-tone:600.9,900,1,3", "sine:1000,1.2", "hi-lo:1500,800"),
    ),
    "relay pattern": (partial(parse_pattern, "siren"), ("3/1.5x3", "45")),
    "relay hours": (parse_hours, ("07:00-22:30",)),
    "reader lines": (
        lambda text: read_punches(text.encode()),
        ("7\t2026-03-10 11:58:00\t0\t1\r\n8 2026/3/10 1:05 1",),
    ),
    "AML message": (
        lambda text: read_aml({"text": text}),
        (
            'A"ML=1;lt=-33.45;lg=-70.66;rd=12;top=20260310150000;pm=G',
            'A"ML=2;et=1773154800;lt=6;lo=-33.45,-70.66,12.5',
        ),
    ),
    "AML form": (
        lambda text: read_aml(dict(parse_qsl(text))),
        ("location_latitude=-33.4&location_longitude=-70.6&location_time=1773154800000",),
    ),
    "building": (lambda text: read_building_file(text.encode()), (json.dumps(BUILDING),)),
    "table": (table("stations"), ('sep=;\nname;lat;lon\n"Pri;mera";1;2\r\nTotal;3\n',)),
    "GeoJSON": (table("places"), (json.dumps(GEOJSON),)),
    "KML": (table("places"), (KML,)),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", PARSERS)
def test_any_text_is_read_or_refused(name, effort):
    parse, examples = PARSERS[name]
    assert parse(examples[0])

    @settings(max_examples=60 * effort, suppress_health_check=list(HealthCheck))
    @given(variations(*examples))
    def read(text):
        with suppress(RefusalError):
            parse(text)

    read()


SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3)
JSON = (
    SCALARS | st.lists(SCALARS, max_size=2) | st.sampled_from([{}, [[]], [{}], "\ud800", 10**400])
)


def with_one_value_changed(value, data):
    if not isinstance(value, dict | list) or data.draw(st.integers(0, 5)) == 5:
        return data.draw(JSON)
    key = data.draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
    changed = value.copy()
    changed[key] = with_one_value_changed(value[key], data)
    return changed


@pytest.mark.slow
@pytest.mark.parametrize(("name", "document"), [("building", BUILDING), ("GeoJSON", GEOJSON)])
def test_json_of_any_shape_is_read_or_refused(name, document, effort):
    @settings(max_examples=100 * effort)
    @given(st.data())
    def read(data):
        with suppress(RefusalError):
            assert PARSERS[name][0](json.dumps(with_one_value_changed(document, data)))

    read()
