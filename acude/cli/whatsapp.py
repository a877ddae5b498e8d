"""Setting WhatsApp up."""

from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.console import DepartmentOption, console_actor, say, with_database
from acude.i18n import _

if TYPE_CHECKING:
    from acude.storage.database import Database

commands = typer.Typer(help="WhatsApp's templates, and its cost.", no_args_is_help=True)


@commands.command()
def templates(department: DepartmentOption = None) -> None:
    """Create and submit the templates that are missing, and show the approval of each."""
    from acude.bot.twilio.content import submit_templates, template_statuses
    from acude.bot.twilio.templates import PAGE
    from acude.storage.templates import APPROVED

    async def work(database: "Database") -> None:
        async with database.read() as tx:
            language = (await console_actor(tx, department)).department.options.language
        await submit_templates(database)
        async with database.read() as tx:
            statuses = await template_statuses(tx, language)
        for each in statuses:
            print(each.sid, each.purpose, each.said, sep="\t")
        page = next(each for each in statuses if each.name == PAGE)
        if page.status == APPROVED and not database.settings.twilio_callout_template:
            setting = f"ACUDE_TWILIO_CALLOUT_TEMPLATE={page.sid}"
            say(_("To page by WhatsApp, set {setting} and restart Acude.", setting=setting))

    with_database(work)


@commands.command()
def cost(
    calls: Annotated[
        int | None, typer.Option(min=0, max=10**6, help="Calls a month, if not the last 30 days'.")
    ] = None,
    department: DepartmentOption = None,
) -> None:
    """Estimate what a month of WhatsApp would cost. It needs no Twilio account."""
    from acude.operations.whatsapp_cost import month_of_whatsapp

    async def work(database: "Database") -> None:
        async with database.read() as tx:
            actor = await console_actor(tx, department)
            print(*await month_of_whatsapp(tx, actor.department, calls=calls), sep="\n")

    with_database(work)
