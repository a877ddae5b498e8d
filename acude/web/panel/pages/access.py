"""What each role may do, and the tokens of other programs."""

from starlette.responses import Response

from acude.errors import ConflictError
from acude.i18n import N_, _
from acude.people.grants import set_grants
from acude.people.roles import GRANTS, ROLE_NAMES, Permission, Role, is_fixed, permissions_of
from acude.people.scopes import SCOPES
from acude.people.tables import ApiToken
from acude.people.tokens import create_token, live_tokens, revoke_token
from acude.web.panel.lists.fields import Choices, Moment, Text
from acude.web.panel.lists.listing import Listing, RowAction, Values
from acude.web.panel.menu import Menu, Section
from acude.web.panel.routes import action, page
from acude.web.panel.secrets import show_once
from acude.web.panel.visit import Visit

_NAMES = {
    Permission.SIGN_IN: N_("Sign in to the panel"),
    Permission.BUILDINGS: N_("Open buildings"),
    Permission.RESPOND: N_("See calls and answer pages"),
    Permission.ADD_NOTES: N_("Add notes"),
    Permission.DISPATCH: N_("Take, dispatch and end calls"),
    Permission.COMMAND: N_("Take command, and speak for the station's units"),
    Permission.REPORTS: N_("Read reports and the history"),
    Permission.ENROL: N_("Invite members"),
    Permission.ADMINISTER: N_("Administer everything"),
}
PERMISSION_NAMES = {
    permission: _NAMES.get(permission, permission.value) for permission in Permission
}


@page("/roles", needs=Permission.ADMINISTER, menu=Menu(Section.PEOPLE, N_("Roles"), 30))
async def roles(visit: Visit) -> Response:
    return visit.render(
        "roles.html",
        roles=ROLE_NAMES,
        permissions=PERMISSION_NAMES,
        held={role: permissions_of([role], visit.department.grants) for role in Role},
        is_fixed=is_fixed,
    )


@action("/roles", needs=Permission.ADMINISTER, again=roles)
async def save_roles(visit: Visit) -> Response:
    wanted = GRANTS if visit.text("restore") else {role: visit.texts(role) for role in Role}
    set_grants(visit.tx, visit.actor, wanted)
    if Permission.ADMINISTER not in permissions_of(visit.member.roles, visit.department.grants):
        raise ConflictError(_("That would lock you out. Ask another chief to do it."))
    return visit.redirect("/panel/roles", _("Saved."))


async def _create(visit: Visit, _token: ApiToken | None, values: Values) -> Response:
    scopes = values["scopes"]
    secret = await create_token(visit.tx, visit.actor, name=values["name"], scopes=scopes)
    advice = _(
        "Send it in the header Authorization: Bearer. The API is described at /openapi.json."
    )
    return show_once(visit, values["name"], secret, advice)


async def _revoke(visit: Visit, token: ApiToken) -> None:
    await revoke_token(visit.tx, visit.actor, token)


class _Created(Moment):
    widget = ""


Listing(
    slug="tokens",
    menu=Menu(Section.SYSTEM, N_("API tokens"), 40),
    about=N_(
        "Other programs use these to read or dispatch. Give each its own, with "
        "no more than it needs."
    ),
    table=ApiToken,
    rows=live_tokens,
    fields=[
        Text("name", N_("Name"), required=True, limit=120, listed=True),
        Choices(
            "scopes",
            N_("What it may do"),
            required=True,
            options=SCOPES,
            default=["incidents:read"],
            listed=True,
        ),
        _Created("created_at", N_("Created"), listed=True),
    ],
    save=_create,
    can_edit=False,
    actions=[
        RowAction(
            "revoke", N_("Revoke"), _revoke, N_("Whatever uses it stops working at once. Revoke?")
        )
    ],
).register()
