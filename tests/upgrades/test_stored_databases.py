import csv
import io

import pytest
from sqlalchemy import select

from acude.demo.simulators.pair import IsolatedSettings
from acude.dispatch.calls.intake import edit_incident, open_intake
from acude.dispatch.calls.sending import dispatch_incident
from acude.dispatch.core.call_types import call_type_coded
from acude.dispatch.core.incidents import roll_of
from acude.operations.backups import back_up
from acude.operations.restoring import restore
from acude.people.actors import Actor
from acude.people.tables import Department
from acude.storage.opening import open_database
from acude.storage.schema import Base
from tests.support.clock import ManualClock
from tests.support.stored import ALWAYS_EMPTY, STORED, exports_of, rows_in, stored_path, unpack


def test_every_released_schema_and_todays_has_a_stored_database():
    missing = [revision for revision in STORED if not stored_path(revision).exists()]
    assert missing == [], "Run: python -m tests.upgrades"


def assert_kept(before, after):
    """Columns may have been added."""
    for name in before.keys() - {"restores"}:
        rows = before[name]
        kept = [{column: row[column] for column in rows[0]} for row in after[name] if rows]
        assert (len(after[name]), kept) == (len(rows), rows), name


def parsed(exports):
    return {name: list(csv.DictReader(io.StringIO(e.decode()))) for name, e in exports.items()}


async def dispatch_a_call(database):
    async with database.write(1) as tx:
        actor = Actor.console(await tx.load(Department, 1))
        incident = await open_intake(tx, actor)
        call_type = await call_type_coded(tx, 1, "10-3")
        await edit_incident(
            tx, actor, incident_id=incident.id, texts={"address": "A 1"}, call_type_id=call_type.id
        )
        await dispatch_incident(tx, actor, incident_id=incident.id)
        return await roll_of(tx, incident)


@pytest.mark.slow
@pytest.mark.parametrize("revision", STORED)
async def test_a_stored_database_opens_whole(revision, template, tmp_path):
    old = IsolatedSettings(data_dir=tmp_path / "old")
    rows, exports = unpack(revision, old)
    assert {name for name in rows if not rows[name]} <= ALWAYS_EMPTY

    async with template.copy(tmp_path / "new") as url:
        settings = IsolatedSettings(data_dir=tmp_path / "new", database_url=url) if url else old
        async with open_database(settings, ManualClock()) as database:
            if url:
                # This builds the old schema on PostgreSQL, fills it, and then migrates it.
                await restore(database, old.data_dir / "old.zip", replace=False)

            async with database.reader.connect() as connection:
                assert_kept(rows, await connection.run_sync(rows_in))
            assert_kept(parsed(exports), parsed(await exports_of(database)))
            async with database.read() as tx:
                for table in Base.metadata.sorted_tables:
                    read = (await tx.execute(select(table))).all()
                    assert len(read) >= len(rows.get(table.name, []))
            assert await dispatch_a_call(database)


@pytest.mark.slow
async def test_every_export_is_identical_after_a_restore_on_an_empty_machine(template, tmp_path):
    """On PostgreSQL, the installation goes there from SQLite and comes back."""
    first = IsolatedSettings(data_dir=tmp_path / "first")
    unpack(STORED[-1], first)
    async with open_database(first, ManualClock()) as database:
        before = await exports_of(database)
        await back_up(database, tmp_path / "backup.zip")
    assert all(parsed(before).values())

    async with template.copy(tmp_path / "second") as url:
        for name, at in (("second", url), ("third", None)):
            settings = IsolatedSettings(data_dir=tmp_path / name, database_url=at)
            async with open_database(settings, ManualClock()) as database:
                await restore(database, tmp_path / "backup.zip", replace=False)
                assert await exports_of(database) == before, name
                await back_up(database, tmp_path / "backup.zip")
