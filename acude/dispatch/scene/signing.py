"""After the end: the last crew's return, the signature, and corrections."""

from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.core.cards import show_change
from acude.dispatch.core.incidents import already, assignments_of, get_incident, move
from acude.dispatch.core.states import IncidentState
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import notices
from acude.dispatch.scene.access import is_commander, require_command
from acude.dispatch.scene.telling import tell_members
from acude.errors import ConflictError, InvalidError, NotAllowedError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction
from acude.text import clean, one_line, within

SIGN_TIMER = "sign_reminder"
# Fired in `reports/`, which draws the sheet.
SHEET_TIMER = "final_sheet"
REMIND_EVERY = timedelta(hours=12)
MAX_SUMMARY = 4000
MAX_MATERIALS = 2000
MAX_CORRECTION = 500
SIGNABLE = (IncidentState.CLOSED, IncidentState.FINISHED, IncidentState.ABORTED)


async def finish_if_all_back(tx: Transaction, actor: Actor, incident: Incident) -> None:
    if incident.state not in SIGNABLE or incident.finished_at:
        return
    if all(held.is_back for held, _unit in await assignments_of(tx, incident)):
        incident.finished_at = tx.now
        if incident.state is IncidentState.ABORTED:
            record(tx, actor, IncidentState.FINISHED.value, incident_id=incident.id)
        elif incident.departed_at:
            move(tx, actor, incident, IncidentState.FINISHED)
        await _ask_for_signature(tx, incident)


async def _ask_for_signature(tx: Transaction, incident: Incident) -> None:
    commander = await tx.load(Member, incident.commander_id) if incident.commander_id else None
    if commander and commander.active and incident.signed_at is None:
        await tell_members(tx, incident, [commander], notices.SIGN)
        await set_timer(
            tx,
            SIGN_TIMER,
            department_id=incident.department_id,
            due_at=tx.now + REMIND_EVERY,
            payload={"incident": incident.id},
        )


async def ask_for_sheet(tx: Transaction, incident: Incident) -> None:
    await set_timer(
        tx,
        SHEET_TIMER,
        department_id=incident.department_id,
        due_at=tx.now,
        payload={"incident": incident.id},
    )


async def remind_to_sign(tx: Transaction, timer: Timer) -> None:
    await _ask_for_signature(tx, await tx.load(Incident, timer.payload["incident"]))


def may_sign(actor: Actor, incident: Incident) -> bool:
    """Its commander or a chief; if it had no commander, any officer."""
    stands_in = Permission.ADMINISTER if incident.commander_id else Permission.COMMAND
    return is_commander(actor, incident) or actor.may(stands_in)


async def awaiting_signature(tx: Transaction, actor: Actor, *, limit: int = 20) -> list[Incident]:
    """Those that the actor may sign, newest first."""
    actor.require(Permission.RESPOND)
    query = select(Incident).where(
        Incident.department_id == actor.department.id,
        Incident.state.in_(SIGNABLE),
        Incident.finished_at.is_not(None),
        Incident.signed_at.is_(None),
    )
    query = query.order_by(Incident.id.desc()).limit(limit)
    own = await tx.all(query.where(Incident.commander_id == (actor.member_id or 0)))
    return own or [incident for incident in await tx.all(query) if may_sign(actor, incident)]


async def signable_incident(tx: Transaction, actor: Actor, incident_id: int) -> Incident:
    incident = await get_incident(tx, actor, incident_id)
    if not may_sign(actor, incident):
        raise NotAllowedError(_("Its commander signs it, or a chief."))
    if incident.signed_at:
        raise ConflictError(_("It is already signed. To change something, use /correct."))
    if incident.is_open:
        raise ConflictError(_("Close the call before you sign it."))
    if incident.state not in SIGNABLE:
        raise already(incident)
    if out := [unit.name for held, unit in await assignments_of(tx, incident) if not held.is_back]:
        raise ConflictError(
            _("It is signed once every crew is back. Still out: {units}.", units=", ".join(out))
        )
    return incident


async def sign_incident(
    tx: Transaction, actor: Actor, *, incident_id: int, summary: str, materials: str = ""
) -> Incident:
    incident = await signable_incident(tx, actor, incident_id)
    incident.summary = within(clean(summary), MAX_SUMMARY, name=_("Summary"))
    incident.materials = within(clean(materials), MAX_MATERIALS, name=_("Materials used"))
    if not incident.summary:
        raise InvalidError(_("Write a summary of what was done."))
    incident.signed_at, incident.signed_by_id = tx.now, actor.member_id
    # An aborted call keeps that state, so that it is never counted as one that was worked.
    if incident.state is IncidentState.ABORTED:
        record(tx, actor, IncidentState.SIGNED.value, incident_id=incident.id)
    else:
        move(tx, actor, incident, IncidentState.SIGNED)
    await ask_for_sheet(tx, incident)
    await show_change(tx, incident)
    return incident


async def correct_incident(
    tx: Transaction, actor: Actor, *, incident_id: int, text: str, reason: str
) -> None:
    """The number and the recorded times never change: this adds what is right, and why."""
    incident = await get_incident(tx, actor, incident_id)
    require_command(actor, incident)
    text = within(one_line(text), MAX_CORRECTION, name=_("Correction"))
    reason = within(one_line(reason), MAX_CORRECTION, name=_("Reason"))
    if not text or not reason:
        raise InvalidError(
            _(
                "A correction needs what is right and why, as in: /correct B-1 arrived "
                "at 14:05; reported late"
            )
        )
    record(tx, actor, "correction", incident_id=incident.id, text=text, reason=reason)
    await show_change(tx, incident)
