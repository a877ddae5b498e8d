"""The way into the panel that needs no chat."""

from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.console import DepartmentOption, act, say
from acude.i18n import _

if TYPE_CHECKING:
    from acude.people.actors import Actor
    from acude.storage.transaction import Transaction

commands = typer.Typer()


@commands.command("sign-in")
def sign_in(
    member: Annotated[str, typer.Argument(help="The member's name or id.")],
    chief: Annotated[
        bool, typer.Option("--chief", help="Make them a chief, adding them if they are new.")
    ] = False,
    port: Annotated[
        int, typer.Option(help="The service's port, for when no public address is set.")
    ] = 8000,
    department: DepartmentOption = None,
) -> None:
    """Print a one-time link with which a member enters the panel and sets a password."""
    from acude.people import accounts
    from acude.people.members import member_named

    async def action(tx: "Transaction", actor: "Actor") -> str:
        if chief:
            member_id = await _make_chief(tx, actor, member)
        else:
            member_id = (await member_named(tx, actor.department.id, member)).id
        secret = await accounts.make_sign_in_link(tx, actor, member_id=member_id)
        return accounts.panel_address(tx.settings, port=port) + accounts.link_path(secret)

    print(act(department, action))


async def _make_chief(tx: "Transaction", actor: "Actor", name: str) -> int:
    from acude.errors import InvalidError
    from acude.imports.names import split_name
    from acude.people.members import (
        add_members,
        all_members,
        change_member,
        member_named,
        search_members,
    )
    from acude.people.roles import Role, in_order
    from acude.text import one_line, within, words

    if not words(name):
        raise InvalidError(_("{name} is empty.", name=_("Name")))
    if search_members(await all_members(tx, actor.department.id), name):
        member = await member_named(tx, actor.department.id, name)
        change_member(tx, actor, member, {"roles": in_order([*member.roles, Role.CHIEF])})
        say(_("{name}: saved.", name=member.name))
        return member.id
    first, last = split_name(within(one_line(name), 100, name=_("Name")))
    person = {"first_name": first, "last_name": last, "roles": [Role.CHIEF.value]}
    return (await add_members(tx, actor, [person]))[0]
