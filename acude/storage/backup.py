"""Writing a backup: a zip of every table as JSON lines, with the maps and the uploads.

Tables are read as the database has them, not as this program declares them, so that a schema
about to be migrated can be saved too. Nothing in the file depends on the database engine.
"""

import base64
import json
import os
import tempfile
from datetime import date, datetime
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from sqlalchemy import JSON, Connection, MetaData, Table, Text, cast, select, text

from acude import __version__
from acude.settings import Settings
from acude.storage.installation import Restore
from acude.storage.shared_files import SharedFile, bring_all, data_files

FORMAT = 1
MANIFEST = "acude-backup.json"
BATCH = 500
NIGHTLY = "nightly"


def stored_tables(connection: Connection) -> list[Table]:
    """Each comes after those that it refers to. All of ours have an id, and Alembic's has none."""
    metadata = MetaData()
    metadata.reflect(connection)
    return [table for table in metadata.sorted_tables if "id" in table.c]


def write_backup(connection: Connection, settings: Settings, path: Path, now: datetime) -> None:
    """The connection must see one moment throughout. The file appears whole or not at all."""
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".acude-", suffix=".part")
    try:
        with os.fdopen(descriptor, "wb") as draft:
            with ZipFile(draft, "w", ZIP_DEFLATED, strict_timestamps=False) as archive:
                _fill(archive, connection, settings, now)
            draft.flush()
            os.fsync(draft.fileno())
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)


def _fill(archive: ZipFile, connection: Connection, settings: Settings, now: datetime) -> None:
    schema = connection.scalar(text("SELECT version_num FROM alembic_version"))
    tables = {t.name: _write_table(archive, connection, t) for t in stored_tables(connection)}
    # After the rows: an upload's bytes are on disk before any row names them.
    if SharedFile.__tablename__ in tables:
        bring_all(connection, settings)
    files = list(data_files(settings))
    for name in files:
        archive.write(settings.data_dir / name, name, ZIP_STORED)
    manifest = {
        "format": FORMAT,
        "version": __version__,
        "schema": schema,
        "made_at": now.isoformat(),
        "tables": tables,
        "files": files,
    }
    archive.writestr(MANIFEST, json.dumps(manifest, indent=1))


def _write_table(archive: ZipFile, connection: Connection, table: Table) -> dict[str, object]:
    # JSON goes as its text, which keeps JSON's null apart from the database's.
    columns = [cast(c, Text) if isinstance(c.type, JSON) else c for c in table.columns]
    # By pages: a cursor would keep PostgreSQL from altering the table in this transaction.
    page = first = select(*columns).order_by(table.c.id).limit(BATCH)
    # Shared files go in as the files that they are, and each restore writes its own record.
    count, has_rows = 0, table.name not in (SharedFile.__tablename__, Restore.__tablename__)
    with archive.open(f"tables/{table.name}.jsonl", "w", force_zip64=True) as lines:
        while has_rows and (rows := connection.execute(page).all()):
            lines.writelines(json.dumps(tuple(r), default=as_text).encode() + b"\n" for r in rows)
            count += len(rows)
            page = first.where(table.c.id > rows[-1].id)
    return {"columns": table.columns.keys(), "rows": count}


def as_text(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    return str(value)


def backups_folder(settings: Settings) -> Path:
    return (settings.backup_dir or settings.data_dir / "backups").expanduser()


def automatic_path(settings: Settings, occasion: str, now: datetime) -> Path:
    folder = backups_folder(settings)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder / f"{occasion}-{now:%Y%m%dT%H%M%SZ}.zip"


def automatic_backups(settings: Settings, occasion: str) -> list[Path]:
    """Oldest first."""
    return sorted(backups_folder(settings).glob(f"{occasion}-????????T??????Z.zip"))


def prune(settings: Settings, occasion: str, *, newest: Path) -> None:
    """The one just made stays, even if a wrong clock named it as the oldest."""
    older = [path for path in automatic_backups(settings, occasion) if path != newest]
    for path in older[::-1][max(settings.backups_kept - 1, 0) :]:
        path.unlink()
    for abandoned in newest.parent.glob(".acude-*.part"):
        if newest.stat().st_mtime - abandoned.stat().st_mtime > 3600:
            abandoned.unlink()


def back_up_before(
    occasion: str, connection: Connection, settings: Settings, now: datetime
) -> Path:
    path = automatic_path(settings, f"before-{occasion}", now)
    write_backup(connection, settings, path, now)
    prune(settings, f"before-{occasion}", newest=path)
    return path
