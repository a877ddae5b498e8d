from sqlalchemy import delete

from acude.demo.simulators.provider import Fault, RejectionError
from acude.handlers.core.registry import BUTTONS
from acude.storage.outbox import Notice
from tests.support.brigade import FIRST_STATION


def crowd(size):
    rows = "".join(f"m{n},Nombre{n},Apellido{n},,{1000 + n}\n" for n in range(size))
    return f"id,first_name,last_name,roles,telegram_id\nolga,Olga,Mena,operator,1\n{rows}"


async def test_a_large_callout_keeps_to_the_rate_and_pages_go_before_replies(make_brigade):
    brigade = await make_brigade(crowd(90), units=None)
    await brigade.operator.say("/llamado 10-0-1 Prat / Freire")
    start, sent_before = brigade.clock.now(), len(brigade.telegram.calls)

    await brigade.operator.press("Despachar")

    calls = [
        c
        for c in brigade.telegram.calls[sent_before:]
        if c.method in ("sendMessage", "editMessageText")
    ]
    # The card's edit may overtake only the pages that are in flight with it.
    assert [call.method for call in calls].index("editMessageText") >= 80
    assert len(brigade.paged()) == 90
    assert (calls[-1].at - start).total_seconds() < 2.2


async def test_many_answers_become_few_edits_of_the_card(make_brigade):
    brigade = await make_brigade(crowd(25), units=None)
    await brigade.operator.dispatch("10-0-1 Prat / Freire")

    for n in range(25):
        phone = brigade.phone(f"m{n}")
        phone.person.press(*phone.find_button("Voy"))
    await brigade.settle()

    assert "Van: 25" in brigade.operator.card.text
    assert brigade.operator.card.edits < 8


async def test_a_send_that_timed_out_but_arrived_is_not_tripled(brigade):
    brigade.telegram.faults.append(Fault("lost_reply", "sendMessage", recipient=3, times=100))
    incident = await brigade.call("10-2")

    await brigade.advance(seconds=25)
    await brigade.phone("ana").press("Voy")
    await brigade.advance(minutes=10)

    assert len(brigade.phone("ana").pages) == 2
    assert (await incident.answers())["ana"] == "accepted"
    assert "🟢 Vas" in brigade.phone("ana").pages[-1].text


async def test_a_send_that_timed_out_and_never_arrived_is_repeated(make_brigade):
    brigade = await make_brigade(send_timeout_seconds=1)
    brigade.telegram.faults.append(Fault("hang", "sendMessage", recipient=3))

    await brigade.call("10-2")
    assert "ana" not in brigade.paged()
    await brigade.advance(seconds=3)

    assert len(brigade.phone("ana").pages) == 1


async def test_a_page_that_can_never_leave_ends_as_a_visible_failure(brigade):
    brigade.telegram.faults.append(Fault("gateway", "sendMessage", recipient=3, times=10_000))
    incident = await brigade.call("10-2")

    brigade.clock.jump(minutes=16)
    await brigade.advance(seconds=3)

    assert (await incident.callouts())["ana"]["delivery"] == "failed"
    assert brigade.operator.got("Ana Rojas +56987650003")


async def test_a_message_that_telegram_cannot_parse_goes_again_plain(brigade):
    refusal = RejectionError(400, "Bad Request: can't parse entities")
    brigade.telegram.faults.append(Fault(refusal, "sendMessage", recipient=3))

    await brigade.call("10-2", details="humo " * 1000)

    (page,) = brigade.phone("ana").pages
    assert (page.entities, "Prat / Freire" in page.text, len(page.text) <= 1500) == ([], True, True)


async def test_a_deleted_card_is_sent_anew(brigade):
    await brigade.operator.dispatch("10-2 Los Aromos 450")
    brigade.operator.chat.messages.clear()

    await brigade.phone("ana").press("Voy")

    assert "Ana Rojas" in brigade.operator.card.text


async def test_a_lower_update_id_after_an_idle_week_is_handled_once(brigade):
    await brigade.phone("ana").say("/ayuda")
    polls = [call for call in brigade.telegram.calls if call.method == "getUpdates"]
    last_id = max(update["update_id"] for poll in polls for update in poll.reply["result"])
    brigade.clock.jump(days=8)
    polls = len(brigade.telegram.calls)
    brigade.telegram.end_poll()
    await brigade.until(lambda: len(brigade.telegram.calls) > polls)

    brigade.phone("ana").person.say("/activas")
    assert brigade.telegram.waiting[0].update["update_id"] < int(last_id)
    await brigade.settle()
    await brigade.phone("ana").say("/activas")

    assert len(brigade.phone("ana").got("No hay llamados activos")) == 2


async def test_an_update_delivered_twice_counts_once(brigade):
    brigade.operator.person.say("/llamado 10-2 Los Aromos 450")
    again = brigade.telegram.waiting[0]
    await brigade.settle()
    await brigade.stop()

    brigade.telegram.waiting.append(again)
    await brigade.start()

    assert len(await brigade.get("/incidents?state=intake")) == 1


async def test_one_bad_update_blocks_no_other(brigade, error_log, monkeypatch):
    async def broken(chat):
        raise RuntimeError("a fault of ours")

    monkeypatch.setitem(BUTTONS, "broken", broken)
    incident = await brigade.call()
    ana = brigade.phone("ana")

    brigade.telegram.push("message", {"from": "nobody", "chat": None})
    ana.person.press(ana.last, "1:broken")
    await ana.say("voy")

    assert (await incident.answers())["ana"] == "accepted"
    assert ana.got("Algo falló")
    assert len(error_log) == 2
    error_log.clear()


async def test_a_press_too_old_to_acknowledge_still_counts(brigade):
    incident = await brigade.call("10-2")
    await brigade.stop()
    ana = brigade.phone("ana")
    ana.person.press(*ana.find_button("Voy"))
    brigade.clock.jump(seconds=40)

    await brigade.start()
    await brigade.phone("eva").press("Voy")

    assert ana.person.toasts == []
    assert [(await incident.answers())[ref] for ref in ("ana", "eva")] == ["accepted", "accepted"]


async def test_polling_resumes_after_an_outage(brigade):
    incident = await brigade.call("10-2")
    outage = Fault("gateway", "getUpdates", times=10_000)
    brigade.telegram.faults.append(outage)
    brigade.telegram.end_poll()
    await brigade.until(lambda: brigade.problem())
    assert "unreachable" in (await brigade.health())[1]["channels"]["telegram"]

    await brigade.phone("ana").say("voy")
    outage.times = 0
    await brigade.until(lambda: not brigade.problem())
    await brigade.settle()

    assert (await incident.answers())["ana"] == "accepted"


async def test_after_a_long_outage_the_silent_are_asked_again(brigade):
    incident = await brigade.call("10-9", stations=["Primera"])
    await brigade.phone("pia").press("No voy")
    await brigade.stop()
    ana, eva = brigade.phone("ana"), brigade.phone("eva")
    ana.person.press(*ana.find_button("Voy"))
    eva.person.say("voy")
    brigade.clock.jump(minutes=4)

    await brigade.start()
    await brigade.advance(seconds=3)

    assert {ref: len(brigade.phone(ref).pages) for ref in FIRST_STATION} == {
        "ana": 2,
        "luis": 2,
        "pia": 1,
        "eva": 1,
    }
    callouts = await incident.callouts()
    assert callouts["ana"]["state"] == "pending"
    assert (callouts["eva"]["state"], callouts["eva"]["late"]) == ("accepted", False)


async def test_pending_notices_survive_a_restart(brigade):
    outage = Fault("gateway", "sendMessage", times=10_000)
    brigade.telegram.faults.append(outage)
    await brigade.call("10-2")
    await brigade.stop()
    outage.times = 0

    await brigade.start()
    await brigade.advance(seconds=3)

    assert brigade.paged() == FIRST_STATION


async def test_health_names_a_second_user_of_the_token_and_a_bad_token(brigade):
    brigade.telegram.token = "7000000001:replaced"
    brigade.telegram.end_poll()
    await brigade.until(lambda: brigade.problem())
    status, health = await brigade.health()
    assert (status, health["status"]) == (200, "degraded")
    assert "ACUDE_TELEGRAM_TOKEN" in health["problems"][0]

    brigade.telegram.token = brigade.settings.telegram_token.get_secret_value()
    brigade.telegram.webhook_url = "http://127.0.0.1:9/elsewhere"
    await brigade.until(lambda: "conflict" in brigade.problem())

    assert "another program is using this bot token" in (await brigade.health())[1]["problems"][0]


async def test_setting_the_clock_back_does_not_stop_paging(brigade):
    await brigade.call("10-2", "Uno")

    brigade.clock.jump(hours=-2)
    await brigade.call("10-0-1", "Dos")

    assert brigade.phone("ana").got("Dos")


async def test_a_notice_that_is_erased_in_flight_stops_no_other(make_brigade):
    brigade = await make_brigade(send_timeout_seconds=1)
    brigade.telegram.faults.append(hang := Fault("hang", "sendMessage", recipient=3))
    brigade.phone("ana").person.say("/activas")
    await brigade.until(lambda: not hang.times)

    async with brigade.database.write() as tx:
        await tx.execute(delete(Notice))
    await brigade.call("10-2")

    assert brigade.paged() == FIRST_STATION
