"""Whether a unit can leave, as the operator sees it."""

import pytest

from tests.support.brigade import FIRST_STATION, ROSTER, SECOND_STATION, UNITS
from tests.support.scenes import crewed_call, unit_of

TEO = "teo,Teo,Paz,Primera,driver,+56987650009,9\n"
B_3 = "B-3,B,Primera\n"


async def say(brigade, label, *refs):
    for ref in refs:
        await brigade.phone(ref).press(label)


async def hear(brigade, incident, *refs, going=True, **more):
    for ref in refs:
        body = {"member_id": ref, "going": going, **more}
        status, view = await brigade.post(f"/incidents/{incident.id}/answers", body)
        assert status == 200, view
    return view


async def test_three_with_no_driver_are_no_crew_and_another_unit_is_one_tap_away(brigade):
    olga = brigade.operator
    incident = await olga.dispatch("10-2 Los Aromos 450")
    card = olga.card
    await say(brigade, "Voy", "luis", "eva", "pia")

    await brigade.phone("ana").press("No voy")

    assert "Van: 3 (mínimo 3)\n⚠️ B-1: falta conductor" in card.text
    assert "✅" not in card.text
    assert brigade.paged() == FIRST_STATION | {"ines"}
    assert "Preséntate en Segunda" in brigade.phone("ines").last.text
    assert "B-1: falta conductor" in olga.last.text
    assert not olga.last.is_silent

    await olga.press("Enviar B-2 en vez de B-1", on=olga.last)
    view = await hear(brigade, incident, "ines", "hugo", "raul", minutes=3)

    assert "✅ B-2: puede salir 12:03" in olga.card.text
    assert (view["crewed"], view["nobody_left"]) == (True, False)
    assert (await unit_of(incident))["released_at"]


async def test_people_who_are_far_fill_no_seat_and_others_are_asked_to_that_station(brigade):
    incident = await brigade.operator.dispatch("10-2 Los Aromos 450")
    card = brigade.operator.card
    await hear(brigade, incident, "ana", "pia", "eva", minutes=3)

    await brigade.phone("luis").press("Voy", "20 min")

    assert "⚠️ B-1: falta oficial · sin dotación hasta las 12:20" in card.text
    assert set(await incident.answers()) == FIRST_STATION | {"hugo"}
    assert "Preséntate en Primera" in brigade.phone("hugo").last.text
    await brigade.phone("hugo").press("Voy")
    assert "Van: 5 (mínimo 3) ✅\n✅ B-1: puede salir ~12:05" in card.text


async def test_a_driver_who_accepts_two_calls_counts_on_one(make_brigade):
    brigade = await make_brigade(units=UNITS + B_3)
    first = await brigade.call("10-2", "Prat 5", units=["B-1"])
    second = await brigade.call("10-2", "Maipú 9", units=["B-3"])
    await hear(brigade, first, "ana", "luis", "eva")
    assert (await first.view())["crewed"]
    await brigade.advance(seconds=5)

    await hear(brigade, second, "ana")

    assert [(await call.callouts())["ana"]["counted"] for call in (first, second)] == [False, True]
    assert (await unit_of(first))["lacks"] == ["driver"]
    assert "B-1: falta conductor" in brigade.operator.got("· N° 1")[-1].text
    await brigade.post(f"/incidents/{second.id}/cancel", {"reason": "falsa alarma"})
    assert (await first.view())["crewed"]
    assert not (await first.view())["nobody_left"]


async def test_a_crew_that_is_out_is_not_proposed_for_the_next_call(make_brigade):
    brigade = await make_brigade(units=UNITS + B_3)
    await crewed_call(brigade)
    await brigade.post("/unit-reports", {"unit": "B-1", "state": "on_scene"})

    second = await brigade.call("10-1", "Maipú 9")

    assert [unit["name"] for unit in (await second.view())["units"]] == ["B-2"]
    assert set(await second.answers()) - {"olga"} == SECOND_STATION | {"pia"}


async def test_a_unit_that_the_radio_says_has_left_is_crewed(brigade):
    olga = brigade.operator
    incident = await olga.dispatch("10-2 Los Aromos 450")
    await brigade.phone("ana").press("No voy")
    await olga.press("Anotar respuesta", "Luis Soto", on=olga.card)
    await olga.press("Volver")
    await olga.press("B-1 ›", "A bordo", "Ana Rojas", on=olga.card)
    await brigade.post("/unit-reports", {"unit": "B-1", "state": "en_route"})
    paged, rings = brigade.paged(), len(olga.inbox)

    await brigade.advance(minutes=15)

    callouts = await incident.callouts()
    assert {(callouts[r]["state"], callouts[r]["answered_by"]) for r in ("ana", "luis")} == {
        ("accepted", "radio")
    }
    assert (brigade.paged(), len(olga.inbox)) == (paged, rings)


async def test_a_unit_that_has_not_left_is_raised_until_it_has(brigade):
    await crewed_call(brigade)

    await brigade.advance(minutes=9)
    assert not brigade.operator.got("Aún no sale")
    await brigade.advance(minutes=3)
    assert len(brigade.operator.got("Aún no sale: B-1")) == 2

    await brigade.operator.press("B-1 ya salió")
    await brigade.advance(minutes=20)
    assert len(brigade.operator.got("Aún no sale")) == 2


async def test_the_undecided_are_told_quietly_and_rung_if_a_seat_opens(brigade):
    incident = await brigade.call("10-2")
    pia = brigade.phone("pia")

    await hear(brigade, incident, "ana", "luis", "eva")
    (page,) = pia.inbox
    assert "La dotación está completa" in page.text

    await brigade.advance(seconds=20)
    await brigade.phone("eva").press("No voy")
    assert "completa" not in page.text
    assert len(pia.pages) == 2


@pytest.mark.slow
async def test_a_second_alarm_with_no_drivers_is_told_and_named_on_the_page(make_brigade):
    far = "teo,Teo,Paz,Tercera,firefighter,+56987650009,9\n"
    brigade = await make_brigade(ROSTER + far, UNITS + "Z-3,Z,Tercera\n")
    await brigade.bring("run-cards", "code,level,units,adds\n10-2,2,1 Z,yes\n")
    incident = await crewed_call(brigade)
    await brigade.post("/unit-reports", {"unit": "B-1", "state": "on_scene"})

    await brigade.phone("luis").say("/pedir alarma")
    await brigade.operator.press("Aprobar")

    assert "Alarma 2" in brigade.phone("teo").pages[0].text
    assert "Z-3: falta conductor" in brigade.operator.got("Falta dotación")[-1].text
    assert ((await incident.view())["crewed"], (await incident.view())["minimum_crew"]) == (
        False,
        4,
    )


async def test_a_graver_second_call_raises_the_first_and_a_milder_one_does_not(brigade):
    olga = brigade.operator
    incident = await olga.dispatch("10-2 Prat / Freire")

    for code in ("10-0-1", "10-1"):
        await olga.say(f"/llamado {code} Freire / Prat")
        await olga.press("Unir")
        await brigade.advance(seconds=5)
        view = await incident.view()
        assert (view["code"], view["severity"]) == ("10-0-1", "high")

    assert brigade.paged() == FIRST_STATION | SECOND_STATION
    assert olga.got("B-2, Q-1")


@pytest.mark.slow
async def test_whoever_answers_late_learns_what_changed_meanwhile(paying_brigade):
    brigade = paying_brigade
    brigade.phone("eva").person.block()
    incident = await brigade.call("10-2", "Prat 123")
    await hear(brigade, incident, "ana", "luis", "pia")
    await brigade.advance(minutes=4)
    await brigade.request("PATCH", f"/incidents/{incident.id}", json={"address": "Prat 321"})
    await brigade.post(f"/incidents/{incident.id}/notes", {"text": "entrar por atrás"})
    handset = brigade.handset("eva")
    before = len(handset.received("whatsapp"))

    await handset.write("whatsapp", "1")
    await brigade.settle()

    texts = [message.text for message in handset.received("whatsapp")[before:]]
    assert any("Vas" in text and "Prat 321" in text for text in texts)
    assert any("entrar por atrás" in text for text in texts)


async def test_a_member_who_is_disabled_is_uncounted_told_and_taken_off_duty(brigade):
    await brigade.phone("hugo").say("/guardia hoy Luis")
    incident = await crewed_call(brigade)

    await brigade.bring("members", "id,name,active\nluis,Luis Soto,no\n")
    await brigade.settle()

    assert (await unit_of(incident))["lacks"] == ["crew"]
    assert (await incident.answers())["luis"] == "cancelled"
    assert "No acudas al N° 1" in brigade.phone("luis").last.text
    assert "Sin oficial de guardia: 2026-03-10" in brigade.phone("hugo").got("de baja")[0].text
    assert "Luis" not in (await brigade.phone("hugo").say("/guardia")).text.split("\n\n")[0]


async def test_with_one_station_everyone_and_every_unit_belongs_to_it(make_brigade):
    roster = ROSTER.replace("Primera", "").replace("Segunda", "")
    brigade = await make_brigade(roster, "name,type\nB-1,B\n")
    await brigade.bring("members", "id,name,station\npia,Pía Lagos,Central\n")
    await brigade.settle()

    await brigade.operator.dispatch("10-2 Los Aromos 450")

    assert brigade.paged() == FIRST_STATION | SECOND_STATION
    assert "Preséntate en Central" in brigade.phone("raul").last.text
    assert [unit["station"] for unit in await brigade.exported("units")] == ["Central"]


async def test_an_expired_licence_fills_no_seat_and_the_chief_hears(make_brigade):
    brigade = await make_brigade(ROSTER + TEO)
    chief, ana = brigade.phone("hugo"), brigade.phone("ana")
    await chief.say("/habilitacion Ana: Licencia clase F 11/3/2026")
    for day, words in ((1, "hasta"), (2, "venció")):
        brigade.clock.jump(days=1)
        await brigade.settle()
        assert len(ana.got("Licencia clase F")) == day
        assert words in chief.got("por renovar")[-1].text

    incident = await crewed_call(brigade)

    assert (
        "B-1: falta conductor · Ana Rojas tiene la licencia vencida" in brigade.operator.card.text
    )
    assert chief.got("Conduce con la licencia vencida: Ana Rojas")
    await brigade.phone("teo").press("Voy", "Conduzco B-1")
    assert (await incident.view())["crewed"]


@pytest.mark.slow
async def test_a_lost_driver_is_noticed_within_seconds_while_a_crowd_answers(make_brigade):
    crowd = "".join(f"x{n},Extra,N{n},Primera,firefighter,,{100 + n}\n" for n in range(45))
    brigade = await make_brigade(ROSTER + crowd)
    await brigade.call("10-2")

    await brigade.phone("ana").press("No voy")
    await brigade.advance(seconds=5)

    assert "ines" in brigade.paged()
