"""More calls than units."""

import pytest

from acude.demo.storm import play_storm
from tests.support.brigade import FIRST_STATION, SECOND_STATION
from tests.support.panel import visiting
from tests.support.phones import labels
from tests.support.scenes import crewed_call, unit_of

pytestmark = pytest.mark.slow

ONE_PUMP = "name,type,station\nB-1,B,Primera\n"


@pytest.fixture
async def busy(make_brigade):
    """Its only unit works a grass fire, with Ana, Luis and Eva."""
    brigade = await make_brigade(units=ONE_PUMP)
    brigade.grass = await crewed_call(brigade)
    await brigade.phone("ana").say("6-3")
    await brigade.advance(seconds=5)
    return brigade


async def record(brigade, code, address, **fields):
    status, body = await brigade.post("/incidents", {"code": code, "address": address, **fields})
    assert status == 201, body
    return body["id"]


async def free(brigade, unit="B-1"):
    await brigade.advance(seconds=1)
    await brigade.post("/unit-reports", {"unit": unit, "state": "available", "checked": True})


async def queued(brigade):
    return [call["address"] for call in await brigade.get("/queue")]


def heard(brigade, refs):
    return {ref: len(brigade.phone(ref).inbox) for ref in refs}


async def test_a_call_left_aside_waits_insists_and_gets_the_freed_unit_with_its_crew(busy):
    olga, ana = busy.operator, busy.phone("ana")
    await olga.say("/llamado 10-3 Serrano 77")
    await busy.advance(minutes=3)
    assert "En la cola · N° 2" in olga.last.text
    assert "Serrano 77" in (await busy.phone("luis").say("/cola")).text
    await busy.stop()
    await busy.start()
    await busy.advance(minutes=45)
    assert len(olga.got("Esperan unidad: 1")) == 4
    assert busy.phone("hugo").got("Serrano 77")

    await free(busy)
    assert "B-1 libre: ¿enviar a Serrano 77?" in olga.last.text
    others = heard(busy, {"pia", *SECOND_STATION})
    await olga.press("Enviar B-1")

    call = await busy.latest_incident()
    assert (await unit_of(call))["crew"] == ["Ana Rojas", "Luis Soto", "Eva Mora"]
    assert "Van: 3" in olga.card.text
    assert ana.got("B-1 sigue a Serrano 77")
    assert not [m for m in ana.got("Serrano 77") if "Preséntate" in m.text]
    await busy.advance(minutes=4)
    await ana.say("6-3")
    assert (await unit_of(call))["on_scene_at"]
    assert heard(busy, others) == others
    assert await queued(busy) == []


async def test_one_tap_diverts_a_unit_and_its_call_returns_to_the_queue(busy):
    olga = busy.operator
    await olga.say("/llamado 10-0-1 Prat 5")
    assert "B-1 dejaría N° 1 · Los Aromos 450 sin unidad" in olga.card.text

    await olga.press("Desviar B-1")

    fire = await busy.latest_incident()
    assert (await unit_of(fire))["driver"] == "Ana Rojas"
    assert await queued(busy) == ["Los Aromos 450"]
    assert busy.phone("raul").pages[-1].text.count("Prat 5")
    assert all(c["left_at"] for r, c in (await busy.grass.callouts()).items() if r in "ana eva")
    assert await busy.get(f"/incidents/{busy.grass.id}/diversions") == []


async def test_a_unit_freed_while_a_call_is_being_taken_is_offered_and_only_once(busy):
    olga = busy.operator
    await olga.say("/llamado 10-1 Prat 5")
    await free(busy)
    [offer] = olga.got("B-1 libre")
    data = offer.buttons[0]["callback_data"]
    other = await busy.call("10-2", "Maipú 9")

    await olga.forge(offer, data)

    assert "ya está en un llamado" in olga.toast + olga.last.text
    assert (await unit_of(other))["released_at"] is None
    assert await queued(busy) == ["Prat 5"]


async def test_the_order_is_danger_severity_and_age_and_distance_decides_between_equals(
    make_brigade,
):
    brigade = await make_brigade(units=ONE_PUMP)
    await brigade.call("10-2", "Origen 1", lat=-33.45, lon=-70.65)
    await brigade.operator.say("B-1 6-3")
    await record(brigade, "10-2", "Lejos 1", lat=-33.55, lon=-70.65)
    await brigade.advance(minutes=1)
    await record(brigade, "10-2", "Cerca 1", lat=-33.46, lon=-70.65)
    await free(brigade)
    offers = {call["address"]: call["offered_unit"] for call in await brigade.get("/queue")}
    assert offers == {"Lejos 1": None, "Cerca 1": "B-1"}

    await brigade.post("/unit-reports", {"unit": "B-1", "state": "out_of_service"})
    await record(brigade, "10-1", "Auto 1")
    await record(brigade, "10-0-1", "Casa 1")
    await record(brigade, "10-2", "Isla 1", people_in_danger="una anciana")
    assert await queued(brigade) == ["Isla 1", "Casa 1", "Auto 1", "Lejos 1", "Cerca 1"]


async def test_the_console_and_the_screen_show_the_queue_and_twins_are_merged(busy):
    first = await record(busy, "10-1", "Prat con Freire")
    await record(busy, "10-1", "Freire / Prat")
    await busy.operator.say("/cola")
    await busy.operator.press("Unir el 3 con el 2")
    async with visiting(busy, "olga") as olga:
        assert "Esperan unidad: 1 · 🔶 Prat con Freire" in (await olga.get("/panel/screen")).text
        assert "Desviar B-1" in (await olga.get(f"/panel/console/{first}")).text
        await olga.post(f"/panel/console/{first}/send-on", unit=1, **{"from": busy.grass.id})
    assert await queued(busy) == ["Los Aromos 450"]


async def test_a_citizen_is_told_that_their_call_waits_and_when_a_unit_goes(busy):
    await busy.set_option("citizen_reports", True)
    rosa = busy.newcomer("rosa", 99)
    await rosa.say("se quema un auto en Serrano 77")
    await busy.operator.press("Tomar", "A la cola")
    assert "Todas las unidades están ocupadas. Tu llamado es el N° 2" in rosa.last.text
    await free(busy)
    await busy.operator.press("Enviar B-1")
    assert "Se envió una unidad" in rosa.last.text


async def test_in_a_general_alert_minor_calls_go_to_those_at_the_station(brigade):
    hugo, olga = brigade.phone("hugo"), brigade.operator
    await olga.say("/alerta temporal")
    assert await brigade.get("/general-alert") is None
    await hugo.say("/alerta temporal")
    await hugo.press("Declarar la alerta")
    for ref in ("ana", "luis", "eva"):
        assert labels(brigade.phone(ref).last) == ["Voy", "No voy"]
        await brigade.phone(ref).press("Voy")

    await brigade.call("10-2", "Los Aromos 450", units=["B-1"])
    await brigade.phone("ana").press("Voy", "Conduzco B-1")
    await brigade.phone("ana").say("6-3")
    await brigade.advance(minutes=5)
    assert brigade.phone("eva").got("Los Aromos 450")
    assert not any(brigade.phone(ref).got("Los Aromos") for ref in {"pia", "ines", "raul"})

    # Nobody waits at the second station, so its unit is paged as ever.
    await brigade.call("10-2", "Maipú 9", units=["B-2"])
    assert brigade.phone("ines").pages
    await hugo.say("/alerta")
    await hugo.press("Terminar la alerta")
    for ref in FIRST_STATION:
        [summary] = brigade.phone(ref).got("Terminó la alerta general")
        assert "Llamados: 2. Terminados: 0. En espera: 0. Personal acuartelado: 3" in summary.text


async def test_the_demos_storm_fills_the_queue_with_the_gravest_first(brigade):
    async with brigade.database.write() as tx:
        await play_storm(tx, 1)
    await brigade.settle()

    assert (await brigade.get("/general-alert"))["waiting"] == 7
    assert (await queued(brigade))[0] == "Costanera 300"
