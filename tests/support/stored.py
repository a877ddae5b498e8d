"""The stored database of each schema version, and what an installation exports."""

import sqlite3
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile

from sqlalchemy import JSON, Text, cast, create_engine, select

from acude.imports import attendance
from acude.imports.kinds import KINDS
from acude.people.tables import Department
from acude.sheets.writing import as_csv
from acude.storage.backup import stored_tables, write_backup
from acude.storage.upgrade import known_revisions
from tests.support.clock import ManualClock

# The schema versions that a release has had. Those between two releases never stood alone.
RELEASED = [f"{number:04}" for number in range(1, 12)]
STORED = list(dict.fromkeys([*RELEASED, known_revisions()[-1]]))

# In each zip, beside the exports that it gave when it was written.
DUMP = "database.sql"
# On SQLite one has no rows, and only a restore writes the other.
ALWAYS_EMPTY = {"shared_files", "restores", "whatsapp_templates"}


def stored_path(revision):
    return Path(__file__).parents[1] / "upgrades" / "stored" / f"{revision}.zip"


async def exports_of(database):
    lists = {name: (kind.exported, kind.export) for name, kind in KINDS.items()}
    lists["attendance"] = (attendance.COLUMNS, attendance.export_attendance)
    async with database.read() as tx:
        department = await tx.load(Department, 1)
        return {
            f"{name}.csv": as_csv(columns, await export(tx, department))
            for name, (columns, export) in lists.items()
        }


def rows_in(connection):
    """As the database has them, with JSON as its text."""
    found = {}
    for table in stored_tables(connection):
        columns = [cast(c, Text) if isinstance(c.type, JSON) else c for c in table.c]
        rows = connection.execute(select(*columns).order_by(table.c.id))
        found[table.name] = [dict(zip(table.c.keys(), row, strict=True)) for row in rows]
    return found


def unpack(revision, settings):
    """Into that data folder, with a backup of it. Returns its rows and its exports."""
    with ZipFile(stored_path(revision)) as archive:
        exports = {name: archive.read(name) for name in archive.namelist()}
    settings.data_dir.mkdir()
    with closing(sqlite3.connect(settings.data_dir / "acude.db")) as database:
        database.executescript(exports.pop(DUMP).decode())
    engine = create_engine(f"sqlite:///{settings.data_dir / 'acude.db'}")
    with engine.connect() as connection:
        write_backup(connection, settings, settings.data_dir / "old.zip", ManualClock().now())
        rows = rows_in(connection)
    engine.dispose()
    return rows, exports
