"""The modem: pages, answers and dispatch with no internet, and its own faults."""

import asyncio
import math

import pytest

from acude.demo.simulators.provider import Fault
from acude.storage.inbox import Update
from acude.storage.outbox import Channel, Notice, NoticeState
from tests.support.panel import visiting

OLGA, PIA, ANA, LUIS, EVA = (f"+5698765000{n}" for n in range(1, 6))


@pytest.fixture
async def brigade(make_brigade):
    return await make_brigade(modem=True, twilio=True)


async def text(brigade, number, words):
    modem = brigade.simulators.modem
    modem.write(number, words)
    await brigade.until(lambda: not modem.is_delivering)
    await brigade.settle()
    return modem.sent_to(number)[-1].text if modem.sent_to(number) else None


def pages(modem):
    return [each for each in modem.texts if "Responde 1=" in each.text]


async def modem_health(brigade):
    await brigade.advance(seconds=4)
    return (await brigade.health())[1]["channels"]["modem"]


@pytest.mark.slow
async def test_a_call_is_taken_paged_and_answered_with_no_internet(brigade):
    simulators, modem = brigade.simulators, brigade.simulators.modem
    modem.switched_off.add(PIA)
    simulators.set_internet(works=False)

    card = await text(brigade, OLGA, "/llamado 10-0-1 Ñuble 512, " + "mucho humo " * 14 + "¡ojalá!")
    (letter,) = [line[0] for line in card.splitlines() if "Despachar" in line]
    dispatched_at = brigade.clock.now()
    await text(brigade, OLGA, letter)
    await brigade.advance(seconds=9)

    incident = await brigade.latest_incident()
    assert "¡ojalá!" in str(await incident.view())
    order = [page.number for page in pages(modem) if page.number in (ANA, LUIS, EVA)]
    assert order == [ANA, LUIS, EVA]
    assert (pages(modem)[0].at - dispatched_at).total_seconds() < 10
    assert (pages(modem)[0].segments, "Ñuble 512" in pages(modem)[0].text) == (1, True)
    await text(brigade, ANA, "1")
    # Some networks leave out the country.
    await text(brigade, "987650004", "no voy")
    callouts = await incident.callouts()
    assert [callouts[ref]["state"] for ref in ("ana", "luis")] == ["accepted", "declined"]
    assert callouts["eva"]["delivery"] == "delivered"
    assert "Falló SMS por módem: Pía" in str(await incident.log())
    async with visiting(brigade, "olga") as olga:
        assert "Sin servicio: Telegram" in (await olga.get("/panel/screen")).text
    brigade.clock.jump(seconds=55)
    await brigade.settle()
    assert EVA in modem.rung
    assert not {ANA, LUIS} & set(modem.rung)

    simulators.set_internet(works=True)
    await brigade.advance(seconds=35)

    assert not {"ana", "luis"} & brigade.paged()
    assert len(brigade.phone("eva").pages) == 1
    assert not [m for m in brigade.handset("eva").received("whatsapp") if m.buttons]
    assert brigade.handset("eva").received("sms") == []
    assert [page.number for page in pages(modem)].count(EVA) == 1
    assert "Rojas" in brigade.operator.card.text


@pytest.mark.slow
async def test_the_modem_waits_for_no_hung_request_and_is_not_used_while_whatsapp_works(brigade):
    modem = brigade.simulators.modem
    brigade.telegram.faults.append(fault := Fault("gateway", "sendMessage", times=math.inf))
    await brigade.call(severity="medium")
    await brigade.advance(seconds=10)
    assert brigade.handset("ana").received("whatsapp")
    assert modem.texts == []

    fault.effect = "hang"
    brigade.twilio.faults.append(Fault("hang", times=math.inf))
    await brigade.request("POST", "/incidents", json={"code": "10-0-1", "dispatch": True})
    brigade.clock.jump(seconds=7)
    # Requests time out in ten real seconds, and by this clock no time passes.
    await brigade.until(lambda: pages(modem))
    brigade.telegram._stopping.set()
    brigade.twilio._stopping.set()


async def test_pages_still_in_line_are_dropped_when_telegram_returns(make_brigade):
    brigade = await make_brigade(modem=True)
    modem = brigade.simulators.modem
    modem.has_signal = False
    brigade.simulators.set_internet(works=False)
    await brigade.call(severity="medium")
    await brigade.advance(seconds=10)

    brigade.simulators.set_internet(works=True)
    await brigade.advance(seconds=5)
    modem.has_signal = True
    await brigade.advance(seconds=10)

    assert "ana" in brigade.paged()
    assert pages(modem) == []
    async with brigade.database.read() as tx:
        dropped = Notice.channel == Channel.MODEM, Notice.state == NoticeState.DROPPED
        assert await tx.count(Notice, *dropped) >= 4


async def test_each_fault_shows_its_cause_and_mends_by_itself(brigade):
    modem = brigade.simulators.modem
    assert await modem_health(brigade) == "ok"

    modem.unplug()
    modem.write(ANA, "/activas")
    assert "cable" in await modem_health(brigade)
    modem.plug_in()
    assert await modem_health(brigade) == "ok"
    assert len(modem.sent_to(ANA)) == 1

    modem.sim = "missing"
    assert await modem_health(brigade) == "no SIM"
    modem.sim = "locked"
    await brigade.advance(seconds=30)
    assert "PIN" in await modem_health(brigade)
    modem.sim, modem.has_signal = "ready", False
    assert await modem_health(brigade) == "no signal"

    modem.has_signal, modem.is_stuck, modem.capacity = True, True, 2
    modem.store[1] = "0004"
    modem.write("1234", "Recarga y gana")
    modem.write(LUIS, "/activas")
    assert "full" in await modem_health(brigade)
    modem.is_stuck = False
    await brigade.advance(seconds=4)
    assert await modem_health(brigade) == "ok"
    assert (len(modem.sent_to(LUIS)), modem.sent_to("1234"), modem.store) == (1, [], {})
    async with brigade.database.read() as tx:
        assert await tx.count(Update, Update.sender == "1234") == 1


@pytest.mark.slow
async def test_a_refused_number_holds_up_nobody_and_many_are_the_sims_fault(make_brigade):
    brigade = await make_brigade(modem=True)
    modem = brigade.simulators.modem
    modem.refused = {ANA}
    brigade.simulators.set_internet(works=False)
    incident = await brigade.call(severity="medium")
    await brigade.advance(seconds=9)
    assert {LUIS, EVA, PIA} <= {page.number for page in pages(modem)}
    assert "Falló SMS por módem: Ana" in str(await incident.log())
    assert await modem_health(brigade) == "ok"

    modem.refused = {f"+5698765000{n}" for n in range(1, 9)}
    await brigade.call(address="Freire 900", severity="medium")
    await brigade.advance(seconds=9)
    assert "credit" in await modem_health(brigade)


async def test_a_favourite_is_rung_with_the_page_and_gives_way_to_an_sms(make_brigade):
    brigade = await make_brigade(modem=True)
    modem, eva = brigade.simulators.modem, brigade.phone("eva")
    await eva.say("/alarma")
    await eva.press("contacto favorito")
    assert modem.number.encode() in eva.files[-1].file.content
    brigade.simulators.set_internet(works=False)
    modem.ring_seconds = 600

    await brigade.request("POST", "/incidents", json={"code": "10-0-1", "dispatch": True})
    await brigade.until(lambda: modem.rung)
    modem.on_text.append(lambda _text: setattr(modem, "ring_seconds", 0.1))
    brigade.clock.jump(seconds=7)
    async with asyncio.timeout(15):
        await brigade.until(lambda: pages(modem))
    await brigade.advance(seconds=3)

    # The ring that was cut short is made again.
    assert modem.rung == [EVA, EVA]


async def test_the_chief_hears_of_a_dead_modem_before_it_is_needed(make_brigade):
    brigade = await make_brigade(modem=True, housekeeping=True)
    brigade.simulators.modem.sim = "missing"

    await brigade.advance(minutes=4)

    assert len(brigade.phone("hugo").got("módem")) == 1
