"""Telegram posting updates to us, instead of being polled."""

import pytest

from acude.bot.telegram.hooks import PATH
from acude.operations.doctor import examine


@pytest.fixture
async def hooked(make_brigade):
    brigade = await make_brigade(telegram_webhooks=True)
    await brigade.until(
        lambda: brigade.service.connections.running[None].listener.has_tried.is_set()
    )
    return brigade


async def post(brigade, body, secret):
    headers = {"X-Telegram-Bot-Api-Secret-Token": secret}
    async with brigade.http.post(f"{PATH}/7000000001", headers=headers, **body) as response:
        await brigade.settle()
        return response.status


async def test_a_call_is_taken_and_answered_with_no_polling(hooked):
    incident = await hooked.operator.dispatch("10-0-1 Prat / Freire")
    await hooked.phone("ana").press("Voy")

    assert (await incident.answers())["ana"] == "accepted"
    assert "getUpdates" not in {call.method for call in hooked.telegram.calls}


async def test_an_update_needs_the_secret_and_counts_once(hooked):
    ana, secret = hooked.phone("ana"), hooked.telegram.hook.secret
    message = hooked.telegram.post(ana.chat, ana.person.user, "/activas").as_json()
    update = {"json": {"update_id": 1, "message": message}}

    assert [await post(hooked, update, wrong) for wrong in ("", secret[:-1])] == [403, 403]
    assert ana.inbox == []
    assert [await post(hooked, update, secret) for _ in range(2)] == [200, 200]
    assert len(ana.inbox) == 1
    assert [await post(hooked, {"data": odd}, secret) for odd in ("{", "[]")] == [422, 422]


async def test_a_webhook_that_telegram_cannot_reach_is_noticed_and_nothing_is_lost(hooked):
    hook = hooked.telegram.hook
    hook.nodes = [f"{hooked.url}/nowhere"]
    hooked.clock.jump(seconds=20)
    await hooked.phone("ana").say("/activas")

    hooked.clock.jump(seconds=11)
    await hooked.until(hooked.problem)

    assert "cannot post" in (await hooked.health())[1]["channels"]["telegram"]
    failures = [f.check for f in await examine(hooked.database, None) if f.level == "failure"]
    assert failures == ["webhook"]
    hook.nodes = []
    await hooked.until(lambda: hooked.phone("ana").inbox and not hooked.problem())


async def test_going_back_to_polling_takes_our_own_webhook_down(hooked):
    await hooked.stop()
    hooked.settings.telegram_webhooks = False

    await hooked.start()

    assert await hooked.phone("ana").say("/activas")
    assert hooked.telegram.webhook_url == ""
