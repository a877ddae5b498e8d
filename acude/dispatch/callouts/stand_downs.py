"""A stand-down that did not arrive: someone may be driving to a call that is over."""

from collections.abc import Collection
from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.alerts.insisting import insist, standing_alert
from acude.dispatch.alerts.rules import Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.core.tables import Callout, CalloutState, Incident
from acude.i18n import N_
from acude.storage.outbox import Notice, NoticeState
from acude.storage.transaction import Transaction

# The kinds of notice that call people off: those on their way, and crews that are out.
KINDS = ("stand_down", "unit_recalled")
# Sends fail in bunches, and the operator gets one ring for the bunch.
_GATHER = timedelta(seconds=2)


async def _not_told(tx: Transaction, incident_id: int, member_ids: Collection[int]) -> list[int]:
    """Those of them whose stand-down has not left, and is not about to."""
    told = await tx.all(
        select(Notice.member_id).where(
            Notice.slot == f"incident:{incident_id}",
            Notice.kind.in_(KINDS),
            Notice.state.in_((NoticeState.SENT, NoticeState.DELIVERED, NoticeState.DROPPED))
            | (Notice.finished_at.is_(None) & ~Notice.stalled),
        )
    )
    return sorted(set(member_ids) - set(told))


async def still_not_told(tx: Transaction, alert: Alert) -> list[int]:
    return await _not_told(tx, alert.payload["incident"], alert.payload["members"])


async def _is_needed(tx: Transaction, alert: Alert) -> bool:
    return bool(await still_not_told(tx, alert))


STAND_DOWN_LOST = Rule(
    kind="stand_down_lost",
    title=N_("A stand-down did not arrive"),
    is_needed=_is_needed,
    every=timedelta(minutes=2),
    quick_rings=5,
    slowly=timedelta(minutes=15),
)


async def check_stand_down(
    tx: Transaction, incident: Incident, member_ids: Collection[int]
) -> None:
    """Alert command if any of them, who may be on their way, cannot be told."""
    missed = await _not_told(tx, incident.id, member_ids) if member_ids else []
    if not missed:
        return
    staying_home = await tx.all(
        select(Callout.member_id).where(
            Callout.incident_id == incident.id,
            Callout.state.in_((CalloutState.DECLINED, CalloutState.EXPIRED)),
        )
    )
    subject = f"incident:{incident.id}"
    alert = await standing_alert(tx, STAND_DOWN_LOST, incident.department_id, subject)
    known = alert.payload["members"] if alert else []
    if new := [n for n in missed if n not in known and n not in staying_home]:
        await insist(
            tx,
            STAND_DOWN_LOST,
            department_id=incident.department_id,
            subject=subject,
            incident_id=incident.id,
            payload={"members": [*known, *new]},
            again=True,
            after=_GATHER,
        )
