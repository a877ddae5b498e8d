"""Only where a person or a unit really is counts, and a tracker's SOS is a mayday."""

from acude.fleet.trackers import add_tracker
from acude.fleet.units import unit_named
from tests.support.scenes import crewed_call, north


async def engine_position(brigade):
    async with brigade.database.read() as tx:
        engine = await unit_named(tx, 1, "B-1")
    return engine.lat, engine.lon


async def test_a_forwarded_pin_or_a_place_is_nobodys_position(brigade):
    await crewed_call(brigade)
    ana = brigade.phone("ana")
    await ana.say("B-1 en camino")
    await ana.share_location(*north(30))
    there = {"latitude": north(3000)[0], "longitude": north(3000)[1]}
    caller = {"type": "hidden_user", "date": 1, "sender_user_name": "Rosa"}
    hospital = {"location": there, "title": "Hospital", "address": "Prat 1"}

    for more in ({"forward_origin": caller}, {"venue": hospital}):
        ana.person.send("", {"location": there, **more})
        await brigade.settle()
    await ana.say("/mayday")
    ana.person.send("", {"location": there, "venue": hospital})
    await brigade.advance(seconds=31)

    assert await engine_position(brigade) == north(30)
    assert all("-33.4497" in ring.text for ring in brigade.operator.got("🆘🆘 MAYDAY"))
    assert ana.got("Comparte aquí tu propia ubicación")


async def test_a_trackers_sos_is_a_mayday_and_a_bad_fix_moves_nothing(brigade):
    await crewed_call(brigade)
    olga = brigade.operator
    async with brigade.database.write() as tx:
        engine = await unit_named(tx, 1, "B-1")
        device = await add_tracker(tx, await brigade.console(tx), unit_id=engine.id)

    async def send(*, json=None, **fields):
        brigade.clock.jump(seconds=1)
        query = {"id": device, **fields}
        async with brigade.http.post("/track", params=query, json=json) as response:
            assert response.status == 200
        await brigade.settle()

    await send(location="-33.46,-70.65")
    await send(lat="-33.9", lon="-70.1", valid="false")
    assert await engine_position(brigade) == (-33.46, -70.65)

    await send(alarm="sos", timestamp="unknown")
    await send(alarm="sos")
    [ring] = olga.got("MAYDAY · B-1 · Los Aromos")
    assert "-33.46" in ring.text
    await olga.press("MAYDAY recibido", on=ring)
    await brigade.advance(minutes=3)
    await send(json={"location": {"extras": {"alarm": "sos"}}})
    assert len(olga.got("botón SOS")) == 2
