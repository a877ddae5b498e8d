from datetime import datetime

from sqlalchemy import JSON, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Json, Owned


class Import(Owned):
    """One file that was brought in."""

    __tablename__ = "imports"

    kind: Mapped[str]
    file_name: Mapped[str]
    at: Mapped[datetime]
    created: Mapped[int]
    updated: Mapped[int]
    # The file's "titles", and the "columns" and "values" that were chosen for it.
    choices: Mapped[Json]
    # False while a large one is being stored, or if that was cut short.
    is_whole: Mapped[bool]
    undone_at: Mapped[datetime | None]


class ImportedRow(Owned):
    """What an import said of one row and did to it. Undoing the import deletes these."""

    __tablename__ = "imported_rows"
    __table_args__ = (Index(None, "table_name", "row_id"),)

    import_id: Mapped[int] = mapped_column(ForeignKey("imports.id"), index=True)
    table_name: Mapped[str]
    row_id: Mapped[int]
    # The file's values. A stored value that differs from them is someone's later work.
    said: Mapped[Json]
    # The values that it changed. A new row has none before, and a removed row none after.
    before: Mapped[Json | None] = mapped_column(JSON(none_as_null=True))
    after: Mapped[Json | None] = mapped_column(JSON(none_as_null=True))
