"""A PostgreSQL server of one's own, on loopback, that may be crashed and filled."""

import asyncio
import os
import shutil
import tempfile
from contextlib import asynccontextmanager
from pathlib import Path

import psutil

from tests.support.processes import free_port

BINARIES = max(
    Path("/usr/lib/postgresql").glob("*/bin"), key=lambda p: float(p.parent.name), default=None
)


class Postgres:
    def __init__(self, folder):
        self.folder = folder
        self._port = free_port()
        self.url = f"postgresql://acude@127.0.0.1:{self._port}/postgres"

    async def _run(self, program, *arguments):
        # PostgreSQL refuses to run as root.
        owner = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}
        process = await asyncio.create_subprocess_exec(
            *(BINARIES / program, "-D", self.folder / "data", *arguments),
            cwd=self.folder,
            stdout=asyncio.subprocess.DEVNULL,
            stderr=asyncio.subprocess.DEVNULL,
            **owner,
        )
        return await process.wait()

    async def create(self):
        if os.geteuid() == 0:
            shutil.chown(self.folder, "postgres")
        settings = ("-U", "acude", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        assert await self._run("initdb", *settings) == 0

    async def start(self):
        options = f"-h 127.0.0.1 -p {self._port} -k ''"
        assert (
            await self._run("pg_ctl", "-w", "-l", self.folder / "log", "-o", options, "start") == 0
        )

    async def crash(self):
        """With no checkpoint, as in a power cut. Harmless if it has already stopped."""
        await self._run("pg_ctl", "-w", "-m", "immediate", "stop")

    def cpu_seconds(self):
        pid = int((self.folder / "data/postmaster.pid").read_text().split()[0])
        server = psutil.Process(pid)
        return sum(sum(each.cpu_times()[:4]) for each in (server, *server.children()))


@asynccontextmanager
async def own_postgres(folder=None):
    """With PostgreSQL's default settings, so every commit waits for the disk."""
    with tempfile.TemporaryDirectory(dir=folder) as made:
        server = Postgres(Path(made))
        await server.create()
        await server.start()
        try:
            yield server
        finally:
            await server.crash()
