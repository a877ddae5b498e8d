import pytest

from tests.support.phones import labels
from tests.support.rota import NIGHT_WATCH, march, send_out, skip_to


@pytest.mark.slow
async def test_a_pause_is_asked_scheduled_changed_and_ends_by_itself(brigade):
    chief, pia = brigade.phone("hugo"), brigade.phone("pia")
    await send_out(brigade)
    for text, refusal in {
        "mañana 11:00 a 20:00 examen": "un día de anticipación",
        "20/3 al 25/3 viaje": "a más tardar con su turno",
        "12/3 al 14/3": "motivo",
        "pronto": "No entiendo «pronto»",
    }.items():
        assert refusal in (await pia.say(f"/pausa {text}")).text
    assert "no tiene un turno" in (await brigade.phone("eva").say("/pausa 12/3 viaje")).text

    await pia.say("/pausa jueves al sábado, viaje al sur")
    request = chief.last
    assert "Pía Lagos pide una pausa\njue 12 mar – sáb 14 mar\nMotivo: viaje al sur" in request.text
    await pia.forge(pia.last, request.buttons[0]["callback_data"])
    assert "No tienes permiso" in pia.toast
    await chief.press("Aprobar")
    assert "⏸ jue 12 mar – sáb 14 mar · viaje al sur" in (await pia.say("/turnos")).text

    await pia.press("Pausas", "jue 12 mar", "Anular")
    await chief.press("Denegar")
    assert "se mantiene" in pia.last.text
    await pia.say("/pausa")
    await pia.press("jue 12 mar", "Cambiar")
    await pia.say("12/3 al 13/3")
    assert "En lugar de: jue 12 mar – sáb 14 mar" in chief.last.text
    await chief.press("Aprobar")

    await skip_to(brigade, march(13, 23, 50))
    mass = await brigade.call("10-0-1")
    ordinary = await brigade.call("10-9", members=["pia", "ana"])
    await brigade.advance(minutes=7)
    assert pia.pages == []
    for incident in (mass, ordinary):
        assert set(await incident.answers()) - {"olga"} == {
            "ana",
            "luis",
            "eva",
            "hugo",
            "ines",
            "raul",
        }
    await skip_to(brigade, march(14))
    assert len(pia.got("Terminó tu pausa")) == 1
    assert "pia" in await (await brigade.call("10-0-1")).answers()


async def test_a_pause_that_begins_during_a_call_stops_its_later_pages(paying_brigade):
    brigade = paying_brigade
    await send_out(brigade)
    await brigade.phone("hugo").say("/pausa Pía: 12/3 10:00 a 12:00 examen")
    await skip_to(brigade, march(12, 9, 59))
    brigade.clock.jump(seconds=30)

    await brigade.call("10-0-1")
    await brigade.advance(seconds=130)

    assert [len(brigade.phone(ref).pages) for ref in ("pia", "eva")] == [1, 2]
    assert [len(brigade.handset(ref).received("sms")) for ref in ("pia", "eva")] == [0, 1]


async def test_a_swap_needs_a_qualified_taker_and_the_chiefs_approval(brigade):
    chief, ana, ines, eva = (brigade.phone(ref) for ref in ("hugo", "ana", "ines", "eva"))
    await chief.say("/habilitacion Ana: Rescate")
    await chief.say("/habilitacion Inés: rescate 12/3/2026")
    await send_out(brigade, NIGHT_WATCH | {"ines": "lun 20-8"}, required=["Rescate"])
    await ana.say("/turnos")

    await ana.press("Cambios", "Ofrecer: vie 13 mar 20:00–08:00")
    assert "podrían tomarlo: 0" in ana.last.text
    for phone, lacking in ((eva, "conductor, Rescate"), (ines, "le falta: Rescate")):
        await phone.say("/turnos")
        await phone.press("Cambios", "Tomar")
        assert lacking in phone.toast

    await chief.say("/habilitacion Inés: rescate 12/3/2028")
    await ines.press("Tomar")
    await chief.press("Denegar")
    assert ines.got("el turno sigue con Ana Rojas")
    await ana.press("Volver", "Retirar", "Ofrecer: vie 13 mar 20:00–08:00")
    assert labels(ines.got("Ana Rojas ofrece un turno")[-1]) == ["Lo tomo"]
    assert not eva.got("ofrece un turno")
    await ines.press("Lo tomo")
    assert "vie 13 mar 20:00" in (await ana.say("/turnos")).text
    await chief.press("Aprobar")

    assert ana.got("el turno pasa a Inés Tapia")
    assert "vie 13 mar 20:00" not in (await ana.say("/turnos")).text
    assert "vie 13 mar 20:00" in (await ines.say("/turnos")).text
