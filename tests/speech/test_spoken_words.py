"""A transcript is read like typed text, and does nothing without a tap."""

from tests.support.listening import StandInModel, recording, speak


async def test_a_call_an_answer_and_a_mayday_that_are_spoken_each_wait_for_a_tap(
    brigade, monkeypatch
):
    StandInModel(brigade, monkeypatch)
    operator, ana = brigade.operator, brigade.phone("ana")

    await speak(operator, "Se quema una casa en Prat con Freire, hay gente adentro.")
    assert not brigade.paged()
    await operator.press("Despachar")
    incident = await brigade.latest_incident()
    assert "Prat" in ana.pages[0].text

    await speak(ana, "Voy en cinco minutos.")
    assert (await incident.answers())["ana"] == "pending"
    await ana.press("Voy")
    assert (await incident.answers())["ana"] == "accepted"

    await speak(operator, "Falsa alarma.")
    assert (await incident.view())["state"] == "called_out"

    await speak(ana, "Mayday, mayday.")
    assert operator.got("Mayday, mayday.")
    assert "mayday" not in [entry["kind"] for entry in await incident.log()]
    await ana.press("MAYDAY", on=ana.got("¿Estás en peligro?")[0])
    assert "mayday" in [entry["kind"] for entry in await incident.log()]


async def test_a_spoken_report_needs_no_tap_and_its_words_join_the_report(brigade, monkeypatch):
    await brigade.set_option("citizen_reports", "yes")
    operator = brigade.operator
    await speak(brigade.newcomer("rosa", 98), "hay humo en la escuela")
    assert operator.got("AVISO CIUDADANO")
    assert operator.files[0].file.content == recording("hay humo en la escuela")

    StandInModel(brigade, monkeypatch)
    await speak(brigade.newcomer("juan", 99), "se quema un auto en Prat 100")
    await brigade.advance(seconds=5)
    assert operator.got("se quema un auto en Prat 100")
    assert not brigade.paged()

    raul = brigade.phone("raul")
    await speak(raul, "Se quema una casa en Lautaro 200.")
    assert raul.got("hasta que")
    await speak(raul, "Es la del portón verde.")
    await brigade.advance(seconds=5)
    assert operator.files[-1].text.startswith("🎤 Raúl Díaz")
    assert operator.got("portón verde")
