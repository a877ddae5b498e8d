import re

from tests.support.forms import press
from tests.support.panel import visiting

MARKUP = '<img src=x onerror="alert(1)">=1+1'


async def test_a_form_refuses_by_field_keeps_what_was_typed_and_then_saves(brigade):
    async with visiting(brigade, "hugo") as chief:
        person = {"first_name": "Alba", "last_name": "Rojas", "roles": ["driver"], "active": "on"}
        wrong = await chief.post("/panel/members/new", **person, phone="12", station_id=99)
        assert wrong.status == 422
        assert "Revisa: Celular, Cuartel" in wrong.text
        assert 'value="Alba"' in wrong.source
        taken = await chief.post("/panel/members/new", **person, phone="9 8765 0003")
        assert "Ana Rojas" in taken.text

        await chief.post("/panel/members/new", **person, ref=MARKUP, phone="9 8765 0099")
        await chief.post("/panel/members/new", **person | {"first_name": "Abel"})
        found = await chief.get("/panel/members", q="ROJAS conductor")
        assert "1 a 3 de 3" in found.text
        assert re.findall(r"arojas\d?", found.text) == ["arojas2", "arojas"]
        assert MARKUP in found.text
        assert "<img src=x" not in found.source
        assert "+56987650099" in (await chief.get("/panel/export/members.csv")).source

        own = (await chief.get("/panel/members")).link("Hugo Vera")
        assert (await chief.post(own, **person)).status == 409

        sheet = await chief.post("/panel/invitations", ids=[9, 10])
        secret = re.search(r"start=(\w+)", sheet.source)[1]
        await brigade.newcomer("alba", 77).say(f"/start {secret}")
        assert "arojas Telegram" in (await chief.get("/panel/members")).text


async def test_what_is_set_in_the_lists_decides_the_next_dispatch(brigade):
    async with visiting(brigade, "hugo") as chief:
        assert "ya está" in (await chief.post("/panel/stations/new", name="PRIMERA")).text
        await chief.post("/panel/stations/new", name="Tercera", position="-33,45 -70,66")
        assert (await brigade.exported("stations"))[2]["lon"] == "-70.66"
        await chief.post("/panel/unit-types/new", code="D", name="Dron")
        await chief.post(
            "/panel/units/new", name="D-3", station_id=3, types="D", drivers=8, in_service="on"
        )
        boxes = (await chief.get("/panel/call-types/new")).source.count('name="run_card"')
        await chief.post(
            "/panel/call-types/new",
            code="77",
            name="Búsqueda",
            severity="low",
            minimum_crew=1,
            run_card=[""] * (boxes - 1) + [1],
            active="on",
        )

        assert await (await brigade.call("77")).answers() == {"raul": "pending"}
        for path, name in (("stations", "Tercera"), ("units", "D-3"), ("unit-types", "D")):
            row = (await chief.get(f"/panel/{path}")).link(name)
            assert (await chief.post(f"{row}/do/remove")).status == 409

        unknown = await chief.post("/panel/questions/new", text="¿Vuela?", answers=["Sí", "78"])
        assert "«78»" in unknown.text
        listed = await chief.post(
            "/panel/questions/new", text="¿Vuela?", answers=["Sí", "77", "", "", "No", "10-0, 10-2"]
        )
        await chief.post(listed.link("¿Vuela?") + "/move/0")
        assert (await brigade.exported("questions"))[1] == {
            "question": "¿Vuela?",
            "answer": "No",
            "codes": "10-0, 10-2",
        }

        audit = await chief.get("/panel/audit", member=6, kind="drivers_set")
        assert "Hugo Vera Panel Conductores cambiados D-3 · Raúl Díaz" in audit.text
        assert "Nada coincide" in (await chief.get("/panel/audit", to="2001-01-01")).text
        assert (await chief.get("/panel/audit", to="ayer")).status == 422
        assert (
            "Raúl Díaz Telegram Citación Enviado"
            in (await chief.get("/panel/messages", member=8)).text
        )


async def test_an_import_is_previewed_with_its_bad_rows_and_stored_only_when_confirmed(brigade):
    good = "Nombre;Apellido;Celular\nIñaki;Peña;9 8765 0050\n"
    async with visiting(brigade, "hugo") as chief:
        path = "/panel/import/members?list=members"
        bad = await chief.upload(path, (good + "Sol;Paz;123\n").encode("cp1252"), confirm="yes")
        assert re.findall(r'<tr class="bad">\s*<th scope="row">(\d+)', bad.source) == ["3"]
        assert "Iñaki" in bad.text
        assert "Nuevos: 1" in (await chief.upload(path, good.encode())).text
        assert len(await brigade.exported("members")) == 8

        await chief.upload(path, good.encode(), confirm="yes")
        assert len(await brigade.exported("members")) == 9
        assert "20 MB" in (await chief.upload(path, b"x" * 21_000_000)).text


async def test_options_apply_at_once_and_channel_settings_wait_for_a_restart(brigade):
    async with visiting(brigade, "hugo") as chief:
        form = (await chief.get("/panel/options")).source
        shown = dict(re.findall(r'<input type="text" name="(\w+)"[^>]*value="([^"]*)"', form))
        shown |= dict(re.findall(r'<select name="(\w+)".*?value="(\w+)" selected', form, re.S))
        assert (
            await chief.post("/panel/options", **shown | {"daily_paid_messages": "-1"})
        ).status == 422
        saved = await chief.post(
            "/panel/options", **shown | {"accept_word": "Salgo", "language": "en"}
        )
        assert "A change takes effect at once" in saved.text
        await brigade.call()
        assert brigade.phone("ana").pages[0].buttons[0]["text"] == "Salgo"

        assert (await chief.post("/panel/channels", twilio_sms_from="+15550100")).status == 422
        page = await chief.post("/panel/channels", telegram_token="42:new-token")
        assert "Restart Acude" in page.text
        assert "new-token" not in page.source
        assert (
            "ACUDE_TELEGRAM_TOKEN='42:new-token'"
            in (brigade.settings.data_dir / ".env").read_text()
        )

        await brigade.found("Otro cuerpo")
        assert (await chief.post("/panel/channels", telegram_token="43:x")).status == 403


async def test_an_empty_page_says_what_to_do_next(brigade):
    async with visiting(brigade, "hugo") as chief:
        assert (await chief.get("/panel/sequences")).link("Tonos →") == "/panel/tones"
        await chief.post("/panel/tones/new", name="Largo", spec="sine:1000,1", volume=80)
        assert "Agrega el primero" in (await chief.get("/panel/sequences")).text
        assert "/pausa" in (await chief.get("/panel/pauses")).text
        assert "Aún no se ha enviado nada" in (await chief.get("/panel/messages")).text


async def test_what_is_stored_in_english_is_shown_in_the_readers_words(brigade):
    async with visiting(brigade, "hugo") as chief:
        assert "central Todo" in (await chief.get("/panel/tokens")).text
        code = {"code": "0-0-1", "meaning": "Ronda", "action": "agency", "argument": "policia"}
        await press(chief, "/panel/radio-codes/new", "Guardar", **code)
        assert "Policía" in (await chief.get("/panel/radio-codes", q="0-0-1")).text
        stored = {row["code"]: row["argument"] for row in await brigade.exported("radio-codes")}
        assert stored["0-0-1"] == "police"

        await press(chief, "/panel/stations/1", "Guardar", address="Prat 1")
        audit = (await chief.get("/panel/audit")).text
        assert "Cuarteles · Primera · Dirección" in audit
        assert "Con un enlace" in audit

        for ticked, kept in ((["day", "year"], "day year"), ([], "none")):
            await press(chief, "/panel/options", "Guardar", summaries=ticked)
            async with brigade.database.read() as tx:
                assert (await brigade.console(tx)).department.options.summaries == kept
