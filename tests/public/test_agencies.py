import pytest

from acude.dispatch.hazmat.sheets import parse_un
from tests.support.phones import labels

AGENCIES = """\
Organismo;Tipo;Teléfono;Observaciones
3.ª Comisaría;Carabineros;133;
Retén Norte;policía;(2) 2922 3000;solo de día
SAMU;;131.0;
Luz del Valle;Electricidad;800 100 200;
Municipalidad;;1414;
"""
SHEETS = f"""\
N° ONU,Nombre,Sinónimos,Clase,Guía,Aislamiento,Peligros,Fuego
1203,Gasolina,bencina; nafta,3.0,128,50 m,Muy inflamable,Espuma
UN 1942,Nitrato de amonio,,5.1,140,25 m,{"Oxidante. " * 100},{"Agua. " * 150}
1500,Nitrito de sodio,,5.1,141,,,
1993,Diésel,,3,128,,,
1993,Líquido inflamable,,3,128,,,
"""


async def test_an_agency_is_asked_for_called_and_released(brigade):
    await brigade.bring("agencies", AGENCIES)
    olga, ana = brigade.operator, brigade.phone("ana")
    incident = await olga.dispatch("10-0-1 Prat / Freire")
    await ana.press("Voy")

    assert "Eso es para quienes van" in (await brigade.phone("eva").say("/policia")).text
    assert "Pedido a la central" in (await ana.say("/policia cortar el tránsito")).text
    assert "Ya se pidió" in (await ana.say("/policia")).text
    await brigade.advance(minutes=2)
    first, reminder = olga.got("Llama ahora a: Policía")
    assert "Ana Rojas · cortar el tránsito" in first.text
    assert "Retén Norte · (2) 2922 3000 · solo de día" in first.text

    await olga.press("Se avisó a: Retén Norte", on=first)
    assert "Retén Norte: con aviso" in ana.last.text
    await olga.press("Se avisó a: 3.ª", on=reminder)
    assert "Nada cambió" in olga.toast
    await ana.press("Llegó")
    await ana.press("Liberar")
    assert "un oficial o la central" in ana.toast

    await olga.say("/apoyos")
    await olga.press("Municipalidad")
    assert "☎️ Municipalidad · 1414" in olga.card.text
    await olga.press("Liberar: Retén Norte", on=olga.card)
    kinds = [entry["kind"] for entry in await incident.log() if entry["kind"].startswith("agency")]
    steps = ("requested", "notified", "on_scene", "requested", "released")
    assert kinds == [f"agency_{step}" for step in steps]
    assert [(row["name"], row["kind"], row["phone"]) for row in await brigade.exported("agencies")][
        2:
    ] == [
        ("SAMU", "ambulance", "131"),
        ("Luz del Valle", "electricity", "800 100 200"),
        ("Municipalidad", "other", "1414"),
    ]


async def test_with_two_calls_and_no_list_the_request_still_reaches_the_operator(brigade):
    await brigade.operator.dispatch("10-2 Los Aromos 450")
    await brigade.operator.dispatch("10-7 Prat 100")
    luis = brigade.phone("luis")

    await luis.say("/servicio luz poste caído")
    await luis.press("Prat 100")
    await luis.say("/ambulancia #1")

    power, ambulance = brigade.operator.got("Llama ahora")
    assert all(words in power.text for words in ("Empresa eléctrica", "Prat 100", "poste caído"))
    assert all(words in ambulance.text for words in ("Ambulancia", "Los Aromos"))


async def test_a_call_is_named_with_or_without_its_year_and_refuses_once_it_has_ended(brigade):
    olga = brigade.operator
    await olga.dispatch("10-2 Los Aromos 450")
    await olga.dispatch("10-7 Prat 100")
    await olga.say("/cancelar #1 falsa alarma")

    asked = await olga.say(f"/policia #{brigade.clock.now().year}-2 tránsito")

    assert asked.text.splitlines()[2] == "Olga Paz Mena · tránsito"
    assert "Prat 100" in asked.text
    for command in ("/ambulancia #1", "/localizar #1 987651234"):
        assert "cancelado" in (await olga.say(command)).text


async def test_a_sheet_is_shown_whole_and_only_on_an_exact_match(brigade):
    eva = brigade.phone("eva")
    assert "no tiene fichas" in (await eva.say("/matpel 1203")).text
    await brigade.bring("hazmat", SHEETS)

    for asked in ("1203", "ONU 1203", "33/1203", "BENCINA"):
        sheet = (await eva.say(f"/matpel {asked}")).text
        assert sheet.startswith("☣️ ONU 1203 · Gasolina\nClase 3 · Guía 128")
    assert len(labels(await eva.say("/matpel 1993"))) == 2
    assert labels(await eva.say("/matpel nitrato de sodio"))[0] == "ONU 1500 · Nitrito de sodio"
    assert "no lo hace seguro" in (await eva.say("/matpel 1017")).text

    await eva.say("/matpel")
    await eva.say("amonio")
    await eva.press("Nitrato de amonio")
    assert "".join(eva.texts[-2:]).count("Oxidante.") == 100
    assert eva.last.text.count("Agua.") == 150
    assert (await brigade.bring("hazmat", SHEETS)).unchanged == 5


@pytest.mark.parametrize("text", ["0081", "81", "81.0", "UN0081", "N° ONU 0081"])
def test_a_un_number_survives_a_spreadsheet(text):
    assert parse_un(text) == "0081"
