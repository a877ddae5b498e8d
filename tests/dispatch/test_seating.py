from datetime import UTC, datetime, timedelta
from itertools import permutations

from hypothesis import given, settings
from hypothesis import strategies as st

from acude.dispatch.proposal.seating import Needs, Person, Seat, Vehicle, seat_people
from acude.people.licences import is_licence

NOW = datetime(2026, 3, 10, tzinfo=UTC)
some_vehicles = st.frozensets(st.integers(1, 2))
crowds = st.lists(
    st.tuples(st.integers(0, 9), some_vehicles, some_vehicles, st.booleans()), max_size=6
).map(lambda rows: [person(n, *row) for n, row in enumerate(rows)])


def person(number, minutes=0, drives=(), rides=(1, 2), is_officer=False, **more):
    return Person(number, NOW + timedelta(minutes=minutes), drives, rides, is_officer, **more)


def seats_of(vehicle):
    return [Seat(vehicle.id, need) for need in ("driver", "officer", "crew")[: vehicle.crew]]


def ways_to_fill(seats, people):
    return [
        chosen
        for chosen in permutations(people, len(seats))
        if all(seat.suits(one) for seat, one in zip(seats, chosen, strict=True))
    ]


@settings(max_examples=150)
@given(crowds, st.integers(1, 3), st.integers(1, 3))
def test_a_vehicle_is_crewed_exactly_when_some_arrangement_crews_it(people, one, other):
    first, second = Vehicle(1, one), Vehicle(2, other)

    seating = seat_people(Needs([first, second]), people)

    first_can = bool(ways_to_fill(seats_of(first), people))
    second_can = ways_to_fill(seats_of(first) * first_can + seats_of(second), people)
    assert [not seating.crews[n].lacks for n in (1, 2)] == [first_can, bool(second_can)]
    assert all(seat.suits(one) for seat, one in seating.seated.items())
    assert len({one.id for one in seating.seated.values()}) == len(seating.seated)


@settings(max_examples=150)
@given(crowds, st.integers(1, 3))
def test_a_vehicle_leaves_as_soon_as_any_crew_could_take_it(people, crew):
    ways = ways_to_fill(seats_of(Vehicle(1, crew)), people)

    leaves_at = seat_people(Needs([Vehicle(1, crew)]), people).crews[1].leaves_at(NOW)

    assert leaves_at == min((max(one.ready_at for one in way) for way in ways), default=None)


@settings(max_examples=150)
@given(crowds.filter(bool))
def test_someone_is_wanted_exactly_when_they_would_fill_a_seat(people):
    needs, (newcomer, *others) = Needs([Vehicle(1, 3)]), people

    before, after = seat_people(needs, others), seat_people(needs, people)

    assert bool(before.seat_for(newcomer)) == (after.shortfall < before.shortfall)


def test_one_person_may_hold_several_skills_and_the_vehicle_waits_for_them():
    needs = Needs([Vehicle(1, 2)], skills=["q:rope", "q:dive"])
    crew = [person(1, drives=[1]), person(2, is_officer=True)]
    expert = person(3, 7, skills={"q:rope", "q:dive"})

    assert seat_people(needs, crew).crews[1].lacks == ["q:rope", "q:dive"]
    assert seat_people(needs, [*crew, expert]).crews[1].leaves_at(NOW) == expert.ready_at


def test_a_vehicle_that_left_lacks_nothing_and_keeps_its_driver():
    needs = Needs([Vehicle(1, 1), Vehicle(2, 3, has_left=True)])

    crews = seat_people(needs, [person(1, drives=[1, 2])]).crews

    assert (crews[1].lacks, crews[2].lacks) == (["driver"], [])


def test_a_driving_licence_is_told_from_other_qualifications():
    licences = ["Licencia F", "licencia clase F", "Licencia de conducir", "Brevete A-IIb", "CDL"]
    others = ["Licencia médica", "Rescate", "Licencia de radioaficionado", "Manejo de ERA"]

    assert [name for name in [*licences, *others] if is_licence(name)] == licences
