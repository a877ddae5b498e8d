"""Departments with a Telegram bot of their own, beside one on the shared bot."""

import asyncio
import math

import pytest

from acude.bot.telegram.updates import SOURCE, arrival_of
from acude.demo.simulators.provider import Fault
from acude.dispatch.core.own_bots import remove_own_bot
from acude.operations.doctor import examine
from acude.people.enrolment import invite_member
from acude.people.members import member_named
from acude.storage.inbox import store
from tests.support.brigade import FIRST_STATION
from tests.support.panel import visiting
from tests.support.phones import Phone
from tests.support.processes import run

TOKEN = "7000000002:the-neighbours-secret-token-0123456789"
# Ana serves here too.
ROSTER = """\
id,name,roles,phone,telegram_id
teo,Teo Bravo,chief,+56987650021,21
uma,Uma Leal,operator,,22
ana,Ana Rojas,firefighter,,3
"""
JPEG = b"\xff\xd8\xff\xe0 a photo"


class Neighbours:
    def __init__(self, brigade):
        self.brigade = brigade
        self.bot = brigade.telegram.add_bot(TOKEN, "vecinos_bot")
        self.phones = {
            name: Phone(brigade, self.bot.add_person(number, name, has_started=False))
            for name, number in (("teo", 21), ("uma", 22), ("ana", 3), ("nadie", 99))
        }

    async def set_bot(self, token=TOKEN):
        async with visiting(self.brigade, "teo") as teo:
            page = await teo.post("/panel/channels/bot", token=token)
        await self.brigade.settle()
        return page

    async def move_in(self):
        await self.set_bot()
        for name in ("teo", "uma", "ana"):
            await self.phones[name].say("/start")
        return self


@pytest.fixture
def add_neighbours():
    async def add(brigade):
        brigade.first_token = brigade.token
        await brigade.found("Vecinos", language="en")
        await brigade.bring("members", ROSTER)
        return Neighbours(brigade)

    return add


@pytest.fixture
async def neighbours(brigade, add_neighbours):
    return await (await add_neighbours(brigade)).move_in()


async def test_someone_in_two_departments_is_paged_and_answers_by_each_ones_bot(neighbours):
    brigade = neighbours.brigade
    here, there = brigade.phone("ana"), neighbours.phones["ana"]
    theirs = await brigade.call(address="Calle Vecina")
    brigade.token, their_token = brigade.first_token, brigade.token
    ours = await brigade.call(address="Calle Nuestra")

    await there.say("1")
    await here.press("No voy")

    assert [("Nuestra" in m.text, "Vecina" in m.text) for m in here.pages] == [(True, False)]
    assert [("Nuestra" in m.text, "Vecina" in m.text) for m in there.pages] == [(False, True)]
    assert "You are going" in there.pages[0].text
    assert "Vecina" not in (await here.say("/activas")).text
    assert (await ours.answers())["ana"] == "declined"
    brigade.token = their_token
    assert (await theirs.answers())["ana"] == "accepted"


async def test_members_are_led_to_the_new_bot_and_count_as_unreachable_until_then(
    brigade, add_neighbours
):
    async def reachable():
        return {m["member_id"] for m in await brigade.get("/members") if m["reachable"]}

    neighbours = await add_neighbours(brigade)

    page = await neighbours.set_bot()

    assert "open it before it can page them: 3" in page.text
    assert TOKEN not in page.source
    assert "https://t.me/vecinos_bot" in brigade.phone("uma").last.text
    assert "https://t.me/vecinos_bot" in (await brigade.phone("teo").say("/activas")).text
    assert await reachable() == set()
    await neighbours.phones["uma"].say("/start")
    assert await reachable() == {"uma"}


async def test_a_bot_is_not_changed_to_a_bad_or_taken_one_or_during_a_call(brigade, add_neighbours):
    neighbours = await add_neighbours(brigade)

    assert "looks like" in (await neighbours.set_bot("not a token")).text
    assert "does not accept" in (await neighbours.set_bot("123:wrong")).text
    assert "already in use" in (await neighbours.set_bot(brigade.telegram.token)).text
    await brigade.call()
    assert "A call is running" in (await neighbours.set_bot()).text
    assert list(brigade.service.connections.running) == [None]


async def test_strangers_and_other_departments_members_get_nothing_from_a_bot(neighbours):
    brigade = neighbours.brigade
    luis = Phone(brigade, neighbours.bot.add_person(4, "Luis"))
    async with brigade.database.write() as tx:
        brigade.department = "Bomberos de Prueba"
        actor = await brigade.console(tx)
        pia = await member_named(tx, actor.department.id, "pia")
        secret = await invite_member(tx, actor, member_id=pia.id)

    assert "only for members" in (await luis.say("/activas")).text
    misled = await neighbours.phones["nadie"].say(f"/start {secret}")

    assert f"https://t.me/acude_demo_bot?start={secret}" in misled.text
    assert brigade.phone("luis").inbox == []
    newcomer = brigade.newcomer("nadie", 99)
    await newcomer.say(f"/start {secret}")
    assert newcomer.got("Pía")


async def test_blocking_one_bot_leaves_the_other_department_able_to_page(neighbours):
    brigade = neighbours.brigade
    neighbours.phones["ana"].person.block()
    await brigade.settle()

    theirs = {m["member_id"]: m["reachable"] for m in await brigade.get("/members")}
    brigade.token = brigade.first_token
    ours = {m["member_id"]: m["reachable"] for m in await brigade.get("/members")}

    assert (theirs["ana"], ours["ana"]) == (False, True)


async def test_a_photo_is_downloaded_through_the_bot_that_received_it(neighbours):
    await neighbours.brigade.call()
    ana = neighbours.phones["ana"]
    await ana.say("1")

    await ana.send_file(JPEG, reply_to=ana.pages[0])

    stored = (neighbours.brigade.settings.data_dir / "uploads").rglob("*")
    assert [path.read_bytes() for path in stored if path.is_file()] == [JPEG]


async def test_one_bots_outage_is_its_departments_alone(make_brigade, add_neighbours):
    brigade = await make_brigade(twilio=True, housekeeping=True)
    neighbours = await (await add_neighbours(brigade)).move_in()
    neighbours.bot.faults = [Fault("gateway", times=math.inf)]
    neighbours.bot.end_poll()
    await brigade.until(lambda: brigade.service.connections.troubles())
    brigade.token = brigade.first_token

    await brigade.call("10-2")
    await brigade.advance(minutes=2, seconds=10)

    assert brigade.paged() >= FIRST_STATION
    assert (await brigade.health())[1]["channels"]["telegram"] == "1 of 2 bots are failing"
    assert "Telegram is failing" in brigade.handset("teo").received("sms")[0].text
    assert not [sms for sms in brigade.handset("hugo").received("sms") if "Acude" in sms.text]
    failures = [f.text for f in await examine(brigade.database, None) if f.level == "failure"]
    assert {text.partition(":")[0] for text in failures} == {"Vecinos"}


async def test_answers_that_come_together_all_count_though_one_is_forged(neighbours):
    brigade = neighbours.brigade
    brigade.token = brigade.first_token
    incident = await brigade.call()
    await brigade.stop()
    for ref in ("pia", "ana"):
        brigade.phone(ref).person.press(*brigade.phone(ref).find_button("Voy"))
    brigade.phone("luis").person.press(*brigade.phone("eva").find_button("Voy"))
    brigade.phone("raul").person.press(*brigade.phone("raul").find_button("No voy"))

    await brigade.start()

    answers = await incident.answers()
    assert [answers[ref] for ref in ("pia", "ana", "luis", "eva", "raul")] == [
        *("accepted", "accepted", "pending", "pending", "declined")
    ]
    assert len(brigade.phone("ana").person.toasts) == 1


async def test_with_no_shared_bot_a_department_pages_by_its_own(make_brigade, add_neighbours):
    brigade = await make_brigade(telegram_token=None)
    neighbours = await (await add_neighbours(brigade)).move_in()

    await neighbours.phones["uma"].say("/call 10-0-1 Prat 1")
    await neighbours.phones["uma"].press("Dispatch")

    assert len(neighbours.phones["ana"].pages) == 1
    assert (await brigade.health())[1]["status"] == "ok"
    brigade.token = brigade.first_token
    assert {c["delivery"] for c in (await (await brigade.call()).callouts()).values()} == {"failed"}


@pytest.mark.slow
async def test_mutual_aid_reaches_each_side_by_its_own_bot(brigade, neighbours):
    await brigade.operator.say("/llamado 10-3 Prat 1")
    await brigade.operator.say("/apoyo vecinos: agua")

    await neighbours.phones["uma"].press("We will help", "Dispatch")

    assert brigade.operator.got("Vecinos acepta: agua")
    assert neighbours.phones["ana"].got("Prat 1 (aid to Bomberos de Prueba)")
    assert not brigade.phone("ana").got("Prat 1")


async def test_going_back_to_the_shared_bot_makes_members_reachable_there(brigade, add_neighbours):
    await (await add_neighbours(brigade)).set_bot()

    async with brigade.database.write() as tx:
        await remove_own_bot(tx, await brigade.console(tx))
    await brigade.settle()

    assert all(member["reachable"] for member in await brigade.get("/members"))
    await brigade.call()
    assert brigade.phone("teo").pages


@pytest.mark.slow
async def test_a_departments_own_bot_is_refused_as_the_shared_one(neighbours):
    brigade = neighbours.brigade
    await brigade.stop()
    settings = {"data_dir": brigade.settings.data_dir, "telegram_token": TOKEN}
    if url := brigade.settings.database_url:
        settings["database_url"] = url.get_secret_value()

    with pytest.raises(AssertionError, match="bot propio de un cuerpo"):
        await asyncio.wait_for(run(settings, "serve", "--port", 0), 60)


async def test_an_answer_to_the_shared_bot_counts_at_a_node_that_lacks_its_token(brigade):
    incident = await brigade.call()
    await brigade.stop()
    ana = brigade.phone("ana")
    ana.person.press(*ana.find_button("Voy"))
    async with brigade.database.write() as tx:
        await store(tx, SOURCE, [arrival_of(brigade.telegram.waiting[-1].update, None)])
    brigade.settings.telegram_token = None

    await brigade.start()

    assert (await incident.answers())["ana"] == "accepted"
