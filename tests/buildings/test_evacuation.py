import pytest

from acude.buildings.signs import retire_sign
from acude.dispatch.calls.intake import merge_call
from tests.support.phones import letter_for


def way(phone):
    """The latest written guidance."""
    return [text for text in phone.texts if "Tu última ubicación" in text][-1]


@pytest.mark.slow
async def test_a_school_is_evacuated_past_a_blocked_stair_and_a_restart(brigade, liceo):
    tomas, bea, nora = [
        await liceo.visitor(*who) for who in (("Tomás", "301"), ("Bea", "201"), ("Nora", "303"))
    ]
    await nora.press("No puedo usar escaleras", "Mi ficha de salud", "Acepto", "Grupo sanguíneo")
    await nora.say("0 negativo")
    await brigade.advance(hours=11, minutes=55)

    await liceo.officer.say("/edificio")
    await liceo.officer.press("Declarar emergencia", "Piso 1", "Sala 102", "Fuego")

    assert way(tomas).splitlines()[:5] == [
        "🚨 EVACÚA AHORA · Liceo Gabriela Mistral",
        "Tu última ubicación: Sala 301 (Piso 3)",
        "1. Sal al pasillo y cierra la puerta",
        "2. Sigue hasta la escalera poniente",
        "3. Baja por la escalera poniente al piso 2",
    ]
    assert "línea verde" in tomas.last.text
    assert "Espera a los bomberos en: Escalera oriente (Piso 3)" in way(nora)
    assert "Baja" not in way(nora)
    assert brigade.paged() == set()
    await brigade.advance(seconds=50)
    assert len(brigade.operator.got("EMERGENCIA en Liceo")) == 2
    await brigade.operator.press("Abrir el llamado", "Despachar")
    assert "Freire 620" in brigade.phone("luis").pages[0].text
    assert not liceo.officer.pages

    told_nora = len(nora.inbox)
    await bea.press("El paso está bloqueado")
    await brigade.stop()
    await brigade.start()
    await bea.press("Baja por la escalera poniente al piso 1")
    for phone in (tomas, bea):
        assert "NUEVA RUTA" in way(phone)
        assert "Baja por la escalera oriente al piso 1" in way(phone)
    assert len(nora.inbox) == told_nora
    await tomas.press("Estoy a salvo")
    await liceo.scan(bea, "calle")
    assert "Quedaste a salvo" in bea.last.text

    luis = brigade.phone("luis")
    await luis.press("Voy")
    await brigade.advance(minutes=10)
    await liceo.scan(luis, "1e")
    assert (
        "1. ♿ Va a un refugio · Nora · Escalera oriente (Piso 3)"
        in (await luis.press("Lista de rescate")).text
    )
    assert "Grupo sanguíneo: O-" in (await luis.press("1. Nora", "Salud")).text
    await luis.press("Volver", "Cómo llegar")
    assert luis.got("2. Sube por la escalera oriente al piso 3")
    assert (
        "Dentro: 0 · en peligro: 0 · a salvo: 3 · rescatistas: 1"
        in (await luis.press("Rescatado")).text
    )
    assert "Veces consultada: 1" in (await nora.say("/salud")).text

    await liceo.officer.press("Dar por terminada", "Sí, dar por terminada")
    assert "lo autoriza quien está al mando" in liceo.officer.toast
    await brigade.operator.say("/edificio")
    await brigade.operator.press("Dar por terminada", "El mando dio")
    assert all(
        "FIN DE LA EMERGENCIA" in phone.last.text for phone in (tomas, bea, nora, liceo.officer)
    )
    for phone, others in ((tomas, ("Bea", "Nora")), (nora, ("Tomás", "Bea"))):
        assert not any(phone.got(word) for word in (*others, "Luis", "N° 1", "B-1"))


async def test_with_no_way_out_one_shelters_and_tops_the_list_until_a_way_opens(brigade, liceo):
    helper, stuck = await liceo.visitor("Abel", "101"), await liceo.visitor("Zoe", "302")
    incident = await brigade.call(address="Freire 620")
    await liceo.officer.say("/edificio")
    await liceo.officer.press("Declarar emergencia", "Piso 3", "frente a la 302", "Humo")
    await helper.say("¡Ayuda! me torcí el pie")
    await brigade.advance(seconds=3)

    assert "REFÚGIATE" in way(stuck)
    assert liceo.officer.got("me torcí el pie")
    assert [
        line.split(" · ")[:2]
        for line in liceo.officer.got("En peligro en")[-1].text.splitlines()[1:]
    ] == [
        ["🆘 Sin salida", "Zoe"],
        ["🙋 Pide ayuda", "Abel"],
    ]
    assert [found["id"] for found in await brigade.get("/incidents")] == [incident.id]

    await liceo.officer.say("/edificio")
    await liceo.officer.press("Fuego o humo", "Piso 3", "frente a la 302", "Despejado")
    assert "1. Sal al pasillo" in way(stuck)


async def test_a_drill_is_marked_timed_and_opens_no_call_or_profile(brigade, liceo):
    gone = await liceo.visitor("Ayer", "101")
    await brigade.advance(hours=13)
    pupil = await liceo.visitor("Eli", "101")
    await liceo.officer.say("/edificio")
    await liceo.officer.press("Simulacro", "evacuar ya")
    await liceo.officer.press("Lista de rescate", "1. Eli", "Salud")
    assert "emergencia real" in liceo.officer.toast

    await brigade.advance(seconds=90)
    await pupil.say("estoy a salvo")
    await liceo.officer.say("/edificio")
    await liceo.officer.press("Dar por terminada", "Sí, dar")

    assert way(pupil).startswith("🧪 SIMULACRO · 🚨 EVACÚA")
    assert "Tiempo de evacuación: 1 min 3" in liceo.officer.last.text
    assert len(gone.inbox) == 1
    assert await brigade.get("/incidents") == []


async def test_an_occupant_on_whatsapp_reports_and_is_guided_with_letters(
    paying_brigade, add_school
):
    brigade, liceo = paying_brigade, await add_school(paying_brigade)
    guest = brigade.twilio.add_handset("+56911110000")
    brigade.twilio.content.is_offered = False
    await brigade.stop()
    await brigade.start()

    for text in (f"/start {liceo.codes['203']}", "A", "sale humo del baño"):
        await guest.write("whatsapp", text)
        await brigade.settle()
    assert "Sala 203 (Piso 2)" in liceo.officer.got("sale humo del baño")[0].text
    await liceo.officer.press("Liceo", "Declarar emergencia", "evacuar ya")
    assert any(
        ") Estoy a salvo" in item.text and "escalera oriente" in item.text for item in guest.items
    )
    await guest.write("whatsapp", letter_for(guest, "Estoy a salvo"))
    await brigade.settle()

    assert "Quedaste a salvo" in guest.items[-1].text


async def test_forged_codes_and_buttons_get_a_clear_message_and_no_data(brigade, liceo):
    nora = await liceo.visitor("Nora", "303")
    await nora.press("Mi ficha de salud", "Acepto", "Alergias")
    await nora.say("penicilina")
    async with brigade.database.write() as tx:
        await retire_sign(tx, await brigade.console(tx), building_id=liceo.id, point="101")
    await brigade.operator.say("/edificio")
    await brigade.operator.press("Declarar emergencia", "evacuar ya")
    snoop, eva = brigade.newcomer("snoop", 77), brigade.phone("eva")

    assert "No reconozco ese código" in (await snoop.say("/start b_00000000000000000000")).text
    assert "ya no está vigente" in (await snoop.say(f"/start {liceo.codes['101']}")).text
    await liceo.scan(snoop, "102")
    await eva.say("/ayuda")
    for phone in (snoop, eva):
        for data in ("rescue_list:1:0", "rescue_health:1", "rescued:1", "building_end:1:heard"):
            await phone.forge(phone.last, f"1:{data}")
        assert not phone.got("Nora")
        assert not phone.got("penicilina")
    assert "No tienes permiso" in (await liceo.officer.say("/activas")).text

    await nora.say("/salud")
    await nora.press("Borrar mi ficha")
    await brigade.operator.press("Lista de rescate", "Nora", "Salud")
    assert brigade.operator.got("No tiene ficha de salud")


async def test_a_call_at_the_building_offers_its_plans(brigade, liceo):
    await brigade.operator.dispatch("10-0-3 calle freire 620")

    await brigade.operator.press("Liceo Gabriela Mistral", "Plan de evacuación")

    assert "El gas se corta" in brigade.operator.last.text


@pytest.mark.slow
async def test_an_emergency_follows_its_call_when_that_is_merged_into_another(brigade, liceo):
    olga, luis = brigade.operator, brigade.phone("luis")
    await liceo.visitor("Zoe", "302")
    other = await olga.dispatch("10-0-1 Freire 600")
    await luis.press("Voy")
    await liceo.officer.say("/edificio")
    await liceo.officer.press("Declarar emergencia", "evacuar ya")
    async with brigade.database.write() as tx:
        await merge_call(tx, await brigade.console(tx), incident_id=other.id + 1, into_id=other.id)

    assert "🚒" in (await liceo.officer.say("/edificio")).text
    await liceo.officer.press("Dar por terminada", "Sí, dar por terminada")
    assert "lo autoriza quien está al mando" in liceo.officer.toast
    await luis.say("/edificio")
    assert "Zoe" in (await luis.press("Lista de rescate")).text


async def test_a_health_question_left_open_takes_neither_a_mayday_nor_a_calls_address(brigade):
    olga, eva = brigade.operator, brigade.phone("eva")
    for phone in (olga, eva):
        await phone.say("/salud")
        await phone.press("Acepto", "Alergias")

    await olga.say("/llamado 10-2")
    await olga.say("Los Aromos 450")
    await eva.say("mayday")

    assert "Los Aromos 450" in olga.card.text
    assert olga.got("MAYDAY · Eva Mora")


async def test_a_declared_fire_is_a_fire_with_its_floor_and_its_people_in_danger(brigade, liceo):
    for name, point in (("Nora", "303"), ("Bea", "301")):
        await (await liceo.visitor(name, point)).press("No puedo usar escaleras")

    await liceo.officer.say("/edificio")
    await liceo.officer.press("Declarar emergencia", "Piso 2", "Sala 201", "Fuego")
    await brigade.advance(minutes=3)
    assert brigade.phone("hugo").got("EMERGENCIA en Liceo")
    await brigade.operator.press("Abrir el llamado", "Despachar")

    page = brigade.phone("luis").pages[0].text
    for words in ("10-0 Fuego estructural", "Piso 2", "2 sin poder salir (Piso 3)", "B-1"):
        assert words in page
