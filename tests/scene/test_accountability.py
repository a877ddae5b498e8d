import pytest

from acude.dispatch.calls.intake import open_intake
from acude.dispatch.calls.sending import dispatch_incident
from acude.handlers.core.incoming import Incoming
from acude.handlers.router import handle
from acude.storage.inbox import Update
from acude.storage.outbox import Channel
from tests.support.scenes import ADDRESS, crewed_call, kinds_in, north


async def at_work(brigade):
    """B-1 is on scene, Hugo is in command, and Pía came on foot."""
    incident = await crewed_call(brigade, f"10-0-1 {ADDRESS}")
    await brigade.phone("ana").say("6-3")
    await brigade.phone("pia").press("Voy")
    await brigade.phone("raul").press("No voy")
    await brigade.phone("hugo").say("/mando")
    return incident


@pytest.mark.slow
async def test_a_roll_call_shows_who_is_missing_until_they_are_found(brigade):
    await at_work(brigade)
    hugo, luis, pia, olga = map(brigade.phone, ("hugo", "luis", "pia", "olga"))

    await hugo.press("Recuento", "⏱ 10")
    await brigade.advance(minutes=10)
    message, whole_crew = luis.find_button("B-1 completa")
    await pia.forge(pia.last, whole_crew)
    assert pia.toast == "Solo respondes por ti y por tu tripulación."
    await luis.press("Falta: Eva Mora", "B-1 completa")
    await hugo.press("Estoy a salvo")
    await brigade.advance(minutes=2)

    assert not brigade.phone("eva").got("RECUENTO")
    for phone in (hugo, olga):
        assert phone.last.text.startswith("🆘 FALTA: Eva Mora (B-1)")
        assert "3 de 5" in phone.last.text
        assert "Sin confirmar: Pía Lagos" in phone.last.text
    await olga.press("Abrir el recuento", "✅ Pía Lagos")
    await luis.press("Apareció: Eva Mora")
    assert "5 de 5 ✅" in hugo.last.text

    await brigade.advance(minutes=9)
    await luis.forge(message, whole_crew)
    assert luis.toast == "Ya hay un recuento más nuevo. Responde ese."
    await hugo.say("/recuento 0")
    await brigade.advance(minutes=30)
    assert len(pia.got("RECUENTO")) == 2


@pytest.mark.slow
async def test_an_order_to_evacuate_reaches_everyone_on_the_call(brigade):
    await at_work(brigade)
    assert "mando" in (await brigade.phone("eva").say("/evacuar")).text

    await brigade.phone("luis").say("7-8")

    assert "Acabas de enviar eso" in (await brigade.phone("luis").say("/evacuar")).text

    refs = ("olga", "ana", "eva", "pia", "hugo", "ines", "raul")
    assert {ref for ref in refs if not brigade.phone(ref).got("EVACUAR AHORA")} == {"raul"}
    assert brigade.phone("luis").got("¿está toda tu tripulación contigo?")


@pytest.mark.slow
async def test_a_mayday_gives_the_last_position_and_rings_until_it_is_answered(brigade):
    incident = await at_work(brigade)
    eva, hugo, olga = map(brigade.phone, ("eva", "hugo", "olga"))
    await eva.share_location(*north(30))

    await eva.say("¡Mayday mayday! atrapada en el sótano")
    await brigade.advance(seconds=65)

    for phone in (hugo, olga):
        alerts = phone.got("MAYDAY · Eva Mora · B-1")
        assert len(alerts) == 3
        assert "atrapada en el sótano" in alerts[0].text
        assert "-33.4497" in alerts[0].text
    await brigade.phone("ana").forge(
        brigade.phone("ana").last, hugo.find_button("MAYDAY recibido")[1]
    )
    assert "mayday_heard" not in await kinds_in(incident)
    await hugo.press("MAYDAY recibido")
    await brigade.advance(minutes=2)
    assert len(olga.got("MAYDAY · Eva Mora")) == 3
    assert "Hugo Vera recibió el mayday de Eva Mora" in eva.last.text


async def test_a_mayday_is_never_refused_and_overtakes_waiting_pages(brigade):
    await brigade.stop()
    async with brigade.database.write() as tx:
        console = await brigade.console(tx)
        for _call in range(2):
            await dispatch_incident(tx, console, incident_id=(await open_intake(tx, console)).id)
        await handle(
            tx,
            Update(),
            Incoming(
                channel=Channel.TELEGRAM, address="8", sender="8", at=tx.now, text="/mayday #99"
            ),
        )
    sent = []
    brigade.telegram.on_message.append(lambda message: sent.append(message.text))

    await brigade.start()

    assert brigade.paged()
    assert sent[0].startswith("🆘🆘 MAYDAY · Raúl Díaz")
    await brigade.phone("raul").share_location(*north(30))
    assert "-33.4497" in brigade.operator.last.text
    await brigade.phone("raul").press("Fue un error")
    assert brigade.operator.got("Raúl Díaz anuló su mayday")


@pytest.mark.slow
@pytest.mark.parametrize("first_is_closed", [True, False])
async def test_a_unit_left_unconfirmed_in_quarters_does_not_keep_its_crew_from_the_next_call(
    brigade, first_is_closed
):
    olga, eva, hugo = map(brigade.phone, ("olga", "eva", "hugo"))
    await crewed_call(brigade)
    await olga.say("B-1 en camino")
    await olga.say("B-1 en el cuartel")
    if first_is_closed:
        await brigade.post("/incidents/1/close")
    await olga.dispatch("10-0-1 Prat / Freire")
    await eva.press("Voy")
    await hugo.press("Voy")
    await hugo.say("/mando")

    await eva.share_location(*north(30))
    assert "Posición anotada" in eva.last.text
    await eva.say("mayday")

    assert hugo.last.text.startswith("🆘🆘 MAYDAY · Eva Mora")
    assert "Los Aromos" not in hugo.last.text
    assert "B-1" not in hugo.last.text
    assert "-33.4497" in hugo.last.text
    await hugo.press("MAYDAY recibido")
    assert "Hugo Vera recibió el mayday" in eva.last.text


async def test_the_duty_officer_hears_a_mayday_from_someone_on_no_call(brigade):
    await brigade.phone("hugo").say("/guardia hoy Luis")

    await brigade.phone("raul").say("/mayday")

    assert brigade.phone("luis").got("MAYDAY · Raúl Díaz")
    assert brigade.operator.got("MAYDAY · Raúl Díaz")
