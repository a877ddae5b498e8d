"""The rules for sirens, lights and doors."""

from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.bridge import bridge_named
from acude.cli.console import DepartmentOption, act

if TYPE_CHECKING:
    from acude.people.actors import Actor
    from acude.storage.transaction import Transaction

commands = typer.Typer(
    help="When a bridge switches its siren, lights and doors.", no_args_is_help=True
)


@commands.command()
def add(
    bridge: Annotated[str, typer.Argument(help="The bridge's name.")],
    relay: Annotated[str, typer.Argument(help="As the bridge's config file names it.")],
    pattern: Annotated[
        str, typer.Argument(help="30: on for 30 s. 10/5x3: on for 10, off for 5, three times.")
    ],
    severity: Annotated[
        list[str] | None, typer.Option(help="low, medium or high; may repeat. Unless given, all.")
    ] = None,
    quiet: Annotated[str, typer.Option(help="Hours in which it rests, such as 22:00-07:00.")] = "",
    after: Annotated[
        int | None, typer.Option(help="Wait these seconds, and act only if too few have accepted.")
    ] = None,
    fewer_than: Annotated[
        int | None, typer.Option(help="What is too few. Unless given, the call's minimum crew.")
    ] = None,
    department: DepartmentOption = None,
) -> None:
    """Add a rule, and print its number."""
    from acude.dispatch.core.call_types import parse_severity
    from acude.dispatch.radio.relay_rules import add_relay_rule

    async def action(tx: "Transaction", actor: "Actor") -> int:
        rule = await add_relay_rule(
            tx,
            actor,
            bridge_id=(await bridge_named(tx, actor, bridge)).id,
            relay=relay,
            pattern=pattern,
            severities=[
                parse_severity(word) for text in severity or () for word in text.split(",")
            ],
            quiet_hours=quiet,
            after_seconds=after,
            fewer_than=fewer_than,
        )
        return rule.id

    print(act(department, action))


@commands.command("list")
def list_rules(department: DepartmentOption = None) -> None:
    """Print each rule: number, bridge, relay, pattern, severities and conditions."""
    from acude.dispatch.radio.bridges import all_bridges
    from acude.dispatch.radio.relay_rules import all_relay_rules

    async def action(tx: "Transaction", actor: "Actor") -> None:
        bridges = {b.id: b.name for b in await all_bridges(tx, actor.department.id)}
        for rule in await all_relay_rules(tx, actor.department.id):
            flags = {
                "quiet": rule.quiet_hours,
                "after": rule.after_seconds,
                "fewer-than": rule.fewer_than,
            }
            print(
                rule.id,
                bridges[rule.bridge_id],
                rule.relay,
                rule.pattern,
                ",".join(rule.severities),
                " ".join(f"--{flag} {value}" for flag, value in flags.items() if value),
                sep="\t",
            )

    act(department, action)


@commands.command()
def remove(
    number: Annotated[int, typer.Argument(help="From `acude relay list`.")],
    department: DepartmentOption = None,
) -> None:
    """Remove a rule."""
    from acude.dispatch.radio.relay_rules import remove_relay_rule

    act(department, lambda tx, actor: remove_relay_rule(tx, actor, rule_id=number))
