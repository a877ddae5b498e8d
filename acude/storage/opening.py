"""Opening the database that the settings name, ready for use."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from sqlalchemy.exc import DBAPIError

from acude.clock import Clock
from acude.errors import InvalidError
from acude.i18n import _
from acude.logs import redact
from acude.settings import Settings
from acude.storage.database import Database, is_damage
from acude.storage.integrity import damaged, spend_reserve_if_full
from acude.storage.upgrade import upgrade


def is_storage_error(error: Exception) -> bool:
    is_driver_error = type(error).__module__.startswith(("asyncpg", "sqlite3"))
    return is_driver_error or isinstance(error, OSError | DBAPIError)


def cause_of(error: Exception, settings: Settings) -> str:
    """The driver's own words, without the password."""
    return redact(str(getattr(error, "orig", error)), settings.secrets)


@asynccontextmanager
async def open_database(settings: Settings, clock: Clock | None = None) -> AsyncIterator[Database]:
    database = Database(settings, clock or Clock())
    try:
        try:
            # It holds people's phone numbers and addresses.
            settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
            spend_reserve_if_full(settings.data_dir)
            await upgrade(database)
        except Exception as error:
            if is_damage(error):
                raise damaged(settings, cause_of(error, settings)) from None
            if not is_storage_error(error):
                raise
            cause = cause_of(error, settings)
            place = database.url.render_as_string().partition("://")[2].replace("//", "/", 1)
            raise InvalidError(
                _("Cannot open the database at {place}: {cause}", place=place, cause=cause)
            ) from None
        yield database
    finally:
        await database.close()
