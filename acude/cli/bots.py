"""A Telegram bot for each department."""

import sys
from typing import TYPE_CHECKING

import typer

from acude.cli.console import DepartmentOption, act, console_actor, say, with_database
from acude.i18n import _

if TYPE_CHECKING:
    from acude.storage.database import Database

commands = typer.Typer(help="Give a department a Telegram bot of its own.", no_args_is_help=True)


@commands.command("set")
def set_bot(department: DepartmentOption = None) -> None:
    """Asks for the token, or reads it from standard input. A running service changes at once."""
    from getpass import getpass

    from acude.bot.telegram.http import checked_username
    from acude.dispatch.core.own_bots import parse_token, set_own_bot

    async def work(database: "Database") -> None:
        async with database.read() as tx:
            department_id = (await console_actor(tx, department)).department.id
        asked = _("Token from @BotFather (not shown): ")
        token = parse_token(getpass(asked) if sys.stdin.isatty() else sys.stdin.readline())
        username = await checked_username(database.settings, token)
        async with database.write(department_id) as tx:
            actor = await console_actor(tx, str(department_id))
            waiting = await set_own_bot(tx, actor, token=token, username=username)
        print(f"https://t.me/{username}")
        if waiting:
            say(
                _(
                    "Members who must open it before it can page them: {count}. Add it to "
                    "your groups too.",
                    count=waiting,
                )
            )

    with_database(work)


@commands.command("list")
def list_bots() -> None:
    """Each department, its bot, and whether it is its own or the shared one."""
    from acude.people.departments import all_departments
    from acude.people.reach import has_telegram
    from acude.storage.bots import bot_username

    async def work(database: "Database") -> None:
        async with database.read() as tx:
            for each in await all_departments(tx):
                username = await bot_username(tx, each.bot_id)
                whose = "shared" if has_telegram(tx.settings, each) else "none"
                print(
                    each.name,
                    f"@{username}" if username else "",
                    "own" if each.bot_id else whose,
                    sep="\t",
                )

    with_database(work)


@commands.command()
def remove(department: DepartmentOption = None) -> None:
    """Go back to the bot in ACUDE_TELEGRAM_TOKEN. Members who never opened that one must."""
    from acude.dispatch.core.own_bots import remove_own_bot

    act(department, remove_own_bot)
    say(_("Whoever has never opened the shared bot must. A drill shows who they are."))
