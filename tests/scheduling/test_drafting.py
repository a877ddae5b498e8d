import random
from itertools import product

import pytest

from acude.scheduling.coverage import Candidate, Needs, shortfalls
from acude.scheduling.solver import share_week
from acude.scheduling.typed_weeks import parse_week
from acude.scheduling.weeks import Hours, as_bits, hours_in

SKILLS = ("driver", "officer")
# Three hours across Sunday's midnight, where the week wraps.
HOURS = [Hours.on(6, 1380, 0), Hours.on(0, 0, 60), Hours.on(0, 60, 120)]


def covered(candidates, serving, crew):
    """`serving` is a set of (member id, hour)."""
    crews = [[c for c in candidates if (c.member_id, hour) in serving] for hour in HOURS]
    return sum(len(on) >= crew and has_skills(on, apart=crew > 1) for on in crews)


def has_skills(on, *, apart):
    drivers, officers = ([c for c in on if skill in c.skills] for skill in SKILLS)
    return any(driver is not officer or not apart for driver, officer in product(drivers, officers))


@pytest.mark.parametrize("seed", range(25))
def test_a_draft_covers_as_much_as_the_best_of_all_possible_rotas(seed):
    chance = random.Random(seed)
    candidates = [
        Candidate(
            member_id,
            [hour for hour in HOURS if chance.random() < 0.7],
            frozenset(skill for skill in SKILLS if chance.random() < 0.5),
        )
        for member_id in range(4)
    ]
    needs = Needs(cover=HOURS, crew=chance.randint(1, 3), skills=SKILLS)
    offers = [(c.member_id, hour) for c in candidates for hour in c.week]
    best = max(
        covered(
            candidates, {offer for offer, on in zip(offers, rota, strict=True) if on}, needs.crew
        )
        for rota in product((False, True), repeat=len(offers))
    )

    weeks = share_week(candidates, needs)

    serving = {
        (m, hour) for m, week in weeks.items() for hour in HOURS if as_bits(week) & as_bits([hour])
    }
    assert serving <= set(offers)
    assert covered(candidates, serving, needs.crew) == best
    drafted = [Candidate(c.member_id, weeks.get(c.member_id, []), c.skills) for c in candidates]
    assert sum(map(hours_in, shortfalls(drafted, needs).values())) == len(HOURS) - best


def test_equals_get_equal_hours_in_whole_nights():
    nights = parse_week("lun-sáb 20-8")
    candidates = [Candidate(n, nights, frozenset()) for n in range(6)]

    weeks = share_week(candidates, Needs(cover=nights, crew=3, skills=()), seconds=20)

    assert [hours_in(week) for week in weeks.values()] == [36] * 6
    assert all(set(week) <= set(nights) for week in weeks.values())


def test_a_solver_with_no_time_still_covers_every_hour():
    always = parse_week("siempre")
    candidates = [Candidate(n, always, frozenset(SKILLS[: n % 3])) for n in range(12)]
    needs = Needs(cover=always, crew=3, skills=SKILLS)

    weeks = share_week(candidates, needs, seconds=1e-6)

    assert sum(map(hours_in, weeks.values())) == 3 * 168
    assert not shortfalls([Candidate(n, w, candidates[n].skills) for n, w in weeks.items()], needs)
