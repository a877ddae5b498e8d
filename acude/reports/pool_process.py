"""The pool's process: it reads jobs from its standard input until that closes."""

import asyncio
import gc
import os
import pickle
import signal
import sys
import traceback
from dataclasses import replace
from importlib import import_module
from threading import Thread

from acude.clock import Clock
from acude.errors import RefusalError
from acude.people.tables import Department
from acude.reports.catalogue import build
from acude.reports.document import Document, Table
from acude.reports.formats import Format, render
from acude.reports.pool import Job, Product
from acude.reports.request import Request, Window
from acude.settings import Settings
from acude.storage.database import Database


def serve(*, ready: bool) -> None:
    # Ctrl-C reaches the whole group, and it is the service's to handle.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    if ready:
        import_module("acude.reports.pdf")
    # Collection is off: each job makes a great many small objects and few cycles.
    gc.freeze()
    while True:
        try:
            answers.write(pickle.dumps(_answer(pickle.load(sys.stdin.buffer))))
            answers.flush()
        except (EOFError, BrokenPipeError):
            os._exit(0)
        gc.collect()


def _answer(job: Job) -> Product | RefusalError | str:
    if job.form is Format.PDF:
        # Its library loads while the database works.
        Thread(target=import_module, args=["acude.reports.pdf"]).start()
    try:
        subject = job.subject
        document = subject if isinstance(subject, Document) else asyncio.run(_build(job, subject))
        return Product(
            replace(document, tables=[_sent_back(table, job.window) for table in document.tables]),
            render(document, job.form) if job.form else b"",
            f"{document.name}.{job.form.suffix}" if job.form else "",
        )
    except RefusalError as refusal:
        return refusal
    except Exception:
        return traceback.format_exc()


def _sent_back(table: Table, window: Window) -> Table:
    if window.size and table.key != "list":
        return table
    rows = window.of(table.rows) if table.out_of is None else table.rows[: window.size]
    return replace(table, rows=rows, out_of=table.length)


async def _build(job: Job, request: Request) -> Document:
    request = replace(request, window=job.form.window if job.form else job.window)
    settings = Settings.model_construct(data_dir=job.data_dir, database_url=job.database_url)
    database = Database(settings, Clock())
    try:
        async with database.read() as tx:
            tx.now = job.now
            return await build(tx, await tx.load(Department, job.department_id), request)
    finally:
        await database.close()
