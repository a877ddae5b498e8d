from datetime import timedelta

import pytest
from sqlalchemy import select

from acude.dispatch.scene.positions import nearness
from acude.dispatch.scene.tables import Fix
from acude.fleet.trackers import add_tracker
from acude.fleet.units import unit_named
from tests.support.scenes import ADDRESS, crewed_call, north, unit_of


async def fixes(brigade):
    async with brigade.database.read() as tx:
        return await tx.all(select(Fix).order_by(Fix.id))


@pytest.mark.parametrize(
    ("metres", "seconds", "colour"),
    [
        (199, 0, "blue"),
        (200, 0, "green"),
        (799, 120, "green"),
        (800, 0, "black"),
        (5000, 0, "black"),
        (5001, 0, "grey"),
        (10, 121, "grey"),
    ],
)
def test_the_colour_of_a_distance(metres, seconds, colour):
    assert nearness(metres, timedelta(seconds=seconds)) == colour


async def test_a_live_location_shows_the_unit_coming_and_suggests_its_arrival(brigade):
    ana, olga = brigade.phone("ana"), brigade.operator
    await ana.share_location(*north(9000), live=True)
    assert "no guardo tu posición" in ana.last.text
    assert await fixes(brigade) == []
    incident = await crewed_call(brigade, f"10-2 {ADDRESS}")
    await ana.press("En camino")

    await ana.move_to(*north(3000))
    await brigade.advance(seconds=10)
    assert "⚫ 3,0 km · ~6 min" in olga.card.text
    await ana.move_to(*north(50), at=brigade.clock.now() - timedelta(minutes=1))
    await brigade.advance(minutes=2)
    assert "⚪ 3,0 km · posición de las 12:00" in olga.card.text
    assert len(await fixes(brigade)) == 1

    for metres in (150, 90):
        await ana.move_to(*north(metres))
        await brigade.advance(seconds=6)
    [question] = ana.got("¿Llegó B-1?")
    assert "🔵 90 m" in olga.card.text
    assert (await unit_of(incident))["on_scene_at"] is None
    await ana.press("En el lugar", on=question)
    assert (await unit_of(incident))["on_scene_at"]

    await ana.say("6-10")
    await ana.move_to(*north(4000))
    assert len(await fixes(brigade)) == 3


async def test_a_tracker_reports_in_every_osmand_form(brigade):
    async with brigade.database.write() as tx:
        console = await brigade.console(tx)
        engine = await unit_named(tx, console.department.id, "B-1")
        device = await add_tracker(tx, console, unit_id=engine.id)

    async def send(method="GET", **request):
        async with brigade.http.request(method, "/track", **request) as response:
            return response.status, await response.text()

    def form(metres, timestamp):
        lat, lon = north(metres)
        return {"id": device, "lat": str(lat), "lon": str(lon), "timestamp": str(timestamp)}

    assert "no track is kept" in (await send(params=form(4000, "")))[1]
    await brigade.call("10-2", ADDRESS)
    await brigade.advance(seconds=40)
    now = brigade.clock.now()
    epoch = int(now.timestamp())
    coords = dict(zip(("latitude", "longitude"), north(100), strict=True), speed=-1, accuracy=8)
    as_json = {"device_id": device, "location": {"timestamp": now.isoformat(), "coords": coords}}

    assert await send(params=form(3000, epoch - 30)) == (200, "OK")
    assert await send("POST", data=form(2000, (epoch - 20) * 1000)) == (200, "OK")
    assert await send("POST", json=as_json) == (200, "OK")
    assert "not newer" in (await send(params=form(2500, epoch - 25)))[1]
    assert "not newer" in (await send("POST", json=as_json))[1]
    assert "no position" in (await send(params={"id": device, "lat": "0", "lon": "0"}))[1]
    assert (await send(params=form(1, epoch) | {"lat": "nan"}))[0] == 400
    assert (await send(params=form(1, "ayer")))[0] == 400
    assert (await send("POST", data=b'{"location": 1}'))[0] == 400
    assert (await send(params=form(1, epoch) | {"id": "B-1"}))[0] == 401

    await brigade.advance(seconds=6)
    assert [round((now - fix.at).total_seconds()) for fix in await fixes(brigade)] == [30, 20, 0]
    assert brigade.operator.got("¿Llegó B-1?")


async def test_a_tracker_1024_weeks_behind_is_taken_as_of_its_arrival(brigade):
    async with brigade.database.write() as tx:
        console = await brigade.console(tx)
        engine = await unit_named(tx, console.department.id, "B-1")
        device = await add_tracker(tx, console, unit_id=engine.id)
    await brigade.call("10-2", ADDRESS)
    lat, lon = north(4000)
    rolled_over = int(brigade.clock.now().timestamp()) - 1024 * 7 * 86_400

    form = {"id": device, "lat": str(lat), "lon": str(lon), "timestamp": rolled_over}
    async with brigade.http.get("/track", params=form) as response:
        assert await response.text() == "OK"

    assert len(await fixes(brigade)) == 1
