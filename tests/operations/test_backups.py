import asyncio
import json
import zipfile

import pytest
from sqlalchemy import text, update

from acude.clock import Clock
from acude.demo.simulators.pair import IsolatedSettings
from acude.dispatch.core.tables import Incident
from acude.operations.backups import back_up
from acude.operations.restoring import restore
from acude.people.national_links import make_national_link
from acude.settings import load_settings
from acude.storage.backup import BATCH, MANIFEST
from acude.storage.database import Database
from acude.storage.opening import open_database
from acude.storage.upgrade import changing_schema, known_revisions, run_migrations
from tests.support.brigade import ROSTER, UNITS
from tests.support.neighbours import accept, add_neighbour, ask


def contents(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist() if name != MANIFEST}


def move_to(monkeypatch, folder):
    monkeypatch.setenv("ACUDE_DATA_DIR", str(folder))
    monkeypatch.setenv("ACUDE_DATABASE_URL", "")


def test_a_restore_on_an_empty_machine_gives_identical_exports(acude, monkeypatch, tmp_path):
    acude.init()
    acude.bring("members", ROSTER)
    acude.bring("units", UNITS)
    acude.bring("hydrants", "lat,lon\n" + "".join(f"-33.{n:04},-70.6\n" for n in range(1, 1200)))
    assert len(acude.rows("hydrants")) > 2 * BATCH
    (tmp_path / "data/uploads/ab").mkdir(parents=True)
    (tmp_path / "data/uploads/ab/abcd").write_bytes(b"photo")
    kinds = ("members", "units", "codes", "stations", "hydrants")
    before = [acude.ok("export", kind).out for kind in kinds]
    acude.ok("backup", "all.zip")

    move_to(monkeypatch, tmp_path / "new")
    acude.ok("restore", "all.zip")

    assert [acude.ok("export", kind).out for kind in kinds] == before
    assert (tmp_path / "new/uploads/ab/abcd").read_bytes() == b"photo"


@pytest.mark.slow
def test_data_is_replaced_only_on_request_and_by_a_sound_file(acude, tmp_path):
    def refusal(*arguments):
        result = acude(*arguments)
        assert result.status == 1
        return result.err

    def altered(**changes):
        with zipfile.ZipFile("all.zip") as source, zipfile.ZipFile("bad.zip", "w") as copy:
            for name, content in contents("all.zip").items():
                copy.writestr(name, content)
            copy.writestr("maps/../../escaped", "")
            copy.writestr(MANIFEST, json.dumps(json.loads(source.read(MANIFEST)) | changes))
        return refusal("restore", "bad.zip", "--replace")

    assert "acude init" in refusal("backup", "all.zip")
    acude.init()
    acude.ok("backup", "all.zip")
    acude.bring("members", ROSTER)
    assert "is not a backup" in refusal("backup", "list.csv")
    assert "was not written" in refusal("backup", "nowhere/all.zip")
    assert "--replace" in refusal("restore", "all.zip")
    assert "No such file" in refusal("restore", "missing.zip")
    whole = (tmp_path / "all.zip").read_bytes()
    at = whole.index(b"tables/call_types.jsonl") + 100
    for broken in (b"", whole[:-200], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
        (tmp_path / "bad.zip").write_bytes(broken)
        assert "damaged" in refusal("restore", "bad.zip", "--replace")
    assert "newer Acude" in altered(schema="9999")
    assert "damaged" in altered(files=["maps/../../escaped"])
    # Found out only once the old tables are gone, which must be undone.
    assert "damaged" in altered(tables={})
    assert len(acude.rows("members")) == 8

    acude.ok("restore", "all.zip", "--replace")
    assert acude.rows("members") == []
    acude.ok("restore", max((tmp_path / "data/backups").iterdir()), "--replace")
    assert len(acude.rows("members")) == 8


@pytest.mark.slow
async def test_a_service_in_mid_call_is_saved_whole_and_goes_on_from_its_backup(brigade, tmp_path):
    first = await brigade.call(details="Ñandú 🔥\n“x”")
    second = await brigade.call(address="Otra 12")
    await brigade.phone("ana").say("/activas")
    south = await add_neighbour(brigade)
    await ask(brigade, second)
    helping = await accept(south, "B-7")
    async with brigade.database.write() as tx:
        await make_national_link(tx, "Junta")
        await tx.execute(
            update(Incident).where(Incident.id == first.id).values(merged_into_id=second.id)
        )
    await back_up(brigade.database, tmp_path / "a.zip")
    await brigade.stop()

    # By way of SQLite, so that on PostgreSQL this moves an installation both ways.
    async with open_database(IsolatedSettings(data_dir=tmp_path / "other")) as other:
        await restore(other, tmp_path / "a.zip", replace=False)
        await back_up(other, tmp_path / "b.zip")
    await restore(brigade.database, tmp_path / "b.zip", replace=True)
    await back_up(brigade.database, tmp_path / "c.zip")

    assert contents(tmp_path / "a.zip") == contents(tmp_path / "c.zip")
    await brigade.start()
    assert (await first.view())["details"] == "Ñandú 🔥\n“x”"
    assert (await brigade.call(address="Tercera 3")).id > second.id
    await brigade.post(f"/incidents/{second.id}/close")
    assert (await helping.view())["state"] == "closed"
    with pytest.raises(Exception, match="append"):
        async with brigade.database.write() as tx:
            await tx.execute(text("DELETE FROM log"))


def test_an_old_database_is_backed_up_before_it_is_migrated(acude, monkeypatch, tmp_path):
    def build(connection):
        with changing_schema(connection):
            if connection.dialect.name == "postgresql":
                connection.exec_driver_sql("DROP SCHEMA public CASCADE")
                connection.exec_driver_sql("CREATE SCHEMA public")
            run_migrations(connection, known_revisions()[0])
            connection.exec_driver_sql(
                "INSERT INTO departments (name, country, timezone, options, created_at) "
                "VALUES ('Viejo', 'CL', 'America/Santiago', '{}', '2020-01-01 00:00:00.000000')"
            )
            connection.exec_driver_sql(
                "INSERT INTO stations (department_id, name, address) VALUES (1, 'Antigua', '')"
            )

    async def make_old():
        database = Database(load_settings(), Clock())
        async with database.writer.connect() as connection:
            await connection.run_sync(build)
        await database.close()

    (tmp_path / "old").mkdir()
    monkeypatch.setenv("ACUDE_DATA_DIR", str(tmp_path / "old"))
    asyncio.run(make_old())
    (tmp_path / "old/backups").write_text("in the way")
    assert "was not upgraded" in acude("export", "stations").err
    (tmp_path / "old/backups").unlink()
    before = acude.rows("stations")

    (saved,) = (tmp_path / "old/backups").glob("before-upgrade-*")
    assert json.loads(zipfile.Path(saved, MANIFEST).read_text())["schema"] == "0001"
    move_to(monkeypatch, tmp_path / "new")
    acude.ok("restore", saved)
    assert acude.rows("stations") == before
    assert before[0]["name"] == "Antigua"


@pytest.mark.slow
async def test_each_night_makes_a_backup_and_keeps_the_latest(make_brigade, tmp_path):
    brigade = await make_brigade(housekeeping=True, backups_kept=2)
    folder = tmp_path / "backups"
    folder.mkdir()
    for name in ("nightly-20200101T000000Z.zip", "nightly-20200102T000000Z.zip", "mine.zip"):
        (folder / name).touch()

    brigade.clock.jump(days=1)
    await brigade.settle()
    await asyncio.gather(*brigade.service.housekeeping.tasks.values())

    mine, kept, made = sorted(folder.iterdir())
    assert (mine.name, kept.name) == ("mine.zip", "nightly-20200102T000000Z.zip")
    assert b"Rojas" in contents(made)["tables/members.jsonl"]
