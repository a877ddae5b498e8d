import pytest
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

from acude.demo.simulators.provider import Fault
from tests.support.brigade import FIRST_STATION, SECOND_STATION
from tests.support.phones import labels


async def test_a_unit_sent_later_pages_its_drivers_and_its_station_once(brigade):
    await brigade.bring(
        "members", "id,name,station,roles,telegram_id\nteo,Teo Lara,Tercera,driver,9\n"
    )
    await brigade.bring("units", "name,drivers\nR-2,ana; ines; Teo Lara\n")
    await brigade.operator.dispatch("10-2 Los Aromos 450")

    await brigade.operator.press("Carros", "R-2")

    assert brigade.paged() == FIRST_STATION | SECOND_STATION | {"teo"}
    assert all(len(brigade.phone(ref).pages) == 1 for ref in brigade.paged())
    assert "🚒 B-1, R-2" in brigade.phone("teo").last.text
    assert brigade.phone("ana").got("También sale: R-2")


async def test_a_unit_cannot_be_on_two_incidents(brigade):
    first = await brigade.call("10-2", "Uno")
    second = await brigade.call("10-2", "Dos")
    third = await brigade.call("10-2", "Tres")

    units = [[unit["name"] for unit in (await i.view())["units"]] for i in (first, second, third)]
    assert units == [["B-1"], ["B-2"], []]
    assert await third.answers()
    status, body = await brigade.post(f"/incidents/{third.id}/dispatch", {"units": ["b1"]})
    assert (status, body["detail"]) == (
        409,
        "B-1 ya está en un llamado. Hay que liberarla primero.",
    )

    await brigade.post(f"/incidents/{first.id}/close")
    assert (await brigade.post(f"/incidents/{third.id}/dispatch", {"units": ["B-1"]}))[0] == 200


async def test_a_picked_unit_taken_meanwhile_does_not_stop_the_dispatch(brigade):
    card = await brigade.operator.say("/llamado 10-2 Los Aromos 450")
    await brigade.operator.press("Carros", "R-2")
    await brigade.call("10-3", "Río")

    await brigade.operator.press("Despachar", on=card)

    assert brigade.operator.got("Se despachó sin R-2")
    assert brigade.phone("ana").got("Los Aromos 450")


async def test_a_note_reaches_those_responding_and_the_operator(brigade):
    await brigade.operator.dispatch("10-2 Los Aromos 450")
    await brigade.phone("ana").press("Voy")
    await brigade.phone("pia").press("No voy")

    await brigade.phone("luis").say("/nota Entrar por <Colón> & girar")

    told = {
        ref
        for ref in ("ana", "pia", "eva", "raul", "olga")
        if brigade.phone(ref).got("📝 Entrar por <Colón> & girar")
    }
    assert told == {"ana", "eva", "olga"}


async def test_with_two_calls_a_command_asks_which(brigade):
    await brigade.call("10-2", "Uno")
    await brigade.call("10-3", "Dos")

    await brigade.operator.say("/nota Llevar cuerdas")
    await brigade.operator.press("N° 2 · Dos")
    await brigade.operator.say("/cancelar #1 era una quema")

    assert brigade.phone("ines").got("Llevar cuerdas")
    assert not brigade.phone("ana").got("Llevar cuerdas")
    assert brigade.phone("ana").got("Motivo: era una quema")


async def test_cancelling_tells_everyone_paged_to_stand_down(brigade):
    incident = await brigade.operator.dispatch("10-2 Los Aromos 450")
    ana = brigade.phone("ana")
    page, accept = ana.find_button("Voy")
    await ana.press("Voy")

    await brigade.operator.press("Cancelar", "Falsa alarma")
    await brigade.advance(minutes=5)

    for ref in FIRST_STATION:
        assert (
            brigade.phone(ref).last.text
            == "🛑 CANCELADO, no acudas · N° 1 · Los Aromos 450\nMotivo: Falsa alarma"
        )
    assert brigade.phone("raul").inbox == []
    assert await incident.answers() == dict.fromkeys(FIRST_STATION, "cancelled") | {
        "ana": "accepted"
    }
    assert labels(page) == []
    await ana.forge(page, accept)
    assert ana.toast == "Ese llamado ya está cancelado."


async def test_a_cancelled_call_pages_nobody(brigade):
    outage = Fault("gateway", "sendMessage", times=1000)
    brigade.telegram.faults.append(outage)
    incident = await brigade.call()

    await brigade.post(f"/incidents/{incident.id}/cancel", {"reason": "Error"})
    outage.times = 0
    await brigade.advance(seconds=30)

    assert brigade.phone("ana").inbox == []


async def test_the_log_says_who_when_and_by_which_channel(brigade):
    incident = await brigade.operator.dispatch("10-2 Los Aromos 450")
    await brigade.phone("ana").press("Voy")
    await brigade.post(f"/incidents/{incident.id}/notes", {"text": "Sin viento"})
    await brigade.operator.press("Cerrar", "Sí, cerrar", "Bitácora")

    log = await incident.log()

    olga = ("Olga Paz Mena", "telegram")
    assert [(entry["kind"], entry["by"], entry["channel"]) for entry in log] == [
        *(
            (kind, *olga)
            for kind in ("call_received", "edited", "created", "called_out", "unit_sent", "paged")
        ),
        ("accepted", "Ana Rojas", "telegram"),
        ("note", "central", "api"),
        ("closed", *olga),
        ("unit_released", *olga),
    ]
    assert log[0]["at"] == "2026-03-10T15:00:00Z"
    assert "🟢 Va · Ana Rojas, Telegram" in brigade.operator.card.text
    assert "TERMINADO" in brigade.phone("ana").last.text


async def test_the_database_refuses_to_rewrite_the_log(brigade):
    for statement in ("UPDATE log SET kind = 'x'", "DELETE FROM log"):
        with pytest.raises(DBAPIError, match="append-only"):
            async with brigade.database.write() as tx:
                await tx.execute(text(statement))
