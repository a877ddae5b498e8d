"""Alarms through ntfy and Pushover, from setting one up to the chief's view."""

import math

import pytest

from acude.demo.simulators.provider import Fault
from acude.demo.simulators.twilio_rules import segments
from acude.dispatch.waking import alarms
from acude.errors import InvalidError
from acude.people.alarms import parse_hours
from tests.support.panel import visiting


@pytest.fixture
async def brigade(make_brigade):
    return await make_brigade(alarms=True)


async def set_up_ntfy(phone):
    await phone.say("/alarma")
    await phone.press("ntfy")
    return phone.last.text


async def set_up_pushover(brigade, phone, key=None):
    key = key or brigade.simulators.pushover.add_user()
    await phone.say("/alarma")
    await phone.press("Pushover")
    await phone.say(f"mi clave es {key}")
    return key


async def give(brigade, column, **values):
    names = {row["id"]: row for row in await brigade.exported("members")}
    rows = [f"{r},{names[r]['first_name']},{names[r]['last_name']},{v}" for r, v in values.items()]
    await brigade.bring("members", "\n".join([f"id,first_name,last_name,{column}", *rows]))


async def chiefs_view(brigade):
    async with visiting(brigade, "hugo") as chief:
        return (await chief.get("/panel/waking")).text


async def test_alarms_sound_with_the_page_and_pushover_stops_at_an_answer_or_the_end(brigade):
    ntfy, pushover = brigade.simulators.ntfy, brigade.simulators.pushover
    ana, luis, eva = map(brigade.phone, ("ana", "luis", "eva"))
    topic = await set_up_ntfy(ana)
    keys = [await set_up_pushover(brigade, phone) for phone in (luis, eva)]
    assert ntfy.calls == pushover.calls == []
    # Its receipt never comes back, and a second copy is sent.
    pushover.faults.append(Fault("lost_reply", recipient=keys[0]))

    await brigade.advance(seconds=5)
    paged_at = brigade.clock.now()
    incident = await brigade.call(address="Prat 512")

    (alarm,) = ntfy.ringing(topic)
    assert (alarm.at - paged_at).total_seconds() < 1
    assert "ALTA" in alarm.title
    assert "Prat" not in str(ntfy.calls)
    assert [(a.sound, "Prat 512" in a.text) for a in pushover.ringing(keys[1])] == [("siren", True)]
    await brigade.advance(seconds=65)
    assert [len(pushover.ringing(key)) for key in keys] == [2, 1]
    assert len(ntfy.alarms) == 1
    await luis.say("no voy")
    assert [len(pushover.ringing(key)) for key in keys] == [0, 1]
    await brigade.post(f"/incidents/{incident.id}/cancel", {"reason": "falsa alarma"})
    assert pushover.ringing(keys[1]) == []
    assert [call.method for call in pushover.calls].count("cancel") == 2


async def test_a_member_chooses_severities_and_hours(brigade):
    ntfy, ana = brigade.simulators.ntfy, brigade.phone("ana")
    await set_up_ntfy(ana)
    await ana.press("Mi alarma", "Qué llamados", "Solo gravedad alta", "Elegir horario")
    assert "22:00–08:00" in (await ana.say("de 10 pm a 8")).text

    await brigade.call(address="Prat 1")
    assert ntfy.alarms == []
    await ana.press("A toda hora")
    incident = await brigade.call(address="Freire 900", severity="medium")
    assert "Freire 900" in ana.pages[-1].text
    assert ntfy.alarms == []
    status, _body = await brigade.request(
        "PATCH", f"/incidents/{incident.id}", json={"severity": "high"}
    )
    await brigade.settle()
    assert (status, len(ntfy.alarms)) == (200, 1)


def test_hours_as_people_write_them():
    written = ["22 a 8", "de 22:00 a 08:00", "22-8", "10pm a 8am", "22 hrs hasta las 8"]

    assert {parse_hours(text) for text in written} == {(22, 8)}
    for text in ("228", "22:30 a 8", "25 a 3", "de noche"):
        with pytest.raises(InvalidError):
            parse_hours(text)


@pytest.mark.slow
async def test_wake_tests_tell_the_chief_who_would_sleep(brigade):
    pushover = brigade.simulators.pushover
    ana, luis, eva = map(brigade.phone, ("ana", "luis", "eva"))
    await set_up_ntfy(ana)
    key = await set_up_pushover(brigade, luis)
    await set_up_pushover(brigade, eva, "x" * 30)
    for phone in (ana, luis, eva):
        await phone.press("Probar ahora")

    await brigade.advance(seconds=40)

    assert ana.last.is_silent
    assert "not a valid user key" in eva.last.text
    assert pushover.ringing(key)
    await ana.press("Oí ntfy")
    await luis.press("Oí Pushover")
    await eva.press("No sonó nada")
    assert not pushover.ringing(key)
    view = await chiefs_view(brigade)
    assert "2 de 7" in view
    assert "Eva Mora No se oyó" in view
    assert "Pía Lagos Sin alarma" in view

    for phone in (ana, luis):
        await phone.say("/alarma")
        await phone.press("Probar esta noche", "Sí, despiértame")
    await luis.press("Cancelar")
    # It is noon, and the test falls between two and five.
    await brigade.advance(hours=13, minutes=55)
    assert len(brigade.simulators.ntfy.alarms) == 1
    await brigade.advance(hours=3, minutes=30)
    assert (len(brigade.simulators.ntfy.alarms), len(pushover.sent_to(key))) == (2, 1)
    await ana.press("Oí ntfy")
    assert "ya terminó" in ana.toast
    assert "Ana Rojas No se oyó" in await chiefs_view(brigade)
    # A proof is of one key, and not of the next.
    await set_up_pushover(brigade, luis)
    assert "Luis Soto La alarma no tiene una prueba" in await chiefs_view(brigade)
    async with visiting(brigade, "hugo") as chief:
        await chief.post("/panel/waking")
    await brigade.settle()
    assert brigade.phone("pia").last.is_silent
    await brigade.phone("pia").press("Mi alarma", "ntfy")


async def test_a_quota_is_warned_of_kept_for_calls_and_not_pressed_once_spent(make_brigade):
    brigade = await make_brigade(alarms=True, ntfy_daily_messages=2)
    ntfy, hugo = brigade.simulators.ntfy, brigade.phone("hugo")
    ntfy.daily_messages = 2
    await give(brigade, "ntfy_topic", ana="primera", luis="https://ntfy.sh/primera", eva="eva")

    await brigade.call()
    await brigade.advance(seconds=11)

    assert sorted(alarm.to for alarm in ntfy.alarms) == ["eva", "primera"]
    assert len(hugo.got("Alarmas de ntfy usadas: 2 de 2")) == 1
    await brigade.phone("eva").say("/alarma")
    await brigade.phone("eva").press("Probar ahora")
    assert "se guardan" in brigade.phone("eva").toast
    await brigade.call(address="Freire 900")
    refused = len(ntfy.calls)
    await brigade.call(address="Carrera 20")
    assert len(ntfy.calls) == refused
    assert "Carrera 20" in brigade.phone("eva").pages[-1].text
    assert "quota" in (await brigade.health())[1]["channels"]["ntfy"]
    brigade.clock.jump(hours=10)
    assert (await brigade.health())[1]["channels"]["ntfy"] == "ok"


async def test_a_failing_alarm_stops_no_page(brigade, monkeypatch, error_log):
    pushover = brigade.simulators.pushover
    await give(brigade, "pushover_key", ana=(key := pushover.add_user()))
    pushover.faults.append(fault := Fault("gateway", times=math.inf))

    await brigade.call()
    await brigade.advance(seconds=8)

    assert "ana" in brigade.paged()
    assert "502" in (await brigade.health())[1]["channels"]["pushover"]
    fault.times = 0
    await brigade.advance(seconds=7)
    assert len(pushover.ringing(key)) == 1

    monkeypatch.setattr(alarms, "wants_waking", None)
    await brigade.call(address="Freire 900")
    assert "Freire 900" in brigade.phone("ana").pages[-1].text
    assert brigade.phone("hugo").got("Alarmas:") or brigade.operator.got("Alarmas:")
    error_log.clear()


async def test_the_contact_card_and_an_sms_page_name_the_department(paying_brigade):
    brigade, ana = paying_brigade, paying_brigade.phone("ana")
    await ana.say("/alarma")
    await ana.press("contacto favorito")
    card = ana.files[-1].file.content.decode()
    assert "FN:Bomberos de Prueba\r\n" in card
    assert f":{brigade.twilio.number}\r\n" in card

    await brigade.call(
        address="Avenida Libertador Bernardo O'Higgins 1449 [torre 4], Santiago",
        details="Sale humo negro por las ventanas del último piso. " * 9,
    )
    await brigade.advance(seconds=61)

    (sms,) = brigade.handset("ana").received("sms")
    assert segments(sms.text) == 1
    assert sms.text.startswith("Bomberos de Prueba")
    assert "1449 [torre 4], Santiago" in sms.text


async def test_whoever_has_checked_their_ring_is_told_of_alarms(brigade):
    ana = brigade.phone("ana")
    await ana.say("/prueba")
    await brigade.advance(seconds=11)

    assert "/alarma" in (await ana.press("suena fuerte")).text
