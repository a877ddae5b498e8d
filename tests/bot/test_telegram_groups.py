import pytest

from acude.demo.simulators.provider import Fault, RejectionError


def forum_of(brigade):
    forum = brigade.telegram.add_group(-1001, "Bomberos", type="supergroup")
    forum.topics = {7: True, 9: True}
    return forum, brigade.phone("hugo").in_group(forum)


async def test_an_anonymous_admin_links_each_station_to_its_topic(brigade):
    _forum, chief = forum_of(brigade)
    chief.person.is_anonymous = True
    for chief.person.topic, station in ((9, "Segunda"), (7, "Primera")):
        asked = await chief.say(f"/vincular {station}")
        await brigade.phone("eva").in_group(chief.chat).press("Fui yo", on=asked)
        assert "No tienes permiso" in chief.last.text
        await chief.press("Fui yo", on=asked)
        assert (station in chief.last.text, chief.last.topic) == (True, chief.person.topic)

    await brigade.call("10-2", "Los Aromos 450", units=["B-2"])
    await brigade.call("10-2", "Las Rosas 12", units=["B-1"])

    assert [chief.got(street)[0].topic for street in ("Los Aromos", "Las Rosas")] == [9, 7]


@pytest.mark.parametrize("reason", ["Topic_closed", "thread not found", "enough rights"])
async def test_a_chief_is_told_once_why_calls_do_not_show(brigade, reason):
    forum, chief = forum_of(brigade)
    chief.person.topic = 7
    await chief.say("/vincular Primera")
    forum.topics = {"Topic_closed": {7: False}, "thread not found": {}}.get(reason, forum.topics)
    forum.bot_may_write = reason != "enough rights"

    await brigade.call("10-2", "Los Aromos 450", units=["B-1"])
    await brigade.phone("ana").press("Voy")
    (told,) = brigade.phone("hugo").got("no se ven en el grupo de Primera")
    assert reason in told.text

    forum.topics, forum.bot_may_write = {7: True}, True
    await brigade.phone("eva").press("Voy")
    await brigade.advance(seconds=5)
    assert chief.got("Los Aromos")[0].topic == 7


async def test_a_group_is_linked_in_privacy_mode_and_other_bots_commands_are_left(brigade):
    forum, chief = forum_of(brigade)
    chief.person.add_bot(forum)
    await brigade.settle()
    forum.other_bot_wrote_last = True
    await chief.press("Vincular un cuartel", "Primera")
    assert "Primera" in chief.last.text

    incident = await brigade.call()
    await brigade.phone("ana").press("Voy")
    ana = brigade.phone("ana").in_group(forum)
    before = len(ana.inbox), await incident.log()
    await ana.say("/mayday@otro_bot")
    await ana.say("/activas@otro_bot")
    assert (len(ana.inbox), await incident.log()) == before
    await ana.say("/activas@Acude_Demo_Bot")
    assert len(ana.inbox) == before[0] + 1


@pytest.mark.parametrize("refusal", ["MESSAGE_ID_INVALID", "MESSAGE_EDIT_TIME_EXPIRED"])
async def test_an_edit_that_is_refused_is_sent_anew(brigade, refusal):
    await brigade.operator.dispatch("10-2 Los Aromos 450")
    refused = RejectionError(400, f"Bad Request: {refusal}")
    brigade.telegram.faults.append(Fault(refused, method="editMessageText", recipient=1))

    await brigade.phone("ana").press("Voy")
    await brigade.advance(seconds=5)

    assert "Van: 1" in brigade.operator.last.text
