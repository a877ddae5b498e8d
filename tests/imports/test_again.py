"""Importing again, and undoing."""

import asyncio
import re

import pytest
from sqlalchemy import delete, select

from acude.imports.choices import Choices
from acude.imports.kind import import_table
from acude.imports.kinds import KINDS
from acude.imports.storing import BATCH
from acude.imports.tables import ImportedRow
from acude.imports.undoing import undo_import
from acude.people.members import change_member, member_named
from acude.places.tables import WaterSource
from acude.places.water import mark_water_source
from tests.support.brigade import ROSTER
from tests.support.panel import visiting

FLEET = "name,type,in_service\nB-1,B,yes\n"
WATER = "id,lat,lon,estado\nG1,-33.45,-70.66,Bueno\n"


async def by(brigade, kind, key, column):
    return {row[key]: row[column] for row in await brigade.exported(kind)}


@pytest.mark.parametrize(
    "has_record", [True, False], ids=["recorded", "before imports had records"]
)
async def test_importing_again_keeps_later_work_and_shows_each_change(brigade, has_record):
    await brigade.bring("units", FLEET)
    await brigade.bring("hydrants", WATER)
    await brigade.advance(minutes=1)
    unit = next(unit for unit in await brigade.get("/units") if unit["name"] == "B-1")
    await brigade.post(f"/units/{unit['id']}/state", {"state": "out_of_service"})
    async with brigade.database.write() as tx:
        console = await brigade.console(tx)
        source = await tx.scalar(select(WaterSource.id))
        await mark_water_source(tx, console, source_id=source, in_service=False)
        olga = await member_named(tx, console.department.id, "olga")
        change_member(tx, console, olga, {"roles": ["operator", "driver"]})
        if not has_record:
            await tx.execute(delete(ImportedRow))
    await brigade.advance(minutes=1)
    roster = ROSTER.replace("Rojas,Primera", "Rojas,Segunda") + "teo,Teo,Lara,Primera,,,\n"

    for _twice in range(2):
        files = (("members", roster), ("units", FLEET), ("hydrants", WATER))
        reports = [await brigade.bring(kind, text) for kind, text in files]
        assert (await by(brigade, "members", "id", "roles"))["olga"] == "operator driver"
        assert (await by(brigade, "units", "name", "in_service"))["B-1"] == "no"
        assert await by(brigade, "hydrants", "id", "in_service") == {"G1": "no"}
        assert [sum(change.is_kept for change in r.changes) for r in reports] == [1, 1, 1]

    promoted = await brigade.bring("members", roster.replace(",operator,", ",eoc,"))
    assert "Olga Paz Mena · Roles: " in str(promoted.changes[0])
    assert (await by(brigade, "members", "id", "roles"))["olga"] == "driver eoc"
    forced = await import_table(
        brigade.database, brigade.console, KINDS["units"], FLEET.encode(), Choices(overwrite=True)
    )
    assert list(map(str, forced.changes)) == ["B-1 · En servicio: no → sí"]


async def test_a_roster_that_would_lock_out_the_only_chief_who_signed_in_is_asked_about(brigade):
    roster = b"id,name,cargo\nhugo,Hugo Vera,Director\nnora,Nora Pino,Comandante\n"

    asked = await import_table(brigade.database, brigade.console, KINDS["members"], roster)
    assert [term.text for term in asked.questions] == ["Hugo Vera"]
    assert "nora" not in await by(brigade, "members", "id", "roles")

    answer = Choices(values={"chief:hugovera": "chief"})
    await import_table(brigade.database, brigade.console, KINDS["members"], roster, answer)
    assert (await by(brigade, "members", "id", "roles"))["hugo"] == "chief officer"


async def test_undoing_puts_every_list_back_as_it_was(brigade):
    await brigade.bring("units", "name,drivers\nB-1,ana\n")
    await brigade.bring("members", "id,name,qualifications\neva,Eva Mora,Rescate 2030-01-01\n")
    before = {kind: await brigade.exported(kind) for kind in KINDS}
    files = {
        "members": "id,name,station,phone,telegram_id,dob,qualifications,availability\n"
        "eva,Eva Mora,Tercera,987650055,2,1990-03-25,Rescate 2031-01-01,lun-vie 20-8\n"
        "pia,Pía Lagos,,,5,,,\nteo,Teo Lara,Tercera,,,1991-04-26,Hazmat,sáb 9-18\n",
        "units": "name,type,drivers,last_service\nB-1,Lancha,teo,2020-01-31\nZ-3,Z,ana,\n",
        "codes": "code,meaning\n10-0-1,Ducto\n10-99,Nuevo\n",
        "questions": "question,answer,codes\n¿Humo?,Sí,10-0\n",
        "sectors": "name,stations,south,west,north,east\nA1,Tercera,-33.5,-70.7,-33.4,-70.6\n",
        "run-cards": "code,level,sector,units\n10-2,1,,2 Z\n10-2,2,A1,1 B\n",
        "hydrants": WATER,
        "places": "name,lat,lon,pisos\nLiceo,-33.45,-70.66,3\n",
        "history": "received_at,unit\n2024-03-13 10:00,B-1\n",
    }
    reports = [await brigade.bring(kind, text) for kind, text in files.items()]
    assert all([await brigade.exported(kind) != before[kind] for kind in files])

    for report in reversed(reports):
        assert not (await undo_import(brigade.database, brigade.console, report.import_id)).kept

    assert {kind: await brigade.exported(kind) for kind in KINDS} == before


async def test_undoing_leaves_whoever_has_been_paged_since(brigade):
    roster = "id,name,station,telegram_id,active\nteo,Teo Lara,Primera,21,yes\nsol,Sol Paz,,,no\n"
    await brigade.bring("members", roster)
    await brigade.call()

    undone = await undo_import(brigade.database, brigade.console, None)

    assert (undone.removed, undone.kept) == (1, ["Teo Lara"])


async def test_a_disabled_member_s_number_passes_to_a_new_one(brigade):
    await brigade.bring("members", "id,name,active\neva,Eva Mora,no\n")

    await brigade.bring("members", "id,name,celular\nteo,Teo Lara,987650005\n")
    await brigade.bring(
        "members", "id,name,celular,activo\npia,Pía Lagos,,no\nsol,Sol Paz,987650002,\n"
    )

    phones = await by(brigade, "members", "id", "phone")
    assert (phones["eva"], phones["teo"]) == ("", "+56987650005")
    assert (phones["pia"], phones["sol"]) == ("", "+56987650002")


async def test_two_at_once_create_each_row_once(brigade):
    await asyncio.gather(*(brigade.bring("hydrants", WATER) for _each in range(4)))

    assert len(await brigade.exported("hydrants")) == 1


@pytest.mark.slow
async def test_a_large_file_is_imported_apart_from_the_service_and_can_be_opened_and_undone(
    brigade,
):
    count = 4 * BATCH
    rows = (f"{n},2024-03-13 {n // 60 % 24}:{n % 60:02},B-1,{'Humo ' * 9}" for n in range(count))
    log = "\n".join(["number,received_at,unit,details", *rows]).encode()
    path = "/panel/import/history?list=history"
    async with visiting(brigade, "hugo") as chief:
        importing = asyncio.create_task(chief.upload(path, log, confirm="yes"))
        await brigade.call()
        assert brigade.paged()
        await importing
        assert len(await brigade.exported("history")) == count

        listed = await chief.get("/panel/history", period="2024")
        opened = await chief.get(re.search(r"/panel/history/earlier/\d+", listed.source)[0])
        assert "Humo Humo" in opened.text
        undo = re.search(r'action="(/panel/imports/[^"]+)', (await chief.get(path)).source)[1]
        assert f"Quitados: {count}." in (await chief.post(undo)).text
    assert await brigade.exported("history") == []
