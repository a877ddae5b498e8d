"""API tokens."""

from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.console import DepartmentOption, act

if TYPE_CHECKING:
    from acude.people.actors import Actor
    from acude.storage.transaction import Transaction

commands = typer.Typer(help="Tokens with which other programs dispatch.", no_args_is_help=True)

Name = Annotated[str, typer.Argument(help="Says in the log who used it.")]


@commands.command()
def create(
    name: Name,
    scope: Annotated[
        list[str] | None,
        typer.Option(help="Limits it to, say, reports:read or units:write. May be repeated."),
    ] = None,
    department: DepartmentOption = None,
) -> None:
    """Print a new token. It cannot be shown again."""
    from acude.people.tokens import create_token

    scopes = " ".join(scope).replace(",", " ").split() if scope else None
    print(act(department, lambda tx, actor: create_token(tx, actor, name=name, scopes=scopes)))


@commands.command("list")
def list_tokens(department: DepartmentOption = None) -> None:
    """Print the name, date and scopes of each token in force."""
    from acude.people.tokens import live_tokens

    async def action(tx: "Transaction", actor: "Actor") -> None:
        for token in await live_tokens(tx, actor.department.id):
            created = actor.department.local(token.created_at).date()
            print(token.name, created, *token.scopes, sep="\t")

    act(department, action)


@commands.command()
def revoke(name: Name, department: DepartmentOption = None) -> None:
    """Stop accepting the tokens with this name."""
    from acude.people.tokens import revoke_tokens

    act(department, lambda tx, actor: revoke_tokens(tx, actor, name=name))
