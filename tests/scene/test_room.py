import pytest

from acude.imports.radio_meanings import guess_action
from tests.support.reference import reference
from tests.support.scenes import crewed_call, kinds_in


@pytest.mark.slow
async def test_a_call_passes_between_operators_and_up_to_the_eoc(brigade):
    roster = "id,name,roles,telegram_id\nbea,Bea Luna,operator,9\nciro,Ciro Paz,coe,10\n"
    await brigade.bring("members", roster + "vera,Vera Sol,comunicaciones,11\n")
    incident = await crewed_call(brigade)
    olga, bea, ciro = map(brigade.phone, ("olga", "bea", "ciro"))

    await olga.press("Central", "Traspasar", "Bea Luna")
    await brigade.phone("luis").say("/pedir personal")
    assert bea.got("Ahora llevas este llamado")
    assert not olga.got("Se pide más personal\nLuis")
    approve = bea.find_button("Aprobar")
    await bea.forge(*approve)
    await bea.forge(*approve)
    assert bea.toast == "Ese pedido ya fue respondido."
    assert brigade.phone("raul").pages

    await bea.press("Abrir el llamado", "Central", "Elevar al COE")
    assert len(brigade.phone("vera").got("Evento mayor")) == 1
    await ciro.press("Lo tomo yo")
    held = [(e["by"], e["text"]) for e in await incident.log() if e["kind"] == "handed_over"]
    assert held == [
        ("Olga Paz Mena", "🎧 El llamado queda con Bea Luna"),
        ("Ciro Paz", "🎧 El llamado queda con Ciro Paz"),
    ]


@pytest.mark.slow
async def test_a_new_type_is_told_to_the_crew_and_proposes_the_difference(brigade):
    incident = await crewed_call(brigade)

    await brigade.request("PATCH", f"/incidents/{incident.id}", json={"code": "10-0-1"})
    await brigade.advance(seconds=5)
    assert "Saldría: B-2, Q-1" in brigade.operator.last.text
    await brigade.operator.press("Aprobar")

    assert brigade.phone("ana").got("Tipo: 10-0-1")
    await brigade.phone("ines").press("Voy", "Conduzco B-2")
    assert {unit["name"] for unit in (await incident.view())["units"]} == {"B-1", "B-2", "Q-1"}


async def test_an_unanswered_instruction_is_brought_back_to_its_sender(brigade):
    incident = await crewed_call(brigade, "10-0-1 Prat / Freire")
    olga = brigade.operator

    await olga.say("/orden Entrar por Colón")
    assert "Dala por radio a B-2, Q-1" in olga.last.text
    await brigade.advance(seconds=91)
    await olga.press("B-1 respondió por radio")
    await brigade.phone("ana").press("Conforme")

    assert brigade.phone("ana").toast == "B-1 ya dio su conforme."
    assert (await kinds_in(incident)).count("instruction_heard") == 1


@pytest.mark.slow
async def test_closing_takes_the_commanders_word_and_a_correction_only_adds(brigade):
    incident = await crewed_call(brigade)
    luis, olga = brigade.phone("luis"), brigade.operator
    await luis.say("/mando")
    status, body = await brigade.post(f"/incidents/{incident.id}/close")
    assert (status, body["detail"]) == (
        409,
        "Para cerrar falta la palabra de Luis Soto, que está al mando.",
    )

    await olga.press("Cerrar", "Consultar a Luis Soto")
    await luis.press("Cerrar", "Sí, cerrar")
    assert olga.got("El mando cerró el llamado")
    assert "Lo firma quien" in (await olga.say("/firmar #1 Nada; nada")).text
    await luis.say("/firmar Quema de basura; 200 l de agua")
    signed = await incident.view()
    await olga.say("/corregir #1 El aviso fue a las 11:55")
    await olga.say("Se anotó tarde")

    assert (signed["state"], signed["summary"]) == ("signed", "Quema de basura")
    assert await incident.view() == signed
    assert (await incident.log())[-1][
        "text"
    ] == "✏️ Corrección: El aviso fue a las 11:55 (motivo: Se anotó tarde)"


@pytest.mark.slow
async def test_any_member_finds_a_past_call_by_date_or_number_and_prints_its_card(brigade):
    for address in ("Primera 😀 <b>", "Segunda"):
        incident = await brigade.call("10-2", address, caller_name="Rosa Pino")
        await brigade.post(f"/incidents/{incident.id}/close")
        brigade.clock.jump(days=3)
    raul = brigade.phone("raul")

    assert "N° 2 · Segunda" in (await raul.say("/historial")).text
    assert "N° 1 · Primera" in (await raul.press("« 10/03/2026")).text
    assert "N° 2" in (await raul.say("/historial 13/3")).text
    assert "15/03/2026: 0" in (await raul.say("/historial ayer")).text
    assert "⚠️" in (await raul.say("/historial 31/2")).text
    assert "No existe el llamado 2025-1" in (await raul.say("/ver 2025-1")).text
    assert "CERRADO" in (await raul.say("/activas 1")).text
    await raul.press("Ficha de servicio")

    assert raul.files[-1].file.content.startswith(b"%PDF")
    assert not raul.got("Rosa")


async def test_a_department_brings_its_own_codes(make_brigade):
    brigade = await make_brigade(country="AR")
    table = "Clave;Significado\nQ-R-V;Disponible\n3-1;Unidad en el lugar\n3-2;Pide relevo\n"

    report = await brigade.bring("radio-codes", table)
    incident = await brigade.call(None, units=["B-1"])
    await brigade.operator.say("b1 3.1")
    await brigade.operator.say("B-1 3-2 en 10 min")

    assert report.created == 3
    assert [row["action"] for row in await brigade.exported("radio-codes")] == [
        "available",
        "on_scene",
        "message",
    ]
    assert (await incident.log())[-1]["text"] == "💬 B-1: Pide relevo en 10 min"
    assert (await incident.view())["state"] == "in_progress"


async def test_a_whole_code_table_splits_into_call_types_and_radio_codes(make_brigade):
    table = reference("codes/cl_claves_central132.csv").read_text(encoding="utf-8")
    brigade = await make_brigade()
    preset = {
        row["code"]: (row["action"], row["argument"])
        for row in await brigade.exported("radio-codes")
    }

    calls = await brigade.bring("codes", table)
    radio = await brigade.bring("radio-codes", table)

    actions = {row["code"]: row["action"] for row in await brigade.exported("radio-codes")}
    assert radio.created + radio.updated + radio.unchanged == len(calls.skipped)
    assert {code: actions[code] for code in preset if actions[code] != preset[code][0]} == {}
    assert actions["7-9"] != "evacuate"


@pytest.mark.parametrize(
    ("meaning", "action"),
    [
        ("Carro en el sitio", "on_scene"),
        ("Unit in quarters", "in_quarters"),
        ("Incendio controlado", "under_control"),
        ("Comandante disponible", "message"),
        ("Víctima en el lugar", "message"),
        ("Unidad no disponible", "message"),
        ("No controlado", "message"),
        ("Regrese al cuartel", "instruction"),
    ],
)
def test_only_a_plain_status_is_guessed_to_be_one(meaning, action):
    assert guess_action(meaning)[0] == action
