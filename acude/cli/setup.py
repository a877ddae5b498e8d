"""Starting a department, and inviting its people."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from acude.cli.console import DepartmentOption, console_actor, say, with_database
from acude.errors import InvalidError, RefusalError
from acude.i18n import Language, _, speaking

if TYPE_CHECKING:
    from acude.settings import Settings
    from acude.storage.database import Database

commands = typer.Typer()

# For the countries with several zones, where most people live.
_USUAL_ZONES = {
    "AR": "America/Argentina/Buenos_Aires",
    "BR": "America/Sao_Paulo",
    "CL": "America/Santiago",
    "EC": "America/Guayaquil",
    "ES": "Europe/Madrid",
    "MX": "America/Mexico_City",
}


@commands.command()
def init(
    name: Annotated[str | None, typer.Option(help="The department's name.")] = None,
    country: Annotated[
        str | None, typer.Option(help="Two letters. CL, AR, VE, PE and CO have presets.")
    ] = None,
    timezone: Annotated[str | None, typer.Option(help="Such as America/Santiago.")] = None,
    language: Annotated[str | None, typer.Option(help="Of the bot: es or en.")] = None,
) -> None:
    """Create a department, and print the link that makes its first chief."""
    from acude.dispatch.presets import found_department
    from acude.people.actors import Actor
    from acude.people.departments import parse_country
    from acude.people.enrolment import invite_chief
    from acude.settings import load_settings

    settings = load_settings()
    is_guided = sys.stdin.isatty() and not (name and country and timezone)
    with speaking(settings.language):
        if language not in (None, "es", "en"):
            raise InvalidError(_("--language is es or en."))
        name = name or _ask(_("Name of the department"), "--name")
        country = parse_country(country or _ask(_("Country (CL, AR, VE, MX…)"), "--country"))
        timezone = timezone or _ask(_("Time zone"), "--timezone", _usual_zone(country))
        if is_guided and settings.telegram_token is None:
            settings = _ask_for_token(settings)

    async def work(database: "Database") -> None:
        async with database.write() as tx:
            spoken: Language = "en" if (language or settings.language) == "en" else "es"
            department = await found_department(
                tx, name=name, country=country, timezone=timezone, language=spoken
            )
            secret = await invite_chief(tx, Actor.console(department))
        say(
            _(
                "{name} is ready. Its data is in {folder}",
                name=department.name,
                folder=settings.data_dir,
            )
        )
        say(_("Run `acude serve`, then open this link. It works once, and makes you the chief:"))
        await _print_link(database, secret)

    with_database(work, settings, may_be_new=True)


@commands.command()
def invite(
    member: Annotated[str | None, typer.Argument(help="A member's name or id.")] = None,
    chief: Annotated[
        bool, typer.Option("--chief", help="Whoever opens it becomes a chief.")
    ] = False,
    department: DepartmentOption = None,
) -> None:
    """Print a one-time link with which a member joins on Telegram."""
    from acude.people.enrolment import invite_chief, invite_member
    from acude.people.members import member_named

    async def work(database: "Database") -> None:
        if bool(member) == chief:
            raise InvalidError(_("Give a member's name or id, or --chief."))
        async with database.write() as tx:
            actor = await console_actor(tx, department)
            if member:
                invitee = await member_named(tx, actor.department.id, member)
                secret = await invite_member(tx, actor, member_id=invitee.id)
            else:
                secret = await invite_chief(tx, actor)
        await _print_link(database, secret, actor.department.bot_id)

    with_database(work)


def _ask(question: str, flag: str, default: str | None = None) -> str:
    while True:
        print(
            f"{question} [{default}]: " if default else f"{question}: ",
            end="",
            file=sys.stderr,
            flush=True,
        )
        line = sys.stdin.readline()
        if not sys.stdin.isatty():
            say()
        if answer := line.strip() or default:
            return answer
        if not line:
            raise InvalidError(_("{flag} is missing.", flag=flag))


def _usual_zone(country: str) -> str | None:
    from importlib.resources import files

    table = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text(encoding="utf-8")
    zones = [line.split("\t")[2] for line in table.splitlines() if line.startswith(f"{country}\t")]
    return _USUAL_ZONES.get(country) or (zones[0] if len(zones) == 1 else None)


def _ask_for_token(settings: "Settings") -> "Settings":
    import re
    from getpass import getpass

    from acude.settings import load_settings

    say(_("In Telegram, send /newbot to @BotFather, and paste the token it gives you."))
    while token := getpass(_("Token (not shown; Enter to do it later): ")).strip():
        if re.fullmatch(r"\d+:[\w-]+", token, re.ASCII):
            settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
            path = settings.data_dir / ".env"
            path.touch(mode=0o600)
            with path.open("a", encoding="utf-8") as file:
                file.write(f"\nACUDE_TELEGRAM_TOKEN={token}\n")
            say(_("Saved in {path}", path=path))
            return load_settings()
        say(_("A token looks like 123456789:AbC…"))
    return settings


async def _print_link(database: "Database", secret: str, bot_id: int | None = None) -> None:
    from acude.people.enrolment import invitation_link

    username = await _bot_username(database, bot_id)
    print(invitation_link(username or "YOUR_BOT", secret), flush=True)
    if username is None:
        say(
            _(
                "Put your bot's name in place of YOUR_BOT, or send the bot: /start {secret}",
                secret=secret,
            )
        )


async def _bot_username(database: "Database", bot_id: int | None) -> str | None:
    from acude.bot.telegram.http import checked_username
    from acude.storage.bots import bot_username, key_of

    async with database.read() as tx:
        if known := await bot_username(tx, bot_id):
            return known
        key = await key_of(tx, bot_id)
    if key is None:
        say(_("There is no bot yet: create one with @BotFather and set ACUDE_TELEGRAM_TOKEN."))
        return None
    try:
        return await checked_username(database.settings, key.token)
    except RefusalError as refusal:
        say(str(refusal))
        return None
