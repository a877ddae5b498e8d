"""One house fire, as each phone shows it: few rings, one card, six buttons."""

from collections import defaultdict

import pytest
from sqlalchemy import select

from acude.dispatch.core.tables import Card
from acude.handlers.card.screens import SCREENS, draw_card
from acude.handlers.core.folding import MOST_BUTTONS
from tests.support.phones import labels
from tests.support.scenes import ADDRESS, crewed_call

PEOPLE = ("olga", "ana", "luis", "eva", "pia", "hugo")


def cards(phone):
    """Messages that are a page, or a card."""
    verbs = (":answer:", ":go:", ":unfolded:")
    return [
        m for m in phone.inbox if any(v in b["callback_data"] for b in m.buttons for v in verbs)
    ]


async def test_a_house_fire_rings_twice_and_takes_one_card_of_six_buttons(brigade):
    olga, ana, luis, eva, pia, hugo = phones = [brigade.phone(ref) for ref in PEOPLE]
    # Noted as they arrive, since a card is later rewritten or deleted.
    rings = defaultdict(list)
    brigade.telegram.on_message.append(lambda m: m.is_silent or rings[m.chat].append(m.text))

    async def step(phone, *said):
        for words in said:
            await (
                phone.say(words) if words.startswith(("/", "10-", "voy")) else phone.press(words)
            )
            for each in phones:
                assert len(cards(each)) <= 1, (words, [card.text for card in cards(each)])
                assert all(len(m.buttons) <= MOST_BUTTONS for m in cards(each)), labels(each.card)

    await step(olga, f"10-0-1 {ADDRESS}")
    assert "Despachar" in labels(olga.card)
    await step(olga, "Despachar")
    (page,) = ana.pages
    assert labels(page) == ["Voy", "No voy"]
    assert "http" not in page.text
    assert [link.split("/")[2] for link in page.links] == ["maps.google.com", "waze.com"]

    await step(ana, "Voy", "Conduzco B-1", "5 min")
    await step(luis, "Voy", "Subo a B-1")
    await step(eva, "voy", "10 min", "Subo a B-1")
    await step(pia, "No voy")
    await step(hugo, "Voy")
    assert ana.card is ana.last
    assert "Vas · 5 min" in ana.card.text
    assert "No voy" in labels(ana.card)
    assert ana.card.links == page.links

    await step(ana, "En camino", "En el lugar")
    await step(luis, "Mando", "Asumo el mando", "/preinforme casa de un piso, sin moradores")
    await step(luis, "/puesto frente a la casa")
    await step(olga, "/nota la dueña espera en la esquina")
    await step(luis, "Controlado", "Cerrar", "Sí, cerrar")
    await step(ana, "De regreso", "En el cuartel")
    await step(luis, "Agua, combustible")
    await brigade.advance(minutes=30)

    for rider in (ana, luis, eva):
        assert rings[rider.chat][0].startswith("🚨")
        assert len(rings[rider.chat]) <= 2, rings[rider.chat]
    assert eva.got("casa de un piso")
    assert any("casa de un piso" in line for line in rings[olga.chat])
    assert len(rings[pia.chat]) == 1


async def test_someone_aboard_can_still_say_that_they_are_not_going(brigade):
    incident = await brigade.operator.dispatch("10-2 Los Aromos 450")
    ana = brigade.phone("ana")
    card = await ana.press("Voy", "Conduzco B-1", "No voy")

    assert ana.inbox == [card]
    assert "No vas" in card.text
    assert (await incident.answers())["ana"] == "declined"
    await ana.press("Voy")
    assert "🚒 Conduzco B-1" in labels(card)


async def test_a_card_never_covers_a_page_that_awaits_its_answer(brigade):
    incident = await brigade.operator.dispatch("10-0-1 Prat / Freire")
    hugo = brigade.phone("hugo")
    await hugo.say("/ver 1")
    assert {"Voy", "No voy"} <= set(labels(hugo.last))

    await hugo.press("Nota")
    await brigade.advance(seconds=61)
    await brigade.phone("ana").press("Voy")
    assert labels(hugo.last) == ["Voy", "No voy"]
    await hugo.press("Voy")
    assert (await incident.answers())["hugo"] == "accepted"


async def test_a_page_sent_long_after_the_dispatch_says_so(brigade):
    await crewed_call(brigade)
    await brigade.advance(minutes=20)
    await brigade.operator.press("Carros", "B-2")

    assert "hace 20 min" in brigade.phone("ines").pages[-1].text


async def test_a_chief_who_dispatches_and_goes_keeps_one_live_card(brigade):
    hugo = brigade.phone("hugo")
    incident = await hugo.dispatch("10-0-1 Prat / Freire")
    (page,) = hugo.pages
    await hugo.press("Voy", on=page)
    (card,) = cards(hugo)
    await hugo.press("15 min")

    assert page.text.startswith("🟢 Vas · 15 min")
    assert "Hugo Vera · oficial · 15 min" in card.text
    assert (await hugo.press("No voy")) is card
    assert (await incident.answers())["hugo"] == "declined"


async def test_a_crew_on_whatsapp_is_spared_routine_news(make_brigade):
    brigade = await make_brigade(twilio=True)
    await brigade.call()
    eva, luis = brigade.handset("eva"), brigade.phone("luis")
    await eva.tap(eva.received("whatsapp")[0], "Voy")
    await luis.press("Voy")
    for order in ("/mando", "/preinforme techo en llamas", "/controlado"):
        await luis.say(order)

    _page, receipt, size_up = eva.received("whatsapp")
    assert (len(receipt.buttons), receipt.buttons[-1][0]) == (6, "Más")
    assert "techo en llamas" in size_up.text


# Screens that ask one question, and list its possible answers.
LISTS = {
    *("ask", "types", "data", "units", "heard"),
    *("request", "instruct", "info", "agencies", "roll"),
}


@pytest.mark.slow
async def test_every_screen_keeps_to_six_buttons_for_everyone_at_every_stage(brigade):
    olga, ana, luis, eva, pia, hugo = phones = [brigade.phone(ref) for ref in PEOPLE]
    seen = {}

    async def look_at_every_screen():
        async with brigade.database.read() as tx:
            for card in await tx.all(select(Card)):
                for name in SCREENS.keys() - LISTS:
                    for arguments in [["1"], ["2"]] if name == "unit" else [[]]:
                        shown = {"view": [name, *arguments], "callout_id": card.callout_id}
                        about = {"department_id": 1, "incident_id": card.incident_id}
                        copy = Card(
                            member_id=card.member_id, channel=card.channel, **about, **shown
                        )
                        message = await draw_card(tx, copy)
                        seen[name] = max(seen.get(name, 0), sum(map(len, message.buttons)))

    stages = [
        (olga, "/llamado"),
        (olga, "/llamado 10-0-1 Prat / Freire"),
        (olga, "Despachar"),
        *((phone, "Voy") for phone in phones[1:]),
        *((phone, "El llamado") for phone in (pia, hugo)),
        (ana, "Conduzco B-1"),
        *((phone, "Subo a B-1") for phone in (luis, eva)),
        (ana, "En camino"),
        (ana, "En el lugar"),
        (luis, "/mando"),
        (luis, "/preinforme fuego violento"),
        (luis, "/pedir bomba"),
        (luis, "/pedir personal"),
        (luis, "/orden B-1 ventilar"),
        (luis, "/recuento"),
        (eva, "/mayday"),
        (luis, "/controlado"),
        (olga, "/cancelar #1 falsa alarma"),
        (ana, "De regreso"),
        (ana, "En el cuartel"),
        (luis, "Agua, combustible"),
    ]
    for phone, words in stages:
        await (phone.say(words) if words[0] == "/" else phone.press(words))
        await look_at_every_screen()

    assert {name: most for name, most in seen.items() if most > MOST_BUTTONS} == {}
