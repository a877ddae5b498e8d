"""Making reports in another process, at a low priority, so that none delays a page.

A thread would not do: it holds the interpreter's lock, which a page needs hundreds of times. The
process starts with the first report and ends when none has been asked for in a while, unless it is
kept ready, or when the service dies and its pipe closes.
"""

import asyncio
import atexit
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from pydantic import SecretStr

from acude.errors import ConflictError, RefusalError
from acude.i18n import _
from acude.people.actors import Actor
from acude.people.roles import Permission
from acude.reports.document import Document
from acude.reports.formats import Format
from acude.reports.request import Request, Window
from acude.storage.database import Database

IDLE_SECONDS = 120
LONGEST_SECONDS = 180
MOST_WAITING = 20
# It steps back before its slow imports, and runs the same copy of Acude as the service does.
_PROGRAM = """
import gc, os, sys
gc.disable()
if hasattr(os, "nice"):
    os.nice(10)
sys.path.insert(0, sys.argv[1])
from acude.reports.pool_process import serve
serve(ready=sys.argv[2] == "ready")
"""


@dataclass(frozen=True, kw_only=True)
class Job:
    data_dir: Path
    database_url: SecretStr | None
    now: datetime
    department_id: int
    subject: Request | Document
    form: Format | None
    # The rows of its list that are sent back, since reading many would hold up the service.
    window: Window


@dataclass(frozen=True)
class Product:
    # With only the window's rows of its list.
    document: Document
    content: bytes
    file_name: str


class PoolError(Exception):
    """A fault of ours, with the other process's traceback."""


async def make_report(
    database: Database,
    actor: Actor,
    request: Request,
    form: Format | None = None,
    *,
    window: Window | None = None,
) -> Product:
    """Call it outside any transaction."""
    actor.require(Permission.REPORTS)
    return await _order(database, actor, request, form, window or Window())


async def make_file(database: Database, actor: Actor, document: Document, form: Format) -> Product:
    return await _order(database, actor, document, form, Window())


def keep_ready(is_kept: bool) -> None:
    _POOL.is_kept = is_kept
    if is_kept:
        _POOL.desk.submit(_POOL.open)


async def _order(
    database: Database,
    actor: Actor,
    subject: Request | Document,
    form: Format | None,
    window: Window,
) -> Product:
    job = Job(
        data_dir=database.settings.data_dir.resolve(),
        database_url=database.settings.database_url,
        now=database.clock.now(),
        department_id=actor.department.id,
        subject=subject,
        form=form,
        window=window,
    )
    if _POOL.waiting >= MOST_WAITING:
        raise ConflictError(_("Many reports are being made. Try again in a minute."))
    _POOL.waiting += 1
    try:
        result = await asyncio.wrap_future(_POOL.desk.submit(_POOL.ask, job))
    finally:
        _POOL.waiting -= 1
    if result is None:
        raise ConflictError(
            _("The report took too long, or too much memory. Choose a shorter period.")
        )
    if isinstance(result, Product):
        return result
    raise result if isinstance(result, RefusalError) else PoolError(result)


class _Pool:
    def __init__(self) -> None:
        # Its own thread: the loop's default ones resolve the providers' names.
        self.desk = ThreadPoolExecutor(max_workers=1, thread_name_prefix="reports")
        self.waiting = 0
        self.is_kept = False
        self._process: subprocess.Popen[bytes] | None = None
        self._turn = threading.Lock()
        self._idling: threading.Timer | None = None

    def open(self) -> subprocess.Popen[bytes]:
        if self._process is None or self._process.poll() is not None:
            self._process = _start("ready" if self.is_kept else "lean")
        return self._process

    def ask(self, job: Job) -> Any:
        """None if the process died, or was given up on."""
        with self._turn:
            if self._idling:
                self._idling.cancel()
            process = self.open()
            assert process.stdin
            assert process.stdout
            watchdog = _after(LONGEST_SECONDS, process.kill)
            try:
                pickle.dump(job, process.stdin)
                process.stdin.flush()
                return pickle.load(process.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                self.close()
                return None
            finally:
                watchdog.cancel()
                self._idling = _after(IDLE_SECONDS, self._close_if_idle)

    def _close_if_idle(self) -> None:
        if not self.is_kept and self._turn.acquire(blocking=False):
            self.close()
            self._turn.release()

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            process.communicate()


def _start(manner: str) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _PROGRAM, str(Path(__file__).parents[2]), manner],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )


def _after(seconds: float, action: Callable[[], object]) -> threading.Timer:
    timer = threading.Timer(seconds, action)
    timer.daemon = True
    timer.start()
    return timer


_POOL = _Pool()
atexit.register(_POOL.close)
