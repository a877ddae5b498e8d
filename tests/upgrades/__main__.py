"""Writes the stored database of today's schema, if it has none: python -m tests.upgrades

A brigade lives a busy day on today's code, and its rows go into the tables and columns that the
version had. A file that exists is never written again: delete it if its migration is still
unreleased and has changed.
"""

import asyncio
import sqlite3
import tempfile
from contextlib import closing
from datetime import UTC, date, datetime
from pathlib import Path
from zipfile import ZIP_LZMA, ZipFile

from sqlalchemy import Enum, create_engine, select, text

from acude.demo.simulators.pair import IsolatedSettings, running_simulators
from acude.reports.webhooks import add_webhook
from acude.storage.backup import stored_tables
from acude.storage.opening import open_database
from acude.storage.schema import Base, UtcDateTime
from acude.storage.upgrade import run_migrations
from tests.support.brigade import ROSTER, UNITS, Brigade
from tests.support.busy_day import live_a_busy_day
from tests.support.clock import ManualClock
from tests.support.processes import NOWHERE
from tests.support.stored import ALWAYS_EMPTY, DUMP, STORED, exports_of, stored_path

_PLAIN = {
    str: "Ñandú",
    int: 1,
    float: 1.5,
    bool: True,
    bytes: b"\0\xff",
    date: date(2026, 3, 10),
    datetime: datetime(2026, 3, 10, 15, tzinfo=UTC),
}


async def live(folder):
    clock = ManualClock()
    async with running_simulators(clock) as simulators:
        brigade = Brigade(
            simulators, clock, folder, twilio=False, settings={"private_webhooks": True}
        )
        try:
            await brigade.open()
            await brigade.found()
            await brigade.bring("members", ROSTER)
            await brigade.bring("units", UNITS)
            await brigade.start()
            await live_a_busy_day(brigade)
            await brigade.stop()
            async with brigade.database.write() as tx:
                await add_webhook(tx, await brigade.console(tx), url=NOWHERE, events=["callout"])
                await fill_empty_tables(tx)
        finally:
            await brigade.close()


async def fill_empty_tables(tx):
    """With one row of plain values, for a table that the busy day does not reach."""
    for table in Base.metadata.sorted_tables:
        if table.name not in ALWAYS_EMPTY and await tx.first(select(table.c.id)) is None:
            needed = [c for c in table.c if not (c.nullable or c.default or c.server_default)]
            await tx.execute(table.insert().values({c.name: plain_value(c) for c in needed}))
            print(f"{table.name}: one made-up row.")


def plain_value(column):
    if isinstance(column.type, Enum):
        return next(iter(column.type.enum_class))
    kind = datetime if isinstance(column.type, UtcDateTime) else column.type.python_type
    return _PLAIN.get(kind, {})


def cut_down(source, target, revision):
    engine = create_engine(f"sqlite:///{target}")
    with engine.begin() as connection:
        run_migrations(connection, revision)
        tables = stored_tables(connection)
    with engine.begin() as connection:
        connection.execute(text("ATTACH :path AS today"), {"path": str(source)})
        for table in tables:
            names = ", ".join(f'"{name}"' for name in table.c.keys())  # noqa: SIM118
            connection.exec_driver_sql(
                f"INSERT INTO main.{table.name} ({names}) SELECT {names} FROM today.{table.name}"
            )
    engine.dispose()
    with closing(sqlite3.connect(target)) as database:
        return "\n".join(database.iterdump())


async def main():
    missing = [revision for revision in STORED if not stored_path(revision).exists()]
    with tempfile.TemporaryDirectory() as name:
        today = Path(name, "today")
        if missing:
            await live(today)
        for revision in missing:
            (folder := Path(name, revision)).mkdir()
            dump = cut_down(today / "acude.db", folder / "acude.db", revision)
            async with open_database(IsolatedSettings(data_dir=folder), ManualClock()) as database:
                exports = await exports_of(database)
            with ZipFile(stored_path(revision), "w", ZIP_LZMA) as archive:
                for part, content in {DUMP: dump, **exports}.items():
                    archive.writestr(part, content)
            print(f"Wrote {stored_path(revision)}")


if __name__ == "__main__":
    asyncio.run(main())
