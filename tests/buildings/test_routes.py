import csv
import itertools
import json
import math
import random

import pytest

from acude.buildings.layout import parse_layout
from acude.buildings.routes import Graph, Obstacles

SMALL = {
    "name": "Liceo",
    "floors": [{"id": "1", "name": "Piso 1"}],
    "points": [
        {"id": name, "floor": "1", "x": 0, "y": 0, "safe": name == "patio"}
        for name in ("a", "b:1", "sótano", "patio")
    ],
    "passages": [
        {"from": "a", "to": "patio", "cost": 12, "two_way": True},
        {"from": "a", "to": "b:1", "cost": 1.5, "two_way": True},
        {"from": "b:1", "to": "patio", "cost": 20, "two_way": False, "stairs": True},
        {"from": "sótano", "to": "patio", "cost": 1, "two_way": True, "lift": True},
    ],
}


def floyd_warshall(names, arcs):
    cost = {(a, b): 0 if a == b else math.inf for a in names for b in names}
    for a, b, length in arcs:
        cost[a, b] = min(cost[a, b], length)
    for via, a, b in itertools.product(names, repeat=3):
        cost[a, b] = min(cost[a, b], cost[a, via] + cost[via, b])
    return cost


def test_ways_equal_floyd_warshalls_on_random_buildings():
    for seed in range(150):
        chance = random.Random(seed)
        names = [f"p{n}" for n in range(chance.randint(2, 12))]
        safe, hazards = ({name for name in names if chance.random() < 0.2} for _ in range(2))
        passages = [
            dict(
                zip(("from", "to"), chance.sample(names, 2), strict=True), cost=chance.randint(0, 9)
            )
            | {
                flag: chance.random() < odds
                for flag, odds in (("two_way", 0.6), ("stairs", 0.3), ("lift", 0.1))
            }
            for _ in range(chance.randint(1, 25))
        ]
        blocked = frozenset(
            frozenset((p["from"], p["to"])) for p in passages if chance.random() < 0.15
        )
        stairs = chance.random() < 0.6
        points = [{"id": name, "floor": 1, "safe": name in safe} for name in names]
        graph = Graph(parse_layout({"floors": [{"id": 1}], "points": points, "passages": passages}))
        arcs = [
            (a, b, p["cost"])
            for p in passages
            for a, b in [(p["from"], p["to"]), (p["to"], p["from"])][: 1 + p["two_way"]]
            if not p["lift"]
            and (stairs or not p["stairs"])
            and b not in hazards
            and {a, b} not in blocked
        ]

        ways = graph.to_safety(Obstacles(frozenset(hazards), blocked), stairs=stairs)

        cost = floyd_warshall(names, arcs)
        for name in names:
            best = min((cost[name, goal] for goal in safe - hazards), default=math.inf)
            assert ways.cost(name) == (None if best == math.inf else best), seed
            if path := ways.path(name):
                walked = sum(
                    min(c for a, b, c in arcs if (a, b) == step)
                    for step in itertools.pairwise(path)
                )
                assert (walked, path[-1] in safe - hazards) == (best, True), seed


def routes(acude, *flags):
    return list(csv.reader(acude.ok("evacuation", "routes", "liceo", *flags).out.splitlines()))


def test_a_building_imports_prints_its_ways_and_exports_back(acude):
    acude.init()
    text = json.dumps(SMALL, ensure_ascii=False)

    first = acude.bring("building", text.encode("utf-16"), name="liceo.json")

    assert "Points with no way out (1): sótano" in first.err
    assert routes(acude) == [
        ["point", "cost", "path"],
        ["a", "12", "a>patio"],
        ["b:1", "13.5", "b:1>a>patio"],
        ["sótano", "", ""],
        ["patio", "0", "patio"],
    ]
    assert routes(acude, "--blocked", "patio:a")[1] == ["a", "21.5", "a>b:1>patio"]
    assert routes(acude, "--blocked", "a:patio", "--blocked", "a:b:1")[1] == ["a", "", ""]
    assert "no passage joins" in acude("evacuation", "routes", "Liceo", "--blocked", "a:x").err
    again = acude.bring("building", acude.ok("evacuation", "export", "Liceo").out)
    assert again.out.startswith("New: 0. Changed: 0. Unchanged: 1.")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (
            '"to": "patio", "cost": 12',
            '"to": "plaza", "cost": 12',
            "the point “plaza”, which does not exist",
        ),
        ('"cost": 12', '"cost": -1', "passages[0].cost"),
        ('"cost": 12', '"cost": NaN', "passages[0].cost"),
        ('"stairs"', '"stair"', "passages[2].stair"),
        ('"id": "sótano"', '"id": "a"', "“a” is used twice"),
        ("]}", "]", "is not valid JSON"),
    ],
)
def test_a_broken_file_is_refused_by_its_cause(acude, old, new, cause):
    acude.init()

    result = acude.bring(
        "building", json.dumps(SMALL, ensure_ascii=False).replace(old, new), name="liceo.json"
    )

    assert result.status == 1
    assert result.err.startswith("liceo.json: ")
    assert cause in result.err
