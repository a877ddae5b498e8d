import asyncio
import re

from tests.support.brigade import FIRST_STATION, SECOND_STATION

CALL = {
    "code": "10-0-1",
    "severity": "high",
    "address": "Prat / Freire",
    "details": "Humo",
    "dispatch": True,
}


async def test_posting_an_incident_pages_and_reading_it_shows_the_callouts(brigade):
    status, created = await brigade.post("/incidents", CALL)
    await brigade.phone("ana").press("Voy")

    view = await brigade.get(f"/incidents/{created['id']}")

    assert status == 201
    states = {callout["member_id"]: callout["state"] for callout in view["callouts"]}
    assert states == dict.fromkeys(FIRST_STATION | SECOND_STATION | {"olga"}, "pending") | {
        "ana": "accepted"
    }
    assert all(callout["delivered"] for callout in view["callouts"])


async def test_a_repeated_idempotency_key_gives_the_same_incident(brigade):
    posts = [
        brigade.request("POST", "/incidents", json=CALL, headers={"Idempotency-Key": "k1"})
        for _ in range(6)
    ]

    results = await asyncio.gather(*posts)
    await brigade.settle()

    assert {(status, body["id"]) for status, body in results} == {(201, results[0][1]["id"])}
    assert len(brigade.phone("ana").pages) == 1


async def test_calls_at_the_same_moment_get_distinct_numbers_and_units(brigade):
    posts = [
        brigade.request("POST", "/incidents", json={"code": "10-2", "dispatch": True})
        for _ in range(8)
    ]

    bodies = [body for _status, body in await asyncio.gather(*posts)]

    assert sorted(body["number"] for body in bodies) == [f"2026-{n}" for n in range(1, 9)]
    assert sorted(unit["name"] for body in bodies for unit in body["units"]) == ["B-1", "B-2"]


async def test_without_dispatch_it_is_recorded_and_waits_for_the_operator(brigade):
    _status, created = await brigade.post("/incidents", CALL | {"dispatch": False})
    assert (created["state"], brigade.paged()) == ("created", set())

    await brigade.operator.press("Despachar")
    status, edited = await brigade.request(
        "PATCH", f"/incidents/{created['id']}", json={"floor": 3}
    )

    assert (status, edited["state"], edited["floor"]) == (200, "called_out", "3")


async def test_refusals_name_their_cause_and_store_nothing(brigade):
    refusals = [
        ({"details": "x" * 20_001}, 422, "el límite es 20000"),
        ({"address": "x" * 501}, 422, "el límite es 500"),
        ({"code": "6-3"}, 422, "«6-3» no es un tipo de llamado"),
        ({"severity": "urgente"}, 422, "'low', 'medium' or 'high'"),
        ({"members": ["nadie"]}, 404, "«nadie»"),
        ({"details": "x" * 2_000_000}, 413, "over the limit"),
    ]
    for change, expected, cause in refusals:
        status, body = await brigade.post("/incidents", CALL | change)
        assert (status, cause in str(body["detail"])) == (expected, True), body
    assert (await brigade.request("POST", "/incidents", data=b"{not json"))[0] == 422
    assert (await brigade.request("GET", f"/incidents/{2**70}"))[0] == 404

    assert await brigade.get("/incidents") == []
    assert (await brigade.post("/incidents", CALL | {"details": "\ud800" + "x" * 20_000}))[0] == 201


async def test_every_described_route_needs_a_token(brigade):
    async with brigade.http.get("/openapi.json") as response:
        paths = (await response.json())["paths"]
    routes = [
        (method, path) for path in paths for method in paths[path] if path.startswith("/api/v1")
    ]
    assert len(routes) >= 9

    for method, path in routes:
        for headers in ({}, {"Authorization": "Bearer wrong"}):
            address = re.sub(r"\{\w+\}", "1", path)
            async with brigade.http.request(method, address, json={}, headers=headers) as response:
                assert response.status == 401, path


async def test_health_needs_no_login(brigade):
    channels = {"telegram": "ok", "whatsapp": "off", "sms": "off", "voice": "off"}

    assert await brigade.health() == (200, {"status": "ok", "channels": channels, "problems": []})
