"""Vehicle trackers."""

from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.console import DepartmentOption, act

if TYPE_CHECKING:
    from acude.people.actors import Actor
    from acude.storage.transaction import Transaction

commands = typer.Typer(help="Trackers that report where units are.", no_args_is_help=True)

UnitName = Annotated[str, typer.Argument(help="The unit that carries it.")]


@commands.command()
def add(unit: UnitName, department: DepartmentOption = None) -> None:
    """Print a new device id for a unit's tracker, which then reports to /track."""
    from acude.fleet.trackers import add_tracker
    from acude.fleet.units import unit_named

    async def action(tx: "Transaction", actor: "Actor") -> str:
        return await add_tracker(
            tx, actor, unit_id=(await unit_named(tx, actor.department.id, unit)).id
        )

    print(act(department, action))


@commands.command()
def remove(unit: UnitName, department: DepartmentOption = None) -> None:
    """Stop accepting a unit's tracker."""
    from acude.fleet.trackers import remove_tracker
    from acude.fleet.units import unit_named

    async def action(tx: "Transaction", actor: "Actor") -> None:
        await remove_tracker(
            tx, actor, unit_id=(await unit_named(tx, actor.department.id, unit)).id
        )

    act(department, action)
