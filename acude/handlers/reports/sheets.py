"""An incident's final sheet, with its log in words."""

import re

from sqlalchemy import select

from acude.dispatch.incidents import get_incident
from acude.dispatch.tables import Incident
from acude.errors import NotFoundError
from acude.handlers.card.history import history_of
from acude.i18n import Language, _, speaking
from acude.people.actors import Actor
from acude.reports.document import Document
from acude.reports.sheet import final_sheet
from acude.storage.transaction import Transaction


async def incident_numbered(tx: Transaction, actor: Actor, text: str) -> Incident:
    """2026-12, or 12 for the latest with that number."""
    query = select(Incident).where(Incident.department_id == actor.department.id)
    if typed := re.fullmatch(r"#?(?:([0-9]{4})[-/ ])?([0-9]{1,9})", text.strip()):
        query = query.where(Incident.year == int(typed[1])) if typed[1] else query
        query = query.where(Incident.number == int(typed[2])).order_by(Incident.year.desc())
        if incident := await tx.first(query):
            return incident
    raise NotFoundError(
        _("There is no call “{text}”. Give its number, as in 2026-12.", text=text[:40])
    )


async def sheet_of(
    tx: Transaction, actor: Actor, incident_id: int, language: Language | None = None
) -> Document:
    incident = await get_incident(tx, actor, incident_id)
    language = language or actor.department.options.language
    with speaking(language):
        log = [(event.at, event.what, event.by) for event in await history_of(tx, incident)]
        return await final_sheet(tx, incident, log, language)
