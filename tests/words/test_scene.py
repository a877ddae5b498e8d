"""Plain words while a call runs."""

import random

import pytest

from acude.text import fold
from tests.support.scenes import crewed_call, kinds_in, unit_of


async def commanded_call(brigade):
    incident = await crewed_call(brigade)
    await brigade.phone("luis").say("/mando")
    await brigade.phone("ana").say("salimos")
    return incident


async def test_the_word_raises_a_mayday_and_any_other_cry_rings_command(brigade):
    incident = await commanded_call(brigade)
    olga, luis, eva, ana = map(brigade.phone, ("olga", "luis", "eva", "ana"))
    await eva.say("/datos")
    await eva.say("auxilio")
    assert not luis.got("MAYDAY")
    await brigade.advance(seconds=40)
    assert [len(phone.got("Eva Mora: auxilio")) for phone in (luis, olga)] == [2, 2]
    assert not luis.last.is_silent
    await eva.press("MAYDAY")
    assert "auxilio" in luis.got("MAYDAY · Eva")[0].text
    await brigade.advance(seconds=40)
    assert len(luis.got("Eva Mora: auxilio")) == 2

    await ana.say("estoy atrapado mayday")
    assert "estoy atrapado" in luis.got("MAYDAY · Ana")[0].text
    assert (await kinds_in(incident)).count("mayday") == 2


async def test_everyone_is_ordered_out_only_by_a_tap_of_command(brigade):
    await commanded_call(brigade)
    olga, luis, eva, ana = map(brigade.phone, ("olga", "luis", "eva", "ana"))
    await eva.say("todos afuera se cae el techo")
    assert luis.got("se cae el techo")
    await eva.press("Estoy bien")
    await luis.say("evacuar")
    assert olga.got("Luis Soto: evacuar")
    assert not ana.got("EVACUAR")
    await luis.press("EVACÚA", on=luis.last)
    assert ana.got("EVACUAR")


async def test_a_fire_is_run_in_plain_words(brigade):
    incident = await commanded_call(brigade)
    olga, luis, ana = map(brigade.phone, ("olga", "luis", "ana"))
    await brigade.bring("units", "name,type,station\nB-3,B,Segunda\nZ-1,Z,Segunda\n")
    await ana.say("llegamos, casa de 2 pisos con fuego")
    assert (await unit_of(incident))["on_scene_at"]
    assert olga.got("casa de 2 pisos con fuego")
    assert len(await brigade.calls_taken()) == 1

    await luis.say("/pedir dos bombas y una cisterna")
    await olga.press("Aprobar")
    assert {u["name"] for u in (await incident.view())["units"]} == {"B-1", "B-2", "B-3", "Z-1"}
    await olga.say("manden la r2 también")
    await olga.press("Enviar R-2")
    await olga.say("llegó la r2")
    assert (await unit_of(incident, "R-2"))["on_scene_at"]

    await luis.say("necesitamos ambulancia")
    assert olga.got("Ambulancia")
    await luis.say("/orden B-1 ataque por el norte")
    await ana.say("conforme")
    await luis.say("recuento")
    await luis.say("estamos todos")
    await luis.say("fuego controlado")
    await ana.say("volviendo al cuartel")
    done = {"instruction_heard", "present", "under_control", "unit_returning"}
    assert done <= set(await kinds_in(incident))

    await olga.say("falsa alarma")
    offer = olga.last
    await olga.say("eso dice un vecino")
    assert (await incident.view())["state"] == "in_progress"
    await olga.press("Los Aromos", on=offer)
    assert (await incident.view())["state"] == "aborted"


async def test_words_that_are_refused_still_reach_command(brigade):
    await commanded_call(brigade)
    eva, luis = brigade.phone("eva"), brigade.phone("luis")
    for text in ("controlado", "/evacuar ya", "/sector B-1 techo"):
        await eva.say(text)
        assert luis.got(text), eva.texts[-2:]


PIECES = (
    *("voy", "no", "ok", "llegamos", "fuego", "casa", "en", "prat 450", "b1", "6-3", "10-0-1"),
    *("ayuda", "gracias", "hola", "agua", "techo", "disponible", "mañana", "bomba", "manden"),
    *("2", "15", "?", "👍", "🔥", "herido", "guardia", "qué", "xkcd", "<b>", "'", "evacuar"),
    *("controlado", "falsa alarma", "cerrar", "nota", "me duele", "no puedo", "turnos", "/"),
)
# What may have been left open, or opened just now.
QUESTIONS = ("/nodisponible", "/grifo", "/pausa", "/horario", "/matpel", "/preinforme")


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
async def test_no_text_from_someone_on_a_call_goes_unseen(brigade, seed):
    """Each either does something that the call's log shows, or reaches command as written."""
    chance = random.Random(seed)
    await brigade.phone("pia").say("/horario")
    incident = await commanded_call(brigade)
    olga = brigade.operator
    for _turn in range(120):
        ref = chance.choice(("pia", "ana", "luis", "eva"))
        phone = brigade.phone(ref)
        if (await incident.answers())[ref] == "declined":
            await phone.say("voy")
        if chance.random() < 0.15:
            await phone.say(chance.choice(QUESTIONS))
        text = " ".join(chance.choices(PIECES, k=chance.randint(1, 5))).lstrip("/ ") or "eh"
        logged, shown = len(await incident.log()), len(olga.got(text))
        await phone.say(text)
        news = (await incident.log())[logged:]
        is_logged = any(fold(entry["by"] or "").startswith(ref) for entry in news)
        assert is_logged or len(olga.got(text)) > shown, (ref, text, phone.texts[-2:])
        if any(entry["kind"] in ("message", "message_from_unit", "cry") for entry in news):
            assert len(olga.got(text)) > shown, (ref, text)
        await brigade.advance(seconds=5)
