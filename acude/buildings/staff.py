"""Alerting those who work a building's emergency."""

from datetime import timedelta

from acude.buildings.access import call_of, officers_of
from acude.buildings.tables import Emergency
from acude.dispatch.core.cards import operators_of
from acude.dispatch.core.incidents import roll_of
from acude.dispatch.core.tables import CalloutState
from acude.people.reach import notify
from acude.people.tables import Member
from acude.storage.transaction import Transaction

# People fall into danger in bunches; staff get one message for the bunch.
_GATHER = timedelta(seconds=2)


async def crews_of(tx: Transaction, emergency: Emergency) -> list[Member]:
    incident = await call_of(tx, emergency)
    roll = await roll_of(tx, incident) if incident else []
    return [member for callout, member in roll if callout.state is CalloutState.ACCEPTED]


async def alert_staff(
    tx: Transaction,
    emergency: Emergency,
    kind: str,
    *,
    but: int | None = None,
    gather: bool = False,
) -> None:
    staff = await officers_of(tx, emergency.building_id) + await crews_of(tx, emergency)
    if incident := await call_of(tx, emergency):
        staff += await operators_of(tx, incident)
    await notify(
        tx,
        {member.id: member for member in staff if member.id != but}.values(),
        kind,
        {"emergency": emergency.id},
        urgent=not emergency.is_drill,
        slot=f"emergency:{emergency.id}",
        merge_for=_GATHER if gather else None,
    )
