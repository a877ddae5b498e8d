"""Running the panel's large imports in a process of their own.

A thread would not do: it holds the interpreter's lock, which a page needs hundreds of times, and
the memory that it used would stay with the service.
"""

import asyncio
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from acude.clock import Clock
from acude.errors import ConflictError, RefusalError
from acude.i18n import Language, _, speaking
from acude.imports.choices import Choices
from acude.imports.kind import import_table
from acude.imports.kinds import kind_named
from acude.imports.preview import Preview, preview_of
from acude.people.accounts import CHANNEL
from acude.people.actors import Actor, actor_for
from acude.people.tables import Member
from acude.settings import Settings
from acude.sheets.archives import DAMAGE, ZIP, open_zip
from acude.storage.database import Database
from acude.storage.transaction import Transaction

# Unpacked. Up to this, starting a process would take longer than the import.
SMALL_BYTES = 100_000
# Even a small file is compared with all the rows that the list has.
SHORT_ROWS = 2000
LONGEST_SECONDS = 1800
# It steps back before its slow imports, and runs the same copy of Acude as the service does. It
# steps back only a little, since it will hold the database's lock at times.
_PROGRAM = """
import os, sys
if hasattr(os, "nice"):
    os.nice(5)
sys.path.insert(0, sys.argv[1])
from acude.cli.console import load_tables
from acude.imports.apart import serve
load_tables()
serve()
"""
# One at a time, and in a thread of its own: the loop's default ones resolve the providers' names.
_TURNS = ThreadPoolExecutor(max_workers=1, thread_name_prefix="imports")


@dataclass(frozen=True, kw_only=True)
class Upload:
    kind: str
    file_name: str
    data: bytes
    choices: Choices
    dry_run: bool
    member_id: int
    language: Language


@dataclass(frozen=True)
class _Job:
    upload: Upload
    settings: Settings
    now: datetime


class _StoppedClock(Clock):
    """At the service's time, which need not be this computer's."""

    def __init__(self, now: datetime) -> None:
        super().__init__()
        self._stopped_at = now

    def now(self) -> datetime:
        return self._stopped_at


async def import_upload(database: Database, upload: Upload) -> Preview:
    """Call it outside any transaction."""
    table = kind_named(upload.kind).table
    async with database.read() as tx:
        member = await tx.load(Member, upload.member_id)
        stored = await tx.count(table, table.department_id == member.department_id)
    if stored <= SHORT_ROWS and _is_small(upload.data):
        return await _run(database, upload)
    job = _Job(upload, database.settings, database.clock.now())
    result = await asyncio.wrap_future(_TURNS.submit(_ask, job))
    if result is None:
        raise ConflictError(_("The import took too long, or too much memory. Split the file."))
    if isinstance(result, RefusalError):
        raise result
    return result


def _is_small(data: bytes) -> bool:
    if len(data) > SMALL_BYTES or not data.startswith(ZIP):
        return len(data) <= SMALL_BYTES
    try:
        return sum(part.file_size for part in open_zip(data).infolist()) <= SMALL_BYTES
    except (*DAMAGE, RefusalError):
        return True


async def _run(database: Database, upload: Upload) -> Preview:
    async def actor_in(tx: Transaction) -> Actor:
        return await actor_for(tx, await tx.load(Member, upload.member_id), channel=CHANNEL)

    report = await import_table(
        database,
        actor_in,
        kind_named(upload.kind),
        upload.data,
        upload.choices,
        file_name=upload.file_name,
        dry_run=upload.dry_run,
    )
    return preview_of(report)


def _ask(job: _Job) -> Preview | RefusalError | None:
    """None if the process died, or was given up on. Its traceback goes to the service's log."""
    command = [sys.executable, "-P", "-c", _PROGRAM, str(Path(__file__).parents[2])]
    try:
        done = subprocess.run(
            command,
            input=pickle.dumps(job),
            stdout=subprocess.PIPE,
            timeout=LONGEST_SECONDS,
            check=True,
        )
    except subprocess.SubprocessError:
        return None
    result: Preview | RefusalError = pickle.loads(done.stdout)
    return result


def serve() -> None:
    """The other process: one job from its input, and the result to its output."""
    job: _Job = pickle.load(sys.stdin.buffer)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr

    async def work() -> Preview | RefusalError:
        database = Database(job.settings, _StoppedClock(job.now))
        try:
            return await _run(database, job.upload)
        except RefusalError as refusal:
            return refusal
        finally:
            await database.close()

    with speaking(job.upload.language):
        answers.write(pickle.dumps(asyncio.run(work())))
