"""One unit of work: its session, its moment in time, and what to wake once it commits."""

from collections.abc import AsyncIterator, Awaitable, Callable, Collection, Hashable, Iterable
from contextlib import asynccontextmanager
from datetime import datetime
from functools import cache
from typing import Any, TypeVar

from sqlalchemy import ARRAY, BigInteger, ColumnElement, Select, any_, bindparam, func, select, text
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.ext.asyncio import AsyncEngine, AsyncSession

from acude.errors import NotFoundError
from acude.i18n import _
from acude.settings import Settings
from acude.storage.schema import Base, Owned

T = TypeVar("T")
Row = TypeVar("Row", bound=Base)
OwnedRow = TypeVar("OwnedRow", bound=Owned)

_DEPARTMENT_LOCKS = 0xAC0DE
# A command that is suspended while it holds a department must not keep it for ever.
_IDLE_LIMIT = "set_config('idle_in_transaction_session_timeout', '30s', true)"
_LOCK = text(f"SELECT pg_advisory_xact_lock({_DEPARTMENT_LOCKS}, :id), {_IDLE_LIMIT}")
_LOCK_FREE = text(
    f"SELECT id, {_IDLE_LIMIT} FROM unnest(CAST(:ids AS int4[])) AS id "
    f"WHERE pg_try_advisory_xact_lock({_DEPARTMENT_LOCKS}, id)"
)


@cache
def _with_ids(table: type[Base], is_postgres: bool) -> Select[Any]:
    """With an array, PostgreSQL prepares one statement and not one for each length."""
    if is_postgres:
        return select(table).where(table.id == any_(bindparam("ids", type_=ARRAY(BigInteger))))
    return select(table).where(table.id.in_(bindparam("ids", expanding=True)))


class Transaction(AsyncSession):
    def __init__(self, engine: AsyncEngine, *, now: datetime, settings: Settings) -> None:
        super().__init__(engine, expire_on_commit=False)
        self.now = now
        self.settings = settings
        self.is_postgres = engine.dialect.name == "postgresql"
        self.writes = False
        self.topics: set[str] = set()
        self._locked: set[int] = set()
        # For answers that stay true until the transaction ends.
        self.memo: dict[Hashable, Any] = {}
        self._put_off: dict[Hashable, Callable[[], Awaitable[None]]] | None = None

    async def remembered(self, key: Hashable, find_out: Callable[[], Awaitable[T]]) -> T:
        if key not in self.memo:
            self.memo[key] = await find_out()
        found: T = self.memo[key]
        return found

    @asynccontextmanager
    async def gathering(self) -> AsyncIterator[None]:
        """For many acts of one kind: what each asks for with `soon` is done once, at the end."""
        if self._put_off is not None:
            yield
            return
        put_off: dict[Hashable, Callable[[], Awaitable[None]]] = {}
        self._put_off = put_off
        try:
            yield
        finally:
            self._put_off = None
        for work in put_off.values():
            await work()

    async def soon(self, key: Hashable, work: Callable[[], Awaitable[None]]) -> None:
        if self._put_off is None:
            await work()
        else:
            self._put_off[key] = work

    def wake(self, topic: str) -> None:
        self.topics.add(topic)

    @property
    def has_locked(self) -> bool:
        return bool(self._locked)

    async def lock(self, department_id: int) -> None:
        """Take turns with the department's other writers, as SQLite's always do."""
        if self.is_postgres and department_id not in self._locked:
            await self.execute(_LOCK, {"id": department_id})
            self._locked.add(department_id)

    async def lock_those_free(self, department_ids: Collection[int]) -> set[int]:
        """Without waiting: one department's long write must not hold up the rest."""
        if not self.is_postgres or not department_ids:
            return set(department_ids)
        return set(await self.scalars(_LOCK_FREE, {"ids": list(department_ids)}))

    def forget_reads(self, *, but: type[Base]) -> None:
        """On PostgreSQL each statement sees newer commits, so rows read earlier may be behind."""
        if self.is_postgres:
            self.memo.clear()
            changed = {*self.new, *self.dirty}
            for row in [r for r in self if not isinstance(r, but) and r not in changed]:
                self.expunge(row)

    async def all(self, query: Select[T]) -> list[T]:
        return list(await self.scalars(query))

    async def first(self, query: Select[T]) -> T | None:
        return (await self.scalars(query.limit(1))).first()

    async def count(self, table: type[Base], *conditions: ColumnElement[bool]) -> int:
        return await self.scalar(select(func.count()).select_from(table).where(*conditions)) or 0

    async def load(self, table: type[Row], row_id: int) -> Row:
        """The row behind one of our own references. For an id from outside, use `find`."""
        # The session remembers rows only weakly; holding them saves reading one twice.
        if (table, row_id) not in self.memo:
            self.memo[table, row_id] = await self.get_one(table, row_id)
        row: Row = self.memo[table, row_id]
        return row

    async def load_all(self, table: type[Row], row_ids: Iterable[int | None]) -> list[Row]:
        """In one query, for `load` and `find` to have at hand."""
        wanted = {row_id for row_id in row_ids if row_id and 0 < row_id < 2**63}
        if missing := [row_id for row_id in wanted if (table, row_id) not in self.memo]:
            for row in await self.scalars(_with_ids(table, self.is_postgres), {"ids": missing}):
                self.memo[table, row.id] = row
        return [self.memo[table, row_id] for row_id in wanted if (table, row_id) in self.memo]

    async def find(self, table: type[OwnedRow], row_id: int, *, department_id: int) -> OwnedRow:
        row = await self.get(table, row_id) if 0 < row_id < 2**63 else None
        if row is None or row.department_id != department_id:
            raise NotFoundError(_("That does not exist, or no longer does."))
        self.memo[table, row_id] = row
        return row

    async def create(self, row: Row) -> Row:
        """Add the row and give it its id."""
        self.add(row)
        await self.flush()
        return row

    def upsert(self, table: type[Base]) -> postgresql.Insert | sqlite.Insert:
        """An INSERT of bare rows, all with the same keys, that can take an ON CONFLICT clause."""
        bare = Base.metadata.tables[table.__tablename__]
        return postgresql.insert(bare) if self.is_postgres else sqlite.insert(bare)
