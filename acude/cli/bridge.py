"""Running a bridge and setting it up, at the station; adding and revoking it, at the service."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.console import DepartmentOption, act, say, without_database
from acude.i18n import _

if TYPE_CHECKING:
    from acude.dispatch.radio.tables import Bridge
    from acude.people.actors import Actor
    from acude.storage.transaction import Transaction

commands = typer.Typer()

_STATION, _SERVICE = "On the computer wired to the radio", "On the service's computer"
ConfigOption = Annotated[
    Path | None,
    typer.Option("--config", help="Unless given: bridge.toml, here or in the data folder."),
]
Name = Annotated[str, typer.Argument(help="The bridge's name, as the log shows it.")]
StationOption = Annotated[
    str | None, typer.Option(help="Act only when this station is sent. Empty: on every call.")
]
VoiceOption = Annotated[
    bool | None, typer.Option("--voice/--no-voice", help="Announce type, address and units.")
]


async def bridge_named(tx: "Transaction", actor: "Actor", name: str) -> "Bridge":
    from acude.dispatch.radio.bridges import all_bridges
    from acude.dispatch.radio.names import named

    return named(name, await all_bridges(tx, actor.department.id))


@commands.callback(invoke_without_command=True)
def bridge(
    context: typer.Context,
    config: ConfigOption = None,
    attached: Annotated[bool, typer.Option(hidden=True)] = False,
) -> None:
    """Run the station's hardware process: radio tones, voice, push-to-talk and relays."""
    if context.invoked_subcommand:
        # It may stand before the command as well as after it.
        context.obj = config
        return
    from acude.hardware.config import load_config
    from acude.hardware.process import run_bridge
    from acude.logs import configure_logging

    with without_database() as settings:
        wiring = load_config(config, settings.data_dir)
        configure_logging(filter(None, [wiring.token]))
        run_bridge(wiring, settings.data_dir, attached=attached)


@commands.command(rich_help_panel=_STATION)
def init(
    context: typer.Context,
    url: Annotated[str, typer.Option(help="The service's address.")] = "http://127.0.0.1:8000",
    token: Annotated[str, typer.Option(help="From `acude bridge add`.")] = "",
    config: ConfigOption = None,
) -> None:
    """Write a config file to start from, and print its path."""
    from acude.hardware.config import write_config

    with without_database() as settings:
        print(write_config(config or context.obj, settings.data_dir, url=url, token=token))
        say(_("Say in it what is wired where, then try it with: acude bridge test"))


@commands.command(rich_help_panel=_STATION)
def devices() -> None:
    """List the sound cards and serial ports."""
    from acude.hardware.ports import serial_ports
    from acude.hardware.sound_card import sound_cards

    with without_database():
        ports = serial_ports()
        for port, description in ports:
            print(f"serial\t{port}\t{description}")
        cards = sound_cards()
        for card in cards:
            print(f"audio\t{card}")
        if not ports:
            say(_("No serial port was found."))
        if not cards:
            say(_("No sound card was found. One that a running bridge holds may not show."))


@commands.command("test", rich_help_panel=_STATION)
def try_out(
    context: typer.Context,
    output: Annotated[
        str | None, typer.Argument(help="tone, voice, ptt, busy, or a relay's name.")
    ] = None,
    spec: Annotated[str, typer.Option(help="The tone to send.")] = "sine:1000,2",
    seconds: Annotated[float, typer.Option(min=0.1, max=60, help="For ptt or a relay.")] = 1,
    config: ConfigOption = None,
) -> None:
    """Work one output for real. With none named, only check that every device opens."""
    from acude.hardware.config import load_config
    from acude.hardware.trial import check_equipment, try_output

    with without_database() as settings:
        wiring = load_config(config or context.obj, settings.data_dir)
        if output:
            say(try_output(wiring, output, spec=spec, seconds=seconds, language=settings.language))
            return
        found = check_equipment(wiring)
        for device, fault in found:
            say(f"✗ {fault}" if fault else f"✓ {device}")
        if any(fault for _device, fault in found):
            raise typer.Exit(1)


async def _station_id(tx: "Transaction", actor: "Actor", name: str | None) -> int | None:
    from acude.people.stations import station_named

    return (await station_named(tx, actor.department.id, name)).id if name else None


@commands.command(rich_help_panel=_SERVICE)
def add(
    name: Name,
    station: StationOption = None,
    voice: VoiceOption = None,
    department: DepartmentOption = None,
) -> None:
    """Add a bridge and print its token. The token cannot be shown again."""
    from acude.dispatch.radio.bridges import add_bridge

    async def action(tx: "Transaction", actor: "Actor") -> str:
        station_id = await _station_id(tx, actor, station)
        return (
            await add_bridge(tx, actor, name=name, station_id=station_id, announces=bool(voice))
        )[1]

    print(act(department, action))


@commands.command(rich_help_panel=_SERVICE)
def edit(
    name: Name,
    station: StationOption = None,
    voice: VoiceOption = None,
    department: DepartmentOption = None,
) -> None:
    """Change a bridge's station, or whether it speaks."""
    from acude.dispatch.radio.bridges import edit_bridge

    async def action(tx: "Transaction", actor: "Actor") -> None:
        found = await bridge_named(tx, actor, name)
        await edit_bridge(
            tx,
            actor,
            bridge_id=found.id,
            station_id=found.station_id
            if station is None
            else await _station_id(tx, actor, station),
            announces=found.announces if voice is None else voice,
        )

    act(department, action)


@commands.command("list", rich_help_panel=_SERVICE)
def list_bridges(department: DepartmentOption = None) -> None:
    """Print each bridge: name, state, last report, station, voice, relays and faults."""
    from acude.dispatch.radio.bridges import all_bridges
    from acude.dispatch.radio.reports import OFFLINE_AFTER
    from acude.people.stations import all_stations

    async def action(tx: "Transaction", actor: "Actor") -> None:
        stations = {s.id: s.name for s in await all_stations(tx, actor.department.id)}
        for found in await all_bridges(tx, actor.department.id):
            is_heard = found.seen_at and tx.now - found.seen_at < OFFLINE_AFTER
            print(
                found.name,
                "revoked" if found.is_revoked else "online" if is_heard else "offline",
                f"{actor.department.local(found.seen_at):%Y-%m-%d %H:%M}" if found.seen_at else "",
                stations.get(found.station_id or 0, ""),
                "voice" if found.announces else "",
                ",".join(found.relays),
                " ".join(found.problems),
                sep="\t",
            )

    act(department, action)


@commands.command(rich_help_panel=_SERVICE)
def token(name: Name, department: DepartmentOption = None) -> None:
    """Print a new token for a bridge. Its earlier one stops working."""
    from acude.dispatch.radio.bridges import renew_bridge_token

    async def action(tx: "Transaction", actor: "Actor") -> str:
        found = await bridge_named(tx, actor, name)
        return await renew_bridge_token(tx, actor, bridge_id=found.id)

    print(act(department, action))


@commands.command(rich_help_panel=_SERVICE)
def revoke(name: Name, department: DepartmentOption = None) -> None:
    """Stop using a bridge and accepting its token."""
    from acude.dispatch.radio.bridges import revoke_bridge

    async def action(tx: "Transaction", actor: "Actor") -> None:
        await revoke_bridge(tx, actor, bridge_id=(await bridge_named(tx, actor, name)).id)

    act(department, action)
