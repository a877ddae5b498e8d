from tests.support.phones import labels


async def test_a_digit_answers_and_is_minutes_only_after_a_yes(brigade):
    incident = await brigade.call()
    ana = brigade.phone("ana")

    assert "🟢 Vas" in (await ana.say("1")).text
    await ana.say("5")
    await brigade.phone("eva").say("2")
    await brigade.phone("pia").say("5")

    callouts = await incident.callouts()
    assert (callouts["ana"]["state"], callouts["ana"]["minutes"]) == ("accepted", 5)
    assert (callouts["eva"]["state"], callouts["pia"]["state"]) == ("declined", "pending")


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
