"""Moving a SQLite installation to PostgreSQL."""

import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from dotenv import dotenv_values, set_key
from pydantic import SecretStr

from acude.errors import ConflictError, InvalidError
from acude.i18n import _
from acude.operations.backups import back_up
from acude.operations.restoring import restore
from acude.storage.database import Database
from acude.storage.opening import cause_of, is_storage_error

_SETTING = "ACUDE_DATABASE_URL"


async def move_to_postgres(source: Database, url: str) -> Path:
    """Returns the name under which the SQLite file is kept."""
    settings = source.settings
    if source.is_postgres:
        raise ConflictError(_("This installation is already on PostgreSQL."))
    target = Database(settings.model_copy(update={"database_url": SecretStr(url)}), source.clock)
    try:
        if not target.is_postgres:
            raise InvalidError(_("ACUDE_DATABASE_URL must look like postgresql://user@host/name"))
        _refuse_a_stronger_setting(settings.data_dir)
        await _refuse_if_in_use(source)
        await _copy(source, target)
    finally:
        await target.close()
    await source.close()
    env = settings.data_dir / ".env"
    env.touch(mode=0o600)
    set_key(env, _SETTING, url)
    # Out of the way, so that nothing goes on writing to it unnoticed.
    file = Path(source.url.database or "")
    return file.replace(
        file.with_name(f"{file.name}.before-postgres-{source.clock.now():%Y%m%dT%H%M%SZ}")
    )


def _refuse_a_stronger_setting(data_dir: Path) -> None:
    here = {} if data_dir.resolve() == Path.cwd() else dotenv_values(".env", encoding="utf-8-sig")
    if os.environ.get(_SETTING) or here.get(_SETTING):
        raise ConflictError(
            _(
                "{name} is set outside the data folder, and would still win. Move it to {path}.",
                name=_SETTING,
                path=data_dir / ".env",
            )
        )


async def _refuse_if_in_use(source: Database) -> None:
    """SQLite leaves its write-ahead log only when nobody else has the file open."""
    await source.close()
    try:
        with closing(sqlite3.connect(source.url.database or "", timeout=0.5)) as connection:
            connection.execute("PRAGMA journal_mode=DELETE")
    except sqlite3.OperationalError:
        raise ConflictError(
            _("Acude is running, and what it did meanwhile would be lost. Stop it first.")
        ) from None


async def _copy(source: Database, target: Database) -> None:
    with tempfile.TemporaryDirectory(dir=source.settings.data_dir, prefix=".") as folder:
        path = Path(folder) / "acude.zip"
        await back_up(source, path)
        try:
            await restore(target, path, replace=False)
        except ConflictError:
            raise ConflictError(
                _("That database already holds an installation. Name an empty one.")
            ) from None
        except Exception as error:
            if not is_storage_error(error):
                raise
            cause = cause_of(error, target.settings)
            raise ConflictError(_("Nothing was moved: {cause}", cause=cause)) from None
