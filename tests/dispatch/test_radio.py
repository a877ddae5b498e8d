"""Which tones and relays a call gets, and what the operator hears of them."""

from datetime import time

import pytest

from acude.dispatch.core.tables import CallType, Incident, Severity
from acude.dispatch.radio.announcement import announcement
from acude.dispatch.radio.bridges import revoke_bridge
from acude.dispatch.radio.relay_rules import applies
from acude.dispatch.radio.tables import RadioOrder, RelayRule
from tests.support.bridges import assign, new_bridge
from tests.support.phones import labels


@pytest.fixture
async def central(brigade):
    await assign(brigade, "Dos", "zvei1:22000", station="Segunda")
    await assign(brigade, "Uno", "zvei1:11000", station="Primera")
    await assign(brigade, "Fuego", "sine:1000", code="10-0")
    await assign(brigade, "Atención", "sine:800", occasion="attention")
    bridge = await new_bridge(brigade)
    await bridge.report()
    return bridge


async def logged(incident):
    return "\n".join(str(entry) for entry in await incident.log())


async def test_a_department_with_no_bridge_sees_nothing_of_it(brigade):
    await assign(brigade, "Uno", "zvei1:11000", station="Primera")
    await brigade.operator.dispatch("10-0-1 Prat / Freire")

    async with brigade.database.read() as tx:
        assert await tx.count(RadioOrder) == 0
    assert not [label for label in labels(brigade.operator.card) if "Radio" in label]
    assert "/atencion" not in (await brigade.operator.say("/ayuda")).text
    assert "acude bridge add" in (await brigade.operator.say("/atencion")).text


async def test_stations_sound_in_order_and_then_the_call_type(brigade, central):
    await assign(brigade, "Nuevo", "hi-lo:1500,800", occasion="new_incident")
    second = await new_bridge(brigade, "Cuartel 2", station="Segunda", announces=True)
    await second.report()
    incident = await brigade.operator.dispatch("10-0-1 Prat / Freire")

    assert await central.obey() == [["Nuevo", "Uno", "Dos", "Fuego"]]
    [order] = await second.orders()
    assert [sound["name"] for sound in order["sounds"]] == ["Nuevo", "Dos", "Fuego"]
    assert order["speech"] == (
        "10 0 1, Estructural, hasta 3 pisos. Prat esquina Freire. Unidades: B 1, B 2, Q 1."
    )
    await second.report(order)
    await second.report(order)
    assert (await logged(incident)).count("Cuartel 2 tocó: Nuevo, Dos, Fuego") == 1

    await brigade.post(f"/incidents/{incident.id}/dispatch", {"stations": ["Primera"]})
    assert await central.obey() == [["Uno", "Fuego"]]
    assert await second.is_idle()
    await brigade.advance(seconds=20)
    assert not brigade.operator.got("⚠️ Los tonos")


async def test_the_operator_sounds_attention_repeats_and_silences(brigade, central):
    operator = brigade.operator
    await central.rule("siren", "60")
    await operator.dispatch("10-0-1 Prat / Freire")
    tones, siren = await central.orders()
    await central.report(tones, siren)

    assert "/atencion" in (await operator.say("/ayuda")).text
    await operator.say("/atención")
    await operator.press("Radio", on=operator.card)
    assert "Central está conectado" in operator.last.text
    await operator.press("Prat / Freire", on=operator.last)
    assert await central.obey() == [["Atención"], ["Uno", "Dos", "Fuego"]]

    for command in ("/atencion", "/repetir", "/silencio", "/radio"):
        assert "permiso" in (await brigade.phone("ana").say(command)).text
    await operator.say("/repetir 1")
    await operator.say("/silencio")
    _status, answer = await central.post("/orders", active=[siren["key"]])
    assert (answer["orders"], answer["withdrawn"]) == ([], [siren["key"]])


async def test_an_order_survives_a_restart_and_then_expires(brigade, central):
    incident = await brigade.operator.dispatch("10-0-1 Prat / Freire")
    await brigade.stop()
    await brigade.start()
    [order] = await central.orders()
    assert order["expires_in"] <= 57

    await brigade.advance(seconds=6)
    assert len(brigade.operator.got("Los tonos no sonaron")) == 1
    await brigade.advance(seconds=70)

    assert await central.is_idle()
    assert len(brigade.operator.got("Los tonos no sonaron")) == 1
    assert "Muy tarde para Central" in await logged(incident)
    await brigade.advance(seconds=6)
    assert brigade.operator.got("Central está sin conexión")
    await central.report()
    await brigade.advance(seconds=6)
    assert "Central está conectado" in brigade.operator.last.text


async def test_the_operator_hears_of_each_failure(brigade, central):
    operator = brigade.operator
    incident = await operator.dispatch("10-0-1 Prat / Freire")
    await central.report(*await central.orders(), state="failed", remark="Sin tarjeta {x}")
    assert "Sin tarjeta {x}" in operator.last.text

    await operator.press("Reintentar")
    [order] = await central.orders()
    await central.report(order, state="started", problems=["El puerto COM3 no está."])
    # Not even to a bridge that has lost its journal.
    assert await central.is_idle()
    await brigade.advance(seconds=90)
    assert operator.got("El puerto COM3 no está.")
    assert "Central no confirmó" in await logged(incident)
    await central.report(order)
    assert operator.got("Finalmente sonó")


async def test_an_order_that_a_bridge_takes_and_forgets_is_not_forgotten(brigade, central):
    await brigade.operator.dispatch("10-0-1 Prat / Freire")
    await central.report(*await central.orders(), state="taken")

    for _heartbeat in range(8):
        await brigade.advance(seconds=40)
        await central.report()

    late, missed = [text for text in brigade.operator.texts if "Central:" in text]
    assert ("con retraso" in late, "no sonaron" in missed) == (True, True)


async def test_a_cancelled_call_sounds_nothing(brigade, central):
    await central.rule("siren", "30", after_seconds=20)
    await brigade.operator.dispatch("10-0-1 Prat / Freire")
    await brigade.operator.say("/cancelar falsa alarma")
    await brigade.advance(seconds=21)

    assert await central.is_idle()
    assert not brigade.operator.got("no sonaron")


async def test_the_siren_sounds_only_when_too_few_accept(brigade, central):
    await central.rule("lights", "300")
    await central.rule("siren", "10/5x3", after_seconds=30, fewer_than=2)
    # The clock stands at noon in Santiago.
    await central.rule("siren", "5", quiet_hours="11:00-13:00")
    answered = await brigade.call(address="Prat 1")
    assert await central.obey() == [["Uno", "Dos", "Fuego"], ["lights"]]
    await brigade.phone("ana").press("Voy")
    await brigade.phone("luis").press("Voy")
    ignored = await brigade.call(address="Freire 900")
    await central.obey()

    await brigade.advance(seconds=30)

    [order] = await central.orders()
    assert order["pulses"] == [{"relay": "siren", "on_seconds": 10, "off_seconds": 5, "times": 3}]
    assert "Van 2, así que no hace falta: siren" in await logged(answered)
    assert "Van 0 de 2" in await logged(ignored)


async def test_a_call_that_turns_high_gets_that_pattern_and_no_other_twice(brigade, central):
    await central.rule("lights", "300")
    await central.rule("siren", "20", severities=[Severity.HIGH])
    await brigade.operator.dispatch("10-0-1 Prat / Freire", severity="Baja")
    assert (await central.obey())[1:] == [["lights"]]

    await brigade.operator.press("Gravedad", "Alta", on=brigade.operator.card)

    assert (await central.obey())[1:] == [["siren"]]


async def test_a_token_opens_only_its_own_bridge(brigade, central):
    await brigade.post("/radio/attention")
    [order] = await central.orders()
    as_bridge = {"Authorization": f"Bearer {central.token}"}
    assert (await brigade.request("GET", "/incidents", headers=as_bridge))[0] == 401

    first = brigade.department
    await brigade.found("Otro cuerpo")
    other = await new_bridge(brigade)
    await other.report(order)
    assert await other.is_idle()
    assert await central.obey() == [["Atención"]]
    other.token = brigade.token
    assert (await other.post("/orders"))[0] == 401

    brigade.department = first
    async with brigade.database.write() as tx:
        await revoke_bridge(tx, await brigade.console(tx), bridge_id=central.id)
    assert [(await central.post(path))[0] for path in ("/orders", "/report")] == [401, 401]


@pytest.mark.parametrize(
    ("hours", "quiet"), [("22:00-07:00", [0, 6, 22, 23]), ("07:00-22:00", [7, 21]), ("", [])]
)
def test_quiet_hours_may_cross_midnight(hours, quiet):
    rule = RelayRule(severities=["high"], quiet_hours=hours)
    assert [h for h in (0, 6, 7, 21, 22, 23) if not applies(rule, Severity.HIGH, time(h))] == quiet


def test_the_voice_reads_no_symbols_and_nothing_of_the_caller():
    incident = Incident(address="[[Ruta]] 5 <b> s/n 🔥", caller_name="Rosa")
    said = announcement(incident, CallType(code="GAS", name="Fuga de gas"), [])
    assert said == "Fuga de gas. Ruta 5 b s n."
