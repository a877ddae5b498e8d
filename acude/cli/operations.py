"""Looking after an installation."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.console import DepartmentOption, act, console_actor, load_tables, say, with_database
from acude.errors import ConflictError, InvalidError, NotFoundError
from acude.i18n import _

if TYPE_CHECKING:
    from acude.people.actors import Actor
    from acude.storage.database import Database
    from acude.storage.transaction import Transaction

commands = typer.Typer()
person = typer.Typer(help="Export or erase one person's data.", no_args_is_help=True)

MemberName = Annotated[str | None, typer.Argument(help="A member's name or id.")]
Phone = Annotated[str | None, typer.Option(help="For a caller or a building's occupant.")]
TelegramId = Annotated[int | None, typer.Option(help="For someone known only on Telegram.")]
_MARKS = {"ok": "✓", "warning": "!", "failure": "✗"}


@commands.command()
def doctor(department: DepartmentOption = None) -> None:
    """Check the installation and say how to mend it. Exits with 1 if something fails."""
    from acude.operations.doctor import examine

    async def work(database: "Database") -> bool:
        async with database.read() as tx:
            only = (await console_actor(tx, department)).department if department else None
        findings = await examine(database, only)
        for finding in findings:
            print(f"{_MARKS[finding.level]} {finding.check:<9} {finding.text}")
            if finding.mend:
                print(f"{'→':>11} {finding.mend}")
        return any(finding.level == "failure" for finding in findings)

    if with_database(work):
        raise typer.Exit(1)


@commands.command()
def backup(file: Path) -> None:
    """Save the database, maps and uploads in one file. Acude may be running."""
    from acude.operations.backups import back_up

    async def work(database: "Database") -> None:
        await back_up(database, file)
        say(_("Saved in {path}. It holds personal data: keep it safe.", path=file))

    with_database(work)


@commands.command()
def restore(
    file: Path,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace existing data, after backing it up.")
    ] = False,
) -> None:
    """Put a backup in place, on SQLite or PostgreSQL. Stop Acude first."""
    import asyncio

    from acude.clock import Clock
    from acude.i18n import speaking
    from acude.operations.restoring import restore
    from acude.settings import load_settings
    from acude.storage.database import Database
    from acude.storage.opening import cause_of, is_storage_error

    settings = load_settings()

    async def run() -> Path | None:
        # Not opened in the usual way, which would create the newest schema.
        database = Database(settings, Clock())
        try:
            return await restore(database, file, replace=replace)
        except Exception as error:
            if not is_storage_error(error):
                raise
            cause = cause_of(error, settings)
            raise ConflictError(_("The backup was not restored: {cause}", cause=cause)) from None
        finally:
            await database.close()

    load_tables()
    with speaking(settings.language):
        if saved := asyncio.run(run()):
            say(_("What was here before is in {path}.", path=saved))
        say(_("Restored. Settings are not part of a backup: check them with acude doctor."))


@commands.command()
def move_to_postgres(
    url: Annotated[str, typer.Argument(help="An empty database: postgresql://user@host/name")],
) -> None:
    """Copy everything to PostgreSQL, and use that from now on. Stop Acude first."""
    from acude.operations import moving

    async def work(database: "Database") -> None:
        kept = await moving.move_to_postgres(database, url)
        say(_("Moved. Start Acude again. The SQLite file is kept as {path}.", path=kept))

    with_database(work)


def _nothing_held() -> NotFoundError:
    return NotFoundError(_("Nothing is held about that person."))


@person.command()
def export(
    member: MemberName = None,
    phone: Phone = None,
    telegram_id: TelegramId = None,
    department: DepartmentOption = None,
) -> None:
    """Print, as JSON, what is held about a member, a caller or an occupant."""
    import json

    from acude.operations.personal_data import export_person, find_person
    from acude.storage.backup import as_text

    async def work(database: "Database") -> None:
        async with database.read() as tx:
            actor = await console_actor(tx, department)
            who = await find_person(tx, actor, name=member, phone=phone, telegram_id=telegram_id)
            if not (held := await export_person(tx, actor, who)):
                raise _nothing_held()
        print(json.dumps(held, default=as_text, ensure_ascii=False, indent=1))

    with_database(work)


@person.command()
def erase(
    member: MemberName = None,
    phone: Phone = None,
    telegram_id: TelegramId = None,
    yes: Annotated[bool, typer.Option("--yes", help="It cannot be undone.")] = False,
    department: DepartmentOption = None,
) -> None:
    """Erase a person's details. Calls and hours of service stay, without their name."""
    from acude.operations.personal_data import erase_person, export_person, find_person

    async def action(tx: "Transaction", actor: "Actor") -> str:
        who = await find_person(tx, actor, name=member, phone=phone, telegram_id=telegram_id)
        name = who.member.name if who.member else phone or telegram_id
        if not await export_person(tx, actor, who):
            raise _nothing_held()
        if not yes:
            raise InvalidError(
                _("This erases the data of {name} for good. To go on, add --yes.", name=name)
            )
        await erase_person(tx, actor, who)
        return _("Erased. Earlier backups still hold the data.")

    say(act(department, action))
