import csv

import pytest

from acude.geo.links import google_maps_url, plus_code, waze_url
from acude.geo.locating import locate
from acude.geo.points import Point, distance_m
from acude.geo.positions import position_in
from tests.support.reference import reference

HERE = Point(-33.4372, -70.6506)


@pytest.mark.parametrize(
    "text",
    [
        "-33.4372, -70.6506",
        "−33,4372 −70,6506",
        "-33,4372,-70,6506",
        "es en lat: -33.4372 lon: -70.6506, casa roja",
        "33°26'13.9\"S 70°39'02.2\"W",
        "S33ª26´13.9´´ O70ª39´02,2´´",
        "33°26.232'S, 70°39.036'O",
        "-33°26'13.9\" -70°39'02.2\"",
        "33.4372 S 70.6506 W",
        "geo:-33.4372,-70.6506?z=17",
        "mira https://www.google.com/maps/place/X/@-33.5,-70.7,15z/data=!4m2!3d-33.4372!4d-70.6506",
        "https://www.google.com/maps/search/?api=1&query=-33.4372%2C-70.6506",
        "https://www.google.com/maps/dir/?api=1&origin=-33.5,-70.7&destination=-33.4372,-70.6506",
        "https://www.google.com/maps/dir/-33.5,-70.7/-33.4372,-70.6506/@-33.47,-70.67,13z",
        "https://www.openstreetmap.org/?mlat=-33.4372&mlon=-70.6506#map=12/-33.5/-70.7",
        "https://maps.apple.com/?ll=-33.4372,-70.6506&q=Pin",
        f"https://plus.codes/{plus_code(HERE)}",
        plus_code(HERE).lower(),
        google_maps_url(HERE),
        waze_url(HERE),
    ],
)
def test_a_position_needs_no_map(text):
    located = locate(text, None)
    assert located.status == "exact"
    assert distance_m(located.best.point, HERE) < 12


def test_a_waze_share_link():
    assert (
        distance_m(position_in("https://waze.com/ul/hu4pruydqq").point, Point(57.64911, 10.40744))
        < 5
    )


@pytest.mark.parametrize(
    "text",
    [
        "-33.44, -70.65",
        "-33.4,-70.7",
        "https://www.google.com/maps/@-33.4372,-70.6506,14z",
        "47RFH800+",
    ],
)
def test_a_rough_position_is_approximate(text):
    located = locate(text, None)
    assert located.status == "approximate"
    assert distance_m(located.best.point, HERE) < located.best.radius_m


@pytest.mark.parametrize(
    "text",
    [
        "0.0000, 0.0000",
        "95.1234, 195.1234",
        "Prat 1.250, 12.30 horas",
        "5 N 12 O",
        "km 45+32",
        "fono +56922334455",
        "https://maps.app.goo.gl/a1",
    ],
)
def test_what_is_no_position(text):
    assert position_in(text, HERE) is None


def cases(name):
    lines = reference(f"plus_codes/{name}.csv").read_text(encoding="utf-8").splitlines()
    return list(csv.reader(line for line in lines if line and not line.startswith("#")))


def test_plus_codes_are_read_as_the_standard_says():
    for code, _length, *edges in cases("decoding"):
        south, west, north, east = map(float, edges)
        assert position_in(code).point == pytest.approx(
            ((south + north) / 2, (west + east) / 2), abs=1e-9
        ), code
    for code, lat, lon, short, kind in cases("shortCodeTests"):
        if kind != "S":
            assert position_in(short, Point(float(lat), float(lon))).label == code
    for code, is_valid, _is_short, is_full in cases("validityTests"):
        assert (position_in(code) is not None) == (is_full == "true"), code
        assert (position_in(code, HERE) is not None) == (is_valid == "true"), code


def test_plus_codes_are_written_as_the_standard_says():
    for lat, lon, *_whole, length, code in cases("encoding"):
        assert plus_code(Point(float(lat), float(lon)), int(length)) == code
