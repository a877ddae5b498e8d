from datetime import UTC, datetime

import pytest

from tests.support.brigade import FIRST_STATION, SECOND_STATION
from tests.support.phones import labels


async def test_typing_forgives_case_accents_and_spacing(brigade):
    spellings = {
        "/LLAMADO  10-0-2   Prat / Freire": ("10-0-2 ", "Prat / Freire"),
        "/llamado@acude_demo_bot 10.4, Ruta 5 km 12": ("10-4 ", "Ruta 5 km 12"),
        "/llamado 10 – 0 – 3 Plaza": ("10-0-3 ", "Plaza"),
        "/llamádo clave 10 7 Colón 3": ("10-7 ", "Colón 3"),
        "/llamado 10-0 1 Norte 345": ("10-0 ", "1 Norte 345"),
        "10-6 Maipú 80; olor a gas": ("10-6 ", "Maipú 80"),
    }
    for typed, (code, address) in spellings.items():
        _title, kind, place, *_ = (await brigade.operator.say(typed)).text.splitlines()
        assert code in kind
        assert place == f"📍 {address}"
    assert "Detalles: olor a gas" in brigade.operator.card.text


async def test_questions_lead_a_new_operator_to_the_type(brigade):
    olga = brigade.operator
    assert "¿Qué ocurre?" in (await olga.say("/llamado")).text

    await olga.press("Fuego o humo")
    await olga.say("Los Carrera 1200")
    assert "¿Qué se quema?" in olga.card.text
    await olga.press("Casa o edificio", "4 pisos o más", "Despachar")

    view = await (await brigade.latest_incident()).view()
    assert (view["code"], view["severity"], view["address"]) == (
        "10-0-2",
        "high",
        "Los Carrera 1200",
    )
    assert len(olga.got("Los Carrera")) == 1


async def test_not_knowing_an_answer_keeps_the_family(brigade):
    await brigade.operator.say("/llamado Los Carrera 1200")

    await brigade.operator.press("Fuego o humo", "Casa o edificio", "No se sabe")

    assert "10-0 Fuego estructural" in brigade.operator.card.text
    assert labels(brigade.operator.card)[0] == "Despachar"


async def test_missing_data_never_blocks_a_dispatch(brigade):
    incident = await brigade.operator.dispatch("")

    assert "Llamado sin clasificar · Dirección por confirmar" in brigade.phone("ana").last.text
    assert (await incident.view())["state"] == "called_out"


async def test_an_unknown_code_is_named_and_the_address_kept(brigade):
    card = await brigade.operator.say("/llamado 10-99 Prat 5")

    assert brigade.operator.got("«10-99» no es un tipo de llamado")
    assert "📍 Prat 5" in card.text


async def test_optional_data_can_be_added_after_dispatch(brigade):
    olga = brigade.operator
    incident = await olga.dispatch("10-2 Los Aromos 450")
    await brigade.phone("pia").press("No voy")

    for field, text in {
        "Piso": "2",
        "Quién llama": "Rosa Pino",
        "Personas en peligro": "no",
    }.items():
        await olga.press("Datos", field)
        await olga.say(text)
    await olga.press("Datos", "Por radio")

    view = await incident.view()
    assert [view[n] for n in ("floor", "caller_name", "people_in_danger", "source")] == [
        "2",
        "Rosa Pino",
        "no",
        "radio",
    ]
    ana = brigade.phone("ana")
    assert "Piso: 2" in ana.got("CAMBIO")[0].text
    assert "Piso: 2" in ana.pages[0].text
    assert not ana.got("Rosa")
    assert not brigade.phone("pia").got("CAMBIO")
    assert "Rosa" not in str(await incident.log())


async def test_raising_the_severity_pages_the_whole_corps(brigade):
    await brigade.operator.dispatch("10-2 Los Aromos 450")

    await brigade.operator.press("Gravedad", "Alta")

    assert brigade.paged() == FIRST_STATION | SECOND_STATION
    assert brigade.phone("ana").got("Gravedad: alta")


async def test_several_intakes_stay_apart_across_a_restart(brigade):
    olga = brigade.operator
    await olga.say("/llamado 10-1")
    await olga.say("/llamado 10-7")
    first = olga.inbox[0]
    await brigade.stop()
    await brigade.start()

    await olga.say("Colón 80")
    await olga.say("Ruta 5", reply_to=first)
    await olga.say("camión con leña")

    texts = {("10-1" in card.text): card.text for card in olga.inbox}
    assert "📍 Ruta 5" in texts[True]
    assert "Detalles: camión con leña" in texts[True]
    assert "📍 Colón 80" in texts[False]


async def test_a_second_call_for_the_same_place_can_be_merged(brigade):
    incident = await brigade.operator.dispatch("10-2 Prat / Freire; humo")

    await brigade.operator.say("/llamado 10-2 av. FREIRE con prat; se acerca a las casas")
    await brigade.operator.press("Unir con N° 1")

    assert [found["id"] for found in await brigade.get("/incidents")] == [incident.id]
    assert brigade.phone("ana").got("se acerca a las casas")
    assert len(brigade.phone("ana").pages) == 1
    other = await brigade.operator.say("/llamado 10-2 Prat / Colón")
    assert not any("Unir" in label for label in labels(other))


async def test_numbers_have_no_gaps_and_restart_with_the_local_year(brigade):
    async def number():
        return (await (await brigade.call("10-9")).view())["number"]

    brigade.clock.set(datetime(2027, 1, 1, 2, 50, tzinfo=UTC))
    assert await number() == "2026-1"
    await brigade.operator.say("/llamado 10-9 Error")
    await brigade.operator.press("No despachar", "Descartarlo")
    assert (await brigade.post("/incidents", {"code": "10-9", "units": ["X-9"]}))[0] == 404
    assert await number() == "2026-2"

    await brigade.advance(minutes=10)

    assert await number() == "2027-1"


async def test_a_call_left_half_taken_is_brought_back(brigade):
    await brigade.operator.say("/llamado 10-0-1 Prat / Freire")

    await brigade.advance(minutes=2)

    assert "Aún sin despachar" in brigade.operator.last.text


async def test_the_operator_picks_people_and_whole_stations(brigade):
    olga = brigade.operator
    card = await olga.say("/llamado 10-2 Los Aromos 450")
    assert "Dotación (4): Pía Lagos, Ana Rojas, Luis Soto, Eva Mora" in card.text

    await olga.press("Dotación", "Segunda", "4/4 ›", "Eva Mora", "Pía Lagos", "Despachar")

    assert brigade.paged() == {"ana", "luis"} | SECOND_STATION


async def test_a_second_tap_on_dispatch_pages_nobody_twice(brigade):
    card = await brigade.operator.say("/llamado 10-0-1 Prat / Freire")
    _message, data = brigade.operator.find_button("Despachar")

    brigade.operator.person.press(card, data)
    await brigade.operator.forge(card, data)

    assert len(brigade.phone("ana").pages) == 1
    assert "Ese llamado ya está despachado." in brigade.operator.person.toasts


@pytest.mark.parametrize(
    ("country", "language", "typed", "first_line", "units"),
    [
        (
            "AR",
            "es",
            "/llamado evacuacion San Juan 1278",
            "🚨🚪 ALTA · Evacuación · San Juan 1278",
            "🚒 Móviles",
        ),
        (
            "VE",
            "es",
            "/llamado Gas Av. Bolívar",
            "🔶💨 MEDIA · Fuga de gas · Av. Bolívar",
            "🚒 Unidades",
        ),
        (
            "KE",
            "en",
            "/call structure 5 Moi Ave",
            "🚨🔥 HIGH · Structure fire · 5 Moi Ave",
            "🚒 Units",
        ),
    ],
)
async def test_each_preset_takes_a_call(make_brigade, country, language, typed, first_line, units):
    brigade = await make_brigade(units=None, country=country, language=language)

    card = await brigade.operator.say(typed)
    await brigade.operator.press(labels(card)[0])

    assert brigade.phone("ana").last.text.splitlines()[0] == first_line
    assert units in labels(brigade.operator.card)


async def test_a_milder_second_call_does_not_lower_one_that_is_out(brigade):
    first = await brigade.operator.dispatch("Prat / Freire")
    await brigade.operator.say("/llamado 10-2 Prat / Freire")

    await brigade.operator.press("Unir")

    view = await first.view()
    assert (view["code"], view["severity"]) == ("10-2", "medium")


async def test_the_count_of_people_paged_leaves_out_those_with_no_way_to_be_reached(brigade):
    await brigade.bring("members", "id,name,station\nleo,Leo Mudo,Primera\n")

    await brigade.operator.dispatch("10-0-1 Prat / Freire")

    assert brigade.operator.toast == f"Despachado. Personas avisadas: {len(brigade.paged())}."
