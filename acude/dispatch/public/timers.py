"""The timers that taking and dispatching a call set for the public's sake."""

from datetime import timedelta

from acude.dispatch.core import events
from acude.dispatch.core.tables import Incident
from acude.people.tables import Department
from acude.storage.timers import set_timer
from acude.storage.transaction import Transaction

MATCH_TIMER = "match_caller"
PUBLISH_TIMER = "publish"
# The crews hear first, and the operator has a moment to put a slip right.
PUBLISH_EVERY = timedelta(seconds=30)


async def match_caller_soon(tx: Transaction, given: events.CallerPhoneGiven) -> None:
    incident = given.incident
    await set_timer(
        tx,
        MATCH_TIMER,
        department_id=incident.department_id,
        due_at=tx.now + timedelta(seconds=1),
        payload={"incident": incident.id},
    )


async def publish_dispatch(tx: Transaction, dispatch: events.Dispatched) -> None:
    await publish_soon(tx, dispatch.actor.department, dispatch.incident)


async def publish_soon(tx: Transaction, department: Department, incident: Incident) -> None:
    options = department.options
    if options.public_feed or options.public_channel or options.public_apprise:
        await set_timer(
            tx,
            PUBLISH_TIMER,
            department_id=incident.department_id,
            due_at=tx.now + PUBLISH_EVERY,
            payload={"incident": incident.id},
        )
