"""Maydays, evacuations, roll calls and orders reach a neighbour's crews on the same scene."""

import pytest

from tests.support.neighbours import accept, add_neighbour, ask
from tests.support.panel import visiting
from tests.support.scenes import crewed_call, north


@pytest.fixture
async def scene(brigade):
    """Luis commands B-1, and the south's Z-7 has arrived with Tito and Vero."""
    south = await add_neighbour(brigade)
    incident = await crewed_call(brigade)
    await brigade.phone("luis").say("/mando")
    await ask(brigade, incident)
    await accept(south, "Z-7")
    await brigade.phone("tito").press("Voy", "Conduzco Z-7")
    await brigade.phone("vero").press("Voy", "Subo a Z-7")
    await brigade.phone("tito").say("Z-7 en el lugar")
    return brigade


async def test_a_neighbours_mayday_rings_command_until_command_answers(scene):
    luis, tito, sara = map(scene.phone, ("luis", "tito", "sara"))
    title = "MAYDAY · Tito Ulloa (Bomberos del Sur) · Z-7"

    await tito.say("/mayday atrapado")
    await tito.share_location(*north(30))
    assert "atrapado" in luis.got(title)[0].text
    assert "-33.4497" in luis.last.text
    await sara.press("MAYDAY recibido")
    await scene.advance(seconds=35)
    assert len(luis.got(title)) == 2

    await luis.press("MAYDAY recibido", on=luis.got(title)[0])
    await scene.advance(minutes=1)
    assert len(luis.got(title)) == 2
    assert "Luis Soto (Bomberos de Prueba) recibió el mayday" in tito.last.text


@pytest.mark.slow
async def test_our_mayday_reaches_the_neighbour_and_its_withdrawal_too(scene):
    eva, vero, sara = map(scene.phone, ("eva", "vero", "sara"))

    await eva.say("/mayday")
    await eva.press("Fue un error")
    await scene.advance(minutes=2)

    for phone in (vero, sara):
        assert len(phone.got("MAYDAY · Eva Mora (Bomberos de Prueba)")) == 1
        assert phone.got("Eva Mora (Bomberos de Prueba) anuló su mayday")


@pytest.mark.slow
async def test_one_order_to_evacuate_and_one_count_cover_the_scene(scene):
    luis, vero = scene.phone("luis"), scene.phone("vero")
    scene.phone("tito").person.block(tell_bot=False)

    await luis.say("/evacuar")

    assert luis.got("También va a las tripulaciones de Bomberos del Sur")
    assert "Luis Soto (Bomberos de Prueba)" in vero.got("EVACUAR")[0].text
    assert luis.got("no llegó a: Tito Ulloa · Bomberos del Sur")
    await luis.press("B-1 completa")
    await vero.press("Falta: Tito")
    assert luis.got("Tito Ulloa (Z-7) · Bomberos del Sur")[-1].text.startswith("🆘")
    async with visiting(scene, "olga") as console:
        assert "Bomberos del Sur 0/2 🆘" in (await console.get("/panel/console/1")).text
    await vero.press("Apareció", "Z-7 completa")
    assert "5 de 5 ✅" in luis.last.text

    await scene.advance(minutes=1)
    await luis.say("/recuento")
    assert "RECUENTO" in vero.last.text
    await scene.advance(minutes=1)
    await vero.say("/evacuar")
    assert "Vero Yáñez (Bomberos del Sur)" in scene.phone("eva").got("EVACUAR")[-1].text


@pytest.mark.slow
async def test_an_order_goes_to_the_unit_that_it_names(scene):
    luis, ana, tito = map(scene.phone, ("luis", "ana", "tito"))

    await luis.say("/orden z7 abastecer")
    assert "Luis Soto (Bomberos de Prueba)" in tito.got("Z-7: abastecer")[0].text
    assert not ana.got("abastecer")
    await tito.press("Conforme")
    assert "Z-7 (Bomberos del Sur) dio el conforme: abastecer" in luis.last.text

    await luis.say("/orden Z-9 retirarse")
    assert luis.got("Z-9 no está en este llamado")
    assert not ana.got("retirarse")
    await luis.say("/orden cortar el agua")
    assert ana.got("cortar el agua")
    assert tito.got("cortar el agua")
    await scene.advance(seconds=95)
    assert luis.got("Sin respuesta de Z-7 (Bomberos del Sur)")

    await luis.say("/orden")
    await luis.press("🤝 Z-7")
    await luis.say("subir presión")
    assert tito.got("Z-7: subir presión")
