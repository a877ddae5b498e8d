"""The addresses that hosting providers give, and PgBouncer in session mode."""

import asyncio
import os
import shutil
import subprocess

import pytest
from sqlalchemy import text

from acude.clock import Clock
from acude.demo.simulators.pair import IsolatedSettings
from acude.errors import InvalidError
from acude.storage.database import Database
from acude.storage.node import joining
from tests.support.postgres import BINARIES, own_postgres
from tests.support.processes import free_port

PGBOUNCER = shutil.which("pgbouncer", path="/usr/sbin:/usr/bin:/usr/local/bin")


def database_at(url):
    return Database(IsolatedSettings(database_url=url), Clock())


@pytest.mark.parametrize("parameter", ["sslmod=require", "connect_timeout=soon"])
def test_a_parameter_that_cannot_be_used_is_named(parameter):
    with pytest.raises(InvalidError, match=parameter.partition("=")[0]):
        database_at(f"postgresql://acude@127.0.0.1/acude?{parameter}")


@pytest.mark.slow
@pytest.mark.skipif(not ((BINARIES and PGBOUNCER) or os.getenv("CI")), reason="needs PgBouncer")
async def test_libpqs_parameters_work_through_pgbouncer_with_a_verified_certificate():
    async with own_postgres() as server:
        folder, port = server.folder, free_port()
        making = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=here -keyout key -out cert"
        names = ["-addext", "subjectAltName=IP:127.0.0.1"]
        subprocess.run([*making.split(), *names], cwd=folder, check=True, capture_output=True)
        (folder / "key").chmod(0o644)
        (folder / "users").write_text('"acude" ""\n')
        (folder / "bouncer.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={database_at(server.url).url.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = trust\nauth_file = users\npool_mode = session\n"
            "client_tls_sslmode = require\nclient_tls_key_file = key\nclient_tls_cert_file = cert\n"
        )
        owner = ["-u", "postgres"] if os.geteuid() == 0 else []
        bouncer = await asyncio.create_subprocess_exec(
            PGBOUNCER, *owner, "bouncer.ini", cwd=folder, stderr=subprocess.PIPE
        )
        database = database_at(
            f"postgresql://acude@127.0.0.1:{port}/postgres?connect_timeout=30&keepalives=1"
            f"&sslmode=verify-full&sslrootcert={folder / 'cert'}&channel_binding=require"
        )
        try:
            while (line := await bouncer.stderr.readline()) and b"process up" not in line:
                pass
            async with joining(database) as node, database.read() as tx:
                await node.want([1])
                assert node.runs(1)
                assert await tx.scalar(text("SHOW tcp_keepalives_idle")) == "2"
        finally:
            await database.close()
            bouncer.kill()
            await bouncer.wait()
