"""The national view, and the links that open it."""

from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.console import say, with_database
from acude.cli.reports import FormatOption, OutputOption, put_out
from acude.i18n import _

if TYPE_CHECKING:
    from acude.reports.document import Document
    from acude.storage.database import Database

commands = typer.Typer(help="The totals of all departments.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(help="Whom it is for.")]


@commands.command()
def show(form: FormatOption = None, output: OutputOption = None) -> None:
    """Print the totals, overall and by department."""
    from acude.reports.national import national_view

    async def make(database: "Database") -> "Document":
        async with database.read() as tx:
            return await national_view(tx, database.settings.language)

    put_out(make, form, output)


@commands.command()
def link(
    name: Name,
    port: Annotated[
        int, typer.Option(help="The service's port, for when no public address is set.")
    ] = 8000,
) -> None:
    """Print a link that shows the totals and nothing else. It replaces any of the same name."""
    from acude.people.accounts import panel_address
    from acude.people.national_links import make_national_link, national_path

    async def work(database: "Database") -> None:
        async with database.write() as tx:
            secret = await make_national_link(tx, name)
        say(_("It cannot be shown again. Its last part is the token for /api/v1/national."))
        print(panel_address(database.settings, port=port) + national_path(secret))

    with_database(work)


@commands.command()
def links() -> None:
    """Print the name and date of each link in force."""
    from acude.people.national_links import all_national_links

    async def work(database: "Database") -> None:
        async with database.read() as tx:
            for row in await all_national_links(tx):
                print(row.name, row.created_at.date(), sep="\t")

    with_database(work)


@commands.command()
def revoke(name: Name) -> None:
    """Stop accepting the link with this name."""
    from acude.people.national_links import revoke_national_link

    async def work(database: "Database") -> None:
        async with database.write() as tx:
            await revoke_national_link(tx, name)

    with_database(work)
