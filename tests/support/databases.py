"""A fresh, migrated database for each test: SQLite, or PostgreSQL if a server is named."""

import asyncio
import os
import shutil
import uuid
from contextlib import asynccontextmanager

import asyncpg
from sqlalchemy import make_url

from acude.demo.simulators.pair import IsolatedSettings
from acude.storage.opening import open_database

POSTGRES_URL = os.environ.get("ACUDE_TEST_POSTGRES_URL")


async def _administer(statement):
    connection = await asyncpg.connect(POSTGRES_URL)
    try:
        await connection.execute(statement)
    finally:
        await connection.close()


def _url_of(name):
    return make_url(POSTGRES_URL).set(database=name).render_as_string(hide_password=False)


class Template:
    """Migrated once, and copied for each test."""

    def __init__(self, folder):
        self._folder = folder
        self._name = f"acude_test_{uuid.uuid4().hex}"
        asyncio.run(self._migrate())

    async def _migrate(self):
        if POSTGRES_URL:
            await _administer(f"CREATE DATABASE {self._name}")
        url = _url_of(self._name) if POSTGRES_URL else None
        async with open_database(IsolatedSettings(data_dir=self._folder, database_url=url)):
            pass

    def drop(self):
        if POSTGRES_URL:
            asyncio.run(_administer(f"DROP DATABASE {self._name}"))

    @asynccontextmanager
    async def copy(self, data_dir):
        """Yields the database's URL; None for the data folder's own SQLite file."""
        if not POSTGRES_URL:
            shutil.copytree(self._folder, data_dir, dirs_exist_ok=True)
            yield None
            return
        name = f"acude_test_{uuid.uuid4().hex}"
        await _administer(f"CREATE DATABASE {name} TEMPLATE {self._name}")
        try:
            yield _url_of(name)
        finally:
            await _administer(f"DROP DATABASE {name} WITH (FORCE)")


_first_engine = []


def share_compiled_statements(database):
    """Each test has its own engines; compiling the same SQL for each is a tenth of its time."""
    for engine in (database.writer.sync_engine, database.reader.sync_engine):
        if not _first_engine:
            _first_engine.append(engine)
        engine.dialect = _first_engine[0].dialect
        engine._compiled_cache = _first_engine[0]._compiled_cache
