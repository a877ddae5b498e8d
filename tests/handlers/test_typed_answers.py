import pytest

from acude.handlers.callouts.answers import read_answer
from acude.people.options import Options
from tests.support.phones import labels


@pytest.mark.parametrize("text", ["1", "1.", "voy", " VOY! ", "Sí, voy", "voy en 5", "going"])
def test_accepting(text):
    assert read_answer(text, Options()).accept is True


@pytest.mark.parametrize("text", ["2", "no voy", "No  Voy.", "no puedo", "no voy, estoy de viaje"])
def test_declining(text):
    assert read_answer(text, Options()).accept is False


@pytest.mark.parametrize("text", ["5", "12", "", "👍", "voy pero no ahora", "¿quién va?", "voy?"])
def test_neither(text):
    assert read_answer(text, Options()) is None


async def test_a_digit_answers_and_is_never_minutes(brigade):
    incident = await brigade.call()
    ana = brigade.phone("ana")

    assert "🟢 Vas" in (await ana.say("1")).text
    await ana.say("5")
    await brigade.phone("eva").say("2")

    callouts = await incident.callouts()
    assert (callouts["ana"]["state"], callouts["ana"]["minutes"]) == ("accepted", None)
    assert callouts["eva"]["state"] == "declined"


async def test_with_two_pages_open_a_bare_answer_is_met_with_a_question(brigade):
    first, second = await brigade.call(address="Uno"), await brigade.call(address="Dos")
    ana, eva = brigade.phone("ana"), brigade.phone("eva")

    question = await ana.say("voy")
    assert labels(question) == ["N° 2 · Dos", "N° 1 · Uno"]
    assert (await first.answers())["ana"] == (await second.answers())["ana"] == "pending"
    await ana.press("N° 1")
    await eva.say("2", reply_to=eva.pages[0])

    assert [(await first.answers())[ref] for ref in ("ana", "eva")] == ["accepted", "declined"]
    assert [(await second.answers())[ref] for ref in ("ana", "eva")] == ["pending", "pending"]


async def test_a_page_takes_a_digit_back_from_a_forgotten_prompt(brigade):
    hugo = brigade.phone("hugo")
    await hugo.say("/llamado 10-9 Cuartel")
    await hugo.press("Datos", "Piso")
    await brigade.advance(seconds=30)
    incident = await brigade.call()

    await hugo.say("1")

    assert (await incident.answers())["hugo"] == "accepted"
