"""The columns that a person chose: checking and recalling them, and saying how they were read."""

from sqlalchemy import select

from acude.errors import InvalidError
from acude.i18n import _
from acude.imports.choices import Choices
from acude.imports.labels import label_of
from acude.imports.report import Report
from acude.imports.tables import Import
from acude.people.tables import Department
from acude.sheets.columns import Basis, Layout, header_key
from acude.sheets.reading import Table
from acude.storage.schema import Json
from acude.storage.transaction import Transaction


async def earlier_choices(tx: Transaction, department: Department, kind: str) -> list[Json]:
    """The latest last. Undoing an import forgets its choices, which may be why it was undone."""
    query = select(Import.choices).where(
        Import.department_id == department.id, Import.kind == kind, Import.undone_at.is_(None)
    )
    return [made for made in await tx.all(query.order_by(Import.id)) if made]


def checked_columns(layout: Layout, choices: Choices) -> list[tuple[str, str]]:
    names = [column.name for column in layout.columns]
    for _header, name in choices.columns:
        if name and name not in names:
            raise InvalidError(
                _("“{text}” is none of: {names}.", text=name, names=", ".join(names))
            )
    return list(choices.columns)


def check_headers(table: Table, choices: Choices, report: Report) -> None:
    titles = {header_key(source.title): source.title for source in table.sources}
    if absent := [header for header, _name in choices.columns if header_key(header) not in titles]:
        report.needs["columns"] = _(
            "No header row has the column: {missing}. Found: {found}",
            missing="; ".join(absent),
            found=", ".join(titles.values())[:200],
        )


def column_notes(table: Table) -> list[str]:
    """How the columns were read, where their headers alone do not show it."""

    def listed(basis: Basis) -> str:
        return ", ".join(
            f"“{source.title}” → {label_of(name)}"
            for source in table.sources
            for name in source.read_as
            if source.basis is basis
        )

    notes = []
    if columns := listed(Basis.GUESSED):
        notes.append(_("Columns told by their values: {columns}", columns=columns))
    if columns := listed(Basis.REMEMBERED):
        notes.append(_("Columns read as they were last time: {columns}", columns=columns))
    return notes
