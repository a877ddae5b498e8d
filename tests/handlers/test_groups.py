import pytest


@pytest.fixture
async def group(brigade):
    chat = brigade.telegram.add_group(-400, "Primera")
    await brigade.phone("luis").in_group(chat).say("/vincular")
    await brigade.phone("luis").in_group(chat).press("Primera")
    return chat


async def test_the_group_shows_answers_live_and_takes_them(brigade, group):
    incident = await brigade.call("10-2", caller_phone="912345678")
    await brigade.phone("pia").press("No voy")
    raul = brigade.phone("raul").in_group(group)

    await raul.press("Voy")
    await raul.say("buenas, voy")

    _linked, card = raul.inbox
    assert "🟢 Raúl Díaz" in card.text
    assert "🔴 No van (1): Pía Lagos" in card.text
    assert "912345678" not in card.text
    assert (await incident.answers())["raul"] == "accepted"


@pytest.mark.parametrize("tell_bot", [True, False])
async def test_alerts_follow_a_group_that_becomes_a_supergroup(brigade, group, tell_bot):
    await brigade.call("10-2", "Uno", units=["B-1"])
    supergroup = brigade.phone("luis").person.upgrade(group, tell_bot=tell_bot)

    await brigade.call("10-2", "Dos", units=["Q-1"])

    assert sorted(message.text.splitlines()[0][-3:] for message in supergroup.messages) == [
        "Dos",
        "Uno",
    ]
    assert (await brigade.exported("stations"))[0]["telegram_group"] == str(supergroup.id)


async def test_the_chief_hears_of_a_group_that_removed_the_bot(brigade, group):
    brigade.phone("luis").person.remove_bot(group)
    await brigade.settle()

    assert brigade.phone("hugo").got("Ya no puedo escribir en el grupo de Primera")


async def test_a_firefighter_cannot_link_a_group_or_list_calls_in_one(brigade):
    await brigade.call()
    eva = brigade.phone("eva").in_group(brigade.telegram.add_group(-500, "Familia"))

    assert "No tienes permiso" in (await eva.say("/vincular Primera")).text
    assert "mensaje privado" in (await eva.say("/activas")).text
