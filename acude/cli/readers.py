"""Fingerprint readers."""

from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.console import DepartmentOption, act, say
from acude.i18n import _

if TYPE_CHECKING:
    from acude.people.actors import Actor
    from acude.storage.transaction import Transaction

commands = typer.Typer(help="Fingerprint readers that record attendance.", no_args_is_help=True)

Serial = Annotated[str, typer.Argument(help="The serial number on the reader's label.")]


@commands.command()
def add(
    serial: Serial,
    station: Annotated[str, typer.Option(help="The station where it hangs.")],
    alternate: Annotated[
        bool,
        typer.Option("--alternate", help="Nobody presses its keys: punches are in, out, in, out."),
    ] = False,
    department: DepartmentOption = None,
) -> None:
    """Allow a reader, which then posts to /iclock/."""
    from acude.people.stations import station_named
    from acude.scheduling.readers import add_reader

    async def action(tx: "Transaction", actor: "Actor") -> str:
        where = await station_named(tx, actor.department.id, station)
        await add_reader(tx, actor, serial=serial, station_id=where.id, alternates=alternate)
        return _(
            "Allowed at {station}. In the reader's cloud server (ADMS) menu, give "
            "this computer's address and port. Each member's number in the reader "
            "goes in the roster's reader_pin column.",
            station=where.name,
        )

    say(act(department, action))


@commands.command("list")
def list_readers(department: DepartmentOption = None) -> None:
    """Print each reader, its station, and when it last started up or sent a punch."""
    from acude.people.tables import Station
    from acude.scheduling.readers import readers_of

    async def action(tx: "Transaction", actor: "Actor") -> None:
        for reader in await readers_of(tx, actor.department.id):
            station = await tx.load(Station, reader.station_id)
            heard = reader.heard_at and f"{actor.department.local(reader.heard_at):%Y-%m-%d %H:%M}"
            print(f"{reader.serial}\t{station.name}\t{heard or '-'}")

    act(department, action)


@commands.command()
def remove(serial: Serial, department: DepartmentOption = None) -> None:
    """Stop accepting a reader. Its punches stay."""
    from acude.scheduling.readers import remove_reader

    act(department, lambda tx, actor: remove_reader(tx, actor, serial=serial))
