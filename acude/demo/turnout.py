"""Bringing the demo's units to life."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from acude.demo.brigade import console_of
from acude.demo.crews import Crews
from acude.demo.crowd import Crowd
from acude.demo.engines import Engines
from acude.dispatch.scene.tables import RadioChannel
from acude.people.changes import add_rows
from acude.people.members import members_with_role
from acude.people.roles import Role
from acude.storage.database import Database


@asynccontextmanager
async def turning_out(
    database: Database, department_id: int, url: str, crowd: Crowd
) -> AsyncIterator[None]:
    async with database.write(department_id) as tx:
        actor = await console_of(tx, department_id)
        await add_rows(
            tx, actor, [RadioChannel(name=f"Canal {n}", assignable=n > 1) for n in range(1, 5)]
        )
        drivers = await members_with_role(tx, department_id, Role.DRIVER)
    # With no driver, no engine would move.
    crowd.always_going = {member.telegram_id for member in drivers if member.telegram_id}
    engines = Engines(database, department_id, url)
    await engines.fit_out()
    tasks = [asyncio.create_task(part.run()) for part in (engines, Crews(crowd.people, engines))]
    try:
        yield
    finally:
        for task in tasks:
            task.cancel()
        for outcome in await asyncio.gather(*tasks, return_exceptions=True):
            if isinstance(outcome, Exception):
                raise outcome
