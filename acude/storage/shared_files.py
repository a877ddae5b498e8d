"""On PostgreSQL, the data folder's files are rows too, and each node's folder is a copy of them.

So nodes need no shared disk. On SQLite there is one node, and nothing here does anything.
"""

import asyncio
import hashlib
import os
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from sqlalchemy import Connection, delete, insert, select
from sqlalchemy.orm import Mapped, mapped_column

from acude.settings import Settings
from acude.storage.database import Database
from acude.storage.schema import Base
from acude.storage.transaction import Transaction
from acude.storage.worker import Worker

# What a backup holds. A map is replaced by the next import; an upload never changes.
MAPS, UPLOADS = FOLDERS = ("maps", "uploads")


class SharedFile(Base):
    __tablename__ = "shared_files"

    # Relative to the data folder.
    name: Mapped[str] = mapped_column(unique=True)
    digest: Mapped[str]
    content: Mapped[bytes]


def write_whole(path: Path, content: bytes) -> None:
    """After a power cut, the file is there whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, prefix=".", delete=False) as draft:
        draft.write(content)
        draft.flush()
        os.fsync(draft.fileno())
    Path(draft.name).replace(path)


def data_files(settings: Settings) -> Iterator[str]:
    """Relative to the data folder. Names that start with a dot are still being written."""
    for folder in FOLDERS:
        for path in sorted((settings.data_dir / folder).rglob("*")):
            if path.is_file() and not path.name.startswith("."):
                yield path.relative_to(settings.data_dir).as_posix()


def _name_of(settings: Settings, path: Path) -> str:
    return path.relative_to(settings.data_dir).as_posix()


def _row(settings: Settings, name: str) -> dict[str, object]:
    content = (settings.data_dir / name).read_bytes()
    return {"name": name, "digest": hashlib.sha256(content).hexdigest(), "content": content}


def _is_here(settings: Settings, name: str, digest: str) -> bool:
    path = settings.data_dir / name
    if not path.is_file() or not name.startswith(MAPS):
        return path.is_file()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == digest


async def share(tx: Transaction, path: Path, *, replacing: bool = False) -> None:
    """A file of this node's data folder, for the others to have."""
    if tx.is_postgres:
        row = await asyncio.to_thread(_row, tx.settings, _name_of(tx.settings, path))
        new = tx.upsert(SharedFile)
        if replacing:
            await tx.execute(delete(SharedFile).where(SharedFile.name == row["name"]))
            tx.wake(MAPS)
        await tx.execute(new.on_conflict_do_nothing(), [row])


async def unshare(tx: Transaction, *, folder: str, before: str) -> None:
    if tx.is_postgres:
        is_in = SharedFile.name.startswith(f"{folder}/")
        await tx.execute(delete(SharedFile).where(is_in, SharedFile.name < f"{folder}/{before}"))


async def brought_here(tx: Transaction, path: Path) -> Path:
    """The same path, with the file in it if any node has shared one."""
    if tx.is_postgres and not path.exists():
        await _fetch(tx, _name_of(tx.settings, path))
    return path


async def _fetch(tx: Transaction, name: str) -> None:
    content = await tx.first(select(SharedFile.content).where(SharedFile.name == name))
    if content is not None:
        await asyncio.to_thread(write_whole, tx.settings.data_dir / name, content)


async def bring_maps(tx: Transaction, *, known: dict[str, str]) -> None:
    """`known` remembers the digests that are already here."""
    if tx.is_postgres:
        maps = select(SharedFile.name, SharedFile.digest).where(SharedFile.name.startswith(MAPS))
        for name, digest in (await tx.execute(maps)).all():
            if known.get(name) != digest:
                if not await asyncio.to_thread(_is_here, tx.settings, name, digest):
                    await _fetch(tx, name)
                known[name] = digest


def bring_all(connection: Connection, settings: Settings) -> None:
    """Before a backup, which takes the files from the folder."""
    for name, digest in connection.execute(select(SharedFile.name, SharedFile.digest)).all():
        if name.startswith(FOLDERS) and not _is_here(settings, name, digest):
            content = select(SharedFile.content).where(SharedFile.name == name)
            write_whole(settings.data_dir / name, connection.execute(content).scalar_one())


def share_all(connection: Connection, settings: Settings) -> None:
    """After a restore or an upgrade, whose files are in this node's folder alone."""
    if connection.dialect.name == "postgresql":
        shared = set(connection.scalars(select(SharedFile.name)))
        for name in sorted(set(data_files(settings)) - shared):
            connection.execute(insert(SharedFile), [_row(settings, name)])


class MapBringer(Worker):
    """Uploads are brought when they are asked for; a map must be here before the call."""

    def __init__(self, database: Database) -> None:
        super().__init__(database, topic=MAPS)
        self._known: dict[str, str] = {}

    async def step(self) -> datetime | None:
        async with self.database.read() as tx:
            await bring_maps(tx, known=self._known)
        return None
