import asyncio
import threading

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from acude.demo.town import at, corner
from acude.dispatch.location import geocoding
from acude.fleet.units import unit_named
from acude.geo.links import google_maps_url, plus_code, waze_url
from tests.support.brigade import UNITS
from tests.support.phones import choose, labels
from tests.support.town import move_to_town, place_stations


@pytest.fixture
async def town(make_brigade):
    return await move_to_town(await make_brigade(locate_wait_seconds=10))


def proposed(card):
    return [line.split()[1] for line in card.text.splitlines() if line.startswith("🚒")]


async def test_a_call_is_located_and_whoever_accepts_gets_the_picture(town):
    olga, ines, here = town.operator, town.phone("ines"), corner("Neruda", "Portales")
    await town.bring(
        "places",
        f"name,lat,lon,pisos,riesgo\nBodega Sur,{here.lat + 0.0002},{here.lon},3,cilindros de "
        "gas\n",
    )
    await olga.say("/llamado 10-1 neruda con portales")
    assert "🎯 En el mapa" in olga.card.text
    assert "🚒 B-2 · 1 min · 60 m" in olga.card.text
    assert "línea recta" not in olga.card.text

    await olga.press("Despachar")
    assert ines.pages[0].links == [google_maps_url(here), waze_url(here)]
    assert plus_code(here) in ines.pages[0].text
    assert not ines.files
    await ines.press("Voy")
    await town.phone("raul").press("No voy")

    picture = ines.files[-1]
    assert picture.file.content.startswith(b"\x89PNG")
    assert "20 m N · Bodega Sur (cilindros de gas)" in picture.text
    assert "pisos: 3" in picture.text
    assert "💧1 120 m O · Grifo columna, 100 mm, 2018" in picture.text
    assert not town.phone("raul").files

    await olga.say("/llamado 10-1 Portales / Mistral")
    assert "A 120 m de otro llamado abierto" in olga.card.text
    await olga.say("/llamado 10-1 Maipú / Lautaro")
    assert "otro llamado" not in olga.card.text


async def test_a_doubt_is_settled_by_a_choice_a_pin_or_not_at_all(town):
    olga = town.operator
    rows = "".join(f"La Posada,{p.lat},{p.lon}\n" for p in (at(1, 1), at(9, 7)))
    await town.bring("places", f"name,lat,lon\n{rows}")
    await olga.say("/llamado 10-1 la posada")
    choices = [b for b in olga.card.buttons if ":spot:" in b["callback_data"]]
    assert len({choice["text"] for choice in choices}) == 2
    assert " min" not in olga.card.text
    far_east = max(choices, key=lambda b: float(b["callback_data"].split(":")[-1]))
    await olga.forge(olga.card, far_east["callback_data"])
    assert proposed(olga.card) == ["B-2"]

    await olga.share_location(*at(3.02, 3))
    assert "📌 Punto marcado" in olga.card.text
    assert "Lautaro" in olga.card.text
    assert proposed(olga.card) == ["B-1"]

    await olga.press("Despachar")
    ana = town.phone("ana")
    assert ana.pages[0].links
    await olga.press("Datos", "Ubicación")
    await olga.say("-36.79352, -72.39191")
    assert "?q=-36.79352,-72.39191" in ana.got("UBICACIÓN")[-1].links[0]
    await olga.press("Datos", "Ubicación", "Solo texto")
    assert "Guíate por la dirección" in ana.last.text
    assert not ana.pages[0].links


async def test_the_api_goes_by_the_map_and_a_corrected_address_moves_the_call(town):
    incident = await town.call("10-1", "Violeta Parra / Costanera")
    view = await incident.view()
    assert [unit["name"] for unit in view["units"]] == ["B-2"]
    assert view["location"]["status"] == "exact"

    path = f"/incidents/{incident.id}"
    for address, status in (("Xyzzy 12", "not_found"), ("Chacabuco", "approximate")):
        await town.request("PATCH", path, json={"address": address})
        await town.settle()
        location = (await incident.view())["location"]
        assert (location["status"], location["lat"] is None) == (status, status == "not_found")
    assert "⭕ Aproximada" in town.phone("ines").pages[0].text

    pinned = await town.call("10-1", "", **at(3, 3)._asdict())
    assert "Lautaro" in (await pinned.view())["address"]


async def test_a_search_that_hangs_holds_up_no_page(make_brigade, monkeypatch):
    town = await move_to_town(await make_brigade(locate_wait_seconds=0.01))
    may_finish, locate = threading.Event(), geocoding.locate

    def hanging(*arguments, **options):
        may_finish.wait(20)
        return locate(*arguments, **options)

    monkeypatch.setattr(geocoding, "locate", hanging)
    body = {"code": "10-0-1", "address": "Prat / Freire", "dispatch": True}
    async with asyncio.timeout(15):
        status, view = await town.request("POST", "/incidents", json=body)
        await town.until(lambda: town.phone("ana").pages)
    assert (status, view["location"]["status"]) == (201, "searching")
    assert not town.phone("ana").pages[0].links

    may_finish.set()
    await town.settle()
    assert town.phone("ana").pages[0].links


async def test_closed_streets_weight_limits_and_fresh_positions_change_who_is_nearest(town):
    olga = town.operator
    await olga.say("/llamado 10-1 Camino La Ribera / Puente Viejo")
    assert proposed(olga.card) == ["B-1"]
    await olga.say("/calle Puente Viejo; crecida")
    await olga.press("1 h")
    assert "crecida" in olga.got("🚧")[-1].text
    assert proposed(olga.card) == ["B-2"]

    await town.advance(minutes=61)
    assert proposed(olga.card) == ["B-1"]
    assert "No hay calles cerradas" in (await olga.say("/calle")).text
    assert "permiso" in (await town.phone("pia").say("/calle Maipú")).text

    await town.bring("units", "name,weight_t\nB-1,14\n")
    await town.advance(seconds=31)
    assert proposed(olga.card) == ["B-2"]

    async with town.database.write() as tx:
        unit = await unit_named(tx, (await town.console(tx)).department.id, "B-1")
        unit.lat, unit.lon, unit.positioned_at = *at(5, 10), tx.now
    await town.advance(seconds=31)
    assert proposed(olga.card) == ["B-1"]
    await town.advance(minutes=4)
    assert proposed(olga.card) == ["B-2"]


async def test_members_add_water_and_report_a_hydrant_of_the_map(town):
    pia = town.phone("pia")
    await pia.share_location(*at(5.1, 4.3))
    assert "Tomar un llamado" not in str(labels(pia.last))
    await pia.press("El 1 está malo")
    for _twice in range(2):
        await pia.share_location(*at(5.5, 4))
        await pia.press("Piscina")
    await pia.press("Agregar una nota")
    await pia.say("40 m³, portón verde")
    assert {
        (r["water_type"], r["in_service"], r["note"]) for r in await town.exported("hydrants")
    } == {
        ("hydrant", "no", ""),
        ("pool", "yes", "40 m³, portón verde"),
    }

    await town.operator.share_location(*corner("Prat", "Freire"))
    await town.operator.press("Poner nombre")
    await town.operator.say("La esquina del Chino")
    await town.call("10-0-1", "esquina del chino")
    await pia.press("Voy")
    caption = pia.files[-1].text
    assert caption.count("MALO") == 1
    assert "60 m E · Piscina, 40 m³" in caption


async def test_with_no_map_times_are_straight_lines_and_sectors_still_count(make_brigade):
    brigade = await make_brigade(units=f"{UNITS}Z-2,Z,Segunda\n", twilio=True)
    await place_stations(brigade)
    square = ",".join(map(str, (*at(0, 0), *at(5, 5))))
    await brigade.bring("sectors", f"name,south,west,north,east,stations\nCerro,{square},Segunda\n")
    await brigade.bring("run-cards", "code,sector,units,minimum_crew\n10-1,Cerro,+ 1 Z,5\n")
    olga = brigade.operator

    await olga.say("/llamado 10-1 {}, {}".format(*at(30, 30)))
    assert "Fuera de los sectores" in olga.card.text
    assert proposed(olga.card) == ["B-2"]

    await olga.say("/llamado 10-1 {}, {}".format(*at(4, 1)))
    assert "Sector Cerro" in olga.card.text
    assert "🚒 B-1 · ~1 min · 300 m" in olga.card.text
    assert "En línea recta" in olga.card.text
    assert proposed(olga.card) == ["B-1", "Z-2"]
    await olga.press("Gravedad", "Alta", "Despachar")
    assert (await (await brigade.latest_incident()).view())["minimum_crew"] == 5
    assert "https://waze.com/ul?ll=-36.7989" in brigade.handset("ana").received("whatsapp")[0].text

    before = len(brigade.phone("ana").inbox)
    await brigade.phone("ana").press("Voy")
    assert len(brigade.phone("ana").inbox) == before


async def test_on_whatsapp_the_card_is_sent_again_and_the_picture_follows(make_brigade):
    town = await move_to_town(await make_brigade(twilio=True))
    olga, ana = town.handset("olga"), town.handset("ana")
    await olga.write("whatsapp", "/llamado 10-0-1 Prat / Freire")
    await town.advance(seconds=15)
    assert "En el mapa: Arturo Prat" in olga.received("whatsapp")[-1].text

    incident = await town.call("10-0-1", "Maipú / Lautaro")
    await ana.write("whatsapp", "voy")
    await town.advance(seconds=20)
    assert any(item.file and "💧1" in item.text for item in ana.received("whatsapp"))
    # The picture does not spoil the question before it.
    await choose(town, ana, "5")
    await town.settle()
    assert (await incident.callouts())["ana"]["minutes"] == 5


async def test_an_online_answer_comes_after_the_pages(make_brigade):
    may_answer = asyncio.Event()

    async def search(_request):
        await may_answer.wait()
        return web.json_response([{"lat": "-36.79", "lon": "-72.39", "display_name": "El Retiro"}])

    site = web.Application()
    site.router.add_get("/search", search)
    async with TestServer(site, host="127.0.0.1") as server:
        brigade = await make_brigade(geocoder_url=f"http://127.0.0.1:{server.port}")
        await place_stations(brigade)
        ana = brigade.phone("ana")
        body = {"code": "10-0-1", "address": "Fundo El Retiro", "dispatch": True}
        await brigade.request("POST", "/incidents", json=body)
        await brigade.until(lambda: ana.pages)
        assert not ana.pages[0].links
        may_answer.set()
        await brigade.settle()
    assert "Aproximada" in ana.pages[0].text
    assert "© OpenStreetMap" in ana.pages[0].text
    assert "ll=-36.79000,-72.39000" in ana.pages[0].links[1]
