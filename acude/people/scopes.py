"""What part of the API a token may use."""

from collections.abc import Iterable

from acude.errors import InvalidError
from acude.i18n import N_, _
from acude.people.roles import Permission

SCOPES = {
    "incidents:read": N_("Read incidents"),
    "incidents:write": N_("Record and dispatch incidents"),
    "units:read": N_("Read units"),
    "units:write": N_("Change units and their states"),
    "members:read": N_("Read members, with their personal details"),
    "members:write": N_("Add and change members"),
    "shifts:read": N_("Read shifts"),
    "places:read": N_("Read water sources and places"),
    "places:write": N_("Change water sources and places"),
    "reports:read": N_("Read reports"),
    "patients:read": N_("Read patients' notes"),
}

# The actions check permissions, and the API checks the scope before it calls one.
_PERMISSIONS = {
    "incidents:write": {Permission.DISPATCH, Permission.ADD_NOTES},
    "units:write": {Permission.DISPATCH, Permission.ADMINISTER},
    "members:write": {Permission.ADMINISTER},
    "places:write": {Permission.ADMINISTER},
    "reports:read": {Permission.REPORTS},
    "patients:read": {Permission.PATIENTS},
}


def whole_scopes(given: Iterable[str]) -> list[str]:
    """Checked and in order. Whoever may write may also read."""
    wanted = set(given)
    if not wanted or wanted - SCOPES.keys():
        raise InvalidError(_("Choose one or more scopes among: {names}.", names=", ".join(SCOPES)))
    wanted |= {scope.replace(":write", ":read") for scope in wanted}
    return [scope for scope in SCOPES if scope in wanted]


def permissions_for(scopes: Iterable[str]) -> set[Permission]:
    return {permission for scope in scopes for permission in _PERMISSIONS.get(scope, ())}
