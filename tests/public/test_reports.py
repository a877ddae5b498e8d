import pytest

from acude.dispatch.public.reports import REPORTS_A_DAY
from tests.support.phones import labels

JPEG = b"\xff\xd8\xff\xe0 smoke"


async def test_a_report_rings_until_it_is_taken_and_dispatches_nothing(brigade):
    olga, hugo = brigade.operator, brigade.phone("hugo")
    rosa = brigade.newcomer("rosa", 99, name="Rosa Pino", phone="+56911112222")
    assert "solo para" in (await rosa.say("hola")).text
    await brigade.set_option("citizen_reports", "yes")

    assert (await rosa.say("hola")).text.startswith("🚨 En una emergencia, llama ya al 132.")
    await rosa.press("Avisar de una emergencia")
    assert not olga.inbox
    await rosa.share_location(-33.45, -70.66)
    assert "no se ha enviado a nadie" in rosa.last.text
    await rosa.send_file(JPEG, caption="sale humo del techo")
    rosa.person.share_contact()
    await brigade.advance(minutes=2)

    assert len(olga.got("AVISO CIUDADANO")) == 3
    assert "“sale humo del techo”" in hugo.last.text
    assert olga.files[0].file.content == JPEG
    assert await brigade.get("/incidents") == []

    await brigade.phone("eva").forge(hugo.last, hugo.find_button("Tomarlo")[1])
    assert "permiso" in brigade.phone("eva").toast
    await rosa.forge(rosa.last, hugo.find_button("Tomarlo")[1])
    await olga.press("Tomarlo")
    await hugo.press("Tomarlo")
    assert "ya fue atendido, por Olga" in hugo.toast
    assert "leyó tu aviso" in rosa.last.text
    assert all(said in olga.card.text for said in ("Rosa Pino", "+56911112222", "sale humo"))
    await rosa.say("hay un perro adentro")
    await brigade.advance(minutes=1)
    assert "hay un perro adentro" in olga.last.text
    assert len(olga.got("AVISO CIUDADANO")) == 2  # The one that she pressed became the card.
    assert not brigade.paged()

    await olga.press("Despachar", on=olga.card)
    assert "Rosa" not in brigade.phone("ana").pages[0].text
    assert not [text for text in rosa.texts if "Olga" in text or "B-1" in text]


async def test_by_whatsapp_the_first_words_are_kept_and_reports_are_limited(paying_brigade):
    brigade = paying_brigade
    await brigade.set_option("citizen_reports", "true")
    rosa, olga = brigade.twilio.add_handset("+56911112222"), brigade.operator

    for _attempt in range(REPORTS_A_DAY + 1):
        for text in ("fuego en Prat 450", "a"):
            await rosa.write("whatsapp", text)
            await brigade.settle()
        if "AVISO CIUDADANO" in olga.last.text:
            assert "“fuego en Prat 450”\n+56911112222" in olga.last.text
            await olga.press("Descartar", "Sí, descartarlo")
            assert "no enviará a nadie" in rosa.items[-1].text
        await brigade.advance(minutes=1)

    assert len(olga.got("descartado")) == REPORTS_A_DAY
    assert "llama ya al 132" in rosa.items[-1].text
    assert "nadie se ha enterado" in rosa.items[-1].text


async def test_a_new_member_can_still_join_while_reports_are_on(make_brigade):
    brigade = await make_brigade("id,name,phone\nteo,Teo Lara,+56987650020\n", units=None)
    await brigade.set_option("citizen_reports", "on")
    teo = brigade.newcomer("teo", 20, phone="+56987650020")

    assert len(labels(await teo.say("/start"))) == 2
    await teo.press("Soy del cuerpo")
    teo.person.share_contact()
    await brigade.settle()

    assert teo.got("Teo")
    assert "activas" in [entry["command"] for entry in brigade.telegram.commands["20"]]


@pytest.mark.parametrize("by_link", [True, False])
async def test_with_two_departments_a_link_or_the_location_says_whose_it_is(brigade, by_link):
    await brigade.bring("stations", "name,lat,lon\nPrimera,-33.45,-70.66\n")
    await brigade.set_option("citizen_reports", "on")
    await brigade.found("Bomberos del Sur")
    await brigade.bring("members", "id,name,roles,telegram_id\nsol,Sol Paz,operator,50\n")
    await brigade.bring("stations", "name,lat,lon\nSur,-37.7,-72.2\n")
    await brigade.set_option("citizen_reports", "on")
    rosa = brigade.newcomer("rosa", 99)

    await rosa.say("/start aviso-2" if by_link else "/start")
    await rosa.press("Avisar")
    await rosa.say("Prat 450")
    if not by_link:
        assert "para saber a quién avisar" in rosa.last.text
        await rosa.share_location(-37.6, -72.1)

    assert "Prat 450" in brigade.phone("sol").last.text
    assert not brigade.operator.inbox
