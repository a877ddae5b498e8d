from acude.demo.simulators.provider import Fault, RejectionError
from acude.demo.simulators.twilio import NOTICE_TEMPLATE
from acude.demo.simulators.twilio_rules import segments
from tests.support.brigade import FIRST_STATION


def channels(brigade, ref):
    return [item.channel for item in brigade.handset(ref).items if item.from_us]


async def test_high_severity_goes_by_whatsapp_too_and_one_answer_settles_all(paying_brigade):
    brigade = paying_brigade
    incident = await brigade.operator.dispatch("10-0-1 Prat / Freire")
    (page,) = brigade.handset("ana").received("whatsapp")
    assert page.text.splitlines()[:3] == [
        "Llamado de bomberos: ALTA - 10-0-1 Estructural, hasta 3 pisos",
        "Lugar: Prat / Freire",
        "Preséntate en Primera",
    ]

    await brigade.handset("ana").tap(page, "Voy")
    await brigade.advance(seconds=170)

    callout = (await incident.callouts())["ana"]
    assert (callout["state"], callout["answered_by"]) == ("accepted", "whatsapp")
    (telegram_page,) = brigade.phone("ana").inbox
    assert "🟢 Vas" in telegram_page.text
    assert set(channels(brigade, "ana")) == {"whatsapp"}


async def test_a_lesser_call_costs_nothing_while_telegram_works(paying_brigade):
    await paying_brigade.operator.dispatch("10-2 Los Aromos 450")

    await paying_brigade.advance(minutes=4)

    assert paying_brigade.twilio.calls == []


async def test_silence_climbs_to_sms_and_then_to_a_call_answered_by_key(paying_brigade):
    brigade, luis = paying_brigade, paying_brigade.handset("luis")
    incident = await brigade.call(address="Simón Bolívar Nº 5, Ñuñoa")

    await brigade.advance(seconds=61)
    (sms,) = luis.received("sms")
    assert "Simon Bolivar No 5, Ñuñoa" in sms.text
    assert sms.text.startswith("Bomberos de Prueba 12:01\nResponde 1=Voy 2=No voy\n")
    assert segments(sms.text) == 1
    await brigade.handset("eva").write("sms", " 1 ")
    await brigade.advance(seconds=70)
    (call,) = luis.received("voice")
    assert "Simón Bolívar" in call.text
    assert "Marca 1" in await luis.press_key(call, "7")
    assert "Anotado: vas" in await luis.press_key(call, "1")
    await brigade.settle()

    callouts = await incident.callouts()
    assert [(callouts[ref]["state"], callouts[ref]["answered_by"]) for ref in ("eva", "luis")] == [
        ("accepted", "sms"),
        ("accepted", "voice"),
    ]
    assert "voice" not in channels(brigade, "eva")


async def test_voicemail_is_not_an_answer(paying_brigade):
    brigade, ana = paying_brigade, paying_brigade.handset("ana")
    brigade.phone("ana").person.block()
    ana.whatsapp, ana.opted_out = None, True
    incident = await brigade.call("10-2")

    await brigade.twilio.report(ana.received("voice")[0], "completed")
    await brigade.settle()

    callout = (await incident.callouts())["ana"]
    assert (callout["state"], callout["delivery"]) == ("pending", "sent")


async def test_a_blocked_bot_falls_back_and_the_operator_is_told(paying_brigade):
    brigade = paying_brigade
    brigade.phone("ana").person.block(tell_bot=False)

    await brigade.operator.dispatch("10-2 Los Aromos 450")

    assert channels(brigade, "ana") == ["whatsapp"]
    assert brigade.operator.got("No reciben avisos por Telegram: Ana Rojas")
    assert brigade.paged() == FIRST_STATION - {"ana"}


async def test_blocking_the_bot_between_calls_is_reported_and_unblocking_heals(brigade):
    brigade.phone("ana").person.block()
    await brigade.settle()
    assert brigade.phone("hugo").got("No reciben avisos por Telegram: Ana Rojas")

    brigade.phone("ana").person.unblock()

    assert "En Telegram: 8" in (await brigade.phone("hugo").say("/miembros")).text


async def test_undelivered_never_shows_as_success(paying_brigade):
    brigade = paying_brigade
    brigade.phone("ana").person.block()
    brigade.handset("ana").undeliverable = {"whatsapp": 63049, "sms": 30003, "voice": 30003}

    incident = await brigade.operator.dispatch("10-2 Los Aromos 450")
    await brigade.advance(seconds=3)

    callout = (await incident.callouts())["ana"]
    assert (callout["delivery"], callout["delivered"]) == ("failed", False)
    tried = [entry["text"] for entry in await incident.log() if entry["kind"] == "fell_back"]
    assert tried == [
        "↪️ Se intenta por SMS: Ana Rojas",
        "↪️ Se intenta por llamada de voz: Ana Rojas",
    ]
    assert "📵 No se pudo avisar (1): Ana Rojas" in brigade.operator.card.text
    assert brigade.operator.got("Ana Rojas +56987650003")


async def test_a_late_sent_does_not_overwrite_delivered(paying_brigade):
    brigade = paying_brigade
    brigade.twilio.reports_by_itself = False
    incident = await brigade.call()
    (page,) = brigade.handset("ana").received("whatsapp")
    assert (await incident.callouts())["ana"]["delivery"] == "sent"

    for status in ("delivered", "sent", "queued", "delivered", "failed"):
        await brigade.twilio.report(page, status)
    await brigade.settle()

    assert (await incident.callouts())["ana"]["delivery"] == "delivered"
    assert channels(brigade, "ana") == ["whatsapp"]


async def test_with_telegram_down_pages_go_by_whatsapp_and_still_follow(paying_brigade):
    brigade = paying_brigade
    outage = Fault("gateway", "sendMessage", times=10_000)
    brigade.telegram.faults.append(outage)
    await brigade.call("10-2")

    await brigade.advance(seconds=8)
    assert all(channels(brigade, ref) == ["whatsapp"] for ref in FIRST_STATION)
    assert (await brigade.health())[1]["status"] == "degraded"

    outage.times = 0
    await brigade.advance(seconds=3)
    assert brigade.paged() == FIRST_STATION
    assert (await brigade.health())[1]["status"] == "ok"


async def test_a_hiccup_costs_no_paid_message(paying_brigade):
    paying_brigade.telegram.faults.append(Fault("gateway", "sendMessage", times=3))

    await paying_brigade.call("10-2")
    await paying_brigade.advance(seconds=30)

    assert paying_brigade.paged() == FIRST_STATION
    assert paying_brigade.twilio.calls == []


async def test_a_long_rate_limit_starts_the_next_channel(paying_brigade):
    brigade = paying_brigade
    limit = RejectionError(429, "Too Many Requests: retry after 230", retry_after=230)
    brigade.telegram.faults.append(Fault(limit, "sendMessage", recipient=3))

    await brigade.call("10-2")
    assert channels(brigade, "ana") == ["whatsapp"]
    assert brigade.paged() == FIRST_STATION - {"ana"}

    await brigade.advance(seconds=231)
    assert len(brigade.phone("ana").pages) == 1


async def test_the_next_wave_does_not_cancel_a_pending_fallback(paying_brigade):
    brigade = paying_brigade
    brigade.twilio.reports_by_itself = False
    brigade.phone("ana").person.block()
    await brigade.call("10-2")
    for ref in ("pia", "eva"):
        await brigade.phone(ref).press("No voy")
    assert "raul" in brigade.paged()

    await brigade.twilio.report(
        brigade.handset("ana").received("whatsapp")[0], "undelivered", 63024
    )
    await brigade.settle()

    assert channels(brigade, "ana") == ["whatsapp", "sms"]


async def test_the_budget_warns_and_holds_back_all_but_high_severity(paying_brigade):
    brigade = paying_brigade
    await brigade.set_option("daily_paid_messages", 1)
    for ref in ("ana", "eva"):
        brigade.phone(ref).person.block()

    lesser = await brigade.call("10-2", "Uno")
    await brigade.advance(seconds=3)
    assert (channels(brigade, "ana"), channels(brigade, "eva")) == (["whatsapp"], [])
    assert (await lesser.callouts())["eva"]["delivery"] == "failed"
    assert brigade.operator.got("Se agotó el presupuesto")

    grave = await brigade.call("10-0-1", "Dos")
    assert all("Dos" in brigade.handset(ref).items[-1].text for ref in FIRST_STATION)
    assert len(brigade.phone("hugo").got("Se agotó el presupuesto de mensajes de pago de hoy")) == 1

    for incident in (lesser, grave):
        await brigade.post(f"/incidents/{incident.id}/close")
    await brigade.advance(hours=12)
    await brigade.call("10-2", "Tres")
    assert "Tres" in brigade.handset("ana").items[-1].text


async def test_a_stand_down_finds_those_who_have_no_telegram(paying_brigade):
    brigade = paying_brigade
    for ref in ("ana", "eva"):
        brigade.phone(ref).person.block()
    incident = await brigade.call("10-2")
    await brigade.handset("ana").write("whatsapp", "voy")
    await brigade.settle()

    await brigade.post(f"/incidents/{incident.id}/cancel", {"reason": "Falsa alarma"})

    last = {ref: brigade.handset(ref).items[-1] for ref in ("ana", "eva")}
    assert {ref: item.channel for ref, item in last.items()} == {"ana": "whatsapp", "eva": "sms"}
    assert all("CANCELADO" in item.text for item in last.values())


async def test_a_second_template_carries_news_outside_the_window(make_brigade):
    brigade = await make_brigade(
        twilio=True, twilio_sms_from=None, twilio_notice_template=NOTICE_TEMPLATE
    )
    brigade.phone("ana").person.block()
    incident = await brigade.call("10-2")

    await brigade.post(f"/incidents/{incident.id}/cancel", {"reason": "Falsa alarma"})

    assert "CANCELADO" in brigade.handset("ana").received("whatsapp")[-1].text


async def test_with_only_the_page_template_a_stand_down_still_arrives(make_brigade):
    brigade = await make_brigade(twilio=True, twilio_sms_from=None)
    brigade.phone("ana").person.block()
    ana = brigade.handset("ana")
    incident = await brigade.call("10-2")
    await brigade.post(f"/incidents/{incident.id}/cancel", {"reason": "Falsa alarma"})
    stand_down = ana.items[-1]
    other = await brigade.call("10-2", "Otra calle")

    await ana.tap(stand_down, "Voy")
    await brigade.settle()

    assert stand_down.text.startswith("Llamado de bomberos: 🛑 CANCELADO, no acudas")
    assert (await other.answers())["ana"] == "pending"
