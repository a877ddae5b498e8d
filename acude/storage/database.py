"""Engines, and the two ways in: `write` and `read`."""

import asyncio
import json
import socket
import uuid
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Collection
from contextlib import AbstractAsyncContextManager, asynccontextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError
from sqlalchemy.ext.asyncio import AsyncEngine, create_async_engine

from acude.clock import Clock, SteadyClock
from acude.errors import InvalidError
from acude.i18n import _
from acude.settings import Settings
from acude.storage.postgres_url import for_driver
from acude.storage.transaction import Transaction

COMMITTED = "committed"
_OUTAGE_CODES = (
    *(f"SQLITE_{name}" for name in ("BUSY", "LOCKED", "IOERR", "FULL", "CANTOPEN", "READONLY")),
    # PostgreSQL's classes for connections, deadlocks, resources, shutdowns and I/O.
    *("08", "40", "53", "57", "58"),
)
# The server lets go of a vanished node's locks in seconds, where TCP's defaults take hours.
# They are set once connected, since PgBouncer refuses them as start-up parameters.
_KEEP_ALIVE = (
    "SET tcp_keepalives_idle = 2; SET tcp_keepalives_interval = 1; SET tcp_keepalives_count = 2"
)


class Database:
    # The topic that is woken when a write finds the database failing.
    FAILED = "failed"

    def __init__(self, settings: Settings, clock: Clock) -> None:
        self.settings = settings
        self.clock = clock if isinstance(clock, SteadyClock) else SteadyClock(clock)
        # The latest such failure, until whoever watches for them has seen it.
        self.failure: Exception | None = None
        # Awaited before each step of a worker.
        self.before_work: Callable[[], Awaitable[None]] | None = None
        self.url = database_url(settings)
        self._listeners: defaultdict[str, list[asyncio.Event]] = defaultdict(list)
        self._turn: AbstractAsyncContextManager[object]
        # What PostgreSQL knows this process's connections by.
        self.name = f"acude-{uuid.uuid4().hex}"
        self._session = {"application_name": self.name}
        self.is_postgres = self.url.get_backend_name() != "sqlite"
        self.tell_other_nodes: Callable[[Collection[str]], None] | None = None
        if not self.is_postgres:
            self.writer = _sqlite_engine(self.url, writes=True)
            self.reader = _sqlite_engine(self.url, writes=False)
            self._turn = asyncio.Lock()
        else:
            self.writer = self.reader = _postgres_engine(self.url, self._session)
            self._turn = nullcontext()

    @property
    def file(self) -> Path:
        """Where a SQLite database lies."""
        return Path(self.url.database or "")

    @asynccontextmanager
    async def write(self, department_id: int | None = None) -> AsyncIterator[Transaction]:
        """Commit if the block ends well, then wake the workers that it gave work to."""
        try:
            async with self._turn, self._begin(self.writer) as tx:
                tx.writes = True
                if department_id is not None:
                    await tx.lock(department_id)
                yield tx
                await tx.commit()
        except DBAPIError as error:
            if is_damage(error) or is_outage(error):
                self.failure = error
                self.wake([self.FAILED])
            raise
        self.wake([*tx.topics, COMMITTED])
        if self.tell_other_nodes and (tx.topics or tx.has_locked):
            self.tell_other_nodes([*tx.topics, COMMITTED])

    def wake(self, topics: Collection[str]) -> None:
        for topic in topics:
            for listener in self._listeners.get(topic, ()):
                listener.set()

    def wake_all(self) -> None:
        self.wake(list(self._listeners))

    def read(self) -> Transaction:
        return self._begin(self.reader)

    def listen(self, topic: str, listener: asyncio.Event) -> None:
        self._listeners[topic].append(listener)

    def stop_listening(self, topic: str, listener: asyncio.Event) -> None:
        self._listeners[topic].remove(listener)

    async def bare_connection(self) -> Any:
        """PostgreSQL's own, outside the pool, for locks that outlast a transaction."""
        import asyncpg

        url, more = for_driver(self.url)
        _positional, arguments = self.writer.dialect.create_connect_args(url)
        ours = ("prepared_statement_cache_size", "prepared_statement_name_func")
        theirs = {name: value for name, value in arguments.items() if name not in ours}
        connection = await asyncpg.connect(**theirs | more, server_settings=self._session)
        await connection.execute(_KEEP_ALIVE)
        return connection

    async def close(self) -> None:
        await self.reader.dispose()
        await self.writer.dispose()

    def _begin(self, engine: AsyncEngine) -> Transaction:
        return Transaction(engine, now=self.clock.now(), settings=self.settings)


def is_outage(error: BaseException) -> bool:
    """Whether the database failed, and not the work: then the same work is tried again."""
    unreachable = ConnectionError | TimeoutError | PoolTimeoutError | socket.gaierror
    if isinstance(error, unreachable) or type(error) is OSError:
        return True
    if isinstance(error, DBAPIError) and error.connection_invalidated:
        return True
    return _code_of(error).startswith(_OUTAGE_CODES)


def is_damage(error: BaseException) -> bool:
    """Whether the database found its own file corrupt."""
    return _code_of(error).startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "XX001", "XX002"))


def _code_of(error: BaseException) -> str:
    cause = getattr(error, "orig", error)
    return getattr(cause, "sqlite_errorname", None) or getattr(cause, "sqlstate", None) or ""


def database_url(settings: Settings) -> URL:
    if settings.database_url is None:
        return URL.create("sqlite+aiosqlite", database=str(settings.data_dir / "acude.db"))
    try:
        url = make_url(settings.database_url.get_secret_value())
    except (ArgumentError, ValueError):
        url = URL.create("unreadable")
    if url.get_backend_name() == "sqlite" and url.database:
        return url.set(drivername="sqlite+aiosqlite")
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise InvalidError(_("ACUDE_DATABASE_URL must look like postgresql://user@host/name"))
    # asyncpg has its own name for libpq's sslmode.
    query = {"ssl" if name == "sslmode" else name: value for name, value in url.query.items()}
    return url.set(drivername="postgresql+asyncpg", query=query)


_create_engine = partial(
    create_async_engine,
    hide_parameters=True,
    json_serializer=partial(json.dumps, separators=(",", ":")),
)


def _postgres_engine(url: URL, session: dict[str, str]) -> AsyncEngine:
    url, arguments = for_driver(url)
    try:
        engine = _create_engine(
            url,
            pool_size=20,
            max_overflow=10,
            connect_args={
                "server_settings": session,
                **arguments,
                "prepared_statement_cache_size": 500,
            },
        )
    except ModuleNotFoundError:
        raise InvalidError(_('PostgreSQL needs its driver: pip install ".[postgres]"')) from None
    event.listen(engine.sync_engine, "connect", _keep_alive)
    return engine


def _keep_alive(connection: Any, _record: object) -> None:
    """Or a reply that was lost in a network cut would be waited for without end."""
    connection.run_async(lambda driver: driver.execute(_KEEP_ALIVE))
    # asyncpg has no setting for it, and a limit on each statement would break long migrations.
    link = connection.driver_connection._transport.get_extra_info("socket")
    if link.family in (socket.AF_INET, socket.AF_INET6):
        link.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in (("TCP_KEEPIDLE", 3), ("TCP_KEEPINTVL", 1), ("TCP_KEEPCNT", 5)):
            if hasattr(socket, name):
                link.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)


def _sqlite_engine(url: URL, *, writes: bool) -> AsyncEngine:
    engine = _create_engine(
        url, pool_size=1 if writes else 4, max_overflow=0, connect_args={"timeout": 30}
    )

    @event.listens_for(engine.sync_engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        # Left to itself the driver begins late, and concurrent updates are lost in silence.
        connection.isolation_level = None
        cursor = connection.cursor()
        pragmas = ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON")
        for pragma in pragmas if writes else ("query_only=ON",):
            cursor.execute(f"PRAGMA {pragma}")
        cursor.close()

    @event.listens_for(engine.sync_engine, "begin")
    def begin(connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")

    return engine
