"""Whom an alert rings."""

from sqlalchemy import select

from acude.dispatch.alerts.rules import RULES, Circle
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.core.cards import operators_of
from acude.dispatch.core.tables import Callout, Incident
from acude.people.members import active_members, members_with_role
from acude.people.reach import AS_PAGE, is_reachable, text_routes
from acude.people.roles import Permission, Role, permissions_of
from acude.people.tables import Department, Member
from acude.storage.outbox import Channel
from acude.storage.transaction import Transaction


async def command_of(tx: Transaction, incident: Incident) -> list[Member]:
    """The commander and the operator."""
    commander = [await tx.load(Member, incident.commander_id)] if incident.commander_id else []
    return list(dict.fromkeys([*commander, *await operators_of(tx, incident)]))


async def dispatch_room(tx: Transaction, department_id: int) -> list[Member]:
    """The operators, or else the chiefs."""
    operators = await members_with_role(tx, department_id, Role.OPERATOR)
    return operators or await members_with_role(tx, department_id, Role.CHIEF)


async def circles_of(tx: Transaction, alert: Alert) -> dict[Circle, list[Member]]:
    """The members of each circle that the alert's rule uses, narrowest first."""
    rule = RULES[alert.kind]
    if rule.first:
        first = await rule.first(tx, alert)
    elif alert.incident_id:
        first = await command_of(tx, await tx.load(Incident, alert.incident_id))
    else:
        first = await dispatch_room(tx, alert.department_id)
    if not rule.widens:
        return {Circle.FIRST: _listening(alert, first)}
    grants = (await tx.load(Department, alert.department_id)).grants
    able = [
        member
        for member in await active_members(tx, alert.department_id)
        if Permission.DISPATCH in permissions_of(member.roles_at(tx.now), grants)
    ]
    circles = {
        Circle.FIRST: first,
        Circle.OPERATORS: [member for member in able if member.has_role(Role.OPERATOR)],
        Circle.DUTY_OFFICER: [member for member in able if member.is_duty_officer(tx.now)],
        Circle.CHIEFS: [member for member in able if member.has_role(Role.CHIEF)],
        Circle.DISPATCHERS: able,
    }
    return {circle: _listening(alert, members) for circle, members in circles.items()}


def _listening(alert: Alert, members: list[Member]) -> list[Member]:
    return [m for m in members if m.active and m.id != alert.payload.get("but")]


async def answered_on_whatsapp(tx: Transaction, incident_id: int) -> list[int]:
    """The ids of those members, who are looking there."""
    return await tx.all(
        select(Callout.member_id).where(
            Callout.incident_id == incident_id, Callout.answered_by == Channel.WHATSAPP.value
        )
    )


async def can_hear(tx: Transaction, member: Member, *, as_page: bool = False) -> bool:
    """Whether some channel is believed to reach them now."""
    routes = await text_routes(tx, member)
    if any(channel is not Channel.TELEGRAM or not member.telegram_blocked for channel in routes):
        return True
    return as_page and is_reachable(
        member, tx.settings, await tx.load(Department, member.department_id)
    )


async def out_of_reach(tx: Transaction, alert: Alert, members: list[Member]) -> list[int]:
    as_page = AS_PAGE in alert.payload
    return [m.id for m in members if not await can_hear(tx, m, as_page=as_page)]
