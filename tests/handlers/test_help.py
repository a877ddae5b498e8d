import re

from acude.handlers.core.registry import COMMANDS
from tests.support.phones import labels


def menu_of(brigade, chat):
    return [entry["command"] for entry in brigade.telegram.commands.get(str(chat), [])]


async def test_each_menu_fits_its_role_and_follows_a_change(brigade):
    await brigade.advance(seconds=20)

    assert menu_of(brigade, "default") == ["start"]
    assert menu_of(brigade, 1)[:2] == ["llamado", "activas"]
    assert "activas" in menu_of(brigade, 5)
    assert not {"llamado", "invitar", "simulacro"} & set(menu_of(brigade, 5))
    assert "invitar" in menu_of(brigade, 4)
    assert [len(menu_of(brigade, chat)) for chat in (5, 6)] == [8, 12]
    assert all({"mayday", "ayuda"} <= set(menu_of(brigade, chat)) for chat in range(1, 9))

    brigade.telegram.calls.clear()
    await brigade.stop()
    await brigade.start()
    await brigade.bring(
        "members", "id,name,roles,active\neva,Eva Mora,operator,yes\npia,Pía Lagos,,no\n"
    )
    await brigade.advance(minutes=5)

    assert "llamado" in menu_of(brigade, 5)
    assert menu_of(brigade, 2) == []
    sent = [call for call in brigade.telegram.calls if "scope" in call.fields]
    assert sorted(call.fields["scope"]["chat_id"] for call in sent) == [2, 5]


async def test_help_is_one_short_screen_and_its_topics_hold_every_command(brigade):
    chief = brigade.phone("hugo")
    message = await chief.say("/ayuda")
    assert len(message.text.splitlines()) <= 14

    explained = set()
    for topic in labels(message):
        await chief.press(topic)
        explained |= set(re.findall(r"(?m)^/(\w+)", message.text))
        await chief.press("Volver")

    assert explained == {c.spanish for c in COMMANDS.values() if c.shown_to and not c.needs_others}
    assert (await chief.say("/ayuda POLICÍA")).text.count("/policia") == 1
    assert "/llamado" not in (await brigade.phone("eva").say("/ayuda llamado")).text
