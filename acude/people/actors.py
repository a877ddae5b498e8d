"""Who is doing something, and by which channel. Every action takes one."""

from dataclasses import dataclass, replace
from typing import Self

from acude.errors import NotAllowedError
from acude.i18n import _
from acude.people.roles import Permission, Role, name_roles, permissions_of
from acude.people.tables import Department, Member
from acude.storage.log import LogEntry, log_topic
from acude.storage.transaction import Transaction


@dataclass(frozen=True, kw_only=True)
class Actor:
    department: Department
    channel: str
    permissions: frozenset[Permission]
    member: Member | None = None
    token_id: int | None = None

    @classmethod
    def system(cls, department: Department) -> Self:
        return cls(department=department, channel="system", permissions=frozenset(Permission))

    @classmethod
    def console(cls, department: Department) -> Self:
        """Whoever can run commands on the computer already holds its database."""
        return cls(department=department, channel="cli", permissions=frozenset(Permission))

    @property
    def member_id(self) -> int | None:
        return self.member.id if self.member else None

    def may(self, permission: Permission) -> bool:
        return permission in self.permissions

    def granted(self, permission: Permission) -> Self:
        """For one step of an action that has made its own, narrower check."""
        return replace(self, permissions=self.permissions | {permission})

    def require(self, permission: Permission) -> None:
        if not self.may(permission):
            grants = self.department.grants
            roles = name_roles(r for r in Role if permission in permissions_of([r], grants))
            raise NotAllowedError(
                _(
                    "You do not have permission for that. It takes the role of: {roles}.",
                    roles=roles,
                )
            )


async def actor_for(tx: Transaction, member: Member, *, channel: str) -> Actor:
    department = await tx.load(Department, member.department_id)
    return Actor(
        department=department,
        channel=channel,
        permissions=permissions_of(member.roles_at(tx.now), department.grants)
        if member.active
        else frozenset(),
        member=member,
    )


async def system_actor(tx: Transaction, department_id: int) -> Actor:
    return Actor.system(await tx.load(Department, department_id))


def record(
    tx: Transaction, actor: Actor, kind: str, /, *, incident_id: int | None = None, **data: object
) -> LogEntry:
    entry = LogEntry(
        department_id=actor.department.id,
        at=tx.now,
        kind=kind,
        channel=actor.channel,
        member_id=actor.member_id,
        token_id=actor.token_id,
        incident_id=incident_id,
        data=data,
    )
    tx.add(entry)
    tx.wake(log_topic(entry.department_id))
    return entry
