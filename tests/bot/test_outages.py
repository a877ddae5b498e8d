from acude.demo.simulators.provider import Fault, ProxyPage
from tests.support.brigade import FIRST_STATION


async def test_only_telegram_itself_can_condemn_a_chat(brigade):
    pages = [ProxyPage(403), ProxyPage(400), ProxyPage(200), ProxyPage(403, '{"error": "policy"}')]
    brigade.telegram.faults += [Fault(page, "sendMessage", times=4) for page in pages]

    await brigade.call("10-2")
    assert (await brigade.health())[1]["status"] == "degraded"
    await brigade.advance(seconds=10)

    assert brigade.paged() == FIRST_STATION
    assert not brigade.phone("hugo").inbox
    assert (await brigade.health())[1]["status"] == "ok"
