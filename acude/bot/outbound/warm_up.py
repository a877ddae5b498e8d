"""A dispatch that is rolled back, so that the first real one finds its SQL already compiled."""

import logging

from acude.dispatch.calls.intake import edit_incident, open_intake
from acude.dispatch.calls.sending import dispatch_incident
from acude.dispatch.core.notices import PAGE
from acude.dispatch.core.tables import Severity
from acude.handlers.callouts.notices import word
from acude.people.actors import Actor
from acude.people.departments import all_departments
from acude.storage import claims
from acude.storage.database import Database
from acude.storage.outbox import Channel
from acude.storage.transaction import Transaction

logger = logging.getLogger(__name__)


async def warm_up(database: Database) -> None:
    async with database.write() as tx:
        try:
            await _dispatch_and_word(tx)
        except Exception:
            logger.exception("The warm-up dispatch failed, and a real one may too")
        finally:
            await tx.rollback()


async def _dispatch_and_word(tx: Transaction) -> None:
    actor = Actor.system((await all_departments(tx))[0])
    await tx.lock(actor.department.id)
    incident = await open_intake(tx, actor)
    await edit_incident(tx, actor, incident_id=incident.id, severity=Severity.HIGH)
    await dispatch_incident(tx, actor, incident_id=incident.id)
    # The sender starts from an empty session, and so reads its rows by other statements.
    await tx.flush()
    tx.expunge_all()
    tx.memo.clear()
    for notice in await claims.due(tx, list(Channel), skip_ids=[], skip_addresses=[], limit=1):
        if notice.kind == PAGE:
            await word(tx, notice)
        claims.claim(notice, tx.now)
    await tx.flush()
