"""Noticing that a SQLite file is damaged, gone or out of room, and the ways back from that."""

import logging
import os
import shutil
import sqlite3
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path

from acude.errors import ConflictError
from acude.i18n import _
from acude.settings import Settings
from acude.storage.backup import backups_folder
from acude.storage.database import Database, database_url, is_damage

logger = logging.getLogger(__name__)

LOW_DISK_BYTES = 200_000_000
RESERVE_NAME, RESERVE_BYTES = "reserve", 16_000_000
_FULL_BYTES = 2_000_000


def keep_reserve(folder: Path) -> None:
    """Set some of the disk aside, if there is room, for the calls that come when it is full."""
    reserve = folder / RESERVE_NAME
    with suppress(OSError):
        if not reserve.exists() and shutil.disk_usage(folder).free > 4 * RESERVE_BYTES:
            # Random, or a disk that compresses would keep no room for it.
            reserve.write_bytes(os.urandom(RESERVE_BYTES))


def spend_reserve(folder: Path) -> bool:
    """Free the reserve. False if there was none."""
    try:
        (folder / RESERVE_NAME).unlink()
    except OSError:
        return False
    logger.warning("The disk is full, so its reserve is being used")
    return True


def spend_reserve_if_full(folder: Path) -> None:
    with suppress(OSError):
        if shutil.disk_usage(folder).free < _FULL_BYTES:
            spend_reserve(folder)


def damage_in(file: Path) -> str | None:
    """Read the whole file, past any cache, and return the first thing wrong with it."""
    address = f"{file.resolve().as_uri()}?mode=rw"
    try:
        with closing(sqlite3.connect(address, uri=True, timeout=5)) as connection:
            (verdict,) = connection.execute("PRAGMA quick_check(1)").fetchone()
    except sqlite3.Error as error:
        return str(error) if is_damage(error) else None
    return None if verdict == "ok" else str(verdict).splitlines()[-1]


def identity_of(file: Path) -> tuple[int, int] | None:
    """What changes when the file is deleted or replaced, though it stays open for us."""
    try:
        status = file.stat()
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if status.st_size else None


def last_backup(settings: Settings) -> Path | None:
    with suppress(OSError):
        made = backups_folder(settings).glob("*.zip")
        return max(made, key=lambda path: path.stat().st_mtime, default=None)
    return None


def how_to_recover(settings: Settings) -> str:
    return _(
        "Stop Acude and put the last backup in its place: acude restore {path} --replace",
        path=last_backup(settings) or _("FILE"),
    )


def damaged(settings: Settings, cause: object) -> ConflictError:
    said = _("The database is damaged: {cause}.", cause=cause)
    return ConflictError(f"{said} {how_to_recover(settings)}")


def refuse_if_lost(settings: Settings) -> None:
    """Opening an empty or missing file would start a new installation over the old one's loss."""
    url = database_url(settings)
    file = Path(url.database or "")
    if url.get_backend_name() != "sqlite" or identity_of(file):
        return
    if file.exists() or file.with_suffix(".lock").exists() or last_backup(settings):
        said = _("The database {path} is empty or gone.", path=file)
        raise ConflictError(f"{said} {how_to_recover(settings)}")


async def set_aside(database: Database, now: datetime) -> Path:
    """Rename a damaged file and its log, so that a backup can take their place."""
    await database.close()
    file = database.file
    kept = file.with_name(f"{file.name}.damaged-{now:%Y%m%dT%H%M%SZ}")
    for suffix in ("", "-wal", "-shm"):
        with suppress(FileNotFoundError):
            Path(f"{file}{suffix}").replace(f"{kept}{suffix}")
    return kept
