import pytest

from acude.dispatch.scene.radio_codes import read_radio_line
from acude.dispatch.scene.tables import RadioAction, RadioCode
from acude.errors import InvalidError
from acude.fleet.odometer import parse_km
from acude.fleet.tables import Unit
from tests.support.phones import choose, labels
from tests.support.scenes import crewed_call, kinds_in, unit_of


@pytest.mark.slow
async def test_a_driver_sees_only_the_next_step_and_old_buttons_change_nothing(brigade):
    incident = await crewed_call(brigade)
    ana, luis = brigade.phone("ana"), brigade.phone("luis")
    assert labels(ana.card) == [
        "🚒 En camino",
        "5 min",
        "10 min",
        "No voy",
        "🚫 No puede salir",
        "Más",
    ]
    leave = ana.find_button("En camino")
    await ana.press("En camino")
    arrive = ana.find_button("En el lugar")
    await ana.press("En el lugar", "De regreso")
    before = await incident.view()

    for old in (leave, arrive):
        await ana.forge(*old)
        assert "Ese botón es antiguo. Ahora: ↩️ B-1 de regreso" in ana.toast
    assert "B-1 ya está de regreso" in (await ana.say("6-9")).text
    assert "no puede quedar en camino" in (await ana.say("b1 6-0")).text
    assert "/claves" in (await ana.say("B-1 99-9")).text
    assert "solo informan" in (await brigade.phone("raul").say("B-1 6-10")).text
    assert "Enviado al mando" in (await ana.say("/zeta")).text
    assert await incident.view() == before

    await ana.press("En el cuartel")
    assert "Solo quien está a cargo" in (await ana.say("6-8")).text
    assert "¿Tiene completos el agua" in (await luis.say("6-8")).text
    assert [u["name"] for u in (await (await brigade.call("10-2")).view())["units"]] == ["B-2"]
    await luis.press("Agua, combustible y material OK")
    assert [u["name"] for u in (await (await brigade.call("10-2")).view())["units"]] == ["B-1"]
    await ana.forge(*leave)
    assert "antiguo" in ana.toast or "no está ahora en ese llamado" in ana.toast
    assert "in_progress" not in await kinds_in(await brigade.latest_incident())


@pytest.mark.slow
async def test_only_a_cleared_driver_takes_the_wheel_and_nothing_delays_leaving(brigade):
    await brigade.bring("units", "name,drivers\nB-1,ines; pia\n")
    incident = await brigade.operator.dispatch("10-2 Los Aromos 450")
    ana, ines, pia = map(brigade.phone, ("ana", "ines", "pia"))
    await ana.press("Voy")
    await pia.press("Voy")
    await ines.press("Voy")
    page, claim = ines.find_button("Conduzco B-1")

    await ana.forge(ana.last, claim)
    assert ana.toast == "No tienes autorización para conducir B-1."
    await pia.press("Conduzco B-1")
    await ines.forge(page, claim)
    assert ines.toast == "Pía Lagos ya conduce B-1."
    await pia.press("No voy")
    await brigade.operator.say("/km B-1 500")
    await ines.say("B-1 en camino 499")

    engine = await unit_of(incident)
    assert ines.got("el odómetro no retrocede")
    assert engine["en_route_at"]
    assert (engine["driver"], engine["leader"], engine["odometer_out"]) == ("Inés Tapia",) * 2 + (
        500,
    )
    await ines.press("A bordo", "Ana Rojas", "A cargo")
    await ines.say("6-10 5100")
    assert (await unit_of(incident))["odometer_back"] is None
    await ines.press("Sí, 5100 km")
    engine = await unit_of(incident)
    assert (engine["leader"], engine["odometer_back"]) == ("Ana Rojas", 5100)


async def test_a_unit_that_cannot_go_is_replaced_with_one_tap(brigade):
    incident = await crewed_call(brigade)

    await brigade.operator.press("Carros", "Q-1")
    await brigade.phone("ana").press("No puede salir")
    await brigade.phone("ana").press("Conduzco Q-1", on=brigade.phone("ana").card)
    assert "Subo a Q-1" in await brigade.phone("eva").offered()
    await brigade.operator.press("Enviar B-2 en su lugar")

    assert "🚒 Q-1, B-2" in brigade.phone("ines").last.text
    assert (await unit_of(incident))["refused_at"]
    await brigade.post(f"/incidents/{incident.id}/close")
    assert "4 de 4 disponibles" in (await brigade.operator.say("/unidades")).text


async def test_after_a_departure_it_is_aborted_and_a_silent_unit_is_never_stuck(brigade):
    incident = await brigade.call()
    await brigade.operator.say("B-1 6-0")
    await brigade.post("/unit-reports", {"unit": "b2", "state": "on_scene"})
    await brigade.phone("eva").press("Voy", "Subo a B-1")

    await brigade.operator.press("Abortar", "Falsa alarma")

    assert (await incident.view())["state"] == "aborted"
    assert brigade.phone("eva").last.text.startswith("🛑 ABORTADO · ↩️ B-1: regresen al cuartel")
    assert "no acudas" in brigade.phone("pia").last.text
    freeing = {"unit": "B-2", "state": "available"}
    assert (await brigade.post("/unit-reports", freeing))[0] == 409
    assert (await brigade.post("/unit-reports", freeing | {"checked": True}))[0] == 201
    await brigade.advance(minutes=46)
    assert "B-1 aún no está disponible" in brigade.operator.last.text
    await brigade.operator.press("Agua, combustible y material OK")
    assert "4 de 4 disponibles" in (await brigade.operator.say("/unidades")).text
    view = await incident.view()
    assert (view["state"], bool(view["finished_at"])) == ("aborted", True)


async def test_a_driver_on_whatsapp_works_the_unit_by_buttons_and_codes(make_brigade):
    roster = "id,name,station,roles,phone,telegram_id\nolga,Olga M,,operator,,1\n"
    brigade = await make_brigade(roster + "ana,Ana R,Primera,driver,+56987650003,\n", twilio=True)
    handset = brigade.handset("ana")
    incident = await brigade.operator.dispatch("10-2 Los Aromos 450")

    async def write(text):
        await handset.write("whatsapp", text)
        await brigade.settle()
        return handset.received("whatsapp")[-1].text

    await write("1")
    await choose(brigade, handset, "Conduzco B-1")
    assert "B-1 en camino" in (await choose(brigade, handset, "En camino")).text
    await brigade.operator.say("B-1 0-7")
    await choose(brigade, handset, "Conforme")
    assert "B-1 en el lugar" in await write("6-3")

    assert brigade.operator.got("B-1 dio conforme: Llegar sin sirenas")
    assert (await unit_of(incident))["on_scene_at"]


FLEET = [Unit(name=name) for name in ("B-1", "B-11", "Q 2", "Móvil 7")]
CODES = [
    RadioCode(id=n, code=code, action=RadioAction.MESSAGE, active=True)
    for n, code in enumerate(("6-1", "6-3", "6-10", "6-1-0", "QRV"), 1)
]


@pytest.mark.parametrize(
    ("text", "units", "code", "rest"),
    [
        ("B-1 6-3", ["B-1"], "6-3", ""),
        ("b1 6.10", ["B-1"], "6-10", ""),
        ("B 1 6 3", ["B-1"], "6-3", ""),
        ("B–11, clave 6–3: casa roja", ["B-11"], "6-3", "casa roja"),
        ("6-3 q2", ["Q 2"], "6-3", ""),
        ("B-1 y movil 7 6-3", ["B-1", "Móvil 7"], "6-3", ""),
        ("B-1 6-1 0 personas", ["B-1"], "6-1", "0 personas"),
        ("qrv", [], "QRV", ""),
        ("B-12 6-3", [], None, "B-12 6-3"),
        ("B-1 6-30", ["B-1"], None, "6-30"),
    ],
)
def test_a_radio_line_forgives_spelling_and_order(text, units, code, rest):
    line = read_radio_line(text, FLEET, CODES)

    assert ([u.name for u in line.units], line.code and line.code.code, line.rest) == (
        units,
        code,
        rest,
    )


def test_an_odometer_is_read_as_people_type_it():
    assert {parse_km(t) for t in ("45210", "45.210", "45,210 km", "km 45 210", "45210,4")} == {
        45210
    }
    for text in ("", "-5", "mucho", "45.2.10", "9" * 30):
        with pytest.raises(InvalidError):
            parse_km(text)
