"""A bridge that the service runs beside itself.

It is still a process of its own, so that a sound driver's crash cannot stop the paging.
"""

import asyncio
import contextlib
import logging
import os
import socket
import sys
from collections.abc import AsyncIterator
from pathlib import Path

from acude.dispatch.radio.bridges import add_bridge, all_bridges, renew_bridge_token
from acude.hardware.config import TOKEN_VARIABLE, URL_VARIABLE
from acude.people.actors import Actor
from acude.storage.transaction import Transaction
from acude.text import fold

logger = logging.getLogger(__name__)

NAME = "local"
_RESTART_SECONDS = (1, 2, 5, 10, 30)
_EXIT_SECONDS = 10


async def local_token(tx: Transaction, actor: Actor) -> str:
    """A new one at each start, so that none has to be stored."""
    for bridge in await all_bridges(tx, actor.department.id):
        if fold(bridge.name) == NAME:
            return await renew_bridge_token(tx, actor, bridge_id=bridge.id)
    return (await add_bridge(tx, actor, name=NAME))[1]


@contextlib.asynccontextmanager
async def local_bridge(
    listener: socket.socket, token: str, config: Path | None
) -> AsyncIterator[None]:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    environment = os.environ | {URL_VARIABLE: url, TOKEN_VARIABLE: token}
    arguments = ["bridge", "--attached", *(["--config", str(config)] if config else [])]
    task = asyncio.create_task(_keep_running(arguments, environment))
    try:
        yield
    finally:
        task.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await task


async def _keep_running(arguments: list[str], environment: dict[str, str]) -> None:
    loop, failures = asyncio.get_running_loop(), 0
    while True:
        began = loop.time()
        # It stops when this pipe closes, which happens even if the service is killed.
        process = await asyncio.create_subprocess_exec(
            sys.executable,
            "-m",
            "acude",
            *arguments,
            env=environment,
            stdin=asyncio.subprocess.PIPE,
        )
        try:
            status = await process.wait()
        finally:
            await _stop(process)
        failures = failures + 1 if loop.time() - began < 60 else 1
        pause = _RESTART_SECONDS[min(failures, len(_RESTART_SECONDS)) - 1]
        logger.warning("The bridge exited with status %s, and restarts in %s s", status, pause)
        await asyncio.sleep(pause)


async def _stop(process: asyncio.subprocess.Process) -> None:
    if process.stdin:
        process.stdin.close()
    try:
        await asyncio.wait_for(process.wait(), _EXIT_SECONDS)
    except TimeoutError:
        process.kill()
