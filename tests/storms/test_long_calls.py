"""A call that lasts, and an ambulance's run."""

import pytest

from acude.dispatch.core.tables import Incident
from acude.reports.sheet import final_sheet
from tests.support.brigade import SECOND_STATION
from tests.support.panel import visiting
from tests.support.phones import labels
from tests.support.scenes import crewed_call, unit_of

pytestmark = pytest.mark.slow


async def at_work(brigade):
    """B-1 is on scene with Ana, Luis and Eva, and Luis has taken the command offered to him."""
    fire = await crewed_call(brigade)
    await brigade.phone("pia").press("No voy")
    await brigade.phone("ana").say("6-3")
    assert "🎖 Asumo el mando" in labels(brigade.phone("luis").card)
    await brigade.phone("luis").press("Asumo el mando")
    return fire


async def there(brigade, call):
    stays = await brigade.get(f"/incidents/{call.id}/people")
    return {stay["member_id"] for stay in stays if not stay["out_at"]}


async def sheet_of(brigade, call):
    async with brigade.database.read() as tx:
        sheet = await final_sheet(tx, await tx.load(Incident, call.id), [], "es")
    return {table.key: table.rows for table in sheet.tables}


@pytest.mark.parametrize("way", ["words", "refusal", "by hand"])
async def test_whoever_goes_home_is_off_the_roll_and_wakes_nobody(brigade, way):
    fire, eva, luis = await at_work(brigade), brigade.phone("eva"), brigade.phone("luis")
    await brigade.advance(hours=5)
    paged = set(await fire.callouts())

    if way == "words":
        await eva.say("me retiro del techo")
        assert "eva" in await there(brigade, fire)
        await eva.say("Me retiro")
    elif way == "refusal":
        await eva.forge(eva.card, f"1:join:{fire.id}:0")
    else:
        await brigade.operator.forge(brigade.operator.card, f"1:aboard:{fire.id}:1:5:0")

    assert "Se retiró del llamado: Eva Mora" in luis.last.text
    await brigade.advance(minutes=5)
    assert set(await fire.callouts()) == paged
    await brigade.post(f"/incidents/{fire.id}/people", {"member_id": "raul", "present": True})
    await luis.say("/recuento")
    assert "0 de 3" in luis.card.text
    assert "Eva" not in luis.card.text
    async with visiting(brigade, "olga") as olga:
        await olga.post(f"/panel/console/{fire.id}/evacuate")
    await brigade.settle()
    assert brigade.phone("raul").got("EVACU")
    assert not eva.got("EVACU")
    await brigade.post(f"/incidents/{fire.id}/people", {"member_id": "eva", "present": True})
    assert await there(brigade, fire) == {"ana", "luis", "raul", "eva"}


async def test_a_nine_hour_fire_with_two_reliefs(brigade):
    fire, luis, hugo = await at_work(brigade), brigade.phone("luis"), brigade.phone("hugo")
    await brigade.bring("units", "name,type,station,drivers\nB-1,B,Primera,ana;ines\n")
    await luis.say("/pedir relevo en 3 horas")
    assert all(brigade.phone(ref).last.is_silent for ref in {"pia", *SECOND_STATION})
    for ref in SECOND_STATION:
        await brigade.phone(ref).press("Voy")
    await brigade.stop()
    await brigade.start()
    await brigade.advance(hours=3)
    assert "Ana Rojas → Inés Tapia (B-1)" in luis.last.text

    await luis.press("hacer el relevo")

    assert await there(brigade, fire) == SECOND_STATION
    assert (await fire.view())["commander"] == "Hugo Vera"
    assert (await unit_of(fire))["driver"] == "Inés Tapia"
    await brigade.advance(hours=3)
    await hugo.say("necesito relevo en 2 horas")
    eva, pia = brigade.phone("eva"), brigade.phone("pia")
    assert "Relevo a las" in pia.last.text
    assert "Relevo a las" not in eva.last.text
    await pia.press("Voy")
    await brigade.advance(hours=2)
    assert "¿Puedes estar ahí" in eva.last.text
    async with visiting(brigade, "olga") as olga:
        assert "Raúl Díaz → Pía Lagos" in (await olga.get(f"/panel/console/{fire.id}")).text
    assert (await brigade.post(f"/incidents/{fire.id}/relief/handover"))[0] == 200
    await brigade.advance(hours=1, minutes=20)
    assert "Hugo Vera (6 h)" in hugo.got("demasiado tiempo")[0].text
    await brigade.post("/unit-reports", {"unit": "B-1", "state": "in_quarters"})

    hours = {
        (r[0].split()[0], r[1], round(r[4] / 3600))
        for r in (await sheet_of(brigade, fire))["hours"]
    }
    assert hours == {
        *((name, "B-1", 3) for name in ("Ana", "Luis", "Eva")),
        *((name, "B-1", 6) for name in ("Hugo", "Inés")),
        *(("Raúl", "B-1", 5), ("Pía", "B-1", 1)),
    }


async def test_loads_sectors_and_a_request_for_anything(brigade):
    fire, luis, olga = await at_work(brigade), brigade.phone("luis"), brigade.operator
    for code in ("6-14", "6-3") * 3:
        await brigade.phone("ana").say(code)
    await luis.say("/sector B-1 flanco norte")
    await luis.say("/recuento")
    assert "flanco norte: 0/3" in luis.card.text
    assert (await unit_of(fire))["loads"] == 3

    await luis.say("/pedir agua y comida para 8")
    await brigade.advance(minutes=11)
    assert len([m for m in olga.inbox if m.text.startswith("📦 Pedido: agua y comida")]) == 2
    await olga.press("Me hago cargo")
    assert len(await brigade.get(f"/incidents/{fire.id}/supplies")) == 1
    await luis.press("Entregado")
    assert await brigade.get(f"/incidents/{fire.id}/supplies") == []


async def test_a_unit_that_nobody_confirms_is_raised_until_someone_answers(brigade):
    await crewed_call(brigade)
    for code in ("6-3", "6-10"):
        await brigade.phone("ana").say(code)
    await brigade.advance(hours=3)
    assert brigade.phone("hugo").got("B-1 aún no está disponible")
    await brigade.phone("luis").press("Agua, combustible y material OK")
    rung = len(brigade.operator.got("aún no está disponible"))
    await brigade.advance(hours=9)
    assert len(brigade.operator.got("aún no está disponible")) == rung > 3


async def test_an_ambulance_runs_to_hospital_and_its_patient_stays_private(make_brigade):
    brigade = await make_brigade(units="name,type,station\nS-1,S,Primera\n")
    call = await brigade.call("MEDICA", "Serrano 77")
    ana, raul = brigade.phone("ana"), brigade.phone("raul")
    await ana.press("Voy", "Conduzco S-1")
    await ana.say("6-3")
    assert "🚑 Al hospital" in labels(ana.card)
    await ana.say("/paciente Rosa Pino, diabética")
    for words in ("6-15 Hospital Regional", "en el hospital", "paciente entregado"):
        await brigade.advance(minutes=5)
        await ana.say(words)

    unit = await unit_of(call, "S-1")
    assert unit["destination"] == "Hospital Regional"
    assert unit["on_scene_at"] < unit["to_hospital_at"] < unit["at_hospital_at"]
    assert unit["at_hospital_at"] < unit["handed_over_at"]
    for ref in ("ana", "hugo"):
        assert "diabética" in (await brigade.phone(ref).say("/paciente")).text
    await raul.say("/paciente")
    await brigade.phone("pia").press("Voy")
    await brigade.phone("pia").say("/paciente es diabética")
    assert not raul.got("diabética")
    assert not brigade.operator.got("diabética")
    assert (await brigade.request("GET", f"/incidents/{call.id}/patient-notes"))[0] == 403
    assert "diabética" not in str([await call.log(), await sheet_of(brigade, call)])
    for ref, sees in (("raul", False), ("hugo", True)):
        async with visiting(brigade, ref) as visitor:
            assert ("diabética" in (await visitor.get(f"/panel/console/{call.id}")).text) is sees
