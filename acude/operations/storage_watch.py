"""Watching a SQLite file for damage and a full disk, and telling people when it fails."""

import asyncio
import contextlib
import logging
import time
from collections import deque
from datetime import datetime, timedelta
from pathlib import Path

from sqlalchemy.exc import DBAPIError

from acude.bot.telegram.last_resort import ChatKey, LastResort
from acude.i18n import _
from acude.storage.backup import write_backup
from acude.storage.database import Database, is_damage, is_outage
from acude.storage.inbox import Arrival
from acude.storage.integrity import (
    damage_in,
    how_to_recover,
    identity_of,
    keep_reserve,
    spend_reserve,
    spend_reserve_if_full,
)
from acude.storage.troubles import Trouble, set_troubles
from acude.storage.worker import Worker

logger = logging.getLogger(__name__)

CHECK_EVERY, REMIND_EVERY = timedelta(minutes=1), timedelta(minutes=15)
_ANSWER_LASTS = timedelta(seconds=2)
# Reading a large file takes at most this share of the time.
_CHECKING_SHARE = 0.005
_DELETED = "its file was deleted or replaced"
# About what a dispatch writes.
_PROBE = {"probe": Trouble("." * 40_000, is_certain=False)}


class StorageWatch(Worker):
    """What it finds cannot be stored or queued, so it is told by `LastResort`."""

    def __init__(self, database: Database, last_resort: LastResort) -> None:
        super().__init__(database, topic=database.FAILED)
        self.damage: str | None = None
        self.cannot_write: str | None = None
        self._last_resort = last_resort
        self._identity = identity_of(database.file)
        self._folder = database.file.parent
        self._turn = asyncio.Lock()
        self._checked_at: datetime | None = None
        self._asked_at: datetime | None = None
        self._read_again_at = 0.0
        self._told_at: datetime | None = None
        self._rescued: Path | None = None
        self._told: set[ChatKey] = set()
        self._arrivals: deque[Arrival] = deque(maxlen=200)
        self._answered: deque[str] = deque(maxlen=400)

    @property
    def problem(self) -> str | None:
        if self.damage:
            return f"the database is damaged: {self.damage}"
        return self.cannot_write and f"nothing can be stored: {self.cannot_write}"

    def hear(self, arrivals: list[Arrival]) -> None:
        """Note who is writing, to answer them if what they wrote cannot be acted on."""
        self._arrivals.extend(arrivals)
        if self.problem and arrivals:
            self.wakeup.set()

    async def step(self) -> datetime | None:
        spend_reserve_if_full(self._folder)
        now = self.clock.now()
        is_due = self._checked_at is None or abs(now - self._checked_at) >= CHECK_EVERY
        is_failing = bool(self.database.failure or self.cannot_write)
        if is_due or is_failing:
            await self._check(reading=is_due, writing=is_failing)
        self._check_identity()
        if self.damage == _DELETED and self._told_at is None:
            await self._rescue()
        # Or its own failed probe would wake it again at once.
        self.wakeup.clear()
        await self._tell(now)
        if is_due:
            self._checked_at = now
            await self._prepare()
        return None

    async def check_now(self) -> None:
        """For the health check, which anybody may ask for as often as they like."""
        now = self.clock.now()
        self._check_identity()
        if self._asked_at is None or abs(now - self._asked_at) >= _ANSWER_LASTS:
            self._asked_at = now
            await self._check(reading=True, writing=True)
            if self.problem:
                self.wakeup.set()

    async def _check(self, *, reading: bool, writing: bool) -> None:
        """Find out whether the file is sound, and whether a dispatch could be written to it."""
        async with self._turn:
            failure, self.database.failure = self.database.failure, None
            self._check_identity()
            if failure and is_damage(failure):
                self.damage = self.damage or _cause(failure)
            if reading and not self.damage and time.monotonic() >= self._read_again_at:
                began = time.monotonic()
                self.damage = await asyncio.to_thread(damage_in, self.database.file)
                took = time.monotonic() - began
                self._read_again_at = began + (took / _CHECKING_SHARE if took > 0.5 else 0)
            if (writing or failure) and not self.damage:
                await self._check_writing()

    def _check_identity(self) -> None:
        if identity_of(self.database.file) != self._identity:
            self.damage = self.damage or _DELETED

    async def _rescue(self) -> None:
        """Back up a deleted file through the connection that still has it open."""
        path = self._folder / f"rescued-{self.clock.now():%Y%m%dT%H%M%SZ}.zip"
        with contextlib.suppress(OSError, DBAPIError):
            async with self.database.write() as tx:
                connection = await tx.connection()
                await connection.run_sync(write_backup, tx.settings, path, tx.now)
            self._rescued = path

    async def _check_writing(self) -> None:
        self.cannot_write = await self._probe()
        if self.cannot_write and spend_reserve(self._folder):
            self.cannot_write = await self._probe()

    async def _probe(self) -> str | None:
        try:
            async with self.database.write() as tx:
                await set_troubles(tx, list(_PROBE), _PROBE)
                await set_troubles(tx, list(_PROBE), {})
        except Exception as error:
            if is_damage(error):
                self.damage = _cause(error)
            elif not is_outage(error):
                raise
            self.database.failure = None
            return _cause(error)
        return None

    async def _prepare(self) -> None:
        """While all is well, get ready for when it is not."""
        if self.problem:
            return
        async with self.database.read() as tx:
            await self._last_resort.learn(tx)
        if self.database.settings.housekeeping:
            await asyncio.to_thread(keep_reserve, self._folder)

    async def _tell(self, now: datetime) -> None:
        arrivals = [a for a in self._arrivals if a.key not in self._answered]
        self._arrivals.clear()
        if not self.problem:
            told, self._told, self._told_at = self._told, set(), None
            await self._last_resort.tell(
                told, lambda: _("✅ Acude is sending pages normally again.")
            )
            return
        self._answered.extend(arrival.key for arrival in arrivals)
        # A live location moves by itself, and nobody waits for an answer to it.
        chats = {(a.bot_id, a.sender) for a in arrivals if "edited_message" not in a.payload}
        if self._told_at is None or abs(now - self._told_at) >= REMIND_EVERY:
            logger.error("Calls cannot be relied on: %s", self.problem)
            self._told_at = now
            chats |= self._last_resort.in_charge
        self._told |= chats
        await self._last_resort.tell(chats, self._warning)

    def _warning(self) -> str:
        if self.damage:
            said = _("🆘 Acude's database is damaged: pages may not go out. Use the radio.")
            lines = [said, how_to_recover(self.database.settings)]
            if self._rescued:
                lines.append(_("A newer copy could still be saved: {path}", path=self._rescued))
            return "\n".join(lines)
        said = _("🆘 Acude cannot store anything, so no call or page goes out. Use the radio.")
        return f"{said}\n" + _("Its computer's disk is full or failing. Free some space on it.")


def _cause(error: Exception) -> str:
    return str(getattr(error, "orig", error))
