"""Words from members who are on no call, and from citizens."""

from tests.support.phones import labels
from tests.support.rota import march, send_out, skip_to


async def test_a_buttons_or_a_commands_word_does_what_it_does(brigade):
    ana, pia = brigade.phone("ana"), brigade.phone("pia")
    await send_out(brigade, confirmed=False)
    assert "Turno confirmado" in (await ana.say("confirmo")).text
    assert "Turno confirmado" in (await pia.say("👍")).text
    assert "Disponible hasta" in (await ana.say("disponible")).text
    assert "/activas" in (await ana.say("ayuda")).text
    assert (await ana.say("cuándo me toca guardia")).text == (await ana.say("/turnos")).text
    assert (await ana.say("claves")).text == (await ana.say("/claves")).text
    assert "Entrada registrada" in (await ana.say("llegué al cuartel")).text


async def test_absences_are_read_as_people_say_them(brigade):
    ana, pia, eva = map(brigade.phone, ("ana", "pia", "eva"))
    assert "16 mar" in (await pia.say("/nodisponible hasta el 15")).text
    assert "16 mar" in (await eva.say("estoy de vacaciones hasta el 15")).text

    assert "11 mar" in (await ana.say("mañana no puedo")).text
    for moment, is_away in ((march(10, 23), False), (march(11, 9), True), (march(12, 1), False)):
        await skip_to(brigade, moment)
        await ana.forge(ana.last, "1:presence")
        assert ana.last.text.startswith("🔴") is is_away


async def test_what_is_not_understood_can_be_passed_to_a_person(brigade):
    eva, olga = brigade.phone("eva"), brigade.operator
    first = await eva.say("dejé la llave del portón donde siempre")
    await eva.say("y el casco también")
    assert len(labels(first)) == 3
    assert not olga.inbox
    await eva.press("Pasarlo a una persona", on=first)
    assert "dejé la llave del portón donde siempre" in olga.last.text
    assert "Eva Mora" in olga.last.text
    assert "Olga" in first.text


async def test_a_member_who_may_not_dispatch_rings_those_who_may(brigade):
    eva, pia, olga = brigade.phone("eva"), brigade.phone("pia"), brigade.operator
    await eva.say("hay un incendio en Prat 450!!")
    assert "Eva Mora" in olga.last.text
    assert not olga.last.is_silent
    await eva.say("es la de la reja verde")
    await eva.share_location(-33.45, -70.66)
    await brigade.advance(minutes=1)
    assert "reja verde" in olga.last.text
    await olga.press("Tomarlo")
    view = (await brigade.calls_taken())[-1]
    assert (view["address"], view["location"]["lat"]) == ("Prat 450", -33.45)
    assert not brigade.paged()

    await pia.say("/llamado 10-4 Maipú / Lautaro")
    assert "10-4 Maipú / Lautaro" in olga.last.text


async def test_every_word_of_a_citizen_reaches_the_operator_with_no_tap(brigade):
    await brigade.set_option("citizen_reports", "yes")
    rosa, olga = brigade.newcomer("rosa", 99, name="Rosa Pino"), brigade.operator
    await rosa.say("hola")
    assert not olga.inbox
    await rosa.say("incendio")
    assert olga.got("incendio")
    await rosa.say("Maipú 450")
    await rosa.say("hay niños adentro")
    await brigade.advance(seconds=5)
    assert "incendio\nMaipú 450\nhay niños adentro" in olga.last.text

    await olga.press("Tomarlo")
    view = (await brigade.calls_taken())[-1]
    assert view["address"] == "Maipú 450"
    assert "niños" in view["people_in_danger"]
