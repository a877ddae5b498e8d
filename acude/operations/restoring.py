"""Putting a backup in place, on either database. All of it is stored, or none."""

import base64
import json
import re
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from pydantic import AwareDatetime, BaseModel, Field
from sqlalchemy import (
    JSON,
    Connection,
    Date,
    DateTime,
    LargeBinary,
    Table,
    func,
    insert,
    inspect,
    select,
    text,
)
from sqlalchemy.exc import StatementError
from sqlalchemy.types import TypeEngine

from acude.errors import ConflictError, InvalidError
from acude.i18n import _
from acude.settings import Settings
from acude.sheets.limits import check_json
from acude.storage.backup import (
    BATCH,
    FORMAT,
    MANIFEST,
    back_up_before,
    stored_tables,
)
from acude.storage.database import Database, is_outage
from acude.storage.installation import Restore
from acude.storage.integrity import damage_in, damaged, set_aside
from acude.storage.node import sole_use
from acude.storage.outbox import Notice
from acude.storage.schema import Base
from acude.storage.shared_files import FOLDERS, data_files, share_all
from acude.storage.upgrade import changing_schema, known_revisions, run_migrations

# Of the manifest, or of one row: well over the largest, a recording or a building.
MAX_TEXT_BYTES = 128 * 1024 * 1024
_BATCH_BYTES = 4 * 1024 * 1024
_FILE_NAME = re.compile(rf"({'|'.join(FOLDERS)})(/[^./\\:][^/\\:]*)+")
_DAMAGE = (
    BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    ValueError,
    NotImplementedError,
    RuntimeError,
)


class _SavedTable(BaseModel):
    columns: list[str]
    rows: int


class _Manifest(BaseModel):
    revision: str = Field(alias="schema")
    made_at: AwareDatetime
    tables: dict[str, _SavedTable]
    files: list[str]


async def restore(database: Database, path: Path, *, replace: bool) -> Path | None:
    """Returns where the installation that it replaced was saved, if there was one."""
    settings, now = database.settings, database.clock.now()
    settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    with _opened(path, database) as (archive, manifest), sole_use(database):
        kept = None
        if not database.is_postgres and (damage := damage_in(database.file)):
            if not replace:
                raise damaged(settings, damage)
            kept = await set_aside(database, now)

        def put_in_place(connection: Connection) -> Path | None:
            with tempfile.TemporaryDirectory(dir=settings.data_dir, prefix=".") as staging:
                with changing_schema(connection):
                    saved = _make_way(connection, settings, now, replace=replace)
                    archive.extractall(staging, manifest.files)
                    _load(connection, archive, manifest)
                    _note_restore(connection, manifest, now)
                _move_files(Path(staging), settings, manifest, clearing=saved is not None)
            with connection.begin():
                share_all(connection, settings)
            return saved

        async with database.writer.connect() as connection:
            return await connection.run_sync(put_in_place) or kept


@contextmanager
def _opened(path: Path, database: Database) -> Iterator[tuple[ZipFile, _Manifest]]:
    with path.open("rb") as file:
        try:
            archive = ZipFile(file)
            _check_room(archive, database)
            manifest = _checked(archive)
        except (*_DAMAGE, TypeError, OSError):
            raise _damaged() from None
        yield archive, manifest


def _damaged() -> InvalidError:
    return InvalidError(
        _("That file is damaged, or is not a backup of Acude. Nothing was changed.")
    )


def _check_room(archive: ZipFile, database: Database) -> None:
    is_local = database.url.get_backend_name() == "sqlite"
    parts = [p for p in archive.infolist() if is_local or not p.filename.startswith("tables/")]
    needed = sum(part.file_size for part in parts)
    if needed > (free := shutil.disk_usage(database.settings.data_dir).free):
        raise InvalidError(
            _(
                "That backup unpacks to {needed} MB, and the disk has {free} MB free. "
                "Nothing was changed.",
                needed=needed // 10**6,
                free=free // 10**6,
            )
        )


def _checked(archive: ZipFile) -> _Manifest:
    # Python unpacks the other methods, which we never write, with no bound.
    if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in archive.infolist()):
        raise _damaged()
    said = _parsed(archive.open(MANIFEST).read(MAX_TEXT_BYTES))
    if said["format"] > FORMAT or said["schema"] not in known_revisions():
        raise ConflictError(
            _(
                "That backup was made by a newer Acude ({version}). Upgrade the program.",
                version=said["version"],
            )
        )
    manifest = _Manifest.model_validate(said)
    named = {*manifest.files, *(f"tables/{name}.jsonl" for name in manifest.tables)}
    is_whole = named <= set(archive.namelist()) and archive.testzip() is None
    if not is_whole or not all(map(_FILE_NAME.fullmatch, manifest.files)):
        raise _damaged()
    return manifest


def _make_way(
    connection: Connection, settings: Settings, now: datetime, *, replace: bool
) -> Path | None:
    present, saved = set(inspect(connection).get_table_names()), None
    if "alembic_version" not in present:
        return None
    if "departments" in present and connection.scalar(text("SELECT count(*) FROM departments")):
        if not replace:
            raise ConflictError(
                _(
                    "This installation already has data. To replace it, stop Acude and add "
                    "--replace."
                )
            )
        saved = back_up_before("restore", connection, settings, now)
    is_postgres = connection.dialect.name == "postgresql"
    for name in present & {*Base.metadata.tables, "alembic_version"}:
        connection.execute(text(f'DROP TABLE "{name}"' + (" CASCADE" if is_postgres else "")))
    if is_postgres:
        connection.execute(text("DROP FUNCTION IF EXISTS refuse_log_change"))
    return saved


def _load(connection: Connection, archive: ZipFile, manifest: _Manifest) -> None:
    """Into the schema that the backup had, which is then migrated like any other."""
    not_ours = set(inspect(connection).get_table_names())
    run_migrations(connection, manifest.revision)
    for table in stored_tables(connection):
        if table.name not in not_ours:
            try:
                _load_table(connection, archive, table, manifest.tables[table.name])
            except (KeyError, ValueError, TypeError, OverflowError, RecursionError):
                raise _damaged() from None
            except StatementError as error:
                if is_outage(error):
                    raise
                raise _damaged() from None
    run_migrations(connection, "head")


def _note_restore(connection: Connection, manifest: _Manifest, now: datetime) -> None:
    """The ids that the backup lacks will be given again, so buttons that hold them are void."""
    last_notice_id = connection.scalar(select(func.max(Notice.id))) or 0
    row = {"made_at": manifest.made_at, "restored_at": now, "last_notice_id": last_notice_id}
    connection.execute(insert(Restore).values(row))


def _load_table(connection: Connection, archive: ZipFile, table: Table, saved: _SavedTable) -> None:
    for column in table.columns:
        if isinstance(column.type, JSON):
            column.type = JSON(none_as_null=True)
    types = {name: table.c[name].type for name in saved.columns}
    # A row may refer to a later one of its own table, so those references are set last.
    inward = [key.parent.name for key in table.foreign_keys if key.column.table is table]
    links, count = [], 0
    with archive.open(f"tables/{table.name}.jsonl") as lines:
        while batch := _next_batch(lines):
            rows = [
                {n: _value(types[n], v) for n, v in zip(types, _parsed(line), strict=True)}
                for line in batch
            ]
            links += [(row["id"], n, row[n]) for row in rows for n in inward if row[n]]
            connection.execute(table.insert(), [row | dict.fromkeys(inward) for row in rows])
            count += len(rows)
    if count != saved.rows:
        raise _damaged()
    for row_id, name, target in links:
        connection.execute(table.update().where(table.c.id == row_id).values({name: target}))
    if count and connection.dialect.name == "postgresql":
        sequence = func.pg_get_serial_sequence(table.name, "id")
        connection.execute(select(func.setval(sequence, func.max(table.c.id))))


def _next_batch(lines: IO[bytes]) -> list[bytes]:
    batch: list[bytes] = []
    size = 0
    while len(batch) < BATCH and size < _BATCH_BYTES and (line := lines.readline(MAX_TEXT_BYTES)):
        if len(line) == MAX_TEXT_BYTES:
            raise _damaged()
        batch.append(line)
        size += len(line)
    return batch


def _parsed(text: bytes) -> Any:
    check_json(text)
    return json.loads(text)


def _value(kind: TypeEngine[Any], saved: Any) -> object:
    if saved is None:
        return None
    if isinstance(kind, JSON):
        return JSON.NULL if saved == "null" else json.loads(saved)
    if isinstance(kind, DateTime):
        return datetime.fromisoformat(saved)
    if isinstance(kind, Date):
        return date.fromisoformat(saved)
    return base64.b64decode(saved) if isinstance(kind, LargeBinary) else saved


def _move_files(staging: Path, settings: Settings, manifest: _Manifest, *, clearing: bool) -> None:
    for name in set(data_files(settings)) - set(manifest.files) if clearing else ():
        (settings.data_dir / name).unlink()
    for name in manifest.files:
        (settings.data_dir / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(staging / name, settings.data_dir / name)
