"""What the commands share: settings, the database, and who the person at the keyboard is."""

import contextlib
import sys
from collections.abc import Awaitable, Callable
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

if TYPE_CHECKING:
    from collections.abc import Iterator
    from pathlib import Path

    from acude.people.actors import Actor
    from acude.settings import Settings
    from acude.storage.database import Database
    from acude.storage.transaction import Transaction

T = TypeVar("T")

DepartmentOption = Annotated[
    str | None, typer.Option("--department", help="Needed only when there are several.")
]


def say(text: str = "") -> None:
    """Progress and advice. Standard output is for data alone."""
    print(text, file=sys.stderr, flush=True)


def with_database(
    work: "Callable[[Database], Awaitable[T]]",
    settings: "Settings | None" = None,
    *,
    may_be_new: bool = False,
) -> T:
    import asyncio

    from acude.clock import EARLIEST, Clock
    from acude.errors import ConflictError
    from acude.i18n import _, speaking
    from acude.logs import configure_logging
    from acude.settings import load_settings
    from acude.storage.database import is_damage, is_outage
    from acude.storage.integrity import damaged, refuse_if_lost
    from acude.storage.opening import open_database

    chosen = settings or load_settings()
    configure_logging(chosen.secrets, as_json=chosen.log_format == "json")

    async def run() -> T:
        if not may_be_new:
            refuse_if_lost(chosen)
        if Clock().now() < EARLIEST:
            say("⚠ " + _("This computer's date is wrong. Set it, or calls will be misdated."))
        async with open_database(chosen) as database:
            try:
                return await work(database)
            except Exception as error:
                cause = getattr(error, "orig", error)
                if is_damage(error):
                    raise damaged(chosen, cause) from None
                if not is_outage(error):
                    raise
                raise ConflictError(
                    _("The database is unavailable, and nothing was stored: {cause}", cause=cause)
                ) from None

    from acude.wiring import subscribers

    load_tables()
    subscribers.connect()
    with speaking(chosen.language):
        return asyncio.run(run())


def load_tables() -> None:
    """Tables refer to each other by name, so a command that uses one needs them all."""
    from importlib import import_module
    from pathlib import Path

    package = Path(__file__).parents[1]
    for path in sorted(package.glob("storage/[a-z]*.py")):
        import_module(f"acude.storage.{path.stem}")
    for path in sorted(package.rglob("tables.py")):
        import_module(".".join(["acude", *path.parent.relative_to(package).parts, "tables"]))


async def console_actor(tx: "Transaction", department: str | None) -> "Actor":
    from acude.people.actors import Actor
    from acude.people.departments import choose_department

    return Actor.console(await choose_department(tx, department))


def act(department: str | None, action: "Callable[[Transaction, Actor], Awaitable[T]]") -> T:
    """Run one action in one transaction."""

    async def work(database: "Database") -> T:
        async with database.write() as tx:
            actor = await console_actor(tx, department)
            await tx.lock(actor.department.id)
            return await action(tx, actor)

    return with_database(work)


@contextlib.contextmanager
def without_database() -> "Iterator[Settings]":
    from acude.i18n import speaking
    from acude.settings import load_settings

    settings = load_settings()
    with speaking(settings.language):
        yield settings


def write_file(path: "Path", content: bytes) -> None:
    from acude.errors import InvalidError
    from acude.i18n import _

    try:
        path.write_bytes(content)
    except OSError as error:
        raise InvalidError(
            _("Cannot write {path}: {cause}", path=path, cause=error.strerror)
        ) from None
