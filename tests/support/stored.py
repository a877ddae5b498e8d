"""The stored database of each schema version, and what an installation exports."""

from pathlib import Path

from acude.imports import attendance
from acude.imports.kinds import KINDS
from acude.people.tables import Department
from acude.sheets.writing import as_csv

# In each zip, beside the exports that it gave when it was written.
DUMP = "database.sql"
# On SQLite one has no rows, and only a restore writes the other.
ALWAYS_EMPTY = {"shared_files", "restores"}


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
