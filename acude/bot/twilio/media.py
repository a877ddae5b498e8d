"""Twilio fetches a file from us, so each is lent for an hour or two at an unguessable address."""

import hmac
import re
from datetime import datetime
from pathlib import Path

from acude.settings import Settings
from acude.storage.filetypes import DOCX, SUFFIXES, XLSX
from acude.storage.uploads import write_whole

MEDIA_PATH = "/webhooks/twilio/media"
PICTURES = ("image/jpeg", "image/png")
# What WhatsApp carries, and up to what size.
LIMITS = {
    **dict.fromkeys(PICTURES, 5_000_000),
    **dict.fromkeys(("audio/ogg", "audio/mpeg", "audio/mp4", "audio/aac", "audio/amr"), 16_000_000),
    **dict.fromkeys(("video/mp4", "application/pdf", DOCX, XLSX), 16_000_000),
}
_LOAN = re.compile(r"(\d{1,9})-[0-9a-f]{64}\.(\w{3,4})", re.ASCII)


def lend(settings: Settings, content: bytes, media_type: str, *, now: datetime) -> str:
    """Returns the address, to which the file's name may be added. Blocks on the disk."""
    secret = settings.twilio_auth_token.get_secret_value() if settings.twilio_auth_token else ""
    until = _hour(now) + 2
    mark = hmac.new(f"{secret}:{until}".encode(), content, "sha256").hexdigest()
    path = _folder(settings) / f"{until}-{mark}.{SUFFIXES[media_type]}"
    if not path.exists():
        write_whole(path, content)
    for other in path.parent.iterdir():
        if (match := _LOAN.fullmatch(other.name)) and int(match[1]) <= _hour(now):
            other.unlink(missing_ok=True)
    return f"{settings.public_url}{MEDIA_PATH}/{path.name}"


def on_loan(settings: Settings, loan: str, *, now: datetime) -> tuple[Path, str] | None:
    """The file and its media type."""
    match, path = _LOAN.fullmatch(loan), _folder(settings) / loan
    if not match or int(match[1]) <= _hour(now) or not path.is_file():
        return None
    return path, next(kind for kind, suffix in SUFFIXES.items() if suffix == match[2])


def _folder(settings: Settings) -> Path:
    return settings.data_dir / "lent"


def _hour(moment: datetime) -> int:
    return int(moment.timestamp()) // 3600
