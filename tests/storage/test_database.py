import asyncio

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import select, text

from acude.errors import ConflictError
from acude.people.tables import Station
from acude.storage.schema import Base
from acude.storage.timers import set_timer
from acude.storage.upgrade import upgrade


async def test_the_migrations_build_exactly_the_tables_that_the_code_uses(brigade):
    async with brigade.database.writer.connect() as connection:
        differences = await connection.run_sync(
            lambda sync: compare_metadata(MigrationContext.configure(sync), Base.metadata)
        )

    assert differences == []


async def test_a_database_from_a_newer_program_is_refused(brigade):
    async with brigade.database.write() as tx:
        await tx.execute(text("UPDATE alembic_version SET version_num = '9999'"))

    with pytest.raises(ConflictError, match="9999"):
        await upgrade(brigade.database)


async def test_concurrent_writers_lose_no_update(brigade):
    async def add_one():
        async with brigade.database.write(1) as tx:
            station = await tx.load(Station, 1)
            await asyncio.sleep(0)
            station.address += "x"

    await asyncio.gather(*(add_one() for _ in range(50)))

    async with brigade.database.read() as tx:
        assert len(await tx.first(select(Station.address).where(Station.id == 1))) == 50


async def test_a_failing_timer_does_not_hold_up_a_deadline(brigade, error_log):
    async with brigade.database.write() as tx:
        await set_timer(tx, "no such kind", department_id=1, due_at=tx.now)
    incident = await brigade.call()

    await brigade.advance(minutes=3)

    assert set((await incident.answers()).values()) == {"expired"}
    assert brigade.operator.got("Una parte de Acude está fallando")
    error_log.clear()
