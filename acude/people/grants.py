"""A department's own choice of what each role may do."""

from collections.abc import Collection, Mapping

from acude.people.actors import Actor, record
from acude.people.roles import GRANTS, Permission, Role, is_fixed
from acude.storage.transaction import Transaction


def set_grants(tx: Transaction, actor: Actor, wanted: Mapping[Role, Collection[str]]) -> None:
    """Only departures are stored, so a permission added later starts at its default."""
    actor.require(Permission.ADMINISTER)
    departures = {
        role.value: {
            permission.value: permission in allowed
            for permission in Permission
            if not is_fixed(role, permission)
            and (permission in allowed) != (permission in GRANTS[role])
        }
        for role, allowed in wanted.items()
    }
    grants = {role: changes for role, changes in departures.items() if changes}
    if grants != actor.department.grants:
        actor.department.grants = grants
        record(tx, actor, "grants_set", grants=grants)
