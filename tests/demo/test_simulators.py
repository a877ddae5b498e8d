"""The simulators, checked against independent sources and for the strictness we rely on."""

import base64
import json

import aiohttp
import jsonschema
import pytest

from acude.demo.simulators.pair import running_simulators
from acude.demo.simulators.twilio import CALLOUT_TEMPLATE
from tests.support.clock import ManualClock
from tests.support.reference import reference


async def a_bit_of_everything(brigade):
    group = brigade.telegram.add_group(-400, "Primera")
    await brigade.phone("luis").in_group(group).say("/vincular Primera")
    stranger = brigade.newcomer("stranger", 99, phone="+56987650002")
    await stranger.say("hola")
    stranger.person.share_contact()
    await brigade.operator.say("/llamado 10-0-1")
    await brigade.operator.say("Prat / Freire", reply_to=brigade.operator.last)
    await brigade.operator.press("Despachar")
    await brigade.phone("ana").press("Voy")
    brigade.phone("eva").person.block()
    brigade.phone("luis").person.upgrade(group)
    await brigade.advance(seconds=125)


def unknown_fields(model):
    """Names that aiogram had to set aside, anywhere in a parsed object."""
    if isinstance(model, list):
        return [name for item in model for name in unknown_fields(item)]
    if not hasattr(model, "model_extra"):
        return []
    return [*(model.model_extra or {}), *unknown_fields([value for _name, value in model])]


@pytest.mark.slow
async def test_aiograms_types_parse_every_reply(paying_brigade):
    from aiogram import types

    await a_bit_of_everything(paying_brigade)
    kinds = {
        "getMe": types.User,
        "sendMessage": types.Message,
        "editMessageText": types.Message,
        "getUpdates": types.Update,
    }

    parsed = []
    for call in paying_brigade.telegram.calls:
        if call.status != 200:
            parsed.append(types.ResponseParameters.model_validate(call.reply.get("parameters", {})))
        elif call.method in kinds:
            result = call.reply["result"]
            parsed += map(
                kinds[call.method].model_validate, result if isinstance(result, list) else [result]
            )

    assert unknown_fields(parsed) == []
    assert {p.event_type for p in parsed if isinstance(p, types.Update)} >= {
        "message",
        "callback_query",
        "my_chat_member",
    }


def fits(spec, value, type_name):
    if type_name.startswith("Array of "):
        return isinstance(value, list) and all(fits(spec, item, type_name[9:]) for item in value)
    if type_name in ("Integer", "Boolean", "String"):
        shape = {
            "Integer": str(value).lstrip("-").isdigit(),
            "Boolean": str(value).lower() in ("true", "false"),
        }
        return shape.get(type_name, isinstance(value, str))
    described = spec["types"][type_name]
    if "subtypes" in described:
        return any(fits(spec, value, subtype) for subtype in described["subtypes"])
    return isinstance(value, dict) and has_fields(spec, value, described)


def has_fields(spec, given, described):
    fields = {field["name"]: field for field in described.get("fields", [])}
    return {name for name, field in fields.items() if field["required"]} <= given.keys() and all(
        name in fields and any(fits(spec, value, kind) for kind in fields[name]["types"])
        for name, value in given.items()
    )


async def test_our_requests_and_twilios_replies_fit_the_published_specs(paying_brigade):
    telegram = json.loads(reference("specs/telegram_bot_api.json").read_bytes())
    twilio = json.loads(reference("specs/twilio_api_subset.json").read_bytes())
    await a_bit_of_everything(paying_brigade)

    assert not has_fields(
        telegram, {"chat_id": "1", "text": "x", "colour": "red"}, telegram["methods"]["sendMessage"]
    )
    for call in paying_brigade.telegram.calls:
        assert has_fields(telegram, call.fields, telegram["methods"][call.method]), call
    assert len({call.method for call in paying_brigade.telegram.calls}) >= 7

    for call in paying_brigade.twilio.calls:
        operation = twilio["paths"][f"/2010-04-01/Accounts/{{AccountSid}}/{call.method}.json"][
            "post"
        ]
        request = operation["requestBody"]["content"]["application/x-www-form-urlencoded"]["schema"]
        typed = {
            name: int(v) if request["properties"][name].get("type") == "integer" else v
            for name, v in call.fields.items()
        }
        reply = operation["responses"]["201"]["content"]["application/json"]["schema"]
        for value, schema in ((typed, request), (call.reply, reply)):
            jsonschema.Draft4Validator({**schema, "components": twilio["components"]}).validate(
                value
            )
    assert {call.method for call in paying_brigade.twilio.calls} == {"Messages", "Calls"}


@pytest.fixture
async def bare():
    async with running_simulators(ManualClock()) as simulators, aiohttp.ClientSession() as http:
        yield simulators, http


async def test_telegram_enforces_its_limits(bare):
    (simulators, http), telegram = bare, bare[0].telegram
    for user_id in range(1, 50):
        telegram.add_person(user_id, "Ana", has_started=user_id != 49)
    telegram.add_group(-1, "Grupo")

    async def send(chat_id=1, **fields):
        url = f"{simulators.telegram.url}/bot{telegram.token}/sendMessage"
        async with http.post(url, json={"chat_id": chat_id, "text": "hola"} | fields) as response:
            return (await response.json()).get("description", "ok")

    long_data = {"inline_keyboard": [[{"text": "x", "callback_data": "ñ" * 33}]]}
    assert "too long" in await send(text="😀" * 2049)
    assert "can't parse entities" in await send(text="a < b", parse_mode="HTML")
    assert "can't parse entities" in await send(text="<b>cut", parse_mode="HTML")
    assert "BUTTON_DATA_INVALID" in await send(reply_markup=long_data)
    assert "chat not found" in await send(777)
    assert "can't initiate" in await send(49)
    assert [await send() for _ in range(4)] == ["ok"] * 3 + ["Too Many Requests: retry after 1"]
    assert [await send(n) for n in range(2, 40)].count("ok") == 30
    in_group = []
    for _ in range(25):
        telegram.clock.jump(seconds=2)
        in_group.append(await send(-1))
    assert in_group.count("ok") == 20


async def test_twilio_enforces_its_rules(bare):
    (simulators, http), twilio = bare, bare[0].twilio
    handset = twilio.add_handset("+543516123456")

    async def send(to="+5493516123456", **fields):
        url = f"{twilio.url}/2010-04-01/Accounts/{twilio.account_sid}/Messages.json"
        login = base64.b64encode(f"{twilio.account_sid}:{simulators.twilio.auth_token}".encode())
        form = {"To": f"whatsapp:{to}", "From": f"whatsapp:{twilio.number}"} | fields
        async with http.post(
            url, data=form, headers={"Authorization": f"Basic {login.decode()}"}
        ) as response:
            return (await response.json()).get("code")

    assert await send(ContentSid=CALLOUT_TEMPLATE, ContentVariables='{"1": "a\\nb"}') == 21656
    assert await send(ContentSid=CALLOUT_TEMPLATE, ContentVariables='{"1": ""}') == 21656
    assert await send(to="123", Body="hola") == 21211
    assert await send(Body="outside the window") is None
    assert await send(to="+543516123456", ContentSid=CALLOUT_TEMPLATE) is None
    assert handset.items == []
    await send(ContentSid=CALLOUT_TEMPLATE, ContentVariables='{"1": "Fuego"}')
    assert "Calle de Ejemplo 123" in handset.items[0].text
