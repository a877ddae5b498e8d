"""Bringing a database up to this program's schema."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection, inspect, text

from acude.errors import ConflictError
from acude.i18n import _
from acude.storage.backup import back_up_before
from acude.storage.database import Database
from acude.storage.shared_files import share_all

MIGRATIONS = Path(__file__).parent / "migrations"
_UPGRADE_LOCK = 0xAC0DE0


def known_revisions() -> list[str]:
    """Files are named `<revision>_<what>.py`, and revisions count up in one line."""
    names = (re.match(r"(\d{4})_", path.name) for path in MIGRATIONS.glob("versions/*.py"))
    return sorted(name[1] for name in names if name)


async def upgrade(database: Database) -> None:
    async with database.writer.connect() as connection:
        await connection.run_sync(_upgrade, database)


def _upgrade(connection: Connection, database: Database) -> None:
    with changing_schema(connection):
        if not _is_behind(connection):
            return
        if database.settings.backups_kept and inspect(connection).has_table("departments"):
            _back_up(connection, database)
        run_migrations(connection, "head")
        share_all(connection, database.settings)


def _back_up(connection: Connection, database: Database) -> None:
    try:
        back_up_before("upgrade", connection, database.settings, database.clock.now())
    except OSError as error:
        raise ConflictError(
            _(
                "The database was not upgraded, because it could not be backed up "
                "first: {cause}. Mend that, or set ACUDE_BACKUPS_KEPT=0.",
                cause=error,
            )
        ) from None


@contextmanager
def changing_schema(connection: Connection) -> Iterator[None]:
    """One transaction, which no other process that changes the schema overlaps."""
    is_sqlite = connection.dialect.name == "sqlite"
    if is_sqlite:
        # Altering a table copies it, which foreign keys forbid. They are checked at the end.
        connection.connection.cursor().execute("PRAGMA foreign_keys=OFF")
    try:
        with connection.begin():
            if not is_sqlite:
                connection.execute(text(f"SELECT pg_advisory_xact_lock({_UPGRADE_LOCK})"))
            yield
    finally:
        if is_sqlite:
            connection.connection.cursor().execute("PRAGMA foreign_keys=ON")


def _is_behind(connection: Connection) -> bool:
    if not inspect(connection).has_table("alembic_version"):
        return True
    current = connection.scalar(text("SELECT version_num FROM alembic_version"))
    if current is not None and current not in known_revisions():
        raise ConflictError(
            _(
                "This database was written by a newer Acude (schema {revision}). "
                "Upgrade the program.",
                revision=current,
            )
        )
    return bool(current != known_revisions()[-1])


def run_migrations(connection: Connection, revision: str) -> None:
    # Imported only now: an ordinary restart should not pay for Alembic.
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, revision)
    is_sqlite = connection.dialect.name == "sqlite"
    if is_sqlite and connection.execute(text("PRAGMA foreign_key_check")).first():
        raise RuntimeError("a migration broke a reference, and was rolled back")
