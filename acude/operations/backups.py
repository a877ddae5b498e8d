"""Backing up an installation that is in use."""

import asyncio
import os
import sys
from pathlib import Path
from zipfile import is_zipfile

from acude.errors import ConflictError, InvalidError, NotFoundError
from acude.i18n import _
from acude.people.departments import all_departments
from acude.storage.backup import NIGHTLY, automatic_path, prune, write_backup
from acude.storage.database import Database


async def back_up(database: Database, path: Path) -> None:
    """It only reads, so calls go on being dispatched."""
    async with database.read() as tx:
        if not await all_departments(tx):
            raise NotFoundError(_("There is no department yet. Run: acude init"))
    try:
        if path.exists() and not (path.is_file() and (is_zipfile(path) or not path.stat().st_size)):
            raise ConflictError(
                _("{path} exists and is not a backup. Choose another name.", path=path)
            )
        async with database.reader.connect() as connection:
            if tx.is_postgres:
                await connection.execution_options(isolation_level="REPEATABLE READ")
            await connection.run_sync(write_backup, database.settings, path, tx.now)
    except OSError as error:
        raise InvalidError(
            _(
                "The backup {path} was not written: {cause}",
                path=path,
                cause=error.strerror or error,
            )
        ) from None


async def back_up_nightly(database: Database) -> None:
    """In a process of its own, so that a call at that hour does not wait for it."""
    settings = database.settings
    path = automatic_path(settings, NIGHTLY, database.clock.now())
    place = {
        "ACUDE_DATA_DIR": str(settings.data_dir),
        "ACUDE_DATABASE_URL": database.url.render_as_string(hide_password=False),
    }
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "acude", "backup", str(path)),
        env=os.environ | place,
        stderr=asyncio.subprocess.PIPE,
    )
    try:
        _output, said = await process.communicate()
    finally:
        if process.returncode is None:
            process.kill()
            await process.wait()
    if process.returncode:
        cause = said.decode(errors="replace").strip().rpartition("\n")[2]
        raise ConflictError(cause or f"exit status {process.returncode}")
    prune(settings, NIGHTLY, newest=path)
