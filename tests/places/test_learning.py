"""The search learns from the pins that operators correct."""

import re

import pytest

from acude.demo.town import at, corner
from acude.geo.links import coordinates
from acude.geo.points import Point, distance_m
from tests.support.panel import visiting
from tests.support.town import move_to_town

LEARNT = "/panel/learnt-addresses"


@pytest.fixture
async def town(make_brigade):
    return await move_to_town(await make_brigade(locate_wait_seconds=10))


async def found(town, address):
    location = (await (await town.call("10-1", address)).view())["location"]
    return location["lat"] and Point(location["lat"], location["lon"])


async def test_a_pin_corrected_in_chat_is_learnt_until_a_chief_removes_it(town):
    olga, farm = town.operator, at(30, 7)
    await olga.say("/llamado 10-1 Fundo El Roble")
    await olga.share_location(*at(28, 7))
    await olga.share_location(*farm)
    await olga.say("/llamado 10-1 fundo el rovle")
    assert "Fundo El Roble (corregida antes)" in olga.card.text
    assert distance_m(await found(town, "FUNDO ROBLE"), farm) < 1
    assert await found(town, "Fundo El Peral") is None

    async with visiting(town, "hugo") as chief:
        page = await chief.get(LEARNT)
        (path,) = set(re.findall(rf"{LEARNT}/\d+/do/forget", page.source))
        assert all(said in page.text for said in ("Fundo El Roble", coordinates(farm), "Olga"))
        assert "Fundo El Roble" not in (await chief.post(path)).text
    assert await found(town, "Fundo El Roble") is None


@pytest.mark.slow
async def test_the_console_teaches_only_what_holds_for_the_next_call(town):
    async def pinned(address, point):
        incident = await town.call("10-1", address)
        await desk.post(f"/panel/console/{incident.id}/pin", point=coordinates(point))
        await town.settle()
        return incident

    async with visiting(town, "olga") as desk:
        await pinned("Los Aromos 450", at(1.2, 7))
        assert distance_m(await found(town, "aromos n° 450 depto 2"), at(1.2, 7)) < 2
        assert distance_m(await found(town, "Los Aromos 416"), at(1, 4.16)) < 20

        # A whole road, a pin that is taken off, and an address that was itself the mistake.
        await pinned("Camino a Los Maitenes", at(20, 5))
        undone = await pinned("Maipú 130", at(3, 1))
        await desk.post(f"/panel/console/{undone.id}/text-alone")
        mistaken = await pinned("Prat 620", at(2.6, 4))
        await town.request("PATCH", f"/incidents/{mistaken.id}", json={"address": "Prat 260"})
        await town.settle()
        assert len(set(re.findall(r"\d+/do/forget", (await desk.get(LEARNT)).source))) == 1

        # A pin far from a corner that the map holds is asked about once.
        await pinned("Prat / Freire", at(0, 0))
        doubtful = await town.call("10-1", "freire con prat")
        assert (await doubtful.view())["location"]["status"] == "ambiguous"
        await desk.post(f"/panel/console/{doubtful.id}/candidate", point=coordinates(at(0, 0)))
        assert distance_m(await found(town, "Prat y Freire"), corner("Estación", "Canelos")) < 2
