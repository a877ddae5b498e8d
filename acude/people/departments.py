"""Creating, finding and configuring departments."""

from functools import cache
from zoneinfo import available_timezones

import phonenumbers
from pydantic import ValidationError
from sqlalchemy import ColumnElement, select

from acude.errors import ConflictError, InvalidError, NotFoundError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.options import Options
from acude.people.roles import Permission
from acude.people.tables import Department
from acude.storage.schema import Owned
from acude.storage.transaction import Transaction
from acude.text import fold, has_beginnings, one_line, within, words

_MOST_NAMED = 12


async def all_departments(tx: Transaction) -> list[Department]:
    return await tx.all(select(Department).order_by(Department.id))


def served_by(bot_id: int | None, table: type[Owned]) -> ColumnElement[bool]:
    """Whether a row is of a department that speaks through that bot."""
    return table.department_id.in_(select(Department.id).where(Department.bot_id == bot_id))


async def has_several(tx: Transaction) -> bool:
    """With one department, nothing that is about others shows."""
    return len(await tx.remembered("several", lambda: tx.all(select(Department.id).limit(2)))) > 1


async def create_department(
    tx: Transaction, *, name: str, country: str, timezone: str, options: Options
) -> Department:
    name = within(one_line(name), 120, name=_("Name"))
    if not name:
        raise InvalidError(_("The department needs a name."))
    if any(fold(other.name) == fold(name) for other in await all_departments(tx)):
        raise ConflictError(
            _(
                "“{name}” already exists. For a new chief's link, run: acude invite --chief",
                name=name,
            )
        )
    department = await tx.create(
        Department(
            name=name,
            country=parse_country(country),
            timezone=parse_timezone(timezone),
            stored_options=options.model_dump(exclude_defaults=True),
            created_at=tx.now,
        )
    )
    record(tx, Actor.console(department), "department_created")
    return department


def parse_country(text: str) -> str:
    country = text.strip().upper()
    if country not in phonenumbers.SUPPORTED_REGIONS:
        raise InvalidError(
            _("“{text}” is not a country code. Use two letters, such as CL, AR or VE.", text=text)
        )
    return country


@cache
def _zones() -> dict[str, str]:
    return {fold(zone): zone for zone in available_timezones()}


def parse_timezone(text: str) -> str:
    if zone := _zones().get(fold(text).replace(" ", "_")):
        return zone
    raise InvalidError(
        _("“{text}” is not a time zone. Use a name such as America/Santiago.", text=text)
    )


async def choose_department(tx: Transaction, name: str | None) -> Department:
    """By name or id; with neither, the only one."""
    departments = await all_departments(tx)
    if not departments:
        raise NotFoundError(_("There is no department yet. Run: acude init"))
    matching = [d for d in departments if name is None or fold(name) in (fold(d.name), str(d.id))]
    if len(matching) != 1:
        # Only suggested: a command must never act on a department that was merely alike.
        alike = [d for d in departments if has_beginnings(d.name, words(name or ""))] or departments
        names = [d.name for d in alike[:_MOST_NAMED]] + ["…"] * (len(alike) > _MOST_NAMED)
        raise NotFoundError(
            _("Choose a department with --department. There are: {names}.", names=", ".join(names))
        )
    return matching[0]


def set_option(tx: Transaction, actor: Actor, *, name: str, value: str) -> None:
    actor.require(Permission.ADMINISTER)
    if name not in Options.model_fields:
        raise InvalidError(
            _(
                "There is no option “{name}”. There are: {names}.",
                name=name,
                names=", ".join(Options.model_fields),
            )
        )
    department = actor.department
    try:
        options = Options.model_validate(department.stored_options | {name: one_line(value)})
    except ValidationError as error:
        raise InvalidError(f"{name}: {error.errors()[0]['msg']}") from None
    department.stored_options = options.model_dump(exclude_defaults=True)
    record(tx, actor, "option_set", name=name, value=value)
