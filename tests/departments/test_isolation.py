import json
import re

import pytest

from acude.demo.town import install_town
from acude.geo.maps import current_map
from tests.support.brigade import ROSTER, UNITS
from tests.support.neighbours import SOUTH, SOUTH_ROSTER, SOUTH_UNITS, accept, add_neighbour, ask
from tests.support.panel import visiting
from tests.support.phones import labels

CORNER = "Prat / Freire"
OURS = "Bomberos de Prueba"


async def join(department, row):
    await department.bring("members", f"id,name,roles,station,telegram_id\n{row}\n")


async def test_each_keeps_its_own_language_words_and_clock(brigade):
    south = await add_neighbour(brigade, timezone="Pacific/Easter", language="en")
    await south.set_option("accept_word", "Rolling")
    await join(south, "ana,Ana Rojas,driver,Austral,3")
    ana = brigade.phone("ana")

    ours, theirs = await brigade.call(), await south.call(address="Hanga Roa 1")
    here, there = ana.pages
    await ana.say("rolling", reply_to=there)

    assert (labels(here)[0], labels(there)[0]) == ("Voy", "Rolling")
    assert f"Preséntate en Primera · {OURS}" in here.text
    assert f"Report to Austral · {SOUTH}" in there.text
    assert "N° 1 · 12:00" in here.text
    assert "No. 1 · 10:00" in there.text
    assert ((await ours.answers())["ana"], (await theirs.answers())["ana"]) == (
        "pending",
        "accepted",
    )
    assert "T10:00" in (await south.get(f"/incidents/{theirs.id}/sheet"))["received_at"]


@pytest.mark.slow
async def test_a_map_serves_only_its_own_department_and_never_places_anothers_call(brigade, south):
    install_town(brigade.settings.data_dir, 2)
    await current_map(brigade.settings.data_dir, 2)

    ours, theirs = await brigade.call(address=CORNER), await south.call(address=CORNER)
    await ask(brigade, ours)
    helping = await accept(south)
    await brigade.advance(seconds=5)

    found = [(await incident.view())["location"]["status"] for incident in (ours, theirs, helping)]
    assert found == ["unknown", "exact", "text_only"]


@pytest.mark.slow
async def test_no_report_holds_another_departments_calls_people_or_units(brigade, south):
    await brigade.call(address="Nuestra 1")
    await south.call(address="Suya 2")
    await brigade.phone("ana").say("voy")

    names = [entry["name"] for entry in await south.get("/reports")]
    reports = {name: await south.get(f"/reports/{name}") for name in names}

    assert "Suya 2" in json.dumps(reports)
    assert re.findall(r"Nuestra|Rojas|Primera|B-1\b", json.dumps(reports)) == []


async def test_someone_in_two_chooses_and_each_reply_says_which(brigade, south):
    await join(south, "olga,Olga Paz Mena,operator,,1")
    olga = brigade.operator

    assert labels(await olga.say("/cuerpo")) == [f"✅ {OURS}", SOUTH]
    await olga.press(SOUTH)
    assert (await olga.say("/activas")).text == f"No hay llamados activos.\n{SOUTH}"
    assert SOUTH in (await olga.say("/llamado 10-3 Prat 1")).text.splitlines()[0]

    assert [len(await d.get("/incidents?state=intake")) for d in (brigade, south)] == [0, 1]


async def test_a_command_goes_to_the_department_where_they_may_use_it(brigade, south):
    await join(south, "ana,Ana Rojas,operator,,3")

    await brigade.phone("ana").say("/llamado 10-3 Prat 1")

    assert len(await south.get("/incidents?state=intake")) == 1


@pytest.mark.parametrize("cry", ["/mayday", "¡Mayday! atrapada"])
async def test_a_mayday_goes_to_the_call_they_are_on_whichever_they_chose(brigade, south, cry):
    await join(south, "ana,Ana Rojas,driver,Austral,3")
    ana = brigade.phone("ana")
    await south.call("10-3", "Suya 2")
    await ana.press("Voy")
    assert "Suya 2" in (await ana.say("/activas")).text
    await ana.say("/cuerpo")
    await ana.press(OURS)
    assert "Suya 2" not in (await ana.say("/activas")).text

    await ana.say(cry)

    assert brigade.phone("sara").got("MAYDAY")
    assert not brigade.operator.got("MAYDAY")


async def test_a_reply_to_a_card_goes_to_the_cards_department(brigade, south):
    await join(south, "olga,Olga Paz Mena,operator,,1")
    olga = brigade.operator
    card = await olga.say("/llamado 10-3 Prat 1")
    await olga.say("/cuerpo")
    await olga.press(SOUTH)

    await olga.say("hay un perro", reply_to=card)

    assert (await brigade.get("/incidents/1"))["details"] == "hay un perro"


async def test_a_stations_group_speaks_for_its_own_department(brigade, south):
    await join(south, "luis,Luis Soto,officer,Austral,4")
    chat = brigade.telegram.add_group(-700, "Austral")
    await brigade.phone("vero").in_group(chat).say("/vincular Austral")

    await brigade.phone("luis").in_group(chat).say("/mayday")

    assert brigade.phone("sara").got("MAYDAY")
    assert not brigade.operator.got("MAYDAY")


async def test_someone_in_two_signs_in_to_each_with_that_ones_role(brigade, south):
    await join(south, "hugo,Hugo Vera,firefighter,Austral,6")

    paths = re.findall(r"/panel/enter/\w+", (await brigade.phone("hugo").say("/panel")).text)

    seen = []
    async with visiting(brigade) as browser:
        for path, name in zip(paths, (OURS, SOUTH), strict=True):
            assert name in (await browser.get(path)).text
            assert name in (await browser.post(path, next="/panel/account")).text
            seen.append((await browser.get("/panel/members")).status)
    assert seen == [200, 403]


@pytest.mark.slow
def test_commands_act_on_the_department_named_and_on_none_by_guess(acude):
    for name, roster, units in ((OURS, ROSTER, UNITS), (SOUTH, SOUTH_ROSTER, SOUTH_UNITS)):
        acude.init(name)
        acude.bring("members", roster, "--department", name)
        acude.bring("units", units, "--department", name)
    acude.ok("--department", "bomberos del sur", "option", "set", "unit_word", "Máquinas")

    assert [row["name"] for row in acude.rows("units", "--department", "2")] == ["B-7", "Z-7"]
    assert "Máquinas" not in acude.ok("option", "list", "--department", OURS).out
    assert acude("export", "units").err.strip().endswith(f"{OURS}, {SOUTH}.")
    assert acude("export", "units", "--department", "sur").err.strip().endswith(f"are: {SOUTH}.")
    assert acude("sign-in", "Ana Rojas", "--department", SOUTH).status == 1
