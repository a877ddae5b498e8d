"""The pages for radio, the map, shifts and the fleet, used as a chief would."""

import io
import re
import wave
from datetime import timedelta

import pytest
from playwright.async_api import expect
from sqlalchemy import select

from acude.demo.town import install_town
from acude.dispatch.core.sectors import sector_at
from acude.dispatch.core.tables import CallType
from acude.dispatch.radio.tables import RelayRule
from acude.geo.maps import current_map
from acude.geo.points import Point
from acude.people.actors import actor_for
from acude.people.tables import Member
from acude.places.tables import Place
from acude.scheduling.swaps import offer_swap, take_swap
from acude.scheduling.tables import Stay, Stint
from acude.web.panel.menu import ENTRIES
from tests.support.browser import browser_page
from tests.support.panel import sign_in_path, visiting

SQUARE = "POLYGON ((-70.66 -33.45, -70.64 -33.45, -70.64 -33.43, -70.66 -33.43, -70.66 -33.45))"


@pytest.fixture
async def chief(brigade):
    async with visiting(brigade, "hugo") as visitor:
        yield visitor


async def do(chief, path, /, **fields):
    page = await chief.post(f"/panel/{path}", **fields)
    assert page.status == 200, re.findall(r'(?:notice bad|class="error")[^>]*>([^<]*)', page.source)
    return page


async def first(brigade, query):
    async with brigade.database.read() as tx:
        return await tx.first(query)


def day(brigade, ahead=0):
    return (brigade.database.clock.now() + timedelta(days=ahead)).date().isoformat()


def secret_of(page):
    return re.search(r'id="secret">(.*?)<', page.source)[1]


async def offer_and_take(brigade, *, giver, taker):
    async with brigade.database.write() as tx:
        giving, taking = [
            await actor_for(tx, await tx.load(Member, n), channel="panel") for n in (giver, taker)
        ]
        stints = await tx.all(select(Stint).filter_by(member_id=giver).order_by(Stint.starts_at))
        await offer_swap(tx, giving, stint_id=stints[8].id)
        await take_swap(tx, taking, swap_id=1)


async def test_every_list_opens_with_its_forms(chief):
    for entry in ENTRIES:
        page = await chief.get(entry.path)
        assert page.status == 200, entry.path
        for path in re.findall(rf'href="({entry.path}/(?:new|1))"', page.source):
            assert (await chief.get(path)).status == 200, path


async def test_the_grid_saves_only_the_lines_that_were_touched(brigade, chief):
    fire = await first(brigade, select(CallType).where(CallType.code == "10-0-1"))
    codes = re.findall(r'name="types" value="(.*?)"', (await chief.get("/panel/run-cards")).source)
    counts = ["3" if code == "B" else "" for code in codes]
    line = {"types": codes, f"card-{fire.id}": [*counts, "7"]}

    await do(chief, "run-cards", **line, **{f"was-{fire.id}": ",".join([*counts, "7", ""])})
    assert (await first(brigade, select(CallType).filter_by(id=fire.id))).run_card == fire.run_card
    await do(chief, "run-cards", **line)
    saved = await first(brigade, select(CallType).filter_by(id=fire.id))
    assert (saved.run_card, saved.minimum_crew) == ({"B": 3}, 7)

    second = await do(chief, "run-cards?level=2", **line, **{f"adds-{fire.id}": "on"})
    assert "6 B" in second.text
    wrong = await chief.post(
        "/panel/run-cards?level=2", **line | {f"card-{fire.id}": [*counts, "x7"]}
    )
    assert (wrong.status, 'value="x7"' in wrong.source) == (422, True)
    cleared = await do(
        chief, "run-cards?level=2", **line | {f"card-{fire.id}": [""] * (len(codes) + 1)}
    )
    assert "3 B + todo el cuartel" in cleared.text


async def test_what_is_put_on_the_map_is_found_there(brigade, chief):
    install_town(brigade.settings.data_dir, 1)
    await current_map(brigade.settings.data_dir, 1)
    await do(
        chief, "sectors/new", name="<b>Centro'", outline=SQUARE, first_station_id=2, active="on"
    )
    async with brigade.database.read() as tx:
        assert (await sector_at(tx, 1, Point(-33.44, -70.65))).station_ids == [2]
    assert "<b>Centro" not in (await chief.get("/panel/sectors")).source
    line = await chief.post("/panel/sectors/new", name="Raya", outline="POLYGON ((1 1, 2 2, 1 1))")
    assert line.status == 422

    await do(
        chief,
        "places/new",
        name="Bodega",
        outline=SQUARE,
        nicknames="la roja\r\n",
        attributes="addr:street: Prat\npisos:2",
    )
    place = await first(brigade, select(Place))
    assert (place.nicknames, place.attributes) == (
        ["la roja"],
        {"addr:street": "Prat", "pisos": "2"},
    )
    assert place.reach_m > 1000
    assert (await chief.post("/panel/places/new", name="Sin lugar")).status == 422
    water = await do(chief, "water/new", type="tank", ref="E1", position="-33.44, -70.65")
    assert "Fuera de servicio" in water.text

    closed = await do(
        chief,
        "closures/new",
        street="Prat entre Los Aromos y Caupolicán",
        hours="2",
        reason="Feria",
    )
    assert "Feria" in closed.text
    await do(chief, "closures/1", hours="12")
    assert "Feria" not in (await do(chief, "closures/1/do/reopen")).text


async def test_tones_are_made_uploaded_put_in_order_and_heard(brigade, chief):
    async def sound(path):
        async with chief.http.get(f"/panel/{path}/sound") as response:
            content = await response.read()
        with wave.open(io.BytesIO(content)) as heard:
            return content, heard.getnframes() / heard.getframerate()

    await do(chief, "tones/new", name="Largo", spec="sine:1000,1.5", volume=80)
    wav, seconds = await sound("tones/1")
    assert seconds == 1.5
    for content, status in ((b"no es audio", 422), (wav, 200)):
        sent = await chief.upload(
            "/panel/tones/new", content, filename="a.wav", name="Grabado", volume="50"
        )
        assert sent.status == status
    await do(chief, "tones/2", name="Grabado", volume=60)
    listed = await do(chief, "sequences/new", when="station:1", tone_ids=[2, "", 1, 2])
    assert "Grabado, Largo, Grabado" in listed.text
    assert (await sound("sequences/1"))[1] == 4.5
    assert (await chief.post("/panel/sequences/new", when="station:1", tone_ids=1)).status == 409
    assert (await chief.post("/panel/tones/1/do/remove")).status == 409
    await do(chief, "sequences/1/do/remove")
    await do(chief, "stations/new", name="Tercera")
    await do(chief, "sequences/new", when="station:3", tone_ids=1)
    await do(chief, "stations/3/do/remove")
    assert "Largo" not in (await do(chief, "tones/1/do/remove")).text

    token = secret_of(await do(chief, "bridges/new", name="Central"))
    assert secret_of(await do(chief, "bridges/1/do/renew")) != token
    rule = {"bridge_id": 1, "relay": "Sirena", "severities": "high"}
    await do(chief, "relay-rules/new", pattern="30", **rule)
    await do(chief, "relay-rules/1", pattern="10/5x3", quiet_hours="22-7", **rule)
    stored = await first(brigade, select(RelayRule).order_by(RelayRule.id.desc()))
    assert (stored.id, stored.pattern, stored.quiet_hours) == (1, "10/5x3", "22:00-07:00")

    code = {"meaning": "Vamos", "action": "en_route", "active": "on"}
    assert (await chief.post("/panel/radio-codes/new", code="10-2", **code)).status == 409
    assert "Vamos" in (await do(chief, "radio-codes/new", code="0-0-1", **code)).text


async def test_a_plan_goes_from_availability_to_the_calendar(brigade, chief):
    await do(chief, "plans/new", starts_on=day(brigade, 2), ends_on=day(brigade, 20))
    await do(
        chief, "plans/1", starts_on=day(brigade, 2), ends_on=day(brigade, 20), cover="20-8", crew=2
    )
    outside = await chief.post("/panel/plans/1/shifts/2", week="lun 20-8")
    assert (outside.status, "lun 20-8" in outside.source) == (409, True)
    for member in range(2, 8):
        await do(chief, f"availability/{member}", week="18-9")
        plan = await do(chief, f"plans/1/shifts/{member}", week="20-8")
    assert "Todas las horas están cubiertas" in plan.text
    assert "Falta:" in (await do(chief, "plans/1/shifts/7", week="")).text

    assert "Por responder" in (await do(chief, "plans/1/shifts/do/send")).text
    await brigade.settle()
    await brigade.phone("ana").press("Confirm")
    assert "Confirmó" in (await do(chief, "plans/1/shifts/3", week="20-8", station_id=1)).text
    await do(chief, "plans/1/shifts/do/share")
    await do(chief, "calendar/duty", first=day(brigade, 5), last=day(brigade, 5), member_ids=8)
    times = {"starts_at": f"{day(brigade, 5)}T10:00", "ends_at": f"{day(brigade, 6)}T10:00"}
    await do(chief, "pauses/new", member_id=3, reason="Examen", **times)
    month = (await chief.get("/panel/calendar", day=day(brigade, 5))).text
    for shown in ("★ Raúl Díaz", "★ Luis Soto", "De turno: 5", "Pausa: Ana Rojas"):
        assert shown in month
    assert "Examen" not in (await do(chief, "pauses/1/do/cancel")).text

    await do(chief, "availability/8", week="18-9")
    await offer_and_take(brigade, giver=5, taker=8)
    approve = re.search(
        r'action="/panel/(swaps/1/do/approve.*?)"', (await chief.get("/panel/swaps")).source
    )[1]
    assert (await chief.post("/panel/swaps/1/do/approve?taker=7")).status == 409
    await do(chief, approve)
    assert await first(brigade, select(Stint).filter_by(member_id=8))
    await do(chief, "plans/1/shifts/do/cancel")
    assert "De turno" not in (await chief.get("/panel/calendar", day=day(brigade, 5))).text


async def test_attendance_and_the_fleet_are_recorded_by_hand(brigade, chief):
    yesterday = day(brigade, -2)
    await do(chief, "attendance/new", member_id=3, in_at=f"{yesterday}T08:00")
    assert (await chief.post("/panel/attendance/new", member_id=3)).status == 409
    fixed = await do(chief, "attendance/1", in_at=f"{yesterday}T08:00", out_at=f"{yesterday}T10:30")
    assert "2 h 30" in fixed.text
    await do(chief, "attendance/new", member_id=3)
    assert (await chief.post("/panel/attendance/1/do/out")).status == 409
    await do(chief, "attendance/2/do/out")
    assert await first(brigade, select(Stay).filter_by(out_at=None)) is None

    await do(chief, "readers/new", serial="zk1", station_id=1)
    await chief.open(
        "POST", "/iclock/cdata?SN=ZK1&table=ATTLOG", data=f"9917\t{yesterday} 08:00:00\t0\t1\n"
    )
    assert "9917" in (await chief.get("/panel/punches")).text
    assert "9917" not in (await do(chief, "punches/1/do/review")).text

    await do(chief, "tasks/new", member_id=3, kind="repair", description="Manguera")
    assert "Pitón" in (await do(chief, "tasks/1", kind="repair", description="Pitón")).text
    await do(chief, "qualifications/new", member_id=3, name="Rescate")
    assert "Vencida" in (await do(chief, "qualifications/1", expires_on=yesterday)).text
    assert "Reunión" in (await do(chief, "board/new", text="Reunión")).text

    await do(chief, "trips/new", unit_id=1, purpose="drill", out_km="45.210")
    assert "20000 km" in (await chief.post("/panel/trips/1", back_km="65210")).text
    await do(chief, "trips/1", back_km="65210", confirmed="on")
    assert "20000 km: le toca" in (await chief.get("/panel/odometers")).text
    await do(chief, "services/new", unit_id=1, kind="routine", done_on=yesterday, km="65210")
    assert "10 km" in (await do(chief, "odometers/1", odometer_km="65220")).text

    device = secret_of(await do(chief, "trackers/1/do/add"))
    assert (await chief.get("/track", id=device, lat="-33.4", lon="-70.6")).status == 200
    await do(chief, "trackers/1/do/revoke")
    assert (await chief.get("/track", id=device, lat="-33.4", lon="-70.6")).status >= 400


@pytest.mark.slow
async def test_a_sector_is_drawn_a_tone_heard_and_a_draft_awaited_in_the_browser(brigade, chief):
    await do(chief, "sectors/new", name="Centro", outline=SQUARE, active="on")
    await do(chief, "plans/new", starts_on=day(brigade, 2), ends_on=day(brigade, 9))
    await do(chief, "availability/3", week="18-9")
    async with browser_page() as page:
        await page.goto(brigade.url + await sign_in_path(brigade, "hugo"))
        async with page.expect_navigation():
            await page.get_by_role("button", name="Entrar").click()

        await page.goto(f"{brigade.url}/panel/sectors/1")
        corners, town = page.locator(".marker span"), page.locator("[data-draws]")
        await expect(corners).to_have_count(4, timeout=20_000)
        await page.get_by_role("button", name="Borrar el contorno").click()
        for x, y in ((80, 40), (200, 40), (80, 200), (600, 200)):
            await town.click(position={"x": x, "y": y})
        await page.get_by_role("button", name="Deshacer").click()
        await expect(corners).to_have_count(3)
        before = await page.locator("#field-outline").input_value()
        await corners.last.drag_to(town, target_position={"x": 120, "y": 240})
        await expect(page.locator("#field-outline")).not_to_have_value(before)
        async with page.expect_navigation():
            await page.get_by_role("button", name="Guardar").click()
        async with brigade.database.read() as tx:
            assert await sector_at(tx, 1, Point(-33.44, -70.65)) is None

        await page.goto(f"{brigade.url}/panel/tones/new")
        await page.get_by_label("Nombre").fill("Largo")
        await page.get_by_label("Señal").fill("sine:1000,20")
        async with page.expect_navigation():
            await page.get_by_role("button", name="Guardar").click()
        async with page.expect_response("**/sound") as sounding:
            await page.get_by_role("button", name="Escuchar").click()
        assert (await sounding.value).ok

        await page.goto(f"{brigade.url}/panel/plans/1/shifts")
        await page.get_by_role("button", name="Armar el borrador").click()
        await expect(page.get_by_role("button", name="Enviar el plan")).to_be_visible(
            timeout=40_000
        )
