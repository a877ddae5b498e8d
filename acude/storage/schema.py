"""The base of every table."""

from datetime import UTC, datetime
from enum import Enum
from functools import lru_cache
from typing import Any, ClassVar

from sqlalchemy import (
    JSON,
    BigInteger,
    DateTime,
    Dialect,
    ForeignKey,
    Integer,
    MetaData,
    Text,
    TypeDecorator,
)
from sqlalchemy import Enum as EnumColumn
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

Json = dict[str, Any]

# 64 bits everywhere; SQLite numbers rows by itself only for a column spelled INTEGER.
WideInteger = BigInteger().with_variant(Integer(), "sqlite")


class UtcDateTime(TypeDecorator[datetime]):
    """Stored as UTC with no zone, so that both databases compare it alike."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value and value.tzinfo is None:
            raise ValueError("a stored time needs a zone")
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def bind_processor(self, dialect: Dialect) -> Any:
        # The rows of a bulk insert share a few times, which are slow to format again and again.
        convert = super().bind_processor(dialect) or (lambda value: value)
        remembered = lru_cache(maxsize=16)(convert)
        # The two halves of a repeated hour are equal in their own zone, so only UTC is a safe key.
        return lambda value: (remembered if value and value.tzinfo is UTC else convert)(value)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        int: WideInteger,
        str: Text(),
        datetime: UtcDateTime(),
        Json: JSON(),
        list[str]: JSON(),
        list[Json]: JSON(),
        dict[str, int]: JSON(),
        # Plain text with no constraint: a new state needs no migration.
        Enum: EnumColumn(
            Enum, native_enum=False, length=32, values_callable=lambda e: [m.value for m in e]
        ),
    }

    id: Mapped[int] = mapped_column(primary_key=True, sort_order=-2)


class Owned(Base):
    """A row that belongs to one department."""

    __abstract__ = True

    department_id: Mapped[int] = mapped_column(ForeignKey("departments.id"), sort_order=-1)
