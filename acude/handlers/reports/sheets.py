"""An incident's final sheet, with its log in words."""

from acude.dispatch.core.incidents import get_incident
from acude.handlers.log.history import history_of
from acude.i18n import Language, speaking
from acude.people.actors import Actor
from acude.reports.document import Document
from acude.reports.sheet import final_sheet
from acude.storage.transaction import Transaction


async def sheet_of(
    tx: Transaction, actor: Actor, incident_id: int, language: Language | None = None
) -> Document:
    incident = await get_incident(tx, actor, incident_id)
    language = language or actor.department.options.language
    with speaking(language):
        log = [(event.at, event.what, event.by) for event in await history_of(tx, incident)]
        return await final_sheet(tx, incident, log, language)
