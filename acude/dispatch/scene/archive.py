"""Finding a call, past or present, by its number or its day."""

import re
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from sqlalchemy import select

from acude.dispatch.core.tables import Incident
from acude.errors import InvalidError, NotFoundError
from acude.i18n import _
from acude.people.actors import Actor
from acude.people.roles import Permission
from acude.storage.transaction import Transaction


async def incident_numbered(tx: Transaction, actor: Actor, text: str) -> Incident:
    """12 is the latest with that number; 2025-12 is that year's."""
    actor.require(Permission.RESPOND)
    match = re.fullmatch(r"(?:#|[Nn][°º.o]*)?\s*(?:(\d{4})[-/ ])?(\d{1,9})", text.strip())
    if not match:
        raise InvalidError(_("Give the call's number, as in 12 or 2026-12."))
    query = select(Incident).where(
        Incident.department_id == actor.department.id, Incident.number == int(match[2])
    )
    if match[1]:
        query = query.where(Incident.year == int(match[1]))
    incident = await tx.first(query.order_by(Incident.year.desc()))
    if incident is None:
        raise NotFoundError(
            _("There is no call {number}. /history lists them by date.", number=text.strip())
        )
    return incident


def _midnight(actor: Actor, day: date) -> datetime:
    return datetime.combine(day, time(), ZoneInfo(actor.department.timezone))


async def incidents_on(tx: Transaction, actor: Actor, day: date) -> list[Incident]:
    """Those received that day, in the department's zone, oldest first."""
    actor.require(Permission.RESPOND)
    return await tx.all(
        select(Incident)
        .where(
            Incident.department_id == actor.department.id,
            Incident.number.is_not(None),
            Incident.received_at >= _midnight(actor, day),
            Incident.received_at < _midnight(actor, day + timedelta(days=1)),
        )
        .order_by(Incident.received_at, Incident.id)
    )


async def nearest_day(tx: Transaction, actor: Actor, day: date, *, later: bool) -> date | None:
    """The next day with a call, before or after this one."""
    actor.require(Permission.RESPOND)
    when = Incident.received_at
    query = select(when).where(
        Incident.department_id == actor.department.id, Incident.number.is_not(None)
    )
    if later:
        query = query.where(when >= _midnight(actor, day + timedelta(days=1))).order_by(when)
    else:
        query = query.where(when < _midnight(actor, day)).order_by(when.desc())
    found = await tx.first(query)
    return actor.department.local(found).date() if found else None


async def after_merges(tx: Transaction, incident_id: int) -> Incident:
    """The call, or the one that it goes on as."""
    incident = await tx.load(Incident, incident_id)
    return await after_merges(tx, incident.merged_into_id) if incident.merged_into_id else incident
