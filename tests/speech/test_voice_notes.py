import os
import signal

import psutil
import pytest

from acude.operations.speech_check import check_speech
from acude.speech import process
from tests.support.listening import StandInModel, recording, speak
from tests.support.town import move_to_town

LISTEN = "puede ser una emergencia"
NO_TEXT = "No pude pasarlo a texto"


@pytest.fixture
def model(paying_brigade, monkeypatch):
    return StandInModel(paying_brigade, monkeypatch)


async def test_the_audio_goes_at_once_and_its_words_follow_through_a_kill_and_a_restart(
    paying_brigade, model, monkeypatch
):
    brigade = await move_to_town(paying_brigade)
    monkeypatch.setenv("ACUDE_TELEGRAM_TOKEN", "1:secret")
    ana, luis, eva = brigade.phone("ana"), brigade.phone("luis"), brigade.handset("eva")
    incident = await brigade.operator.dispatch("10-0-1 Los Aromos 450")
    await ana.press("Voy")
    await luis.press("Voy")
    await eva.tap(eva.received("whatsapp")[0], "Voy")

    await brigade.advance(seconds=10)
    model.hold()
    ana.person.send_file(recording("el portón es verde"), "audio/ogg")
    await brigade.until(lambda: luis.files and brigade.operator.files and model.jobs)
    first = model.jobs[0]
    assert "10-0-1, 10-0" in first["hints"]
    assert "R-2, Bomberos, incendio, mayday, voy, no voy, Los Aromos" in first["hints"]
    assert model.gave_way == [first["pid"]]
    assert first["language"] == "es"
    assert "ACUDE_TELEGRAM_TOKEN" not in first["env"]

    os.kill(first["pid"], signal.SIGKILL)
    await brigade.until(lambda: len(model.jobs) == 2)
    await brigade.stop()
    assert not psutil.pid_exists(model.jobs[1]["pid"])
    assert not luis.got("portón")
    model.release()
    await brigade.start()
    await brigade.settle()

    for phone in (ana, luis, brigade.operator):
        (words,) = phone.got("el portón es verde")
        assert "Transcripción automática" in words.text
        assert words.is_silent
    assert [item for item in eva.received("whatsapp") if "el portón es verde" in item.text]
    assert not brigade.phone("pia").got("portón")
    assert [entry["kind"] for entry in await incident.log()].count("transcript") == 1

    await speak(eva, "hay un perro suelto")
    await brigade.settle()
    assert "Eva Mora" in luis.got("hay un perro suelto")[0].text
    *_killed, third, fourth = model.jobs
    assert third["pid"] == fourth["pid"]
    await brigade.advance(minutes=6)
    assert not psutil.pid_exists(fourth["pid"])


async def test_a_hung_model_delays_no_page_and_the_note_then_rings(
    paying_brigade, model, monkeypatch
):
    brigade, operator = paying_brigade, paying_brigade.operator
    await operator.say("/llamado 10-2 Los Aromos 450")
    card, dispatch = operator.find_button("Despachar")
    await brigade.advance(seconds=10)
    model.hold()
    brigade.phone("raul").person.send_file(recording("se quema mi casa"), "audio/ogg")
    await brigade.until(lambda: model.jobs and operator.files)

    operator.person.press(card, dispatch)
    await brigade.until(lambda: brigade.phone("ana").pages)

    monkeypatch.setattr(process, "PATIENCE_SECONDS", 0.2)
    os.kill(model.jobs[0]["pid"], signal.SIGKILL)
    await brigade.settle()
    assert operator.got(LISTEN)
    assert brigade.phone("raul").got(NO_TEXT)
    assert not any(psutil.pid_exists(job["pid"]) for job in model.jobs)


async def test_an_operators_dictation_wakes_a_chief_only_if_it_cannot_be_read(
    paying_brigade, model
):
    operator, chief = paying_brigade.operator, paying_brigade.phone("hugo")
    await speak(operator, "probando el micrófono")
    assert operator.got("«probando el micrófono»")
    assert not chief.files

    for count, trouble in enumerate(("crash", "damaged", ""), start=1):
        await speak(operator, trouble)
        assert len(chief.got(LISTEN)) == len(chief.files) == count
        assert "Hugo Vera" in operator.got(NO_TEXT)[count - 1].text
    assert len(model.jobs) == 1 + 3 + 1 + 1
    async with paying_brigade.database.read() as tx:
        assert (await check_speech(tx)).level == "warning"


async def test_a_note_that_waits_too_long_is_left_to_a_person(paying_brigade, model):
    brigade = paying_brigade
    model.hold()
    brigade.phone("raul").person.send_file(recording("se quema mi casa"), "audio/ogg")
    await brigade.until(lambda: model.jobs)
    await brigade.stop()
    brigade.clock.jump(minutes=6)
    await brigade.start()

    assert brigade.operator.got(LISTEN)
    assert len(model.jobs) == 1


async def test_with_no_model_a_voice_note_rings_until_someone_takes_it(paying_brigade):
    brigade, operator, chief = paying_brigade, paying_brigade.operator, paying_brigade.phone("hugo")
    raul = brigade.handset("raul")
    await speak(raul, "hay humo en la escuela")
    await brigade.settle()

    (note,) = operator.files
    assert (note.file.content, note.is_silent) == (recording("hay humo en la escuela"), False)
    assert "Raúl Díaz" in note.text
    assert "+56987650008" in note.text
    assert "Olga Paz Mena" in raul.items[-1].text
    for _minute in range(3):
        await brigade.advance(minutes=1)
    await chief.press("Me hago cargo")
    rung = len(operator.inbox), len(chief.inbox)
    await brigade.advance(minutes=10)
    assert (len(operator.inbox), len(chief.inbox)) == rung

    # Someone paged is not yet on the call, and a photo of theirs would be refused.
    await operator.dispatch("10-2 Los Aromos 450")
    pia = brigade.phone("pia")
    await speak(pia, "voy en cinco", reply_to=pia.pages[0])
    assert operator.files[-1].file.content == recording("voy en cinco")
    assert "usa los botones" in pia.last.text


async def test_a_note_for_one_of_two_calls_waits_for_no_tap_and_joins_the_one_chosen(
    paying_brigade, model
):
    brigade, luis, ana = paying_brigade, paying_brigade.phone("luis"), paying_brigade.phone("ana")
    await speak(luis, "dejé las llaves en el casino")
    await brigade.advance(minutes=1)
    incident = await brigade.operator.dispatch("10-2 Los Aromos 450")
    await ana.press("Voy")
    await brigade.operator.dispatch("10-7 Prat 100")

    await speak(luis, "el portón es verde")
    assert brigade.operator.got("el portón es verde")
    assert not ana.files
    await luis.press("Los Aromos", on=luis.got("¿En qué llamado?")[0])

    assert [message.file.content for message in ana.files] == [recording("el portón es verde")]
    assert len(ana.got("el portón es verde")) == 1
    assert [entry["kind"] for entry in await incident.log()].count("transcript") == 1
    assert len(model.jobs) == 2
