from itertools import pairwise

import pytest

from acude.demo.town import BLOCK_M, at
from acude.geo.points import distance_m
from acude.geo.travel import Vehicle, route, travel_times


def blocks(map, start, end, **options):
    trip = route(map, at(*start), at(*end), **options)
    assert trip.by_road
    assert sum(distance_m(a, b) for a, b in pairwise(trip.line)) == pytest.approx(
        trip.meters, abs=2
    )
    return round(trip.meters / BLOCK_M, 1)


def road(draft, *points, **tags):
    return draft.way([at(*point) for point in points], {"highway": "residential"} | tags)


def test_one_way_streets_and_parts_of_a_block(town):
    assert blocks(town, (4.2, 2), (4.7, 2)) == 0.5
    assert blocks(town, (4.7, 2), (4.2, 2)) == 3.5
    assert blocks(town, (4.7, 4), (4.2, 4)) == 0.5
    assert blocks(town, (5, 4), (5, 4)) == blocks(town, (5.5, 4), (5.5, 4)) == 0


def test_time_follows_the_kind_of_road(town):
    assert route(town, at(1, 4), at(4, 4)).seconds == pytest.approx(360 / (25 / 3.6), abs=0.5)
    assert route(town, at(1, 5), at(4, 5)).seconds == pytest.approx(360 / (55 / 3.6), abs=0.5)


def test_each_unit_is_routed_by_its_own_weight(town):
    vehicles = [Vehicle(weight_t=3), Vehicle(weight_t=14), Vehicle(weight_t=8)]
    light, heavy, just = travel_times(town, [at(2, 7)] * 3, at(2.5, 10), vehicles=vehicles)
    assert round(light.meters) == round(just.meters) == 3.5 * BLOCK_M
    assert heavy.meters > 16 * BLOCK_M
    assert not heavy.obstructed


@pytest.mark.parametrize(
    ("tags", "vehicle", "expected"),
    [
        ({"maxheight": "3,5 m"}, Vehicle(height_m=3.6), 7),
        ({"maxheight": "12'6\""}, Vehicle(height_m=3.6), 3),
        ({"maxweight": "3500 kg"}, Vehicle(weight_t=4), 7),
        ({"maxwidth": "2.2"}, Vehicle(width_m=2.5), 7),
        ({"maxwidth": "2.2"}, Vehicle(), 3),
        ({"access": "private"}, Vehicle(), 7),
        ({"access": "no", "emergency": "yes"}, Vehicle(), 3),
        ({"highway": "footway"}, Vehicle(), 7),
        ({"oneway": "-1"}, Vehicle(), 7),
    ],
)
def test_limits_and_access(draft, build, tags, vehicle, expected):
    road(draft, (0, 0), (1, 0), (1, 2), (2, 2), (2, 0), (3, 0))
    road(draft, (1, 0), (2, 0), **tags)
    assert blocks(build(), (0, 0), (3, 0), vehicle=vehicle) == expected


def test_a_bollard_stops_through_traffic_only(draft, build):
    road(draft, (0, 0), (1, 0), (1, 2), (2, 2), (2, 0), (3, 0))
    road(draft, (1, 0), (1.5, 0), (2, 0))
    draft.node(at(1.5, 0), {"barrier": "bollard"})
    map = build()
    assert blocks(map, (0, 0), (3, 0)) == 7
    assert blocks(map, (0, 0), (1.4, 0)) == 1.4


def test_a_private_road_is_used_to_reach_a_place_on_it(draft, build):
    road(draft, (0, 0), (1, 0))
    road(draft, (1, 0), (2, 0), access="private")
    road(draft, (2, 0), (3, 0), access="private")
    trip = route(build(), at(0, 0), at(3, 0))
    assert (round(trip.seconds), trip.obstructed) == (52, False)


@pytest.mark.parametrize(
    ("rule", "into"), [("no_left_turn", "left"), ("only_straight_on", "ahead")]
)
def test_a_turn_restriction(draft, build, rule, into):
    start = road(draft, (0, 0), (1, 0))
    ways = {
        "left": road(draft, (1, 0), (1, 1), (1, 2)),
        "ahead": road(draft, (1, 0), (2, 0), (2, 1), (1, 1)),
    }
    members = [
        ("way", start, "from"),
        ("node", draft.node(at(1, 0)), "via"),
        ("way", ways[into], "to"),
    ]
    draft.relation(members, {"type": "restriction", "restriction": rule})
    map = build()
    assert blocks(map, (0, 0), (1, 2)) == 5
    assert blocks(map, (1, 2), (0, 0)) == 3


def test_a_restriction_through_a_way_binds_only_those_who_come_by_its_first(draft, build):
    out = road(draft, (0, 0), (2, 0), oneway="yes")
    gap = road(draft, (2, 0), (2, 1))
    back = road(draft, (2, 1), (0, 1), oneway="yes")
    road(draft, (2, 0), (4, 0), (4, 1), (2, 1), oneway="yes")
    road(draft, (0, 1), (0, 0))
    road(draft, (2, -1), (2, 0))
    members = [("way", out, "from"), ("way", gap, "via"), ("way", back, "to")]
    draft.relation(members, {"type": "restriction", "restriction": "no_u_turn"})
    map = build()
    assert blocks(map, (1, 0), (1, 1)) == 7
    assert blocks(map, (2, -1), (1, 1)) == 3
    assert blocks(map, (1, 0), (2, 0.5)) == 1.5


def test_a_closed_block_is_driven_round_and_its_cross_streets_stay_open(town):
    closed = [town.stretch("Prat entre Los Aromos y Caupolicán")]
    assert blocks(town, (1, 4), (2, 4), closed=closed) == 3
    assert blocks(town, (1, 3), (1, 5), closed=closed) == 2
    assert not route(town, at(1, 4), at(2, 4), closed=closed).obstructed
    assert town.stretch_at(at(1.4, 4.02)).lines == closed[0].lines


def test_what_a_text_closes(town):
    def length(text):
        lines = town.stretch(text).lines
        return round(sum(distance_m(a, b) for line in lines for a, b in pairwise(line)) / BLOCK_M)

    assert [length(text) for text in ("Prat", "Los Aromos 450", "Prat / Freire")] == [10, 1, 4]
    assert town.stretch("Prat con Temuco") is None


def test_when_every_way_is_closed_the_trip_says_so(town):
    closed = [town.stretch("Puente Viejo"), town.stretch("Puente Nuevo")]
    trip = route(town, at(2, 7), at(2.5, 10), closed=closed)
    assert trip.obstructed
    assert trip.seconds == pytest.approx(route(town, at(2, 7), at(2.5, 10)).seconds)


def test_with_no_map_or_off_it_the_straight_line_is_used(town):
    (bare,) = travel_times(None, [at(0, 0)], at(3, 4))
    assert (round(bare.meters), round(bare.seconds), bare.by_road) == (600, 72, False)
    trips = travel_times(town, [at(0, -50), at(0, 0)], at(3, 4))
    assert [trip.by_road for trip in trips] == [False, True]
    assert not route(town, at(0, 0), at(0, -50)).by_road


@pytest.mark.parametrize("corner", [(2, 10), (2, 9.9)])
def test_a_heavy_unit_goes_round_to_and_from_the_far_end_of_a_weak_bridge(town, corner):
    for ends in ((at(2, 7), at(*corner)), (at(*corner), at(2, 8))):
        light, heavy = (route(town, *ends, vehicle=Vehicle(weight_t=t)) for t in (3, 14))
        assert light.meters < 4 * BLOCK_M < 15 * BLOCK_M < heavy.meters
        assert heavy.seconds < 400
        assert not heavy.obstructed
    assert route(town, at(2, 7), at(2, 9), vehicle=Vehicle(weight_t=14)).obstructed
