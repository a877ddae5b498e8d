import asyncio
import base64
import hashlib
import hmac
import json
from types import SimpleNamespace

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from acude.errors import InvalidError
from acude.reports.webhooks import add_webhook, last_delivery, remove_webhook


@pytest.fixture
async def listener():
    heard = SimpleNamespace(posts=[], status=204, answering=asyncio.Event())
    heard.answering.set()

    async def receive(request):
        heard.posts.append((request.path, request.headers, await request.read()))
        await heard.answering.wait()
        return web.Response(status=heard.status, headers={"Location": "/elsewhere"})

    site = web.Application()
    site.router.add_route("*", "/{path}", receive)
    async with TestServer(site) as server:
        heard.url = str(server.make_url("/hook"))
        yield heard


async def add(brigade, url, *events):
    async with brigade.database.write() as tx:
        return await add_webhook(tx, await brigade.console(tx), url=url, events=events)


async def test_events_arrive_signed_and_in_order(make_brigade, listener):
    brigade = await make_brigade(private_webhooks=True)
    await brigade.call("10-2", "Antes", units=[])
    webhook = await add(brigade, listener.url, "incident", "callout.accepted")

    incident = await brigade.call("10-2", "Prat", units=["B-2"], caller_name="Reservada")
    await brigade.phone("raul").press("Voy")
    await brigade.post(f"/incidents/{incident.id}/cancel", {"reason": "Falsa alarma"})
    await brigade.advance(seconds=1)

    events = [json.loads(body) for _path, _headers, body in listener.posts]
    assert [event["type"] for event in events] == [
        "incident.created",
        "incident.dispatched",
        "callout.accepted",
        "incident.cancelled",
    ]
    assert {event["data"]["incident"]["address"] for event in events} == {"Prat"}
    assert events[2]["data"]["member"]["member_id"] == "raul"
    key = base64.b64decode(webhook.secret.removeprefix("whsec_"))
    for _path, headers, body in listener.posts:
        signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
        signature = base64.b64encode(hmac.new(key, signed, hashlib.sha256).digest()).decode()
        assert headers["webhook-signature"] == f"v1,{signature}"
        assert b"Reservada" not in body


async def test_a_failure_is_retried_across_a_restart_and_holds_up_no_page(make_brigade, listener):
    brigade = await make_brigade(private_webhooks=True)
    webhook = await add(brigade, listener.url, "incident.created")
    listener.status = 307
    listener.answering.clear()
    await brigade.request("POST", "/incidents", json={"address": "Uno"})
    brigade.clock.jump(seconds=1)
    await brigade.until(lambda: listener.posts)

    await brigade.request("POST", "/incidents/1/dispatch", json={"members": ["ana"]})
    await brigade.until(lambda: brigade.phone("ana").pages)
    listener.answering.set()
    await brigade.settle()
    await brigade.stop()
    listener.status = 200
    await brigade.start()
    await brigade.advance(minutes=2)

    assert [path for path, _headers, _body in listener.posts] == ["/hook", "/hook"]
    assert len({headers["webhook-id"] for _path, headers, _body in listener.posts}) == 1

    listener.status = 500
    await brigade.post("/incidents", {"address": "Dos"})
    await brigade.advance(seconds=1)
    async with brigade.database.write() as tx:
        assert (await last_delivery(tx, webhook)).error == "HTTP 500"
        await remove_webhook(tx, await brigade.console(tx), webhook_id=webhook.id)
    await brigade.advance(minutes=1)
    assert len(listener.posts) == 3


async def test_a_private_address_is_refused_when_added_and_when_sent(make_brigade, listener):
    brigade = await make_brigade(private_webhooks=True)
    by_name = await add(brigade, listener.url.replace("127.0.0.1", "localhost"))
    await add(brigade, listener.url)
    brigade.settings.private_webhooks = False

    with pytest.raises(InvalidError, match="ACUDE_PRIVATE_WEBHOOKS"):
        await add(brigade, listener.url)
    await brigade.post("/incidents", {"address": "Uno"})
    await brigade.advance(seconds=1)

    assert listener.posts == []
    async with brigade.database.read() as tx:
        assert "private network" in (await last_delivery(tx, by_name)).error
