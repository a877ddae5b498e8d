"""Outgoing webhooks."""

from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.console import DepartmentOption, act

if TYPE_CHECKING:
    from acude.people.actors import Actor
    from acude.storage.transaction import Transaction

commands = typer.Typer(help="Tell other programs what happens.", no_args_is_help=True)

Number = Annotated[int, typer.Argument(help="As `list` shows it.")]


@commands.command()
def add(
    url: str,
    event: Annotated[
        list[str] | None,
        typer.Option(help="Such as incident.closed, or unit. May be repeated; all by default."),
    ] = None,
    department: DepartmentOption = None,
) -> None:
    """Post events to an address from now on. Prints the secret that signs them."""
    from acude.reports.webhooks import add_webhook

    webhook = act(department, lambda tx, actor: add_webhook(tx, actor, url=url, events=event or ()))
    print(webhook.secret)


@commands.command("list")
def list_webhooks(department: DepartmentOption = None) -> None:
    """Print each one's number, address, events and last delivery."""
    from acude.reports.webhooks import all_webhooks, last_delivery

    async def action(tx: "Transaction", actor: "Actor") -> None:
        for webhook in await all_webhooks(tx, actor.department.id):
            last = await last_delivery(tx, webhook)
            outcome = (last.error or last.state) if last else "-"
            print(webhook.id, webhook.url, " ".join(webhook.events) or "*", outcome, sep="\t")

    act(department, action)


@commands.command()
def ping(number: Number, department: DepartmentOption = None) -> None:
    """Have the running service send it a test event."""
    from acude.reports.webhooks import ping_webhook

    act(department, lambda tx, actor: ping_webhook(tx, actor, webhook_id=number))


@commands.command()
def remove(number: Number, department: DepartmentOption = None) -> None:
    """Stop posting to it, what is still waiting too."""
    from acude.reports.webhooks import remove_webhook

    act(department, lambda tx, actor: remove_webhook(tx, actor, webhook_id=number))
