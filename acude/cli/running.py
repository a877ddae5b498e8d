"""The commands that keep running."""

import contextlib
import logging
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.console import DepartmentOption, console_actor, say, with_database
from acude.i18n import _

if TYPE_CHECKING:
    import asyncio

    from acude.storage.database import Database

commands = typer.Typer()

PortOption = Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")]


def stop_signal() -> "asyncio.Event":
    """Set by Ctrl+C, or by the system's request to stop."""
    import asyncio

    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_arguments: loop.call_soon_threadsafe(stop.set))
    return stop


def _allow_many_connections() -> None:
    """Each bot and each open console holds one, and the usual limit is 1,024."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        with contextlib.suppress(ValueError, OSError):
            wanted = 65_536 if hard == resource.RLIM_INFINITY else min(hard, 65_536)
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))


@commands.command()
def serve(
    port: PortOption = 8000,
    host: Annotated[str, typer.Option(help="0.0.0.0 opens it to the network.")] = "127.0.0.1",
    bridge: Annotated[
        bool, typer.Option("--bridge", help="Also run the radio bridge, on this computer.")
    ] = False,
    bridge_config: Annotated[Path | None, typer.Option(help="That bridge's config file.")] = None,
    department: DepartmentOption = None,
) -> None:
    """Run the bots, the timers and the API."""
    import gc
    from contextlib import AsyncExitStack

    # Starting makes little garbage, and looking for it would slow every restart.
    gc.disable()

    from acude.app import Service, listen_on
    from acude.bot.outbound.warm_up import warm_up
    from acude.dispatch.core.own_bots import check_shared_bot
    from acude.errors import NotFoundError
    from acude.hardware.local import local_bridge, local_token
    from acude.people.departments import all_departments

    async def work(database: "Database") -> None:
        async with database.read() as tx:
            if not await all_departments(tx):
                raise NotFoundError(_("There is no department yet. Run: acude init"))
            await check_shared_bot(tx)
        _allow_many_connections()
        stop, service = stop_signal(), Service(database)
        with listen_on(host, port) as listener:
            await warm_up(database)
            address = f"http://{host}:{listener.getsockname()[1]}"
            async with service.running(listener), AsyncExitStack() as beside:
                if bridge or bridge_config:
                    async with database.write() as tx:
                        token = await local_token(tx, await console_actor(tx, department))
                    await beside.enter_async_context(local_bridge(listener, token, bridge_config))
                # What is loaded by now lives for ever; scanning it would pause a callout.
                gc.freeze()
                gc.set_threshold(20_000)
                gc.enable()
                say(_("Acude is running at {address}. Ctrl+C stops it.", address=address))
                for problem in service.health_check.misconfigurations():
                    say(f"⚠ {problem}")
                await stop.wait()

    with_database(work)


@commands.command()
def demo(
    port: PortOption = 8000,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    language: Annotated[str, typer.Option(help="es or en.")] = "es",
) -> None:
    """Try everything with no accounts: simulated phones in your browser."""
    import asyncio
    import os
    import webbrowser

    from acude.demo.stage import running_demo
    from acude.i18n import Language, speaking
    from acude.logs import configure_logging

    spoken: Language = "en" if language == "en" else "es"
    # With no desktop, `webbrowser` would take over the terminal with a text browser.
    has_desktop = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()

    async def run() -> None:
        stop = stop_signal()
        async with running_demo(port=port, language=spoken) as stage:
            say(_("The demo is at {address}. Ctrl+C stops it.", address=stage.url))
            say(_("Its API token: {token}", token=stage.api_token))
            if browser and has_desktop:
                await asyncio.to_thread(webbrowser.open, stage.url)
            await stop.wait()

    configure_logging([], level=logging.ERROR)
    with speaking(spoken):
        asyncio.run(run())
