import json
from datetime import timedelta

import pytest
from sqlalchemy import event

from acude.people.national_links import make_national_link, revoke_national_link
from tests.support.neighbours import SOUTH, accept, add_neighbour, ask, report
from tests.support.panel import visiting


async def new_link(brigade):
    async with brigade.database.write() as tx:
        return await make_national_link(tx, "Junta Nacional")


async def totals(brigade, secret):
    return await brigade.request("GET", "/national", headers={"Authorization": f"Bearer {secret}"})


@pytest.mark.slow
async def test_totals_count_a_fire_once_and_name_no_person_or_place(brigade, south):
    over = await brigade.call("10-3", "Vieja 1")
    await brigade.post(f"/incidents/{over.id}/close")
    fire = await brigade.call(units=["B-1"], caller_name="Zacarías")
    await ask(brigade, fire)
    await accept(south, "B-7")
    for ref in ("ana", "eva", "tito"):
        await brigade.phone(ref).say("voy")
    await brigade.advance(seconds=20)
    await report(brigade, "B-1", "on_scene")
    secret = await new_link(brigade)

    _status, view = await totals(brigade, secret)
    async with visiting(brigade) as body:
        page = await body.get(f"/national/{secret}")

    ours, theirs = view.pop("departments")
    response = (await brigade.get(f"/incidents/{fire.id}/sheet"))["response_s"]
    assert view == {
        **{"active": 1, "today": 2, "month": 2, "aid_month": 1, "paged": 8 + 4, "coming": 3},
        **{"units_out": 2, "units_available": 4},
        **{"response_p50_s": response, "response_p90_s": response},
    }
    assert (ours["active"], ours["coming"], ours["aid_month"]) == (1, 2, 0)
    assert (theirs["department"], theirs["active"], theirs["aid_month"]) == (SOUTH, 0, 1)
    assert "Llamados activos 1" in page.text
    assert [word for word in ("Prat", "Zacarías", "Rojas", "B-1") if word in page.source] == []


async def test_today_is_each_departments_own(brigade):
    # It is 23:00 in Manila.
    manila = await add_neighbour(brigade, roster="", units="", timezone="Asia/Manila")
    for department in (brigade, manila):
        await department.post("/incidents", {"address": "Prat 1"})
    await brigade.stop()
    brigade.clock.set(brigade.clock.now() + timedelta(hours=2))
    await brigade.start()

    _status, view = await totals(brigade, await new_link(brigade))

    assert [(row["today"], row["month"]) for row in view["departments"]] == [(1, 1), (0, 1)]


async def test_only_a_link_in_force_opens_it_and_the_link_opens_nothing_else(brigade):
    replaced, secret = await new_link(brigade), await new_link(brigade)
    bearer = {"Authorization": f"Bearer {secret}"}

    assert [(await totals(brigade, s))[0] for s in (secret, replaced, brigade.token)] == [
        200,
        401,
        401,
    ]
    assert (await brigade.request("GET", "/incidents", headers=bearer))[0] == 401
    async with brigade.database.write() as tx:
        await revoke_national_link(tx, "junta nacional")
    async with visiting(brigade, "hugo") as chief:
        assert (await chief.get(f"/national/{secret}")).status == 404


async def test_more_departments_cost_no_more_queries(brigade):
    secret, statements = await new_link(brigade), []

    async def cost():
        statements.clear()
        await totals(brigade, secret)
        return sum("FROM incidents" in s or "FROM units" in s for s in statements)

    engine = brigade.database.reader.sync_engine
    event.listen(engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
    await brigade.settle()
    with_one = await cost()
    for n in range(3):
        await add_neighbour(brigade, f"Cuerpo {n}", "", "")
    await brigade.settle()

    assert 0 < await cost() <= with_one + 1


@pytest.mark.slow
def test_the_commands(acude):
    assert json.loads(acude.ok("national", "show", "--format", "json").out)["departments"] == []
    acude.init("Norte")
    acude.init("=Sur")
    acude.bring("units", "name,type\nB-1,B\n", "--department", "Norte")

    assert "Units available: 1" in acude.ok("national", "show").out
    assert "\n'=Sur,0," in acude.ok("national", "show", "--format", "csv").out
    assert "/national/" in acude.ok("national", "link", "Junta").out
    assert acude.ok("national", "links").out.startswith("Junta\t")
    acude.ok("national", "revoke", "Junta")
    assert "no link named" in acude("national", "revoke", "Junta").err
