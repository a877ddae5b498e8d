"""The states that a unit may move between."""

from datetime import datetime

from acude.errors import ConflictError
from acude.fleet.tables import Unit
from acude.fleet.tables import UnitState as S
from acude.i18n import N_, _
from acude.people.actors import Actor, record
from acude.storage import timers
from acude.storage.transaction import Transaction

# Due at once whenever a unit comes free. Dispatch then offers it to the calls that wait.
FREED_TIMER = "unit_freed"

_FREED = {S.AVAILABLE, S.OUT_OF_SERVICE}
_HOMEWARD = {S.RETURNING, S.RESTOCKING, S.IN_QUARTERS, *_FREED}
WITH_A_PATIENT = (S.TO_HOSPITAL, S.AT_HOSPITAL)

# A step that nobody reported may be skipped, and a tanker shuttles to and from the scene.
UNIT_MOVES: dict[S, set[S]] = {
    S.AVAILABLE: {S.PRE_ALERTED, S.DISPATCHED, S.RESTOCKING, S.AWAY, S.OUT_OF_SERVICE},
    S.PRE_ALERTED: {S.DISPATCHED, *_FREED},
    S.DISPATCHED: {S.EN_ROUTE, S.ON_SCENE, S.REFUSED, *_FREED},
    S.REFUSED: _FREED,
    S.EN_ROUTE: {S.ON_SCENE, S.TO_HOSPITAL, *_HOMEWARD},
    S.ON_SCENE: {*WITH_A_PATIENT, *_HOMEWARD},
    S.TO_HOSPITAL: {S.AT_HOSPITAL, S.HANDED_OVER, *_HOMEWARD},
    S.AT_HOSPITAL: {S.TO_HOSPITAL, S.HANDED_OVER, *_HOMEWARD},
    S.HANDED_OVER: {S.ON_SCENE, *_HOMEWARD},
    S.RETURNING: {S.ON_SCENE, S.RESTOCKING, S.IN_QUARTERS, *_FREED},
    S.RESTOCKING: {S.ON_SCENE, S.RETURNING, S.IN_QUARTERS, *_FREED},
    S.IN_QUARTERS: {S.RESTOCKING, *_FREED},
    S.AWAY: _FREED,
    S.OUT_OF_SERVICE: {S.AVAILABLE},
}

UNIT_STATE_NAMES = {
    S.AVAILABLE: N_("available"),
    S.PRE_ALERTED: N_("on pre-alert"),
    S.DISPATCHED: N_("called out"),
    S.REFUSED: N_("unable to go"),
    S.EN_ROUTE: N_("en route"),
    S.ON_SCENE: N_("on scene"),
    S.TO_HOSPITAL: N_("on its way to hospital"),
    S.AT_HOSPITAL: N_("at the hospital"),
    S.HANDED_OVER: N_("done handing over its patient"),
    S.RETURNING: N_("returning"),
    S.RESTOCKING: N_("restocking"),
    S.IN_QUARTERS: N_("in quarters"),
    S.AWAY: N_("away on a trip"),
    S.OUT_OF_SERVICE: N_("out of service"),
}


def check_move(unit: Unit, to: S) -> None:
    state = _(UNIT_STATE_NAMES[unit.status])
    if to is unit.status:
        raise ConflictError(_("{unit} is already {state}.", unit=unit.name, state=state))
    if to not in UNIT_MOVES[unit.status]:
        raise ConflictError(
            _(
                "{unit} is {state}, so it cannot now be {other}. /units shows its next steps.",
                unit=unit.name,
                state=state,
                other=_(UNIT_STATE_NAMES[to]),
            )
        )


def move_unit(
    tx: Transaction,
    actor: Actor,
    unit: Unit,
    to: S,
    *,
    incident_id: int | None = None,
    reason: str = "",
    at: datetime | None = None,
    logged_as: str | None = None,
) -> None:
    """The one way that a unit's state changes. The calling action checks permission."""
    check_move(unit, to)
    if S.OUT_OF_SERVICE in (to, unit.status):
        unit.in_service = to is not S.OUT_OF_SERVICE
    unit.state = S.AVAILABLE if to is S.OUT_OF_SERVICE else to
    unit.state_at = at or tx.now
    unit.state_reason = reason
    kind = logged_as or f"unit_{to}"
    record(tx, actor, kind, incident_id=incident_id, unit=unit.id, reason=reason)
    if to is S.AVAILABLE:
        freed = {"department_id": unit.department_id, "payload": {}, "due_at": tx.now}
        tx.add(timers.Timer(kind=FREED_TIMER, **freed))
        tx.wake(timers.TOPIC)
