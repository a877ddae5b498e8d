import json
import re
from html import unescape

from tests.support.panel import visiting

MARKUP = "<script>alert(1)</script>"


async def test_a_whole_call_is_worked_from_the_console_with_no_chat(make_brigade):
    brigade = await make_brigade(telegram_token=None)
    async with visiting(brigade, "olga") as desk, visiting(brigade, "hugo") as chief:
        call = (await desk.post("/panel/console/new")).path

        async def act(slug, status=200, **fields):
            page = await desk.post(f"{call}/{slug}", **fields)
            assert page.status == status, page.text
            return page

        page = await act("edit", address=f"10-0-1 Prat {MARKUP}", caller_name="Don Sergio")
        assert "Ningún canal puede citar" in page.text
        assert MARKUP not in page.source
        await act("edit", 422, severity="enorme")
        await act("pin", point="-33.45, -70.66")
        for unit in (1, 2, 3, 4):
            await act("pick-unit", drop=unit)
        await act("pick-unit", add=3)
        assert 'class="unit pre_alerted"' in (await act("pre-alert")).source
        assert 'class="unit dispatched"' in (await act("dispatch")).source
        await act("dispatch", 409)

        await act("crew", unit=3, member=7, seat="driver")
        await act("crew", unit=3, member=8, seat="leader")
        await act("odometer", unit=3, km="45.210")
        await act("commander", member=6)
        for state in ("en_route", "on_scene"):
            await act("report", unit=3, state=state)
        await act("size-up", text="Fuego en el techo")
        await act("note", text=MARKUP)
        await act("request-agency", kind="police")
        await act("move-agency", agency=1, to="notified")
        assert "Recuento" in (await act("roll-call")).text
        await act("account-for", line=1, present=1)
        await act("under-control")
        await act("close", 409)
        await act("close", commander=6)
        await act("report", unit=3, state="in_quarters")
        await act("odometer", 422, unit=3, km="45000")
        await act("odometer", unit=3, km="45218")
        await act("report", 409, unit=3, state="available")
        await act("report", unit=3, state="available", checked=1)
        await act("sign", 403, summary="Yo no mando")

        assert f'href="{call}"' in (await chief.get("/panel/console")).source
        signed = await chief.post(f"{call}/sign", summary="Extinguido", materials="Espuma")
        assert "Odómetro de salida: 45210. De regreso: 45218." in signed.text
        assert f"📝 {MARKUP} · Olga Paz Mena, Panel" in signed.text
        assert (await brigade.get("/incidents/1"))["state"] == "signed"
        assert "Sin novedad" in (await chief.get("/panel/console")).text


async def test_questions_narrow_the_type_and_a_second_call_is_merged(brigade):
    first = await brigade.call("10-0-1", "Prat / Freire")
    async with visiting(brigade, "olga") as desk:
        call = (await desk.post("/panel/console/new")).path
        page = await desk.post(f"{call}/edit", address="freire con prat", floor="3")
        while question := re.search(r'name="question" value="(\d+)"', page.source):
            position = re.search(r'name="position" value="(\d+)"', page.source)[1]
            page = await desk.post(f"{call}/answer", question=question[1], position=position)
        assert "No hay más preguntas" in page.text
        assert re.search(r"selected>10-0", page.source)

        assert "Puede ser el mismo llamado" in page.text
        assert (
            await desk.post(f"{call}/merge", into=first.id)
        ).path == f"/panel/console/{first.id}"
        assert (await first.view())["floor"] == "3"


async def test_a_television_shows_its_stations_call_and_then_the_day_again(brigade):
    await brigade.bring("stations", "name,lat,lon\nPrimera,-33.45,-70.66\n")
    async with visiting(brigade, "hugo") as chief, visiting(brigade) as television:
        paths = []
        for station in (1, 2):
            made = await chief.post("/panel/televisions/new", name="Casino", station_id=station)
            paths.append(re.search(r"/tv/\w+", made.text)[0])
        first, second = paths
        assert (
            "Llamados del mes 0" in (await television.get(first.upper().replace("TV", "tv"))).text
        )

        await brigade.call(
            "10-2", "Prat 5", severity="low", units=["B-1"], caller_name="Don Sergio"
        )
        await brigade.phone("ana").press("Voy")
        alarm = await television.get(first)
        assert "Van: 1" in alarm.text
        assert "✓ Ana Rojas" in alarm.text
        assert "Sergio" not in alarm.source
        scene = json.loads(unescape(re.search(r'data-scene="([^"]*)"', alarm.source)[1]))
        assert [thing["label"] for thing in scene["things"]] == ["Primera"]
        assert "En curso Prat 5" in (await television.get(second)).text

        brigade.clock.jump(minutes=16)
        assert "Llamados del mes 1" in (await television.get(first)).text
        assert (await television.get("/panel/console")).path == "/panel/sign-in"
        await chief.post("/panel/televisions/1/do/remove")
        assert (await television.get(first)).status == 404
        assert (await television.get(f"{first}/events")).status == 404


async def test_photos_maydays_and_positions_from_chat_reach_the_console(brigade):
    await brigade.call("10-0-1", units=["B-1"], lat=-33.45, lon=-70.66)
    ana, photo = brigade.phone("ana"), b"\xff\xd8\xff\xe0" + bytes(40)
    await ana.press("Voy")
    async with visiting(brigade, "olga") as desk, visiting(brigade, "eva") as firefighter:
        await desk.post("/panel/console/1/crew", unit=1, member=3, seat="driver")
        await desk.post("/panel/console/1/report", unit=1, state="en_route")
        await ana.move_to(-33.4612, -70.66)
        await ana.send_file(photo)
        await ana.say("/mayday atrapada")

        page = await desk.get("/panel/console/1")
        assert "-33.4612" in page.source
        assert "-33.461" not in (await firefighter.get("/panel/console/1")).source
        assert "-33.461" not in (await firefighter.get("/panel/screen")).source
        picture = await desk.get(re.search(r'<img src="(/panel/files/\d+)"', page.source)[1])
        assert picture.headers["Content-Type"] == "image/jpeg"
        assert 'id="mayday-1"' in page.source
        assert 'id="mayday-1"' not in (await desk.post("/panel/console/mayday", mayday=1)).source


async def test_the_checklist_leads_to_a_test_page(brigade):
    async with visiting(brigade, "hugo") as chief:
        assert (await chief.get("/")).path == "/panel/start"

        await chief.post("/panel/drill", station=1)
        await brigade.settle()
        test = brigade.phone("ana").last
        await brigade.phone("ana").forge(test, test.buttons[0]["callback_data"])

        assert "Respondieron: 1 de 4" in (await chief.get("/panel/drill")).text
        assert (await chief.get("/")).path == "/panel/console"
