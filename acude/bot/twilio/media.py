"""Twilio fetches a file from us, so each is lent for an hour or two at an unguessable address."""

import asyncio
import hmac
import re
from datetime import datetime
from pathlib import Path

from acude.settings import Settings
from acude.storage.database import Database
from acude.storage.filetypes import DOCX, SUFFIXES, XLSX
from acude.storage.shared_files import brought_here, share, unshare, write_whole
from acude.storage.transaction import Transaction

MEDIA_PATH = "/webhooks/twilio/media"
PICTURES = ("image/jpeg", "image/png")
# What WhatsApp carries, and up to what size.
LIMITS = {
    **dict.fromkeys(PICTURES, 5_000_000),
    **dict.fromkeys(("audio/ogg", "audio/mpeg", "audio/mp4", "audio/aac", "audio/amr"), 16_000_000),
    **dict.fromkeys(("video/mp4", "application/pdf", DOCX, XLSX), 16_000_000),
}
_FOLDER = "lent"
_LOAN = re.compile(r"(\d{1,9})-[0-9a-f]{64}\.(\w{3,4})", re.ASCII)


async def lend(database: Database, content: bytes, media_type: str, *, now: datetime) -> str:
    """Returns the address, to which the file's name may be added."""
    settings = database.settings
    path = await asyncio.to_thread(_put_out, settings, content, media_type, now)
    if database.is_postgres:
        # Twilio may come for it to any node.
        async with database.write() as tx:
            await unshare(tx, folder=_FOLDER, before=str(_hour(now)))
            await share(tx, path)
    return f"{settings.public_url}{MEDIA_PATH}/{path.name}"


def _put_out(settings: Settings, content: bytes, media_type: str, now: datetime) -> Path:
    secret = settings.twilio_auth_token.get_secret_value() if settings.twilio_auth_token else ""
    until = _hour(now) + 2
    mark = hmac.new(f"{secret}:{until}".encode(), content, "sha256").hexdigest()
    path = settings.data_dir / _FOLDER / f"{until}-{mark}.{SUFFIXES[media_type]}"
    if not path.exists():
        write_whole(path, content)
    _remove_expired(path.parent, now)
    return path


def _remove_expired(folder: Path, now: datetime) -> None:
    for other in folder.iterdir():
        if (match := _LOAN.fullmatch(other.name)) and int(match[1]) <= _hour(now):
            other.unlink(missing_ok=True)


async def on_loan(tx: Transaction, loan: str) -> tuple[Path, str] | None:
    """The file and its media type."""
    match = _LOAN.fullmatch(loan)
    if not match or int(match[1]) <= _hour(tx.now):
        return None
    path = await brought_here(tx, tx.settings.data_dir / _FOLDER / loan)
    if not path.is_file():
        return None
    _remove_expired(path.parent, tx.now)
    return path, next(kind for kind, suffix in SUFFIXES.items() if suffix == match[2])


def _hour(moment: datetime) -> int:
    return int(moment.timestamp()) // 3600
