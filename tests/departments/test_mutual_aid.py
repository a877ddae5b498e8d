import asyncio
import json

import pytest
from sqlalchemy import select

from acude.dispatch.aid.needs import units_wanted
from acude.fleet.tables import UnitType
from acude.storage.outbox import Notice, Priority
from acude.storage.schema import Base
from tests.support.browser import browser_page
from tests.support.neighbours import SOUTH, accept, add_neighbour, aid_on, ask, report
from tests.support.panel import sign_in_path, visiting
from tests.support.phones import labels

CALLER = {"caller_name": "Zacarías Testigo", "caller_phone": "987651234"}
HERE = {"lat": -33.4, "lon": -70.6}


async def held_by(brigade, department_id):
    """Every row of a department, as text."""
    async with brigade.database.read() as tx:
        tables = (t for t in Base.metadata.sorted_tables if "department_id" in t.c)
        queries = (select(t).where(t.c.department_id == department_id) for t in tables)
        return str([(await tx.execute(query)).all() for query in queries])


async def states(brigade, incident):
    return [request["state"] for request in await aid_on(brigade, incident)]


@pytest.mark.slow
async def test_from_the_card_to_both_final_sheets_and_nothing_more_crosses(brigade, south):
    olga, sara, tito = (brigade.phone(ref) for ref in ("olga", "sara", "tito"))
    await brigade.call(address="Calle Secreta 1")
    await south.post("/incidents", {"address": "Camino Reservado 2"})
    fire = await olga.dispatch("10-0-1 Prat / Freire; sale humo")
    await brigade.request("PATCH", f"/incidents/{fire.id}", json=CALLER | HERE)
    await brigade.post(f"/incidents/{fire.id}/notes", {"text": "Nota interna"})

    await olga.press("Apoyo de otro cuerpo", SOUTH, on=olga.card)
    await olga.say("una cisterna\nentren por el norte")

    assert sara.last.text.splitlines()[:3] == [
        "🤝 APOYO · Bomberos de Prueba pide: una cisterna",
        "🚨 ALTA · Estructural, hasta 3 pisos · Prat / Freire",
        "📝 entren por el norte",
    ]
    assert not tito.got("Prat")
    await sara.press("Apoyamos", "Despachar")
    assert "Prat / Freire (apoyo a Bomberos de Prueba)" in tito.pages[0].text.splitlines()[0]
    assert olga.got("Bomberos del Sur acepta")
    assert olga.got("Bomberos del Sur envía Z-7")

    await tito.press("Voy", "Conduzco Z-7", "En camino")
    await tito.share_location(-33.41, -70.6, live=True)
    await brigade.advance(seconds=6)
    assert "🚒 Z-7 (Cisterna) en camino · dotación: 1 · 1,1 km" in olga.card.text

    await brigade.request("PATCH", f"/incidents/{fire.id}", json={"address": "Prat 55"})
    await report(south, "Z-7", "on_scene")
    assert tito.got("CAMBIO · N° 2\nDirección: Prat 55")
    assert sara.got("corrige el llamado. Dirección: Prat 55")
    await brigade.post(f"/incidents/{fire.id}/close")
    assert tito.got("regresen al cuartel")

    sheet = await brigade.get(f"/incidents/{fire.id}/sheet")
    [theirs] = await south.get("/incidents?state=closed")
    [unit] = sheet["aid_received"]
    assert (unit["department"], unit["unit"], unit["crew"]) == (SOUTH, "Z-7", 1)
    [given] = (await south.get(f"/incidents/{theirs['id']}/sheet"))["aid_given"]
    assert (given["department"], given["need"]) == ("Bomberos de Prueba", "una cisterna")
    assert (await aid_on(brigade, fire))[0]["units"][0]["lat"] is None

    south_knows = await held_by(brigade, 2) + str(sara.texts + tito.texts)
    ours = ("Zacar", "987651234", "Secreta", "Nota interna", "Olga", "Rojas", "B-1")
    assert [word for word in ours if word in south_knows] == []
    we_know = await held_by(brigade, 1) + str(olga.texts) + json.dumps(sheet)
    theirs = ("Reservado", "Tito", "Sara", "Austral", "B-7", "-33.41")
    assert [word for word in theirs if word in we_know] == []


@pytest.mark.slow
async def test_silence_is_chased_then_shown_and_a_late_answer_still_counts(make_brigade):
    brigade = await make_brigade(twilio=True)
    south = await add_neighbour(brigade)
    sara, walo = brigade.phone("sara"), brigade.phone("walo")
    fire = await brigade.call("10-3", severity="low")
    await ask(brigade, fire)
    assert (len(sara.inbox), len(walo.inbox)) == (1, 0)
    async with brigade.database.read() as tx:
        notice = await tx.first(select(Notice).where(Notice.kind == "aid_wanted"))
    assert (notice.department_id, notice.priority) == (2, Priority.PAGE)

    await brigade.advance(seconds=170)
    assert walo.got("Siguen sin respuesta")
    assert "APOYO" in brigade.handset("sara").received("sms")[0].text
    assert await states(brigade, fire) == ["waiting"]
    await brigade.advance(seconds=15)
    assert await states(brigade, fire) == ["unanswered"]
    assert "🤝 Pedir a otro" in labels(brigade.operator.got("Sur no responde")[0])

    await walo.press("Apoyamos")
    assert await states(brigade, fire) == ["accepted"]
    assert [labels(message) for message in sara.inbox] == [[]] * len(sara.inbox)
    assert await south.get("/aid") == []
    await brigade.advance(minutes=5, seconds=5)
    assert walo.got("⏰")
    assert brigade.operator.got("aún no despacha a nadie")


@pytest.mark.slow
async def test_an_operator_with_only_sms_answers_by_letter(paying_brigade):
    brigade = paying_brigade
    await add_neighbour(brigade, roster="id,name,roles,phone\nsara,Sara Q,operator,+56987660001\n")
    fire, sara = await brigade.call("10-3"), brigade.handset("sara")
    await ask(brigade, fire)
    assert "A) Apoyamos" in sara.received("sms")[0].text

    await sara.write("sms", "a")
    await brigade.settle()

    assert await states(brigade, fire) == ["accepted"]
    assert "Despachar" in sara.received("sms")[-1].text


async def test_a_department_with_no_phone_to_ring_is_unanswered_at_once(brigade):
    await add_neighbour(brigade, roster="id,name,roles\nsara,Sara Quintana,operator\n", units="")
    fire = await brigade.call()
    await ask(brigade, fire)

    assert brigade.operator.got("Sur no responde")


@pytest.mark.slow
async def test_a_refusal_reaches_the_asker_who_may_ask_again(brigade, south):
    fire = await brigade.call()
    assert "/apoyo" in (await brigade.operator.say("/ayuda")).text
    await brigade.operator.say("/apoyo sur: 2 bombas")
    await brigade.phone("sara").press("No podemos")

    assert brigade.operator.got("Bomberos del Sur no puede apoyar")
    assert await south.get("/incidents?state=intake") == []
    assert "Prat" not in await held_by(brigade, 2)
    await ask(brigade, fire)
    assert await states(brigade, fire) == ["declined", "waiting"]


async def test_a_withdrawn_request_stops_ringing_and_cannot_be_accepted(brigade, south):
    olga, sara = brigade.operator, brigade.phone("sara")
    await ask(brigade, await brigade.call("10-3"))
    stale = sara.find_button("Apoyamos")

    await olga.press("Apoyo de otro", "Retirar", "Sí, retirarlo", on=olga.card)
    await sara.forge(*stale)
    await brigade.advance(seconds=70)

    assert sara.texts == ["🤝 Bomberos de Prueba · 2 aljibes · pedido retirado"]
    assert sara.toast == "Eso ya está resuelto: pedido retirado."


@pytest.mark.parametrize("how", ["withdraw", "cancel"])
@pytest.mark.slow
async def test_the_helpers_crew_stands_down_when_it_is_no_longer_needed(brigade, south, how):
    fire = await brigade.call("10-3")
    request = await ask(brigade, fire)
    theirs = await accept(south, "B-7")

    path = f"aid/{request['id']}/withdraw" if how == "withdraw" else "cancel"
    await brigade.post(f"/incidents/{fire.id}/{path}", {"reason": "Falsa alarma"})

    assert (await theirs.view())["state"] == "cancelled"
    reason = "Ya no es necesario" if how == "withdraw" else "Falsa alarma"
    assert f"Bomberos de Prueba: {reason}" in brigade.phone("tito").last.text


@pytest.mark.slow
async def test_the_helpers_own_commander_is_told_and_is_the_one_to_close_it(brigade, south):
    fire = await brigade.call("10-3")
    await ask(brigade, fire)
    theirs = await accept(south, "B-7")
    await south.post(f"/incidents/{theirs.id}/commander", {"member_id": "vero"})

    await brigade.post(f"/incidents/{fire.id}/close")

    assert brigade.phone("vero").got("Bomberos de Prueba cerró el llamado")
    assert (await theirs.view())["state"] == "called_out"


@pytest.mark.slow
async def test_the_asker_hears_when_the_aid_falls_through(brigade, south):
    fire = await brigade.call("10-3")
    await ask(brigade, fire)
    theirs = await accept(south, "B-7")

    await report(south, "B-7", "refused", reason="Tito está enfermo")
    assert brigade.operator.got("Ya no está en el llamado, de Bomberos del Sur: B-7")
    await south.post(f"/incidents/{theirs.id}/cancel", {"reason": "Sin conductor"})
    assert brigade.operator.got("Bomberos del Sur terminó su apoyo")

    await south.call(units=["B-7"])
    [request] = await aid_on(brigade, fire)
    assert (request["state"], request["units"][0]["state"]) == ("ended", "refused")
    assert "enfermo" not in await held_by(brigade, 1)


@pytest.mark.slow
async def test_asking_for_more_adds_to_the_same_incident(brigade, south):
    fire = await brigade.call("10-3")
    await ask(brigade, fire, "una bomba")
    first = await accept(south, "B-7")
    await ask(brigade, fire, "una cisterna")

    assert (await accept(south, "Z-7")).id == first.id
    requests = await aid_on(brigade, fire)
    assert [(r["state"], len(r["units"])) for r in requests] == [("accepted", 2), ("added", 0)]


@pytest.mark.slow
async def test_corrections_keep_the_helpers_additions_and_page_no_more_of_its_people(
    brigade, south
):
    await south.bring("members", "id,name,station,telegram_id\nxena,Xena Lejos,Polar,25\n")
    fire = await brigade.call("10-3", details="una persona", severity="low", **HERE)
    await ask(brigade, fire)
    theirs = await accept(south, "B-7")
    details = (await theirs.view())["details"] + "\nLlevar motosierra"
    await south.request("PATCH", f"/incidents/{theirs.id}", json={"details": details})

    changes = {"details": "dos personas", "severity": "high", "lat": -33.5, "lon": -70.6}
    await brigade.request("PATCH", f"/incidents/{fire.id}", json=changes)
    await brigade.settle()

    view = await theirs.view()
    assert view["details"] == "Piden: 2 aljibes\ndos personas\nLlevar motosierra"
    assert (view["severity"], view["location"]["lat"]) == ("low", -33.5)
    assert brigade.phone("sara").got("Gravedad: alta")
    assert not brigade.phone("xena").pages


async def test_a_helper_with_other_codes_and_language_is_not_misled(brigade):
    helper = await add_neighbour(brigade, units="", country="US", language="en")
    await ask(brigade, await brigade.call(details="d" * 20_000, address="a" * 500), note="n" * 1000)

    assert "🤝 AID · Bomberos de Prueba asks for" in brigade.phone("sara").last.text
    view = await (await accept(helper)).view()
    assert view["code"] is None
    assert "\nType: Estructural, hasta 3 pisos\nddd" in view["details"]
    assert view["address"].endswith("(aid to Bomberos de Prueba)")
    assert view["location"]["status"] == "text_only"


@pytest.mark.slow
async def test_a_border_fire_that_both_were_called_to_stays_the_helpers_own(brigade, south):
    own = await south.call("10-3", "Límite 1", units=["B-7"], **HERE)
    fire = await brigade.call("10-3", **HERE)
    await ask(brigade, fire)

    await brigade.phone("sara").press("Apoyamos", "Unir con")
    assert [unit["name"] for unit in (await aid_on(brigade, fire))[0]["units"]] == ["B-7"]
    await brigade.post(f"/incidents/{fire.id}/close")

    view = await own.view()
    assert (view["state"], view["address"]) == ("called_out", "Límite 1")
    assert brigade.phone("sara").got("cerró el llamado")


@pytest.mark.slow
async def test_only_the_asker_publishes_the_call(brigade, south):
    await south.set_option("public_feed", "true")
    await ask(brigade, await brigade.call(**HERE))
    theirs = await accept(south, "B-7")
    own = await south.call(address="Otra 1")

    await brigade.advance(seconds=35)

    kinds = [[entry["kind"] for entry in await incident.log()] for incident in (theirs, own)]
    assert ["published" in logged for logged in kinds] == [False, True]


async def test_what_cannot_be_asked_or_answered_is_refused_with_its_cause(brigade, south):
    third = await add_neighbour(brigade, "Bomberos del Sur Alto", roster="", units="")
    fire = await brigade.call("10-3")
    request = await ask(brigade, fire)
    [wanted] = await south.get("/aid")

    async def asking(who, incident_id, department=SOUTH, need="agua"):
        body = {"department": department, "need": need}
        return (await who.post(f"/incidents/{incident_id}/aid", body))[0]

    assert await asking(brigade, fire.id) == 409
    assert await asking(brigade, fire.id, "sur") == 409
    assert await asking(brigade, fire.id, "Bomberos de Prueba") == 404
    assert await asking(brigade, fire.id, "alto", " ") == 422
    assert await asking(brigade, fire.id, "alto", "x" * 201) == 422
    for other in (brigade, third):
        assert await other.get("/aid") == []
        assert (await other.post(f"/aid/{wanted['id']}/accept"))[0] == 404
    assert (await south.post(f"/incidents/{fire.id}/aid/{request['id']}/withdraw"))[0] == 404
    tito = brigade.phone("tito")
    await tito.forge(await tito.say("/ayuda"), f"2:aid_accept:{wanted['id']}")
    assert "permiso" in tito.toast

    theirs = await accept(south)
    assert (await south.post(f"/aid/{wanted['id']}/decline"))[0] == 409
    assert await asking(south, theirs.id, "alto") == 409
    assert (await brigade.request("GET", f"/incidents/{theirs.id}"))[0] == 404


@pytest.mark.slow
async def test_the_last_asked_and_the_nearest_are_offered_and_the_rest_are_found_by_name(brigade):
    for n in range(1, 9):
        other = await add_neighbour(brigade, f"Cuerpo {'ABCDEFGHÑ'[9 - n]}andú", "", "")
        await other.bring("stations", f"name,lat,lon\nCentral,{-33.4 - n / 10},-70.6\n")
    olga, fire = brigade.operator, await brigade.call("10-3", **HERE)
    await ask(brigade, fire, department="band")

    await olga.say("/apoyo")
    offered = labels(olga.card)
    assert offered[:3] == ["Cuerpo Bandú · 89 km", "Cuerpo Ñandú · 11 km", "Cuerpo Handú · 22 km"]
    assert "Cuerpo Candú · 78 km" not in offered
    await olga.say("candu")
    await olga.press("Candú", "1 × Cisterna", on=olga.card)
    assert (await aid_on(brigade, fire))[1]["need"] == "1 × Cisterna"


@pytest.mark.slow
async def test_both_consoles(brigade, south):
    fire = await brigade.call("10-3", **CALLER, **HERE)
    async with visiting(brigade, "olga") as olga, visiting(south, "sara") as sara:
        here = f"/panel/console/{fire.id}"
        assert SOUTH in (await olga.get(f"{here}/helpers", search="sur")).text
        assert (await olga.post(f"{here}/ask-aid", need="agua")).status == 404
        await olga.post(f"{here}/ask-aid", helper=2, need="<b>agua</b>", note="urgente")
        await brigade.settle()

        desk = await sara.get("/panel/console")
        assert "pide: &lt;b&gt;agua" in desk.source
        assert "Zacarías" not in desk.source
        theirs = await sara.post("/panel/console/accept-aid", aid=1)
        assert "Pedir apoyo" not in theirs.text
        await sara.post(f"{theirs.path}/dispatch")
        await brigade.settle()
        assert "apoyo aceptado" in (await olga.get(here)).text

        await olga.post(f"{here}/withdraw-aid", request=1)
        await olga.post(f"{here}/ask-aid", helper=2, need="más agua")
        await brigade.settle()
        await sara.post("/panel/console/decline-aid", aid=2)
        await brigade.settle()
    assert await states(brigade, fire) == ["withdrawn", "declined"]


@pytest.mark.slow
async def test_in_a_browser_the_asker_searches_asks_and_watches_the_unit_come(brigade, south):
    await add_neighbour(brigade, "Bomberos del Norte", "", "")
    fire = await brigade.call("10-3", **HERE)
    async with browser_page() as page:
        await page.goto(brigade.url + await sign_in_path(brigade, "olga"))
        await page.click("button.primary")
        await page.wait_for_selector("#live")
        await page.goto(f"{brigade.url}/panel/console/{fire.id}")
        await page.click("text=Pedir apoyo a otro cuerpo")
        await page.wait_for_selector("text=Bomberos del Norte")
        await page.fill("#helper-search", "sur")
        await page.wait_for_selector("#helpers input:checked")
        await page.fill("#aid-need", "una cisterna")
        await page.click("#ask-aid button")
        await page.wait_for_selector("text=esperando respuesta")
        await brigade.settle()

        await brigade.phone("sara").press("Apoyamos", "Despachar")
        await brigade.phone("tito").press("Voy", "Conduzco", "En camino")
        await brigade.phone("tito").share_location(-33.401, -70.6)
        await brigade.advance(seconds=6)

        await page.wait_for_selector("#map >> text=🤝Z-7")
        assert "dotación: 1" in await page.inner_text("#aid .unit")


@pytest.mark.slow
async def test_two_departments_that_help_each_other_at_once_do_not_lock_up(brigade, south):
    pairs = [
        (brigade, await brigade.call("10-3"), SOUTH),
        (south, await south.call("10-3"), "prue"),
    ]

    async def help_and_correct(who, fire):
        [wanted] = await who.get("/aid")
        edits = (
            who.request("PATCH", f"/incidents/{fire.id}", json={"floor": str(n)}) for n in range(10)
        )
        answers = await asyncio.gather(who.request("POST", f"/aid/{wanted['id']}/accept"), *edits)
        assert {status for status, _body in answers} == {200}
        return answers[0][1]["id"]

    await asyncio.gather(*(ask(who, fire, department=other) for who, fire, other in pairs))
    await brigade.settle()
    copies = await asyncio.gather(*(help_and_correct(who, fire) for who, fire, _other in pairs))
    await brigade.settle()

    for (who, fire, _other), helper, copy in zip(
        pairs, (south, brigade), copies[::-1], strict=True
    ):
        assert await states(who, fire) == ["accepted"]
        assert (await helper.get(f"/incidents/{copy}"))["floor"] == (await fire.view())["floor"]


async def test_with_one_department_none_of_it_shows(brigade):
    olga, fire = brigade.operator, await brigade.call()
    async with visiting(brigade, "olga") as desk:
        console = await desk.get(f"/panel/console/{fire.id}")

    assert "🤝" not in str(labels(olga.card))
    assert "/apoyo" not in (await olga.say("/ayuda")).text
    assert "Apoyo mutuo" not in console.text
    assert "Bomberos de Prueba" not in brigade.phone("ana").pages[0].text
    assert "No hay otro cuerpo" in (await olga.say("/apoyo")).text


@pytest.mark.parametrize(
    ("need", "wanted"),
    [
        ("1 × Cisterna", {"Z": 1}),
        ("DOS CISTERNAS y una bomba", {"Z": 2, "B": 1}),
        ("3 bombas forestales", {"F": 3}),
        ("10 bomberos", {}),
    ],
)
def test_the_units_that_a_need_names(need, wanted):
    names = {"B": "Bomba", "Z": "Cisterna", "F": "Bomba forestal", "X": "—"}

    assert units_wanted(need, [UnitType(code=c, name=n) for c, n in names.items()]) == wanted
