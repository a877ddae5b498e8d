import re
from datetime import UTC, datetime

import pytest

from acude.demo.simulators.twilio import NOTICE_TEMPLATE
from acude.dispatch.public.aml import Reading, read_aml
from acude.dispatch.public.tables import CallerFix
from acude.geo.points import Point

HERE = {"lat": -33.45, "lon": -70.66, "accuracy": 12.4}


async def share(brigade, link, position=HERE):
    async with brigade.http.post(link.removeprefix(brigade.url), json=position) as response:
        await brigade.settle()
        return response.status


async def test_a_link_falls_back_to_sms_and_places_a_call_with_no_address(make_brigade):
    brigade = await make_brigade(twilio=True, twilio_notice_template=NOTICE_TEMPLATE)
    caller, olga = brigade.twilio.add_handset("+56911112222", on_whatsapp=False), brigade.operator
    await olga.say("/llamado 10-2")

    assert "+56911112222 por WhatsApp" in (await olga.say("/localizar 9 1111 2222")).text
    await brigade.advance(seconds=15)
    link = re.search(r"http\S+", caller.received("sms")[0].text)[0]

    assert await share(brigade, link, {"lat": 91, "lon": 0}) == 422
    assert await share(brigade, link + "0") == 404
    assert await share(brigade, link) == 204
    assert await share(brigade, link) == 204
    (alert,) = olga.got("Posición de quien llama")
    assert "±13 m" in alert.text
    assert "quedó ubicado ahí" in alert.text
    await brigade.advance(minutes=30)
    assert await share(brigade, link) == 404


async def test_with_no_twilio_the_operator_is_given_the_link_to_pass_on(brigade):
    await brigade.operator.say("/llamado 10-2 Prat 450")

    reply = await brigade.operator.say("/localizar +56 9 1111 2222")

    assert "No puedo enviarlo yo" in reply.text
    assert "https://wa.me/56911112222?text=http" in reply.text


async def test_aml_attaches_by_number_whichever_comes_first(brigade):
    olga = brigade.operator

    async def forward(number, lat):
        form = {"device_number": number, "location_latitude": lat, "location_longitude": "-70.66"}
        status, receipt = await brigade.request("POST", "/aml", data=form)
        await brigade.settle()
        return status, receipt

    assert await forward("+56911112222", "-33.45") == (200, {"usable": True, "incident_id": None})
    await forward("+56933334444", "-33.40")
    incident = await brigade.call("10-2", "Prat 450", caller_phone="9 1111 2222")
    await brigade.advance(seconds=1)
    assert "-33.45" in olga.got("Posición de quien llama")[0].text

    assert (await forward("56911112222", "-33.46"))[1]["incident_id"] == incident.id
    assert await forward("56911112222", "nan") == (200, {"usable": False, "incident_id": None})
    await olga.press("Usar esta posición")
    await olga.forge(olga.card, f"1:go:{incident.id}:locate_caller")
    assert "-33.46" in olga.card.text
    assert "quedó ubicado ahí" in olga.card.text
    assert (await brigade.request("POST", "/aml", headers={"Authorization": "x"}))[0] == 401

    await brigade.advance(minutes=31)
    async with brigade.database.read() as tx:
        assert await tx.count(CallerFix, CallerFix.incident_id.is_(None)) == 0


NOON = datetime(2026, 3, 10, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    ("form", "reading"),
    [
        (
            {"text": 'A"ML=1;lt=-33.45000;lg=-070.66000;rd=9;top=20260310120000;pm=G;ml=999'},
            Reading(Point(-33.45, -70.66), 9, NOON),
        ),
        (
            {"text": f'A"ML=2;et={NOON.timestamp() - 6:.0f};lo=-33.45,-70.66,14.7;lt=6;lg=es'},
            Reading(Point(-33.45, -70.66), 15, NOON),
        ),
        (
            {
                "location_latitude": "+10.5",
                "location_longitude": "-66.9",
                "location_accuracy": "0",
                "location_time": f"{NOON.timestamp() * 1000:.0f}",
            },
            Reading(Point(10.5, -66.9), None, NOON),
        ),
        ({"text": 'A"ML=1;lt=-33.4;lg=-70.6;rd=N;top=x'}, Reading(Point(-33.4, -70.6), None, None)),
        ({"text": 'A"ML=1;lt=+00.00000;lg=+000.00000;rd=N;pm=N'}, None),
        ({"text": 'A"ML=2;et=1e99'}, None),
        ({}, None),
    ],
)
def test_each_form_of_aml_is_read(form, reading):
    assert read_aml(form) == reading
