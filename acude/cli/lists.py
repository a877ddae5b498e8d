"""Importing and exporting a department's lists."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.buildings import import_building
from acude.cli.console import DepartmentOption, console_actor, with_database, write_file
from acude.cli.import_report import show_report, with_answers
from acude.errors import InvalidError
from acude.i18n import _

if TYPE_CHECKING:
    from acude.storage.database import Database

commands = typer.Typer()
imports = typer.Typer(no_args_is_help=True, help="Earlier imports: see them, or undo one.")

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
        typer.Option(help="day-first or month-first, where the dates do not show it."),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=HEADER",
            help="Read one of our columns from the file's own header; none=HEADER leaves it out.",
        ),
    ] = None,
    value: Annotated[
        list[str] | None,
        typer.Option(
            metavar="TEXT=MEANING",
            help="What a rank, state, type or name in the file means, as in Directora=chief.",
        ),
    ] = None,
    water_type: Annotated[
        str | None, typer.Option(help="For water sources whose rows give none, such as pool.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace what was changed since the last import.")
    ] = False,
    department: DepartmentOption = None,
) -> None:
    """Bring in a list. Nothing is stored unless every row is right."""
    if kind == "building":
        import_building(file, dry_run=dry_run, department=department)
        return

    from acude.imports.choices import Choices, term_key
    from acude.imports.kind import import_table
    from acude.imports.kinds import kind_named
    from acude.sheets.reading import read_file

    async def work(database: "Database") -> None:
        chosen, data = kind_named(kind), read_file(file)
        columns = (_halves(text, "--column NAME=HEADER", str.partition) for text in column or ())
        values = (_halves(text, "--value TEXT=MEANING", str.rpartition) for text in value or ())
        choices: Choices | None = Choices(
            sheet=sheet,
            crs=crs,
            date_order=date_order,
            water_type=water_type,
            columns=[(header, "" if name == "none" else name) for name, header in columns],
            values={term_key("", text): meaning for text, meaning in values},
            overwrite=overwrite,
        )
        actor_in = partial(console_actor, department=department)
        bring = partial(import_table, database, actor_in, chosen, data, file_name=file.name)
        try:
            while choices:
                report = await bring(choices, dry_run=dry_run)
                choices = with_answers(choices, report) if sys.stdin.isatty() else None
        except InvalidError as refusal:
            raise InvalidError(f"{file.name}: {refusal}") from None
        show_report(report, file, dry_run=dry_run)

    with_database(work)


def _halves(
    text: str, form: str, split: Callable[[str, str], tuple[str, str, str]]
) -> tuple[str, str]:
    left, _sign, right = (part.strip() for part in split(text, "="))
    if not (left and right):
        raise InvalidError(_("“{text}” should have the form: {form}", text=text, form=form))
    return left, right


@imports.command("list")
def list_imports(department: DepartmentOption = None) -> None:
    """Show the latest imports, each with its number."""
    from acude.imports.undoing import recent_imports

    async def work(database: "Database") -> None:
        async with database.read() as tx:
            actor = await console_actor(tx, department)
            for each in await recent_imports(tx, actor.department.id):
                counts = _(
                    "New: {created}. Changed: {updated}.",
                    created=each.created,
                    updated=each.updated,
                )
                state = _("Undone") if each.undone_at else "" if each.is_whole else _("Unfinished")
                at = f"{actor.department.local(each.at):%Y-%m-%d %H:%M}"
                print(f"{each.id}  {at}  {each.kind}  {each.file_name}  {counts}  {state}".rstrip())

    with_database(work)


@imports.command("undo")
def undo(
    number: Annotated[int | None, typer.Argument(help="By default, the latest.")] = None,
    department: DepartmentOption = None,
) -> None:
    """Remove what an import added, and put back what it changed."""
    from acude.imports.undoing import undo_import

    async def work(database: "Database") -> None:
        print(await undo_import(database, partial(console_actor, department=department), number))

    with_database(work)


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
