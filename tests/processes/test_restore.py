import subprocess
import sys

import pytest

from tests.support.brigade import ROSTER
from tests.support.processes import environment, run

pytestmark = pytest.mark.slow


async def test_a_backup_replaces_the_installation_that_it_came_from(template, tmp_path):
    async with template.copy(tmp_path) as url:
        settings = {"data_dir": tmp_path, "database_url": url}
        (tmp_path / "roster.csv").write_text(ROSTER, "utf-8")
        await run(settings, "init", "--name", "Cuerpo", "--country", "CL", "--timezone", "UTC")
        await run(settings, "backup", "b.zip")
        await run(settings, "import", "members", "roster.csv")

        await run(settings, "restore", "b.zip", "--replace")

        assert "Rojas" not in await run(settings, "export", "members")


def test_a_command_knows_every_table_that_the_service_does():
    program = (
        "from acude.cli.console import load_tables; from acude.storage.schema import Base;"
        "load_tables(); known = set(Base.metadata.tables); import acude.app;"
        "print(sorted(set(Base.metadata.tables) - known))"
    )
    missing = subprocess.check_output([sys.executable, "-c", program], env=environment({}))

    assert missing.strip() == b"[]"
