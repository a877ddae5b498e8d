"""A department's options."""

from typing import TYPE_CHECKING

import typer

from acude.cli.console import DepartmentOption, act

if TYPE_CHECKING:
    from acude.people.actors import Actor
    from acude.storage.transaction import Transaction

commands = typer.Typer(
    help="The department's wording, budget and other choices.", no_args_is_help=True
)


@commands.command("list")
def list_options(department: DepartmentOption = None) -> None:
    """Print each option, its value and what it is for."""

    async def action(_tx: "Transaction", actor: "Actor") -> None:
        options = actor.department.options
        fields = type(options).model_fields
        width = max(map(len, fields))
        for name, field in fields.items():
            print(f"{name:<{width}}  {getattr(options, name)!s:<15}  {field.description}")

    act(department, action)


@commands.command("set")
def set_value(name: str, value: str, department: DepartmentOption = None) -> None:
    """Change an option. A running service follows it at once."""
    from acude.people.departments import set_option

    async def action(tx: "Transaction", actor: "Actor") -> None:
        set_option(tx, actor, name=name.replace("-", "_"), value=value)

    act(department, action)
