"""Files that people give us: a row each, and the bytes in the data folder under their hash."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from sqlalchemy.orm import Mapped

from acude.errors import InvalidError
from acude.i18n import _
from acude.settings import Settings
from acude.storage.filetypes import SUFFIXES, media_type_of
from acude.storage.schema import Owned
from acude.storage.shared_files import UPLOADS, brought_here, share, write_whole
from acude.storage.transaction import Transaction
from acude.text import one_line

# The most that Telegram lets a bot download.
MAX_BYTES = 20_000_000


class Upload(Owned):
    __tablename__ = "uploads"

    digest: Mapped[str]
    name: Mapped[str]
    # From the bytes themselves, never from what the sender claimed.
    media_type: Mapped[str]
    size: Mapped[int]
    created_at: Mapped[datetime]


@dataclass(frozen=True)
class Saved:
    """Bytes that are safely on disk, and have no row yet."""

    digest: str
    media_type: str
    size: int


def path_of(settings: Settings, digest: str) -> Path:
    return settings.data_dir / UPLOADS / digest[:2] / digest


async def on_disk(tx: Transaction, digest: str) -> Path:
    """Where to read it, whichever node it was given to."""
    return await brought_here(tx, path_of(tx.settings, digest))


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InvalidError(
            _("The file is over the limit of {limit} MB.", limit=MAX_BYTES // 1_000_000)
        )


def save_content(settings: Settings, content: bytes) -> Saved:
    """Blocks on the disk: call it in a thread, before the transaction that calls `add_upload`."""
    check_size(len(content))
    media_type = media_type_of(content)
    if media_type is None:
        raise InvalidError(
            _(
                "That kind of file is not accepted. These are: {kinds}.",
                kinds=", ".join(suffix.upper() for suffix in SUFFIXES.values()),
            )
        )
    digest = hashlib.sha256(content).hexdigest()
    write_whole(path_of(settings, digest), content)
    return Saved(digest, media_type, len(content))


async def add_upload(tx: Transaction, saved: Saved, *, department_id: int, name: str) -> Upload:
    await share(tx, path_of(tx.settings, saved.digest))
    return await tx.create(
        Upload(
            department_id=department_id,
            digest=saved.digest,
            name=safe_name(name, saved.media_type),
            media_type=saved.media_type,
            size=saved.size,
            created_at=tx.now,
        )
    )


def safe_name(name: str, media_type: str) -> str:
    """With no folders, and the suffix of what the file really is."""
    stem = one_line(name).replace("\\", "/").rpartition("/")[2].rsplit(".", 1)[0]
    kept = "".join(c if c.isalnum() or c in " -_()" else "_" for c in stem)[:80].strip()
    return f"{kept or 'file'}.{SUFFIXES[media_type]}"
