import math

import pytest
from sqlalchemy import select

from acude.app import Service, listen_on
from acude.demo.simulators.provider import Fault, ProxyPage, RejectionError
from acude.errors import ConflictError
from acude.storage.outbox import Notice
from tests.support.brigade import FIRST_STATION


async def test_only_telegram_itself_can_condemn_a_chat(brigade):
    pages = [ProxyPage(403), ProxyPage(400), ProxyPage(200), ProxyPage(403, '{"error": "policy"}')]
    brigade.telegram.faults += [Fault(page, "sendMessage", times=4) for page in pages]

    await brigade.call("10-2")
    assert (await brigade.health())[1]["status"] == "degraded"
    await brigade.advance(seconds=10)

    assert brigade.paged() == FIRST_STATION
    assert not brigade.phone("hugo").inbox
    assert (await brigade.health())[1]["status"] == "ok"


@pytest.mark.parametrize(
    ("method", "seconds"), [("sendMessage", 8), pytest.param(None, 330, marks=pytest.mark.slow)]
)
async def test_pages_outlast_dropped_connections_and_go_as_soon_as_they_end(
    brigade, method, seconds
):
    brigade.telegram.faults.append(dropped := Fault("dropped", method, times=math.inf))
    await brigade.call("10-2")
    for _ in range(8):
        brigade.clock.jump(seconds=seconds / 8)
        await brigade.settle()
    assert not brigade.paged()

    dropped.times = 0
    await brigade.advance(seconds=2.5)

    assert brigade.paged() >= FIRST_STATION


async def test_an_order_to_evacuate_is_tried_hardest_and_even_on_a_blocked_chat(brigade):
    await brigade.call("10-2")
    ana, eva = brigade.phone("ana"), brigade.phone("eva")
    for phone in (ana, eva):
        await phone.press("Voy")
    eva.person.block()
    await brigade.settle()
    eva.chat.forbidden = None
    brigade.telegram.faults.append(Fault("dropped", "sendMessage", recipient=3, times=5))

    await brigade.operator.say("/evacuar")
    await brigade.advance(seconds=17)

    assert ana.got("EVACUAR")
    assert eva.got("EVACUAR")


@pytest.mark.slow
async def test_members_go_before_a_backlog_of_strangers(brigade):
    await brigade.stop()
    for number in range(150):
        brigade.telegram.add_person(10_000 + number, "Nadie").say("hola")
    brigade.operator.person.say("/llamado 10-2 Los Aromos 450")

    await brigade.start()

    sent = [c.fields["chat_id"] for c in brigade.telegram.calls if c.method == "sendMessage"]
    async with brigade.database.read() as tx:
        queued = await tx.all(select(Notice.address).order_by(Notice.id))
    assert len(sent) > 100
    assert queued.index("1") < 75


async def test_a_second_service_on_the_same_file_is_refused(brigade):
    if brigade.database.is_postgres:
        pytest.skip("PostgreSQL takes several nodes")

    with listen_on("127.0.0.1", 0) as listener, pytest.raises(ConflictError, match=r"acude\.db"):
        async with Service(brigade.database).running(listener):
            pass


async def test_the_card_says_so_while_another_program_takes_the_answers(brigade):
    await brigade.operator.dispatch("10-2 Los Aromos 450")
    conflict = RejectionError(409, "Conflict: terminated by other getUpdates request")
    brigade.telegram.faults.append(Fault(conflict, "getUpdates"))
    brigade.telegram.end_poll()
    await brigade.until(lambda: brigade.problem())

    await brigade.advance(seconds=2)
    assert "No puedo oír las respuestas" in brigade.operator.card.text
    await brigade.advance(seconds=61)
    assert "No puedo oír" not in brigade.operator.card.text


@pytest.mark.slow
async def test_a_poll_that_hangs_is_replaced_without_an_alarm(brigade):
    brigade.telegram.faults.append(hang := Fault("hang", "getUpdates"))
    brigade.telegram.end_poll()
    await brigade.until(lambda: not hang.times)

    await brigade.phone("ana").say("/activas")

    assert brigade.phone("ana").got("No hay llamados activos")
    assert not brigade.problem()


@pytest.mark.slow
async def test_a_proxys_page_in_twilios_place_loses_no_message(paying_brigade):
    brigade = paying_brigade
    brigade.phone("ana").person.block()
    await brigade.settle()
    brigade.twilio.faults += [Fault(ProxyPage(status)) for status in (403, 200)]

    await brigade.call("10-2")
    await brigade.advance(seconds=5)

    assert len(brigade.handset("ana").received("whatsapp")) == 1
