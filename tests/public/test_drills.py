import pytest

from acude.errors import InvalidError


async def test_a_drill_uses_a_pages_channels_and_lists_whom_it_missed(paying_brigade):
    brigade = paying_brigade
    await brigade.bring("members", "id,name\nnadie,Noé Sinfono\n")
    await brigade.set_option("public_feed", "yes")
    brigade.phone("eva").person.block(tell_bot=False)
    olga, eva = brigade.operator, brigade.handset("eva")
    assert "permiso" in (await brigade.phone("ana").say("/simulacro")).text

    await olga.say("/simulacro")
    await olga.press("A todos")
    assert brigade.phone("ana").last.text.startswith("🧪 SIMULACRO, no es una emergencia")
    await brigade.phone("ana").press("Recibido")
    await brigade.phone("luis").say("voy")
    await brigade.advance(seconds=30)
    (page,) = eva.received("whatsapp")
    assert "SIMULACRO, no es una emergencia" in page.text
    await eva.tap(page, "Voy")
    await brigade.advance(minutes=10)

    assert "Respondieron: 3 de 9" in olga.last.text
    assert "(1): Noé Sinfono" in olga.last.text
    assert "Sin respuesta (5)" in olga.last.text
    assert await brigade.get("/incidents") == []


async def test_a_real_call_ends_a_drill_and_takes_the_typed_answers(brigade):
    await brigade.operator.say("/simulacro")
    await brigade.operator.press("Primera")
    assert not brigade.phone("raul").inbox

    incident = await brigade.call()
    await brigade.phone("ana").say("1")
    await brigade.advance(seconds=30)

    assert (await incident.answers())["ana"] == "accepted"
    assert brigade.operator.got("Simulacro terminado")
    await brigade.operator.say("/simulacro")
    await brigade.operator.press("A todos")
    assert "llamado real" in brigade.operator.toast


async def test_the_weekly_drill_rings_at_its_hour_and_never_late(brigade):
    with pytest.raises(InvalidError, match="19:30"):
        await brigade.set_option("weekly_drill", "25:00")
    await brigade.set_option("weekly_drill", "Martes 14.30")  # The clock says Tuesday noon.
    ana = brigade.phone("ana")

    await brigade.advance(hours=1)
    await brigade.advance(hours=1, minutes=29)
    assert not ana.got("SIMULACRO")
    await brigade.advance(minutes=12)
    assert len(ana.got("SIMULACRO")) == 1
    assert brigade.phone("hugo").got("Simulacro terminado · 10/03 14:30")

    await brigade.stop()
    brigade.clock.jump(days=7, hours=12)
    await brigade.start()
    assert len(ana.got("SIMULACRO")) == 1
