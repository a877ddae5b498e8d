"""Answers to a page, as people give them."""

import pytest

from tests.support.phones import labels
from tests.support.scenes import crewed_call, unit_of


async def test_an_answer_is_taken_with_its_minutes_and_never_as_its_opposite(brigade):
    incident = await brigade.call()
    said = {
        "pia": "voy al médico, imposible",
        "ana": "no voy al cuartel, voy directo",
        "luis": "ahi boy, llego en 10",
        "eva": "/voy",
        "raul": "voy?",
    }
    for ref, text in said.items():
        await brigade.phone(ref).say(text)
    callouts = await incident.callouts()
    assert [callouts[ref]["state"] for ref in said] == [
        *("declined", "accepted", "accepted", "accepted", "pending")
    ]
    assert callouts["luis"]["minutes"] == 10
    assert not brigade.operator.got("médico")
    assert labels(brigade.phone("raul").last) == ["Voy", "No voy"]

    await brigade.phone("raul").press("Voy", on=brigade.phone("raul").last)
    await brigade.phone("eva").say("ya no voy")
    answers = await incident.answers()
    assert (answers["raul"], answers["eva"]) == ("accepted", "declined")


async def test_a_change_of_mind_needs_words_that_mean_nothing_else(brigade):
    incident = await brigade.call()
    ana, eva = brigade.phone("ana"), brigade.phone("eva")
    await ana.say("voy")
    for doubtful in ("no", "2"):
        await ana.say(doubtful)
        assert "No voy" in labels(ana.last)
    await ana.press("En 2 min")
    assert (await incident.callouts())["ana"]["minutes"] == 2
    await ana.say("7")
    assert (await incident.callouts())["ana"]["minutes"] == 7

    await eva.say("no puedo")
    await eva.say("ok")
    assert (await incident.answers())["eva"] == "declined"


async def test_on_the_way_words_that_sound_like_answers_are_about_the_call(brigade):
    incident = await crewed_call(brigade)
    eva = brigade.phone("eva")
    await brigade.phone("ana").say("en camino")
    for text in ("no puedo abrir el portón", "voy por el lado norte", "no llego"):
        await eva.say(text)
        assert brigade.operator.got(text)
    assert (await incident.answers())["eva"] == "accepted"

    await brigade.phone("pia").say("voy directo")
    await brigade.phone("pia").say("llegamos")
    assert not brigade.operator.got("llegamos")[0].is_silent


async def test_words_about_one_call_do_not_answer_the_page_for_another(brigade):
    first = await crewed_call(brigade)
    second = await brigade.call()
    ana = brigade.phone("ana")
    await ana.say("en camino")
    await ana.say("no puedo pasar por la calle del puente")
    assert (await unit_of(first))["en_route_at"]
    assert brigade.operator.got("calle del puente")
    assert (await second.answers())["ana"] == "pending"
    assert labels(ana.last) == ["Voy · N° 2", "No voy · N° 2"]


async def test_reactions_stickers_and_edits_answer_too(brigade):
    incident = await brigade.call()
    pia, ana, luis, eva = map(brigade.phone, ("pia", "ana", "luis", "eva"))
    await pia.react(pia.pages[0], "👍")
    await luis.send_sticker("👍")
    await eva.send_sticker("🦄")
    assert labels(eva.last) == ["Voy", "No voy"]
    typed = ana.person.say("voy")
    await ana.edit(typed, "no voy")
    answers = await incident.answers()
    assert [answers[ref] for ref in ("pia", "luis", "eva", "ana")] == [
        *("accepted", "accepted", "pending", "declined")
    ]

    await brigade.post(f"/incidents/{incident.id}/cancel", {"reason": "falsa alarma"})
    await brigade.advance(minutes=5)
    later = await brigade.call()
    await ana.edit(typed, "voy")
    assert (await later.answers())["ana"] == "pending"


@pytest.mark.parametrize("channel", ["whatsapp", "sms"])
async def test_plain_words_answer_on_the_paid_channels(paying_brigade, channel):
    incident = await paying_brigade.call()
    await paying_brigade.handset("ana").write(channel, "dale voy, en 5 estoy")
    await paying_brigade.settle()
    assert (await incident.callouts())["ana"]["minutes"] == 5
