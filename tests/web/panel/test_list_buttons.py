"""The buttons of the lists and of one's account, pressed on the page that shows them."""

import json
import re

import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer

from tests.support.forms import press
from tests.support.panel import visiting
from tests.support.rota import NIGHT_WATCH, send_out

SQUARE = "POLYGON ((-70.66 -33.45, -70.64 -33.45, -70.64 -33.43, -70.66 -33.43, -70.66 -33.45))"
# What must be typed in a new row besides the one field that it is then known by.
LISTS = {
    "stations": ("name", {"position": "-33.45, -70.66"}),
    "units": ("name", {"height_m": "3,2"}),
    "unit-types": ("name", {"code": "D"}),
    "call-types": ("name", {"code": "77"}),
    "questions": ("text", {"answers": ["Sí", "10-2", "No", "10-3"]}),
    "sectors": ("name", {"outline": SQUARE}),
    "places": ("name", {"outline": SQUARE}),
    "water": ("ref", {"position": "-33.44, -70.65"}),
    "radio-codes": ("meaning", {"code": "0-0-1"}),
    "agencies": ("name", {}),
    "words": ("phrase", {"meaning": "yes"}),
    "hazmat": ("name", {"un": "1203"}),
    "televisions": ("name", {}),
}
pytestmark = pytest.mark.slow


@pytest.fixture
async def chief(brigade):
    async with visiting(brigade, "hugo") as visitor:
        yield visitor


def secret_of(page):
    return re.search(r'id="secret">(.*?)<', page.source)[1]


async def row_with(chief, slug, words):
    found = await chief.get(f"/panel/{slug}", q=words)
    return re.search(rf'href="(/panel/{slug}/\d+)"', found.source)[1]


async def test_a_row_of_each_list_is_added_changed_and_deleted(chief):
    for slug, (field, rest) in LISTS.items():
        await press(chief, f"/panel/{slug}/new", "Guardar", **rest, **{field: "Antaño"})
        row = await row_with(chief, slug, "Antaño")
        listed = await press(chief, row, "Guardar", **{field: "Hogaño"})
        assert ("Antaño" in listed.text, await row_with(chief, slug, "Hogaño")) == (False, row)
        assert "Hogaño" not in (await press(chief, row, "Eliminar")).text, slug
        assert (await chief.get(row)).status == 404, slug


async def test_the_rows_that_keep_their_name_are_changed_and_deleted(chief):
    await press(chief, "/panel/bridges/new", "Guardar", name="Central")
    assert "Segunda" in (await press(chief, "/panel/bridges/1", "Guardar", station_id=2)).text
    for slug, new, change, shown in (
        ("readers", {"serial": "ZK1", "station_id": 1}, {"station_id": 2}, "ZK1 Segunda"),
        ("radio-channels", {"name": "Canal 9"}, {"assignable": []}, "Canal 9"),
        ("qualifications", {"member_id": 3, "name": "Buceo"}, {"expires_on": "2020-01-01"}, "2020"),
        (
            "relay-rules",
            {"bridge_id": 1, "relay": "Sirena", "pattern": "30"},
            {"pattern": "47"},
            "47",
        ),
    ):
        await press(chief, f"/panel/{slug}/new", "Guardar", **new)
        row = await row_with(chief, slug, "")
        assert shown in (await press(chief, row, "Guardar", **change)).text
        assert shown not in (await press(chief, row, "Eliminar")).text
    assert "revocado" in (await press(chief, "/panel/bridges/1", "Revocar")).text
    posted = await press(chief, "/panel/board/new", "Guardar", text="Reunión")
    assert "Reunión" not in (await press(chief, posted, "Quitarlo")).text

    for name in ("Corto", "Largo"):
        await press(chief, "/panel/tones/new", "Guardar", name=name, spec="sine:1000,1")
    await press(chief, "/panel/sequences/new", "Guardar", when="station:1", tone_ids=1)
    changed = await press(chief, "/panel/sequences/1", "Guardar", tone_ids=[2, 1])
    assert "Largo, Corto" in changed.text


async def test_pauses_that_members_ask_for_are_decided(brigade, chief):
    await send_out(brigade)
    pia = brigade.phone("pia")

    for button, is_listed in (("Denegar", False), ("Aprobar", True)):
        await pia.say("/pausa jueves al sábado, viaje al sur")
        heard = len(pia.inbox)
        decided = await press(chief, "/panel/pauses", button)
        await brigade.settle()
        assert ("viaje al sur" in decided.text, len(pia.inbox) > heard) == (is_listed, True)

    await pia.say("/pausa")
    await pia.press("jue 12 mar", "Anular")
    await press(chief, "/panel/pauses", "Mantener la pausa")
    await brigade.settle()
    assert "se mantiene" in pia.last.text
    row = await row_with(chief, "pauses", "viaje")
    changed = await press(chief, row, "Guardar", ends_at="2026-03-13T18:00")
    assert changed.text.count("viaje al sur 2026-03-12 00:00 2026-03-13 18:00") == 1


async def test_a_swap_is_turned_down_and_its_offer_withdrawn(brigade, chief):
    await send_out(brigade, NIGHT_WATCH | {"ines": "lun 20-8"})
    ana, ines = brigade.phone("ana"), brigade.phone("ines")
    await ana.say("/turnos")
    await ana.press("Cambios", "Ofrecer: vie 13 mar 20:00–08:00")
    await ines.press("Lo tomo")

    await press(chief, "/panel/swaps", "Denegar")
    await brigade.settle()
    assert ines.got("el turno sigue con Ana Rojas")
    assert "Ana Rojas" not in (await press(chief, "/panel/swaps/1", "Retirar la oferta")).text


async def test_odd_punches_are_reviewed_up_to_one(chief):
    await press(chief, "/panel/readers/new", "Guardar", serial="ZK1", station_id=1)
    punches = "".join(f"991{n}\t2026-03-0{n} 08:00:00\t0\t1\n" for n in (1, 2, 3))
    await chief.open("POST", "/iclock/cdata?SN=ZK1&table=ATTLOG", data=punches)

    left = await chief.post(f"{await row_with(chief, 'punches', '9912')}/do/earlier")

    assert re.findall(r"991\d", left.text) == ["9913"]


async def test_a_member_is_changed_unlinked_and_let_in(brigade, chief):
    eva = await row_with(chief, "members", "Eva Mora")
    assert "Eva Luna" in (await press(chief, eva, "Guardar", last_name="Luna")).text
    await press(chief, eva, "Desvincular Telegram")
    assert "Telegram" not in (await chief.get("/panel/members", q="Eva Luna")).text

    link = secret_of(await press(chief, eva, "Crear un enlace de acceso"))
    async with visiting(brigade) as own:
        await press(own, link.removeprefix(brigade.url), "Entrar")
        words = dict.fromkeys(("password", "repeated"), "agua y más agua")
        await press(own, "/panel/account", "Guardar", **words)
        await press(own, "/panel/account", "Guardar", **words, current="otra", status=403)
        assert 'data-theme="dark"' in (await press(own, "/panel/account", "Oscuro")).source
        english = await press(own, "/panel/account", "English")
        door = await press(own, english, "Sign out")
        assert (await own.get("/panel/console")).path == door.path == "/panel/sign-in"
        back = await press(own, door, "Sign in", username="eluna", password=words["password"])
        assert back.path == "/panel/console"


async def test_a_new_address_turns_the_old_television_off(chief):
    old = secret_of(await press(chief, "/panel/televisions/new", "Guardar", name="Casino"))
    new = secret_of(await press(chief, "/panel/televisions/1", "Crear una dirección nueva"))
    pages = [await chief.get(re.search(r"/tv/\w+", address)[0]) for address in (old, new)]
    assert [page.status for page in pages] == [404, 200]


async def test_a_webhook_is_added_tried_and_deleted(make_brigade):
    brigade, heard, site = await make_brigade(private_webhooks=True), [], web.Application()

    async def receive(request):
        heard.append(await request.text())
        return web.Response(status=204)

    site.router.add_post("/hook", receive)
    async with TestServer(site) as server, visiting(brigade, "hugo") as chief:
        url = str(server.make_url("/hook"))
        assert secret_of(await press(chief, "/panel/webhooks/new", "Guardar", url=url))
        await press(chief, "/panel/webhooks/1", "Enviar un evento de prueba")
        await brigade.advance(seconds=1)
        assert json.loads(heard[0])["type"] == "ping"
        assert url not in (await press(chief, "/panel/webhooks/1", "Eliminar")).text
