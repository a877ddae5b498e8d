"""The roster, and each member's way into the panel."""

from collections.abc import Sequence

from sqlalchemy import select
from starlette.responses import Response

from acude.errors import ConflictError
from acude.i18n import N_, _
from acude.people import accounts
from acude.people.details import parse_email
from acude.people.members import add_members, all_members, change_member, ensure_unique, ref_key
from acude.people.national_ids import check_id
from acude.people.phones import parse_phone
from acude.people.reach import is_reachable
from acude.people.roles import ROLE_NAMES, Permission, Role, in_order, permissions_of
from acude.people.stations import all_stations
from acude.people.tables import Account, Member
from acude.web.panel.lists.fields import Badge, Choice, Choices, Day, Flag, Shown, Text, names_of
from acude.web.panel.lists.listing import Listing, RowAction, Values
from acude.web.panel.menu import Menu, Section
from acude.web.panel.secrets import address_of, show_once
from acude.web.panel.visit import Visit


def reach_of(visit: Visit, member: Member) -> Badge:
    if not member.active:
        return Badge(_("Disabled"))
    if member.telegram_id and not member.telegram_blocked:
        return Badge("Telegram", "good")
    if is_reachable(member, visit.tx.settings, visit.department):
        return Badge(_("Paid channels only"), "warn")
    return Badge(_("Cannot be paged"), "bad")


async def _computed(visit: Visit, members: Sequence[Member]) -> dict[int, Values]:
    theirs = await visit.tx.all(select(Account).where(Account.department_id == visit.department.id))
    usernames = {account.member_id: account.username for account in theirs}
    return {m.id: {"reach": reach_of(visit, m), "username": usernames.get(m.id)} for m in members}


async def _save(visit: Visit, member: Member | None, values: Values) -> None:
    tx, actor = visit.tx, visit.actor
    values["roles"] = in_order(values["roles"])
    still_administers = values["active"] and Permission.ADMINISTER in permissions_of(
        values["roles"], visit.department.grants
    )
    if member is visit.member and not still_administers:
        raise ConflictError(_("That would lock you out. Ask another chief to do it."))
    await ensure_unique(tx, visit.department.id, values, member=member)
    if member:
        change_member(tx, actor, member, values)
    else:
        member = await tx.load(Member, (await add_members(tx, actor, [values]))[0])
    await accounts.open_account(tx, member)


async def _link(visit: Visit, member: Member) -> Response:
    secret = await accounts.make_sign_in_link(visit.tx, visit.actor, member_id=member.id)
    if member is visit.member:
        advice = _("It works once, for {minutes} minutes.", minutes=accounts.OWN_LINK_MINUTES)
    else:
        advice = _(
            "Forward it to them alone. It works once, for {days} days.",
            days=accounts.GIVEN_LINK_DAYS,
        )
    title = _("Sign-in link for {name}", name=member.name)
    return show_once(visit, title, address_of(visit, accounts.link_path(secret)), advice)


async def _revoke(visit: Visit, member: Member) -> None:
    await accounts.revoke_access(visit.tx, visit.actor, member_id=member.id)


async def _unlink(visit: Visit, member: Member) -> None:
    change_member(visit.tx, visit.actor, member, {"telegram_id": None})


Listing(
    slug="members",
    menu=Menu(Section.PEOPLE, N_("Members"), order=10),
    about=N_("Everyone who can be paged. Those who leave are disabled, and their history stays."),
    table=Member,
    rows=all_members,
    kind="members",
    fields=[
        Shown("name", N_("Name")),
        Text("first_name", N_("First names"), required=True, limit=100),
        Text("last_name", N_("Surnames"), limit=100),
        Text(
            "ref",
            N_("Id or badge"),
            limit=60,
            blank=None,
            check=lambda text, department: check_id(text, department.country),
            listed=True,
        ),
        Text(
            "phone",
            N_("Mobile phone"),
            blank=None,
            check=lambda text, department: parse_phone(text, department.country),
            listed=True,
        ),
        Choice("station_id", N_("Station"), options=names_of(all_stations), listed=True),
        Text("email", N_("Email"), blank=None, check=lambda text, _department: parse_email(text)),
        Choices(
            "roles",
            N_("Roles"),
            options={role.value: name for role, name in ROLE_NAMES.items()},
            default=[Role.FIREFIGHTER.value],
            required=True,
            listed=True,
        ),
        Day("birth_date", N_("Date of birth")),
        Text("address", N_("Address"), limit=300, blank=None),
        Text(
            "reader_pin",
            N_("Number on the fingerprint reader"),
            limit=30,
            blank=None,
            unique=ref_key,
        ),
        Flag("active", N_("Active: is paged, and can sign in"), default=True),
        Shown("username", N_("User name")),
        Shown("reach", N_("Paged by")),
    ],
    computed=_computed,
    save=_save,
    actions=[
        RowAction("link", N_("Make a sign-in link"), _link),
        RowAction(
            "revoke",
            N_("Revoke panel access"),
            _revoke,
            N_("End their sessions and erase their password?"),
        ),
        RowAction(
            "unlink",
            N_("Unlink Telegram"),
            _unlink,
            N_("They will get no pages on Telegram until they join again. Unlink?"),
            suits=lambda member: member.telegram_id,
        ),
    ],
).register()
