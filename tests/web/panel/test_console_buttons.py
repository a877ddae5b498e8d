"""The console's less common buttons, pressed on the page that shows them."""

import pytest

from tests.support.bridges import assign, new_bridge
from tests.support.brigade import FIRST_STATION, SECOND_STATION
from tests.support.forms import press
from tests.support.panel import visiting
from tests.support.scenes import crewed_call, kinds_in, unit_of
from tests.support.town import move_to_town

CONSOLE, CALL = "/panel/console", "/panel/console/1"
pytestmark = pytest.mark.slow


@pytest.fixture
async def desk(brigade):
    async with visiting(brigade, "olga") as visitor:
        yield visitor


async def take_call(desk, address):
    page = await press(desk, CONSOLE, "+ Nuevo llamado")
    return await desk.post(f"{page.path}/edit", address=address)


async def test_a_citizens_report_is_taken_or_discarded(brigade, desk):
    await brigade.set_option("citizen_reports", "yes")
    rosa, luz = (brigade.newcomer(name, n, name=name) for n, name in enumerate(("Rosa", "Luz"), 98))
    for citizen, words in ((rosa, "sale humo del techo"), (luz, "era una broma")):
        await citizen.say("hola")
        await citizen.press("Avisar de una emergencia")
        await citizen.share_location(-33.45, -70.66)
        await citizen.say(words)
    waiting = await desk.get(CONSOLE)

    taken = await press(desk, waiting, "Tomar el llamado")
    assert (taken.path, "sale humo del techo" in taken.text) == (CALL, True)
    await brigade.settle()
    assert "leyó tu aviso" in rosa.last.text
    assert "ya fue atendido" in (await press(desk, waiting, "Tomar el llamado", status=409)).text

    assert "era una broma" in taken.text
    left = await press(desk, taken, "Descartar el llamado")
    assert (left.path, "era una broma" in left.text) == (CALL, False)
    assert not brigade.paged()


async def test_requests_for_help_are_approved_or_turned_down(brigade, desk):
    incident, luis = await crewed_call(brigade), brigade.phone("luis")
    await luis.say("/mando")

    async def ask_and(button):
        await luis.say("/pedir")
        await luis.press("Siguiente alarma")
        assert "Piden la siguiente alarma" in (page := await desk.get(CALL)).text
        assert "Piden" not in (await press(desk, page, button)).text
        await brigade.settle()
        return len((await incident.view())["units"])

    assert await ask_and("Denegar") == 1
    assert await ask_and("Aprobar") > 1
    assert luis.got("Unidades despachadas")


async def test_the_place_and_the_questions_are_put_right(brigade, desk):
    await move_to_town(brigade)
    await take_call(desk, "Prat con Temuco")
    await brigade.settle()

    assert "Quitar la marca" in (await press(desk, CALL, "📍 Arturo Prat")).text
    assert "Solo texto" in (await press(desk, CALL, "Quitar")).text
    answered = await press(desk, CALL, "No se sabe")
    assert "Empezar de nuevo" not in (await press(desk, answered, "Empezar de nuevo")).text


async def test_a_call_is_recorded_or_discarded_with_nobody_sent(brigade, desk):
    recorded = await press(desk, await take_call(desk, "10-2 Prat 5"), "Registrar sin despachar")
    assert "N° 1" in recorded.text

    left = await press(desk, await take_call(desk, "Maipú 300"), "Descartar el llamado")
    assert (left.path, "Maipú" in left.text) == (CONSOLE, False)
    await brigade.settle()
    assert not brigade.paged()


async def test_people_are_picked_and_more_are_sent_until_the_call_is_called_off(brigade, desk):
    await take_call(desk, "10-2 Prat 5")
    await press(desk, CALL, "Prealerta")
    assert "pre_alerted" not in (await press(desk, CALL, "Levantar la prealerta")).source
    await press(desk, CALL, "Raúl Díaz")
    await press(desk, CALL, "Despachar")
    incident = await brigade.latest_incident()
    assert set(await incident.answers()) & SECOND_STATION == {"raul"}

    await press(desk, CALL, "R-2")
    assert await unit_of(incident, "R-2")
    await press(desk, CALL, "Todo el cuartel")
    assert await unit_of(incident, "Q-1")
    await press(desk, CALL, "Citar a todos")
    assert set(await incident.answers()) >= FIRST_STATION | SECOND_STATION

    async with visiting(brigade, "eva") as firefighter:
        for button, state in (("No voy", "declined"), ("Voy", "accepted")):
            await press(firefighter, CALL, button)
            assert (await incident.answers())["eva"] == state
    await press(desk, CALL, "Evacuar")
    await brigade.settle()
    assert brigade.phone("eva").got("EVACU")
    assert "Falsa alarma" in (await press(desk, CALL, "Anular", reason="Falsa alarma")).text
    assert (await incident.view())["state"] == "cancelled"


async def test_a_unit_is_freed_and_a_signed_call_corrected(brigade):
    incident = await brigade.call("10-2", units=["B-1"])
    async with visiting(brigade, "hugo") as chief:
        for button in ("→ En camino", "→ En el lugar", "Cerrar", "→ De regreso", "→ En el cuartel"):
            await press(chief, CALL, button)
        await press(chief, CONSOLE, "B-1")
        assert {unit["state"] for unit in await brigade.get("/units")} == {"available"}
        await press(chief, CALL, "Firmar", summary="Pasto")
        corrected = await press(chief, CALL, "Agregar", text="Era basura", reason="Error mío")
    assert "Era basura" in corrected.text
    assert "correction" in await kinds_in(incident)


async def test_a_unit_still_on_its_way_to_a_closed_call_is_offered_its_return(brigade, desk):
    await brigade.call("10-2", units=["B-1"])
    await press(desk, CALL, "→ En camino")
    closed = await press(desk, CALL, "Cerrar")
    assert closed.text.index("→ De regreso") < closed.text.index("→ En el lugar")


async def test_tones_are_sounded_repeated_and_stopped(brigade, desk):
    await assign(brigade, "Atención", "sine:1000,1", occasion="attention")
    await assign(brigade, "Primera", "sine:800,1", station="Primera")
    bridge = await new_bridge(brigade)
    await bridge.report()

    await press(desk, CONSOLE, "Tono de atención")
    assert await bridge.obey() == [["Atención"]]
    await brigade.call("10-2", units=["B-1"])
    assert await bridge.obey() == [["Primera"]]
    await press(desk, CALL, "Repetir por radio")
    assert await bridge.obey() == [["Primera"]]

    await press(desk, CALL, "Tono de atención")
    assert (await press(desk, CALL, "Silenciar")).path == CALL
    assert ["Atención"] not in await bridge.obey()
