"""The `acude` command."""

import io
import sys
from typing import Annotated

import typer

from acude import __version__
from acude.cli import (
    bots,
    bridge,
    buildings,
    lists,
    maps,
    members,
    national,
    operations,
    options,
    panel,
    readers,
    relays,
    reports,
    running,
    setup,
    speech,
    tokens,
    tones,
    trackers,
    webhooks,
    whatsapp,
)
from acude.errors import RefusalError

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    # A traceback that showed local variables would show the bot's token.
    pretty_exceptions_enable=False,
)
for part in (setup, panel, running, lists, maps, reports, operations):
    app.add_typer(part.commands)
app.add_typer(members.commands, name="member")
app.add_typer(lists.imports, name="imports")
app.add_typer(bots.commands, name="bot")
app.add_typer(whatsapp.commands, name="whatsapp")
app.add_typer(national.commands, name="national")
app.add_typer(operations.person, name="person")
app.add_typer(tokens.commands, name="token")
app.add_typer(webhooks.commands, name="webhook")
app.add_typer(options.commands, name="option")
app.add_typer(trackers.commands, name="tracker")
app.add_typer(readers.commands, name="reader")
app.add_typer(speech.commands, name="speech")
app.add_typer(tones.commands, name="tones")
app.add_typer(bridge.commands, name="bridge")
app.add_typer(relays.commands, name="relay")
app.add_typer(buildings.commands, name="evacuation")


def _print_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def acude(
    context: typer.Context,
    department: Annotated[
        str | None, typer.Option(help="Needed only when there are several.")
    ] = None,
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Dispatch for fire departments, worked from chat. Try it with: acude demo"""
    if department:
        # It may stand before the command as well as after it.
        context.default_map = _everywhere(context.command, {"department": department})


def _everywhere(command: object, defaults: dict[str, object]) -> dict[str, object]:
    children = getattr(command, "commands", {})
    return {name: _everywhere(child, defaults) for name, child in children.items()} or defaults


def run() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a redirected stream in a code page that lacks most of our text.
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        app(prog_name="acude")
    except RefusalError as refusal:
        print(refusal, file=sys.stderr)
        sys.exit(1)
