"""Roles, and the permissions they carry."""

from collections.abc import Iterable, Mapping
from enum import StrEnum

from acude.errors import InvalidError
from acude.i18n import N_, _
from acude.text import words


class Role(StrEnum):
    CHIEF = "chief"
    OPERATOR = "operator"
    OFFICER = "officer"
    DRIVER = "driver"
    FIREFIGHTER = "firefighter"
    # In training, and paged only if a chief gives them a role that rides as well.
    CADET = "cadet"
    COMMUNICATIONS = "communications"
    # Staffs the emergency operations centre.
    EOC = "eoc"
    # A registered building's security officer, who need not belong to the corps.
    SECURITY = "security"


class Permission(StrEnum):
    SIGN_IN = "sign_in"  # Open the panel, and keep one's own account.
    RESPOND = "respond"  # See active incidents and answer pages.
    ADD_NOTES = "add_notes"
    DISPATCH = "dispatch"  # Take, edit, send, cancel and close calls; see callers' details.
    COMMAND = "command"  # Take command of an incident, and speak for the station's units.
    REPORTS = "reports"  # Read figures, and each member's answers and shifts.
    BUILDINGS = "buildings"  # Open buildings: one's own, or all for those who dispatch.
    PATIENTS = "patients"  # Read the notes on any call's patient.
    ENROL = "enrol"  # Invite members and link station groups.
    ADMINISTER = "administer"  # Change lists, roles, options and tokens.


_EVERYONE = frozenset({Permission.SIGN_IN, Permission.RESPOND})
_AT_THE_DESK = _EVERYONE | {Permission.ADD_NOTES, Permission.DISPATCH, Permission.BUILDINGS}

GRANTS: dict[Role, frozenset[Permission]] = {
    Role.CHIEF: frozenset(Permission),
    Role.OPERATOR: _AT_THE_DESK | {Permission.REPORTS},
    Role.OFFICER: _EVERYONE
    | {Permission.ADD_NOTES, Permission.COMMAND, Permission.REPORTS, Permission.ENROL},
    Role.DRIVER: _EVERYONE,
    Role.FIREFIGHTER: _EVERYONE,
    Role.CADET: _EVERYONE,
    Role.COMMUNICATIONS: _EVERYONE,
    Role.EOC: _AT_THE_DESK,
    Role.SECURITY: frozenset({Permission.SIGN_IN, Permission.BUILDINGS}),
}

# Someone with no other role than these rides to no call.
DESK_ROLES = frozenset({Role.OPERATOR, Role.COMMUNICATIONS, Role.EOC, Role.SECURITY})

ROLE_NAMES = {
    Role.CHIEF: N_("chief"),
    Role.OPERATOR: N_("operator"),
    Role.OFFICER: N_("officer"),
    Role.DRIVER: N_("driver"),
    Role.FIREFIGHTER: N_("firefighter"),
    Role.CADET: N_("cadet"),
    Role.COMMUNICATIONS: N_("communications"),
    Role.EOC: N_("EOC"),
    Role.SECURITY: N_("security"),
}

_SPELLINGS = {
    Role.CHIEF: "chief jefe jefa comandante comandanta superintendente subjefe subjefa",
    Role.OPERATOR: "operator dispatcher operador operadora despachador despachadora centralista "
    "radioperador radioperadora telefonista",
    Role.OFFICER: "officer captain lieutenant oficial capitan capitana teniente subteniente "
    "suboficial sargento inspector inspectora director directora ayudante",
    Role.DRIVER: "driver engineer conductor conductora chofer maquinista cuartelero cuartelera "
    "motorista",
    Role.FIREFIGHTER: "firefighter volunteer bombero bombera voluntario voluntaria brigadista cabo",
    Role.CADET: "cadet cadete",
    Role.COMMUNICATIONS: "communications press comunicaciones prensa vocero vocera",
    Role.EOC: "eoc coe",
    Role.SECURITY: "security seguridad prevencionista",
}
_ROLE_BY_WORD = {word: role for role, known in _SPELLINGS.items() for word in known.split()}
# Words that qualify a title without changing what it may do.
_QUALIFIERS = {
    *("y", "e", "and", "a", "o", "de", "del", "cuerpo", "activo", "activa", "rentado", "rentada"),
    *("primer", "primero", "primera", "segundo", "segunda", "tercer", "tercero", "tercera"),
    *("er", "ro", "do", "ra", "da", "honorario", "honoraria", "insigne"),
}


def is_fixed(role: str, permission: Permission) -> bool:
    """No choice may lock the chiefs out, or keep anyone from answering a page."""
    return role == Role.CHIEF or permission is Permission.RESPOND


def permissions_of(
    roles: Iterable[str], grants: Mapping[str, Mapping[str, bool]]
) -> frozenset[Permission]:
    """`grants` are the department's own departures from the defaults."""
    if not grants:
        return frozenset().union(*(GRANTS[Role(role)] for role in roles))
    return frozenset(
        permission
        for role in roles
        for permission in Permission
        if grants.get(role, {}).get(permission, permission in GRANTS[Role(role)])
    )


def in_order(roles: Iterable[str]) -> list[str]:
    given = set(roles)
    return [role.value for role in Role if role in given]


def parse_roles(text: str) -> list[str]:
    """Roles or ranks, in either language, separated by anything."""
    titles = [word for word in words(text) if word not in _QUALIFIERS and not word[0].isdigit()]
    if not titles or any(title not in _ROLE_BY_WORD for title in titles):
        raise InvalidError(
            _("“{text}” is not a role. Use: {roles}.", text=text, roles=name_roles(Role))
        )
    return in_order(_ROLE_BY_WORD[title] for title in titles)


def name_roles(roles: Iterable[str]) -> str:
    return ", ".join(_(ROLE_NAMES[Role(role)]) for role in roles)
