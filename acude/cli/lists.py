"""Importing and exporting a department's lists."""

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.buildings import import_building
from acude.cli.console import DepartmentOption, console_actor, say, with_database, write_file
from acude.errors import InvalidError
from acude.i18n import _

if TYPE_CHECKING:
    from acude.imports.report import Report
    from acude.storage.database import Database

commands = typer.Typer()

KindArgument = Annotated[
    str,
    typer.Argument(help="stations, members, units, codes, hydrants, places, history and others."),
]


@commands.command("import")
def import_list(
    kind: KindArgument,
    file: Annotated[
        Path, typer.Argument(help="CSV, Excel or a map layer; at most 20 MB and 200,000 rows.")
    ],
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would happen, and store nothing.")
    ] = False,
    sheet: Annotated[
        str | None, typer.Option(help="A workbook's sheet, if it has several.")
    ] = None,
    crs: Annotated[
        str | None, typer.Option(help="The system of coordinates in metres, such as EPSG:32719.")
    ] = None,
    date_order: Annotated[
        str | None,
        typer.Option(help="day-first or month-first, for a history whose dates do not show it."),
    ] = None,
    department: DepartmentOption = None,
) -> None:
    """Bring in a list. Nothing is stored unless every row is right."""
    if kind == "building":
        import_building(file, dry_run=dry_run, department=department)
        return

    from acude.imports.history_rows import DateOrderError
    from acude.imports.kind import import_table
    from acude.imports.kinds import kind_named
    from acude.sheets.reading import read_file

    async def work(database: "Database") -> None:
        chosen, data = kind_named(kind, date_order=date_order), read_file(file)
        actor_in = partial(console_actor, department=department)
        bring = partial(import_table, database, actor_in, data=data, sheet=sheet, crs=crs)
        try:
            try:
                report = await bring(chosen, dry_run=dry_run)
            except DateOrderError as doubt:
                if not sys.stdin.isatty():
                    raise
                say(str(doubt))
                order = typer.prompt("day-first / month-first", err=True)
                report = await bring(kind_named(kind, date_order=order), dry_run=dry_run)
        except InvalidError as refusal:
            raise InvalidError(f"{file.name}: {refusal}") from None
        show_report(report, file, dry_run=dry_run)

    with_database(work)


def show_report(report: "Report", file: Path, *, dry_run: bool) -> None:
    if report.errors:
        lines = [_("Row {row}: {text}", row=row, text=text) for row, text in sorted(report.errors)]
        lines.append(
            _(
                "{file}: nothing was imported. Errors to correct: {count}.",
                file=file.name,
                count=len(report.errors),
            )
        )
        raise InvalidError("\n".join(lines))
    for row, text in sorted(report.skipped):
        say(_("Row {row} skipped: {text}", row=row, text=text))
    for row, text in sorted(report.notes, key=lambda note: note[0] or sys.maxsize):
        say(_("Row {row}: {text}", row=row, text=text) if row else text)
    counts = {name: getattr(report, name) for name in ("created", "updated", "unchanged")}
    print(
        _(
            "New: {created}. Changed: {updated}. Unchanged: {unchanged}. Skipped: {skipped}.",
            skipped=len(report.skipped),
            **counts,
        )
    )
    if dry_run:
        say(_("This was a dry run: nothing was stored."))


@commands.command("export")
def export_list(
    kind: KindArgument,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .csv or .xlsx file to write.")
    ] = None,
    department: DepartmentOption = None,
) -> None:
    """Write a list as UTF-8 CSV, or as Excel. It imports back unchanged. Also: attendance."""
    from acude.imports import attendance
    from acude.imports.kinds import kind_named
    from acude.sheets.writing import as_csv, as_xlsx

    async def work(database: "Database") -> None:
        chosen = None if kind == "attendance" else kind_named(kind)
        columns = chosen.exported if chosen else attendance.COLUMNS
        export = chosen.export if chosen else attendance.export_attendance
        async with database.read() as tx:
            rows = await export(tx, (await console_actor(tx, department)).department)
        if output is None:
            sys.stdout.buffer.write(as_csv(columns, rows))
            return
        is_excel = output.suffix.lower() == ".xlsx"
        # Without the mark, Excel opens a UTF-8 file with its accents broken.
        data = as_xlsx(columns, rows) if is_excel else b"\xef\xbb\xbf" + as_csv(columns, rows)
        write_file(output, data)

    with_database(work)
