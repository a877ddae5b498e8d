"""This process among others on one PostgreSQL: which jobs it runs, and waking the rest.

A job is what only one node may run at a time: a bot, the Twilio account, the housekeeping. It
belongs to whoever holds its advisory lock, so a node that dies gives up its jobs by itself.
"""

import asyncio
import contextlib
import logging
import math
import sqlite3
from collections.abc import AsyncIterator, Collection, Iterator
from contextlib import asynccontextmanager, contextmanager
from typing import Any

from acude.errors import ConflictError
from acude.i18n import _
from acude.storage.bots import TOPIC
from acude.storage.database import Database

logger = logging.getLogger(__name__)

# A department's own bot is the job of its id, and only those are shared out evenly.
SHARED_BOT, TWILIO, HOUSEKEEPING = 0, -1, -2

# Real seconds: they concern the connection, and no rule about time.
_LOOK_EVERY, _CONNECT_SECONDS = 0.4, 10
# A node that is alone has nobody to hand over to, so a stall should not cost it its jobs.
SILENCE_ALLOWED, _SILENCE_ALLOWED_ALONE = 3, 20
# Lets a busy node's commits share one notification.
_GATHER_SECONDS = 0.005
_NODE_LOCKS, JOB_LOCKS = 0xAC0DF, 0xAC0E0
_CHANNEL = "acude"
# A notification holds 8,000 bytes.
_TOPICS_AT_ONCE = 200

_LOCKS = """
    SELECT classid::int8, objid::int4 FROM pg_locks
    WHERE locktype = 'advisory' AND granted AND objsubid = 2 AND classid::int8 IN ($1, $2)
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""
_NODES = """
    SELECT application_name FROM pg_stat_activity JOIN pg_locks USING (pid)
    WHERE locktype = 'advisory' AND granted AND classid::int8 = $1 AND datname = current_database()
"""
_CUT_OFF = """
    SELECT pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE application_name = ANY($1::text[]) AND xact_start IS NOT NULL AND usename = current_user
"""
_TAKE = "SELECT job FROM unnest($2::int4[]) AS job WHERE pg_try_advisory_lock($1, job)"
_GIVE_UP = "SELECT pg_advisory_unlock($1, job) FROM unnest($2::int4[]) AS job"


class Node:
    """The only one, as on SQLite."""

    def __init__(self) -> None:
        self.held: set[int] = set()
        # Held, but more than this node's share: to be wound down, and then given up.
        self.leaving: set[int] = set()
        self.count = 1
        self.has_had_company = False

    async def want(self, jobs: Collection[int]) -> None:
        self.held = set(jobs)

    def give_up(self, job: int) -> None:
        self.leaving.discard(job)

    async def leave(self) -> None:
        self.held = set()

    def runs(self, job: int) -> bool:
        return job in self.held and job not in self.leaving


class _PostgresNode(Node):
    def __init__(self, database: Database) -> None:
        super().__init__()
        self._database = database
        self._name = database.name
        self._connection: Any = None
        self._turn = asyncio.Lock()
        self._wanted: set[int] = set()
        self._given_up: set[int] = set()
        self._topics: set[str] = set()
        self._has_topics = asyncio.Event()
        self._is_cut_off = self._has_left = False
        self._nodes: set[str] = set()
        self._silence: int | None = None

    async def want(self, jobs: Collection[int]) -> None:
        if self._wanted != set(jobs):
            self._wanted = set(jobs)
            await self._look()

    def give_up(self, job: int) -> None:
        super().give_up(job)
        if job in self.held:
            self.held.discard(job)
            self._given_up.add(job)

    def tell(self, topics: Collection[str]) -> None:
        """After the commit and not within it, where NOTIFY would make all commits take turns."""
        if self.count > 1:
            self._topics.update(topics)
            self._has_topics.set()

    async def keep_looking(self) -> None:
        while True:
            await asyncio.sleep(_LOOK_EVERY)
            await self._look()

    async def keep_telling(self) -> None:
        while True:
            await self._has_topics.wait()
            self._has_topics.clear()
            topics, self._topics = list(self._topics), set()
            async with self._connected():
                for start in range(0, len(topics) if self._connection else 0, _TOPICS_AT_ONCE):
                    said = " ".join([self._name, *topics[start : start + _TOPICS_AT_ONCE]])
                    await self._connection.execute("SELECT pg_notify($1, $2)", _CHANNEL, said)
            await asyncio.sleep(_GATHER_SECONDS)

    async def leave(self) -> None:
        self._has_left = True
        async with self._connected():
            await super().leave()
            if self._connection:
                await self._connection.execute("SELECT pg_advisory_unlock_all()")
                await self._connection.close()
                self._connection = None

    def _hear(self, _connection: object, _pid: int, _channel: str, said: str) -> None:
        name, *topics = said.split()
        if name != self._name:
            self._database.wake(topics)

    @asynccontextmanager
    async def _connected(self) -> AsyncIterator[None]:
        """Any failure means that the locks may be another's by now."""
        async with self._turn:
            try:
                async with asyncio.timeout(self._silence or _CONNECT_SECONDS):
                    yield
            except Exception as error:
                if not self._is_cut_off:
                    logger.warning("This node lost the database (%s)", type(error).__name__)
                if self._connection:
                    self._connection.terminate()
                self._connection = self._silence = None
                self._is_cut_off, self._nodes = True, set()
                self.held, self.leaving, self._given_up = set(), set(), set()
                self._database.wake([TOPIC])

    async def _look(self) -> None:
        async with self._connected():
            if self._has_left:
                return
            before = set(self.held), set(self.leaving), self.count
            if self._connection is None:
                await self._join()
            await self._share_out()
            self._is_cut_off = False
            if before != (self.held, self.leaving, self.count):
                self._database.wake([TOPIC])

    async def _allow_silence(self, seconds: int) -> None:
        """Past it the server ends this connection, so that a frozen node loses its jobs too."""
        if seconds != self._silence and self._connection.get_server_version().major >= 14:
            await self._connection.execute(f"SET idle_session_timeout = '{seconds}s'")
        self._silence = seconds

    async def _join(self) -> None:
        self._connection = connection = await self._database.bare_connection()
        # A lost notification is made up for by the workers' own looks.
        await connection.execute("SET synchronous_commit = off")
        await connection.execute("SELECT pg_advisory_lock_shared($1, 0)", _NODE_LOCKS)
        await connection.add_listener(_CHANNEL, self._hear)

    async def _cut_off_the_lost(self) -> None:
        """One that froze in mid-transaction would keep its rows and its department locked."""
        nodes = {name for (name,) in await self._connection.fetch(_NODES, _NODE_LOCKS)}
        if lost := self._nodes - nodes:
            await self._connection.execute(_CUT_OFF, list(lost))
        self._nodes = nodes

    async def _share_out(self) -> None:
        given_up, self._given_up = self._given_up, set()
        if given_up:
            await self._connection.execute(_GIVE_UP, JOB_LOCKS, list(given_up))
        locks = await self._connection.fetch(_LOCKS, _NODE_LOCKS, JOB_LOCKS)
        self.count = sum(kind == _NODE_LOCKS for kind, _line in locks)
        self.has_had_company |= self.count > 1
        await self._allow_silence(SILENCE_ALLOWED if self.count > 1 else _SILENCE_ALLOWED_ALONE)
        if self.has_had_company:
            await self._cut_off_the_lost()
        free = sorted(self._wanted - {job for kind, job in locks if kind == JOB_LOCKS})
        share = math.ceil(sum(job > 0 for job in self._wanted) / self.count)
        ours = sorted(job for job in (self.held & self._wanted) - self.leaving if job > 0)
        self.leaving |= {*ours[share:], *(self.held - self._wanted)}
        taking = [job for job in free if job <= 0]
        taking += [job for job in free if job > 0][: max(share - len(ours), 0)]
        if taking:
            taken = await self._connection.fetch(_TAKE, JOB_LOCKS, taking)
            self.held |= {job for (job,) in taken}


@contextmanager
def sole_use(database: Database) -> Iterator[None]:
    """Refuse a SQLite database that a running service has, and keep others from it meanwhile."""
    if database.is_postgres:
        yield
        return
    # SQLite's own lock works on every system, and ends with the process that holds it.
    path = database.file.with_suffix(".lock")
    with contextlib.closing(sqlite3.connect(path, timeout=0, isolation_level=None)) as lock:
        try:
            lock.executescript("PRAGMA journal_mode=OFF; BEGIN EXCLUSIVE")
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname != "SQLITE_BUSY":
                raise
            raise ConflictError(
                _("Acude is already running on {path}. Stop it first.", path=database.file)
            ) from None
        yield


@asynccontextmanager
async def joining(database: Database) -> AsyncIterator[Node]:
    if not database.is_postgres:
        with sole_use(database):
            yield Node()
        return
    node = _PostgresNode(database)
    database.tell_other_nodes = node.tell
    tasks = [asyncio.create_task(node.keep_looking()), asyncio.create_task(node.keep_telling())]
    try:
        yield node
    finally:
        database.tell_other_nodes = None
        for task in tasks:
            task.cancel()
            with contextlib.suppress(asyncio.CancelledError):
                await task
        await node.leave()
