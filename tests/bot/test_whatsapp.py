"""WhatsApp as the only channel: buttons, lists, templates and polling."""

import io

import pytest
from PIL import Image

from acude.bot.twilio.content import submit_templates
from acude.demo.simulators.provider import Fault, RejectionError
from acude.handlers.core.choices import in_one_column
from acude.handlers.core.message import Message, button
from acude.storage.uploads import Upload
from tests.support.brigade import ROSTER
from tests.support.panel import visiting
from tests.support.phones import choose, letter_for
from tests.support.rota import send_out
from tests.support.scenes import ADDRESS, crewed_call

NO_TELEGRAM = "\n".join(row.rpartition(",")[0] for row in ROSTER.splitlines()) + "\n"


async def approved(brigade):
    await submit_templates(brigade.database)
    brigade.twilio.content.review()
    # The running service learns of the approval by itself.
    await brigade.advance(minutes=6)
    assert {each.status for each in brigade.twilio.content.held.values()} == {"approved"}
    return brigade


@pytest.fixture
async def on_whatsapp(make_brigade):
    return await approved(
        await make_brigade(NO_TELEGRAM, twilio=True, telegram_token=None, twilio_sms_from=None)
    )


class Talker:
    """One member's chat, on either channel."""

    def __init__(self, brigade, ref):
        self._brigade, self.handset = brigade, brigade.handset(ref)
        self._phone = brigade.phone(ref) if brigade.settings.telegram_token else None

    async def say(self, text):
        await (self._phone.say(text) if self._phone else self.handset.write("whatsapp", text))
        await self._brigade.settle()

    async def press(self, label):
        await (
            self._phone.press(label) if self._phone else choose(self._brigade, self.handset, label)
        )

    def got(self, words):
        inbox = self._phone.inbox if self._phone else self.handset.received("whatsapp")
        return [message for message in inbox if words in message.text]


@pytest.mark.slow
@pytest.mark.parametrize("channel", ["telegram", "whatsapp"])
async def test_a_call_from_its_intake_to_its_end(make_brigade, channel):
    if channel == "telegram":
        brigade = await make_brigade()
    else:
        only = {"telegram_token": None, "twilio_sms_from": None}
        brigade = await approved(await make_brigade(NO_TELEGRAM, twilio=True, **only))
    olga, ana, luis, eva = (Talker(brigade, ref) for ref in ("olga", "ana", "luis", "eva"))

    await olga.say("/llamado 10-2 Los Aromos 450")
    await olga.press("Despachar")
    incident = await brigade.latest_incident()
    await ana.press("Voy")
    await luis.say("voy")
    await eva.press("No voy")
    answers = await incident.answers()
    assert [answers[ref] for ref in ("ana", "luis", "eva")] == ["accepted", "accepted", "declined"]

    await ana.press("Conduzco B-1")
    await ana.press("En camino")
    await ana.press("En el lugar")
    await luis.say("/mando")
    await luis.say("/preinforme pasto seco junto a casas")
    assert olga.got("pasto seco")
    await ana.say("/mayday atrapada")
    assert luis.got("MAYDAY")
    assert olga.got("MAYDAY")
    assert (await incident.view())["units"][0]["on_scene_at"]
    assert (await brigade.health())[1]["status"] == "ok"


async def test_a_member_enrols_with_no_telegram(on_whatsapp):
    hugo, eva = Talker(on_whatsapp, "hugo"), Talker(on_whatsapp, "eva")

    await hugo.say("/invitar")
    assert hugo.got("https://wa.me/15005550006?text=%2Fstart")
    await eva.say("/start")
    await eva.press("Sí")

    assert eva.got("Eva")
    assert eva.got("✅")
    assert not eva.got("Telegram")


async def test_outside_the_day_each_kind_of_message_has_its_template(on_whatsapp):
    brigade, ana = on_whatsapp, on_whatsapp.handset("ana")
    await send_out(brigade, confirmed=False)
    proposal = ana.items[-1]
    assert proposal.text.startswith("Sobre tus turnos:")
    assert [words for words, _id in proposal.buttons] == ["Confirmo", "No puedo"]

    incident = await brigade.call("10-2", "Los Aromos 450")
    await brigade.post(f"/incidents/{incident.id}/cancel", {"reason": "Falsa alarma"})
    stand_down = ana.items[-1]
    assert [item.is_page for item in ana.items[-3:]] == [False, True, False]
    assert stand_down.text.startswith("Cambió un llamado de bomberos: 🛑 CANCELADO")
    assert stand_down.buttons == []

    assert "Turno confirmado" in (await choose(brigade, ana, "Confirmo")).text


async def test_a_question_with_no_template_of_its_own_is_opened_with_a_tap(on_whatsapp):
    brigade, olga = on_whatsapp, on_whatsapp.handset("olga")
    await brigade.call("10-2", "Los Aromos 450")
    await brigade.advance(minutes=4)
    alert = olga.items[-1]
    assert [words for words, _id in alert.buttons] == ["Abrir"]

    opened = await choose(brigade, olga, "Abrir")
    assert opened.buttons
    assert opened.text.splitlines()[0] in alert.text

    # Another member's notice stays theirs.
    eva = brigade.handset("eva")
    await eva.tap(alert, "Abrir")
    await brigade.settle()
    assert "ya no necesita respuesta" in eva.items[-1].text


async def test_a_long_list_goes_on_under_more_choices(paying_brigade):
    brigade, hugo = paying_brigade, paying_brigade.handset("hugo")
    await brigade.bring("members", "name\n" + "".join(f"Nora {c}ez\n" for c in "BCDFGHJKLMNPQR"))
    await hugo.write("whatsapp", "/invitar")
    await brigade.settle()
    first = hugo.items[-1]

    rest = await choose(brigade, hugo, "Más opciones")

    assert (first.is_list, len(first.buttons), len(rest.buttons)) == (True, 10, 5)
    assert len({words for words, _id in first.buttons + rest.buttons}) == 15


async def test_if_twilio_refuses_the_buttons_their_words_can_be_typed(paying_brigade):
    brigade, olga = paying_brigade, paying_brigade.handset("olga")
    brigade.twilio.faults.append(Fault(RejectionError(400, "Invalid variables", code=21656)))

    for text in ("/llamado 10-2 Los Aromos 450", "despachar"):
        await olga.write("whatsapp", text)
        await brigade.settle()

    assert "Despachar" in olga.received("whatsapp")[0].text
    assert brigade.phone("ana").got("Los Aromos 450")


async def test_with_no_public_address_answers_and_failures_are_polled_for(make_brigade):
    brigade = await make_brigade(NO_TELEGRAM, twilio=True, telegram_token=None)
    await brigade.stop()
    brigade.settings.public_url, brigade.twilio.incoming_url = None, ""
    await brigade.start()
    olga, ana, eva = (brigade.handset(ref) for ref in ("olga", "ana", "eva"))
    eva.undeliverable = {"whatsapp": 63024}

    await olga.write("whatsapp", "/llamado 10-2 Los Aromos 450")
    await brigade.advance(seconds=4)
    await olga.write("whatsapp", letter_for(olga, "Despachar"))
    await brigade.advance(seconds=4)
    await ana.tap(ana.received("whatsapp")[0], "Voy")
    # More than one page of other traffic comes between two polls.
    for _each in range(60):
        brigade.twilio.enter(ana.items[0], {"From": "+15550100", "To": "+15550101"}, "sent")
    await brigade.advance(seconds=4)

    incident = await brigade.latest_incident()
    assert (await incident.answers())["ana"] == "accepted"
    assert "Los Aromos 450" in eva.received("sms")[0].text
    assert (await brigade.health())[1]["status"] == "ok"

    await brigade.stop()
    await brigade.start()
    await brigade.advance(seconds=4)
    assert len(await brigade.calls_taken()) == 1

    picture = io.BytesIO()
    Image.new("RGB", (8, 8)).save(picture, "PNG")
    await ana.send_file(picture.getvalue(), "image/png", caption="el frente de la casa")
    await brigade.advance(seconds=8)
    async with brigade.database.read() as tx:
        assert await tx.count(Upload) == 1


async def test_the_panel_shows_the_cost_and_approvals_and_switches_it_on(make_brigade, tmp_path):
    brigade = await make_brigade(twilio=True, twilio_callout_template=None)
    path, held = "/panel/channels/whatsapp", brigade.twilio.content.held
    async with visiting(brigade, "hugo") as chief:
        # Thirty calls of eight pages, of which three in ten go by WhatsApp too.
        assert "US$1.80, por 72 mensajes" in (await chief.get(path)).text
        assert (await chief.post(f"{path}/on")).status == 409
        assert "Esperando aprobación" in (await chief.post(f"{path}/templates")).text
        brigade.twilio.content.review()
        *_others, last = held.values()
        last.status, last.reason = "rejected", "Looks like marketing"
        count = len(held)
        assert "Looks like marketing" in (await chief.post(f"{path}/templates")).text
        assert len(held) == count
        await chief.post(f"{path}/on")

    (page,) = [sid for sid, each in held.items() if each.name == "acude_page_es"]
    assert page in (tmp_path / ".env").read_text()


async def test_english_templates_can_be_approved_too(make_brigade):
    await approved(await make_brigade(twilio=True, language="en"))


def test_the_commands_estimate_the_cost_and_say_what_is_missing(acude):
    acude.init()
    acude.bring("members", "name,phone\nAna Rojas,+56987650003\n")

    assert "US$1.20, for 48 messages" in acude.ok("whatsapp", "cost", "--calls", "10").out
    assert "Set the Twilio account" in acude("whatsapp", "templates").err


def test_a_choice_keeps_the_name_that_its_row_gave_it():
    rows = [
        [button(f"✅ {name}", "account", n, True), button("🆘 Falta", "account", n, False)]
        for n, name in enumerate(("Ana", "Inés"))
    ]

    column = in_one_column(Message(["Recuento"], rows))

    assert [each.label for each in column] == [
        "✅ Ana",
        "🆘 Falta: Ana",
        "✅ Inés",
        "🆘 Falta: Inés",
    ]


@pytest.mark.slow
@pytest.mark.parametrize("has_buttons", [True, False])
async def test_of_a_roll_calls_two_menus_a_choice_acts_on_its_own(make_brigade, has_buttons):
    brigade = await make_brigade(twilio=True)
    await brigade.stop()
    brigade.twilio.content.is_offered = has_buttons
    await brigade.start()
    await crewed_call(brigade, f"10-0-1 {ADDRESS}")
    await brigade.phone("ana").say("6-3")
    await brigade.phone("luis").say("/mando")
    brigade.phone("luis").person.block()
    luis = brigade.handset("luis")
    await brigade.advance(seconds=5)
    await luis.write("whatsapp", "/recuento")
    await brigade.settle()
    assert all("RECUENTO" in item.text.upper() for item in luis.items[-2:])

    await choose(brigade, luis, "Falta: Eva Mora")

    assert brigade.operator.got("FALTA: Eva Mora")
