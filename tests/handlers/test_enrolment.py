import re

from acude.people.enrolment import invite_chief
from tests.support.phones import labels

NEW_MEMBER = "id,name,station,phone\nteo,Teo Lara,Primera,+56987650009\n"


async def chief_secret(brigade):
    async with brigade.database.write() as tx:
        return await invite_chief(tx, await brigade.console(tx))


async def test_the_first_link_makes_one_chief_once(make_brigade):
    brigade = await make_brigade(roster=None, units=None)
    secret = await chief_secret(brigade)
    first, second = brigade.newcomer("first", 50, name="Rosa Pino"), brigade.newcomer("second", 51)

    await first.say(f"/start {secret}")
    await second.say(f"/start {secret}")

    welcome, test_page = first.inbox
    assert "como comandante" in welcome.text
    assert "Notificaciones" in welcome.text
    assert "PRUEBA" in test_page.text
    assert "ya se usó o venció" in second.last.text
    assert [
        (m["first_name"], m["roles"], m["telegram_id"]) for m in await brigade.exported("members")
    ] == [("Rosa", "chief", "50")]


async def test_an_invitation_links_its_member_and_expires(brigade):
    await brigade.bring("members", NEW_MEMBER)
    teo = brigade.newcomer("teo", 9)

    async def link():
        reply = await brigade.phone("luis").say("/invitar teo")
        return re.search(r"https://t\.me/acude_demo_bot\?start=(\w+)", reply.text)[1]

    old = await link()
    await brigade.advance(days=8)
    assert "venció" in (await teo.say(f"/start {old}")).text
    secret = await link()
    assert (
        "Este enlace es para Teo Lara" in (await brigade.phone("luis").say(f"/start {secret}")).text
    )
    await teo.say(f"/start {secret}")
    await brigade.call()

    assert len(teo.pages) == 1


async def test_an_officer_cannot_invite_himself_into_a_chiefs_place(brigade):
    reply = await brigade.phone("luis").say("/invitar Hugo")

    assert reply.text == "⚠️ Solo un comandante puede invitar a Hugo Vera."


async def test_only_ones_own_contact_links(brigade):
    await brigade.bring("members", NEW_MEMBER)
    teo = brigade.newcomer("teo", 9, phone="+56987650009")
    other = brigade.newcomer("other", 10, phone="+56987650010")

    other.person.share_contact(of=teo.person)
    other.person.share_contact()
    await teo.say("/start")
    assert teo.chat.reply_keyboard[0][0]["request_contact"] is True
    teo.person.share_contact()
    await brigade.settle()
    await brigade.call()

    assert ["no es el tuyo" in other.texts[0], "no está en la nómina" in other.texts[1]] == [
        True,
        True,
    ]
    assert (len(teo.pages), len(other.pages), teo.chat.reply_keyboard) == (1, 0, [])


async def test_the_first_chief_becomes_one_with_their_row_in_the_roster(make_brigade):
    brigade = await make_brigade(roster=None, units=None)
    chief = brigade.newcomer("chief", 9, name="Teíto", phone="+56987650009")
    await chief.say(f"/start {await chief_secret(brigade)}")
    await brigade.bring("members", NEW_MEMBER)

    chief.person.share_contact()
    await brigade.settle()

    (active,) = [m for m in await brigade.exported("members") if m["active"] == "yes"]
    assert (active["id"], active["roles"], active["telegram_id"]) == (
        "teo",
        "chief firefighter",
        "9",
    )


async def test_the_test_page_can_be_repeated_with_the_phone_locked(brigade):
    ana = brigade.phone("ana")
    await ana.say("/prueba")
    assert not ana.got("PRUEBA")

    await brigade.advance(seconds=10)
    await ana.press("No")

    assert "Personalizar" in ana.last.text
    assert labels(ana.last) == ["🔁 Repetir en 10 segundos"]
