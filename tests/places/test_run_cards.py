from collections import Counter
from itertools import permutations, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acude.dispatch.core.run_card_tables import RunCard
from acude.dispatch.core.run_cards import Breadth, response_at
from acude.dispatch.core.tables import CallType
from acude.dispatch.proposal.matching import Option, best_match
from tests.support.brigade import FIRST_STATION, SECOND_STATION

OPTIONS = st.lists(
    st.tuples(
        st.sets(st.sampled_from("BQR"), min_size=1),
        st.integers(0, 20),
        st.none() | st.sets(st.integers(1, 3), max_size=2),
    ),
    max_size=5,
)


def most_driven(chosen):
    needy = [option for option in chosen if option.drivers is not None]
    seatings = permutations([1, 2, 3, *[0] * len(needy)], len(needy))
    driven = max(sum(d in o.drivers for d, o in zip(s, needy, strict=True)) for s in set(seatings))
    return len(chosen) - len(needy) + driven


def merit(chosen):
    return len(chosen), most_driven(chosen), -sum(option.cost for option in chosen)


@settings(max_examples=60)
@given(st.dictionaries(st.sampled_from("BQR"), st.integers(1, 2)), OPTIONS)
def test_no_assignment_beats_the_one_chosen(wanted, drawn):
    options = [Option(id=n, types=t, cost=c, drivers=d) for n, (t, c, d) in enumerate(drawn)]
    possible = {
        tuple(n for n, role in enumerate(roles) if role)
        for roles in product(*([None, *option.types] for option in options))
        if Counter(filter(None, roles)) <= Counter(wanted)
    }
    match = best_match(wanted, options)

    chosen = [options[n] for n in match.roles]
    assert merit(chosen) == max(merit([options[n] for n in ids]) for ids in possible)
    assert Counter(match.roles.values()) + Counter(match.unfilled) == Counter(wanted)


def test_levels_sectors_and_families_combine():
    house = CallType(code="10-0-1", run_card={"B": 2}, minimum_crew=6)
    cards = [
        (RunCard(level=2, units={"B": 4}, minimum_crew=12), "10-0"),
        (RunCard(level=2, units={"B": 9}), None),
        (RunCard(level=2, units={"H": 1}), "10-5"),
        (RunCard(level=3, units={"M": 1}, adds=True), "10-0-1"),
        (RunCard(level=1, units={"Z": 1}, adds=True, sector_id=1), None),
    ]
    found = [response_at(level, house, cards) for level in range(1, 6)]
    assert [(r.units, r.minimum_crew) for r in found[:3]] == [
        ({"B": 2, "Z": 1}, 6),
        ({"B": 4, "Z": 1}, 12),
        ({"B": 4, "M": 1, "Z": 1}, 12),
    ]
    assert [r.breadth for r in found[2:]] == list(Breadth)
    instead = [(RunCard(level=1, units={"F": 1}, sector_id=1), "10-0")]
    assert response_at(1, house, instead).units == {"F": 1}


def units_of(card):
    return next(line for line in card.text.splitlines() if line.startswith("🚒"))[2:]


async def test_a_unit_whose_driver_is_away_gives_way(make_brigade):
    units = "name,type,station,drivers\nB-1,B,Primera,ana\nQ-1,Q,Primera,ana\nB-2,B,Segunda,ines\n"
    brigade = await make_brigade(units=units)
    await brigade.bring("run-cards", 'code,units\n10-7,1 Q\n10-6,"1 B, 1 Q, 1 H"\n')
    olga = brigade.operator
    # Ana cannot drive both.
    assert units_of(await olga.say("/llamado 10-6 Maipú 1")) == "B-2, Q-1"
    assert "Falta" in olga.card.text

    await olga.dispatch("10-7 Colón 2")
    await brigade.phone("ana").press("Voy")
    assert units_of(await olga.say("/llamado 10-1 Prat 3")) == "B-2"
    await olga.press("Carros", "B-1", "Volver")
    assert "B-1: falta conductor" in olga.card.text


async def test_whole_stations_and_alarm_levels(brigade):
    olga = brigade.operator
    await olga.say("/llamado 10-1 Prat 3")
    await olga.press("Carros", "Cuartel completo")
    assert units_of(olga.card) == "B-1, Q-1"
    await olga.press("Carros", "Alarma general")
    assert units_of(olga.card) == "B-1, B-2, Q-1, R-2"
    await olga.press("Carros", "🔻", "Carros", "🔻", "Carros", "Todo un cuartel", "Segunda")
    assert units_of(olga.card) == "B-1, B-2, R-2"

    await olga.press("Despachar", "Carros", "Todo un cuartel", "juntos")
    view = await (await brigade.latest_incident()).view()
    assert {unit["name"] for unit in view["units"]} == {"B-1", "B-2", "Q-1", "R-2"}
    assert brigade.paged() == FIRST_STATION | SECOND_STATION


@pytest.mark.slow
async def test_those_on_pre_alert_who_are_not_sent_stand_down(brigade):
    olga, ana, ines = brigade.operator, brigade.phone("ana"), brigade.phone("ines")
    await olga.say("/llamado 10-1 Prat 3")
    await olga.press("Carros", "B-2", "Volver", "Prealerta")
    assert units_of(olga.card) == "B-1 🟡, B-2 🟡"
    assert "PREALERTA · 10-1" in ines.last.text
    assert not brigade.paged()

    await olga.press("Carros", "B-2", "Despachar")
    assert brigade.paged() == FIRST_STATION
    assert "Fin de la prealerta" in ines.last.text
    assert not ana.got("Fin de la prealerta")
    log = [entry["text"] for entry in await (await brigade.latest_incident()).log()]
    assert "B-2 deja la prealerta" in log

    await olga.say("/llamado 10-1 Colón 2")
    await olga.press("Prealerta", "No despachar", "Descartar")
    assert len(ines.got("Fin de la prealerta")) == 2
    await olga.say("/llamado 10-3 Maipú 1")
    await olga.press("Prealerta")
    await brigade.advance(minutes=15)
    assert len(ines.got("Fin de la prealerta")) == 3
    assert units_of(olga.card) == "R-2"
