"""What each role may do."""

from starlette.responses import Response

from acude.errors import ConflictError
from acude.i18n import N_, _
from acude.people.grants import set_grants
from acude.people.roles import GRANTS, ROLE_NAMES, Permission, Role, is_fixed, permissions_of
from acude.web.panel.menu import Menu, Section
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit

_NAMES = {
    Permission.SIGN_IN: N_("Sign in to the panel"),
    Permission.BUILDINGS: N_("Open buildings"),
    Permission.RESPOND: N_("See calls and answer pages"),
    Permission.ADD_NOTES: N_("Add notes"),
    Permission.DISPATCH: N_("Take, dispatch and end calls"),
    Permission.COMMAND: N_("Take command, and speak for the station's units"),
    Permission.REPORTS: N_("Read reports and the history"),
    Permission.PATIENTS: N_("Read patients' notes"),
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
