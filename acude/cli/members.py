"""Changing one member, for when a whole import is too much."""

from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.console import DepartmentOption, act, say
from acude.errors import InvalidError
from acude.i18n import _

if TYPE_CHECKING:
    from acude.people.actors import Actor
    from acude.storage.transaction import Transaction

commands = typer.Typer(help="Add, change, disable or enable one member.", no_args_is_help=True)

Who = Annotated[str, typer.Argument(help="The member's name or id.")]
Ref = Annotated[str | None, typer.Option("--id", help="National id or badge number.")]
Phone = Annotated[str | None, typer.Option(help="In any local spelling.")]
StationName = Annotated[str | None, typer.Option(help="An existing station's name.")]
Roles = Annotated[str | None, typer.Option(help="chief, operator, officer, driver, firefighter.")]


async def _values(
    tx: "Transaction",
    actor: "Actor",
    ref: str | None,
    phone: str | None,
    station: str | None,
    roles: str | None,
) -> dict[str, object]:
    """An option left out changes nothing, and an empty one erases."""
    from acude.people.national_ids import check_id
    from acude.people.phones import parse_phone
    from acude.people.roles import parse_roles
    from acude.people.stations import station_named
    from acude.text import one_line, within

    values: dict[str, object] = {}
    if ref is not None:
        ref = within(one_line(ref), 60, name="--id")
        values["ref"] = check_id(ref, actor.department.country) or None
    if phone is not None:
        values["phone"] = parse_phone(phone, actor.department.country) if phone else None
    if station is not None:
        values["station_id"] = (
            (await station_named(tx, actor.department.id, station)).id if station else None
        )
    if roles is not None:
        values["roles"] = parse_roles(roles)
    return values


@commands.command()
def add(
    name: Annotated[str, typer.Argument(help="First names and surnames.")],
    ref: Ref = None,
    phone: Phone = None,
    station: StationName = None,
    roles: Roles = None,
    department: DepartmentOption = None,
) -> None:
    """Add a member."""
    from acude.imports.names import split_name
    from acude.people.members import add_members, ensure_unique
    from acude.text import one_line, within

    async def action(tx: "Transaction", actor: "Actor") -> str:
        if not one_line(name).strip(","):
            raise InvalidError(_("{name} is empty.", name=_("Name")))
        first, last = split_name(within(one_line(name), 100, name=_("Name")))
        values = await _values(tx, actor, ref, phone, station, roles)
        await ensure_unique(tx, actor.department.id, values, member=None)
        await add_members(tx, actor, [values | {"first_name": first, "last_name": last}])
        return _("Added. They join by sharing their number with the bot, or with: acude invite")

    say(act(department, action))


@commands.command()
def edit(
    member: Who,
    ref: Ref = None,
    phone: Phone = None,
    station: StationName = None,
    roles: Roles = None,
    unlink: Annotated[
        bool, typer.Option("--unlink", help="Forget their Telegram account.")
    ] = False,
    department: DepartmentOption = None,
) -> None:
    """Change a member. An empty value erases it."""

    async def action(tx: "Transaction", actor: "Actor") -> str:
        values = await _values(tx, actor, ref, phone, station, roles)
        return await _change(tx, actor, member, values | ({"telegram_id": None} if unlink else {}))

    say(act(department, action))


@commands.command()
def disable(member: Who, department: DepartmentOption = None) -> None:
    """Never page them again, nor show them anything. Their history stays."""
    say(act(department, lambda tx, actor: _change(tx, actor, member, {"active": False})))


@commands.command()
def enable(member: Who, department: DepartmentOption = None) -> None:
    """Make a disabled member active again."""
    say(act(department, lambda tx, actor: _change(tx, actor, member, {"active": True})))


async def _change(tx: "Transaction", actor: "Actor", who: str, values: dict[str, object]) -> str:
    from acude.people.members import change_member, ensure_unique, member_named

    member = await member_named(tx, actor.department.id, who)
    await ensure_unique(tx, actor.department.id, values, member=member)
    if change_member(tx, actor, member, values):
        return _("{name}: saved.", name=member.name)
    return _("{name}: nothing to change.", name=member.name)
