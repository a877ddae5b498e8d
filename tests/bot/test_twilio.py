import pytest

from acude.demo.simulators.provider import Fault, RejectionError
from acude.demo.simulators.twilio_rules import signature
from acude.operations.provider_checks import check_twilio
from tests.support.brigade import ROSTER
from tests.support.phones import choose, letter_for


@pytest.mark.parametrize(
    ("country", "written", "real"),
    [
        ("AR", "0351 15 612-3456", "+5493516123456"),
        ("AR", "351 612 3456", "+543516123456"),
        ("MX", "55 1234 5678", "+525512345678"),
        ("BR", "(51) 99876-5432", "+5551998765432"),
    ],
)
async def test_a_reply_matches_however_whatsapp_spells_the_number(
    make_brigade, country, written, real
):
    brigade = await make_brigade(
        f"id,name,celular\nteo,Teo Lara,{written}\n", None, twilio=True, country=country
    )
    handset = brigade.twilio.add_handset(real)
    incident = await brigade.call(None)
    assert len(handset.received("whatsapp")) == 1
    if country == "BR":
        handset.whatsapp = "+555198765432"

    await handset.write("whatsapp", "Voy")
    await brigade.settle()

    assert await incident.answers() == {"teo": "accepted"}
    assert "Vas" in handset.received("whatsapp")[-1].text


async def test_a_sender_that_is_no_phone_number_is_known_by_what_it_replies_to(paying_brigade):
    incident = await paying_brigade.call()
    ana = paying_brigade.handset("ana")
    ana.whatsapp = "CL.13491208655302741918"

    await ana.tap(ana.received("whatsapp")[0], "No voy")
    await paying_brigade.settle()

    assert (await incident.answers())["ana"] == "declined"


async def test_signatures_hold_behind_a_tls_proxy_and_nothing_unsigned_counts(make_brigade):
    brigade = await make_brigade(twilio=True, public_url="https://bomberos.example/acude")
    incident = await brigade.call()
    form = {"From": "whatsapp:+56987650005", "Body": "voy", "MessageSid": "SM1"}
    path = "/webhooks/twilio/message"
    for_the_wrong_address = signature(brigade.twilio.auth_token, brigade.url + path, form)

    for headers in ({}, {"X-Twilio-Signature": "ñ"}, {"X-Twilio-Signature": for_the_wrong_address}):
        async with brigade.http.post(path, data=form, headers=headers) as response:
            assert response.status == 403
    assert await brigade.handset("ana").write("sms", "voy") == 200
    await brigade.settle()

    callouts = await incident.callouts()
    assert (callouts["ana"]["state"], callouts["eva"]["state"]) == ("accepted", "pending")
    assert callouts["eva"]["delivery"] == "delivered"


async def test_a_repeated_webhook_does_not_undo_a_later_answer(paying_brigade):
    incident = await paying_brigade.call()
    ana = paying_brigade.handset("ana")

    await ana.write("whatsapp", "voy", MessageSid="SM-first")
    await ana.write("whatsapp", "no voy")
    await ana.write("whatsapp", "voy", MessageSid="SM-first")
    await paying_brigade.settle()

    assert (await incident.answers())["ana"] == "declined"


async def test_twilios_passing_errors_are_retried(paying_brigade):
    busy = RejectionError(429, "Too Many Requests", code=20429)
    ana = "whatsapp:+56987650003"
    paying_brigade.twilio.faults += [Fault(busy, recipient=ana), Fault("gateway", recipient=ana)]

    await paying_brigade.call()
    await paying_brigade.advance(seconds=4)

    assert [item.channel for item in paying_brigade.handset("ana").items] == ["whatsapp"]


async def test_a_call_can_be_taken_on_whatsapp_with_real_buttons(paying_brigade):
    brigade, olga = paying_brigade, paying_brigade.handset("olga")

    await olga.write("whatsapp", "/llamado 10-2 Los Aromos 450")
    await brigade.settle()
    assert "letra" not in olga.items[-1].text
    await choose(brigade, olga, "Despachar")

    assert brigade.phone("ana").got("Los Aromos 450")
    assert "Van: 0" in olga.items[-1].text


async def test_strangers_cannot_run_up_the_bill(paying_brigade):
    for n in range(30):
        await paying_brigade.twilio.add_handset(f"+569111100{n:02}").write("sms", "/activas")
    await paying_brigade.settle()

    assert len(paying_brigade.twilio.calls) == 20


@pytest.mark.parametrize("channel", ["whatsapp", "sms"])
async def test_a_letter_acts_on_the_menu_that_offered_it(paying_brigade, channel):
    brigade, olga = paying_brigade, paying_brigade.handset("olga")
    brigade.twilio.content.is_offered = False
    await brigade.stop()
    await brigade.start()
    await olga.write(channel, "/llamado 10-2 Los Aromos 450")
    await brigade.settle()
    first = letter_for(olga, "Despachar", channel)
    await brigade.advance(seconds=5)
    await olga.write(channel, "/llamado 10-2 Las Rosas 12")
    await brigade.settle()
    assert letter_for(olga, "Despachar", channel) != first

    await olga.write(channel, first.lower())
    await brigade.settle()

    assert brigade.phone("ana").got("Los Aromos 450")
    assert not brigade.phone("ana").got("Las Rosas")


async def test_a_refused_account_is_the_channels_failure_until_it_is_mended(make_brigade):
    roster = ROSTER.replace("+56987650003,3", "+56987650003,")
    brigade = await make_brigade(roster, twilio=True, twilio_auth_token="mistyped")
    assert "20003" in (await brigade.health())[1]["channels"]["whatsapp"]
    assert (await check_twilio(brigade.settings))[0].level == "failure"

    await brigade.operator.dispatch("10-0-1 Prat / Freire")
    await brigade.advance(seconds=5)
    (alert,) = brigade.operator.got("Twilio refuses the account (20003)")
    assert "Ana Rojas" in alert.text
    assert len(brigade.twilio.calls) <= 4

    brigade.twilio.auth_token = "mistyped"
    await brigade.advance(seconds=40)
    assert (await brigade.health())[1]["channels"]["whatsapp"] == "ok"


async def test_a_sender_that_does_not_exist_fails_its_channel_alone(paying_brigade):
    missing = RejectionError(400, "Could not find a Channel", code=63007)
    paying_brigade.twilio.faults += [Fault(missing, recipient="whatsapp:+56987650003")]

    paying_brigade.phone("ana").person.block()

    await paying_brigade.call("10-2")

    channels = (await paying_brigade.health())[1]["channels"]
    assert ("63007" in channels["whatsapp"], channels["sms"]) == (True, "ok")


@pytest.mark.parametrize("written", ["351 555-1234", "0351 15 555-1234"])
async def test_an_argentine_mobile_is_called_with_its_nine_and_texted_without(
    make_brigade, written
):
    roster = f"id,name,celular\nteo,Teo Lara,{written}\n"
    brigade = await make_brigade(roster, None, twilio=True, country="AR")
    handset = brigade.twilio.add_handset("+543515551234")

    await brigade.call(None, severity="high")
    await brigade.advance(seconds=130)

    assert [item.channel for item in handset.items] == ["whatsapp", "sms", "voice"]
    assert [call.fields["To"] for call in brigade.twilio.calls][1:] == [
        "+543515551234",
        "+5493515551234",
    ]
