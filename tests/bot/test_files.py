"""Files in outgoing messages, and live locations coming in."""

import threading

import pytest

from acude.handlers.core.message import Bold, File, Message
from acude.handlers.core.registry import WORDINGS
from acude.people.members import members_with_role
from acude.people.reach import notify
from acude.people.roles import Role
from acude.storage.outbox import Channel, Priority

PNG = b"\x89PNG\r\n\x1a\n a picture"
PDF = b"%PDF-1.7 a card"


@pytest.fixture
def tell_all(monkeypatch):
    async def tell(brigade, file, **how):
        async def word(tx, notice):
            return Message([Bold("Mapa"), "Prat / Freire"], file=file)

        monkeypatch.setitem(WORDINGS, "test_file", word)
        async with brigade.database.write() as tx:
            department = (await brigade.console(tx)).department
            members = await members_with_role(tx, department.id, *Role)
            await notify(tx, members, "test_file", {}, **how)

    return tell


async def test_a_slow_drawing_is_made_once_and_holds_up_no_page(brigade, tell_all):
    may_finish, drawn = threading.Event(), []

    def draw():
        drawn.append(may_finish.wait(20))
        return PNG

    await tell_all(brigade, File("mapa.png", "image/png", "map:1", draw), priority=Priority.CARD)
    body = {"code": "10-0-1", "address": "Prat / Freire", "dispatch": True}
    await brigade.request("POST", "/incidents", json=body)
    await brigade.until(lambda: {"pia", "ana", "luis", "eva"} <= brigade.paged())
    may_finish.set()
    await brigade.settle()

    assert drawn == [True]
    for ref in ("olga", "ana", "raul"):
        (picture,) = brigade.phone(ref).files
        assert (picture.file.form, picture.file.content) == ("photo", PNG)
        assert (picture.text, picture.is_silent) == ("Mapa\nPrat / Freire", True)
    assert len(brigade.telegram.files) <= 3  # Of eight: three may go at once, and then reuse.


async def test_whatsapp_gets_a_document_after_its_words_and_sms_the_words(paying_brigade, tell_all):
    brigade = paying_brigade
    await brigade.handset("ana").write("whatsapp", "/activas")
    await brigade.settle()

    card = File("parte 1.pdf", "application/pdf", draw=lambda: PDF)
    await tell_all(brigade, card, preferring=Channel.WHATSAPP, tried=["telegram"])
    await brigade.settle()

    words, document = brigade.handset("ana").received("whatsapp")[-2:]
    assert words.text == "Mapa\nPrat / Freire"
    assert (document.file.name, document.file.content) == ("parte 1.pdf", PDF)
    assert brigade.handset("eva").received("sms")[-1].text == "Mapa\nPrat / Freire"
    address = next(c.fields["MediaUrl"] for c in brigade.twilio.calls if "MediaUrl" in c.fields)
    brigade.clock.jump(hours=2)
    async with brigade.http.get(address.removeprefix(brigade.url)) as response:
        assert response.status == 404


async def test_a_drawing_that_fails_leaves_its_words(brigade, tell_all, error_log):
    await tell_all(brigade, File("mapa.png", "image/png", draw=lambda: 1 / 0))
    await brigade.settle()

    assert brigade.phone("ana").texts == ["Mapa\nPrat / Freire"]
    assert all("could not be read or drawn" in error for error in error_log)
    error_log.clear()


async def test_a_live_location_that_moves_gets_no_reply(brigade):
    for phone in (brigade.phone("ana"), brigade.newcomer("stranger", 99)):
        await phone.share_location(-33.45, -70.66, live=True)
        before = phone.texts

        await phone.move_to(-33.46, -70.66)

        assert phone.texts == before
