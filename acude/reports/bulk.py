"""Reading a year of rows quickly: times as numbers, and each column whole."""

from typing import Any

from sqlalchemy import JSON, BigInteger, Float, Select, SQLColumnExpression, cast, func
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

from acude.storage.transaction import Transaction

Expression = SQLColumnExpression[Any]
Seconds = list[int | None]


class Epoch(FunctionElement[float]):
    """Seconds since 1970."""

    type = Float()
    inherit_cache = True


@compiles(Epoch, "sqlite")
def _epoch_in_sqlite(element: Epoch, compiler: SQLCompiler, **options: Any) -> str:
    # The last term keeps floating point from putting a whole second just before itself.
    days = f"julianday({compiler.process(element.clauses, **options)})"
    return f"(({days} - 2440587.5) * 86400 + 0.0001)"


@compiles(Epoch, "postgresql")
def _epoch_in_postgres(element: Epoch, compiler: SQLCompiler, **options: Any) -> str:
    return f"date_part('epoch', {compiler.process(element.clauses, **options)})"


def whole(seconds: Expression) -> Expression:
    return cast(func.round(seconds), BigInteger)


async def read_columns(tx: Transaction, query: Select[*tuple[Any, ...]]) -> list[list[Any]]:
    """A list for each column, all in the same order, which is no particular one.

    They come as a single row of JSON. That is quicker than many rows, and the database needs the
    interpreter's lock for none of it, so two such queries really run side by side.
    """
    gather = func.json_agg if tx.is_postgres else func.json_group_array
    columns = [gather(column, type_=JSON) for column in query.selected_columns]
    found = await tx.execute(query.with_only_columns(*columns, maintain_column_froms=True))
    return [column or [] for column in found.one()]
