"""Running `acude` as its own process, with no settings but those given."""

import asyncio
import os
import socket
import sys
from contextlib import asynccontextmanager
from pathlib import Path

import aiohttp

# Nothing listens there, and it is loopback: a command given no simulator still reaches no one.
NOWHERE = "http://127.0.0.1:9"


def environment(settings):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("ACUDE_")}
    given = {
        "telegram_api_url": NOWHERE,
        "twilio_api_url": NOWHERE,
        "ntfy_url": "off",
        "pushover_api_url": NOWHERE,
    } | settings
    inherited["PYTHONPATH"] = str(Path(__file__).parents[2])
    return inherited | {
        f"ACUDE_{name.upper()}": str(value) for name, value in given.items() if value is not None
    }


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


async def spawn(settings, *arguments, clock_error=None, **streams):
    """With a `clock_error` in seconds, even 0, it runs on a clock that signals can set."""
    wrong = ("tests.support.wrong_clock", str(clock_error))
    return await asyncio.create_subprocess_exec(
        sys.executable,
        "-m",
        *(("acude",) if clock_error is None else wrong),
        *map(str, arguments),
        env=environment(settings),
        cwd=settings["data_dir"],
        **{"stdin": asyncio.subprocess.DEVNULL} | streams,
    )


async def run(settings, *arguments, typed=""):
    """Returns its standard output, and fails if it does."""
    pipe = asyncio.subprocess.PIPE
    process = await spawn(settings, *arguments, stdin=pipe, stdout=pipe, stderr=pipe)
    output, errors = await process.communicate(typed.encode())
    assert process.returncode == 0, errors.decode()
    return output.decode()


async def wait_for(condition, *, seconds=90):
    async with asyncio.timeout(seconds):
        while not condition():
            await asyncio.sleep(0.005)


async def wait_until_healthy(port, process):
    async with aiohttp.ClientSession() as http, asyncio.timeout(60):
        while True:
            assert process.returncode is None, "the service exited"
            try:
                async with http.get(f"http://127.0.0.1:{port}/healthz") as response:
                    if response.status == 200:
                        return
            except aiohttp.ClientError:
                pass
            await asyncio.sleep(0.02)


@asynccontextmanager
async def serving(settings, port, *, command=("serve",)):
    """Its log is appended to serve.log in the data folder."""
    with (settings["data_dir"] / "serve.log").open("ab") as log:
        process = await spawn(settings, *command, "--port", port, stdout=log, stderr=log)
    try:
        await wait_until_healthy(port, process)
        yield process
    finally:
        if process.returncode is None:
            process.terminate()
        await process.wait()
