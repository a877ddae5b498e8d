"""Reports."""

import sys
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.console import DepartmentOption, console_actor, say, with_database, write_file

if TYPE_CHECKING:
    from acude.reports.document import Document
    from acude.storage.database import Database

commands = typer.Typer()

_DATE = "A day, a month or a year: 2026-03-31, 2026-03, 2026."
FormatOption = Annotated[
    str | None,
    typer.Option("--format", help="text, json, csv, pdf or xlsx. By default, the output's."),
]
OutputOption = Annotated[Path | None, typer.Option("--output", "-o", help="A file to write.")]


@commands.command()
def report(
    name: Annotated[
        str,
        typer.Argument(
            help="summary, figures, response-times, incidents, history, vehicles, tasks, shifts, "
            "answers, or sheet for one incident's final sheet."
        ),
    ],
    number: Annotated[str | None, typer.Argument(help="For a sheet: 2026-12.")] = None,
    first: Annotated[str | None, typer.Option("--from", help=_DATE)] = None,
    last: Annotated[str | None, typer.Option("--to", help="It is included.")] = None,
    period: Annotated[
        str | None,
        typer.Option(
            help="today, yesterday, week, last-week, month (the default), last-month, year, "
            "last-year, or a date."
        ),
    ] = None,
    by: Annotated[str | None, typer.Option(help="Count by day, week, month or year.")] = None,
    text: Annotated[str, typer.Option(help="Words to find, in the history.")] = "",
    form: FormatOption = None,
    output: OutputOption = None,
    department: DepartmentOption = None,
) -> None:
    """Figures, response times, lists and final sheets, as text, JSON, CSV, PDF or Excel."""

    async def make(database: "Database") -> "Document":
        from acude.reports.catalogue import build, make_request

        async with database.read() as tx:
            actor = await console_actor(tx, department)
            if name == "sheet":
                from acude.dispatch.scene.archive import incident_numbered
                from acude.handlers.reports.sheets import sheet_of

                incident = await incident_numbered(tx, actor, number or "")
                return await sheet_of(tx, actor, incident.id)
            today = actor.department.local(tx.now).date()
            request = make_request(
                name, today, period=period or number, first=first, last=last, by=by, text=text
            )
            return await build(tx, actor.department, request)

    put_out(make, form, output)


def put_out(
    make: "Callable[[Database], Awaitable[Document]]", form: str | None, output: Path | None
) -> None:
    from acude.reports.formats import Format, parse_format, render

    async def work(database: "Database") -> None:
        chosen = parse_format(form or (output.suffix if output else "") or "text")
        document = await make(database)
        content, path = render(document, chosen), output
        if path is None and chosen in (Format.PDF, Format.XLSX) and sys.stdout.isatty():
            path = Path(f"{document.name}.{chosen.suffix}")
        if path is None:
            sys.stdout.buffer.write(content)
            return
        # Without the mark, Excel opens a UTF-8 file with its accents broken.
        write_file(path, b"\xef\xbb\xbf" + content if chosen is Format.CSV else content)
        say(str(path))

    with_database(work)
