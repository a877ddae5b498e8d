"""The helper's side: accepting or declining, and following the asker's incident to its end."""

from sqlalchemy import select

from acude.dispatch.aid import crossing, ringing
from acude.dispatch.aid.asking import settled
from acude.dispatch.aid.crossing import Brief, Plea
from acude.dispatch.aid.links import conclude
from acude.dispatch.aid.mirroring import corrections, mirror
from acude.dispatch.aid.needs import propose_what_is_needed
from acude.dispatch.aid.tables import AidCall, AidState
from acude.dispatch.aid.telling import tell_of
from acude.dispatch.callouts.notes import responders_of
from acude.dispatch.calls.ending import MAX_REASON, cancel_incident, close_incident, discard_intake
from acude.dispatch.calls.intake import open_intake
from acude.dispatch.core.incidents import assignments_of
from acude.dispatch.core.tables import Incident
from acude.i18n import _, speaking
from acude.people.actors import Actor, record, system_actor
from acude.people.roles import Permission
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction
from acude.text import one_line, shorten, within


async def _answering(tx: Transaction, actor: Actor, call_id: int) -> tuple[AidCall, Plea, Brief]:
    actor.require(Permission.DISPATCH)
    call = await tx.find(AidCall, call_id, department_id=actor.department.id)
    if not call.is_pending:
        raise settled(call.state)
    plea = await crossing.plea_of(tx, call.request_id)
    if plea.brief is None:
        raise settled(AidState.WITHDRAWN)
    call.answered_at = tx.now
    await ringing.stop_ringing(tx, call, but=actor.member_id)
    await crossing.nudge_asker(tx, call)
    return call, plea, plea.brief


async def accept_aid(tx: Transaction, actor: Actor, *, call_id: int) -> Incident:
    """Gives the department's own incident for it, to be dispatched as any other is."""
    call, plea, brief = await _answering(tx, actor, call_id)
    helping = next((c.incident_id for c in await crossing.accepted_before(tx, call)), None)
    if helping:
        incident, call.state = await tx.load(Incident, helping), AidState.ADDED
    else:
        incident = await open_intake(tx, actor)
        # What is stored is read by the whole department, whatever the browser's language.
        with speaking(actor.department.options.language):
            await mirror(tx, actor, incident, plea, None, brief)
        await propose_what_is_needed(tx, actor, incident, plea.need)
        incident.has_aid = True
        call.state, call.incident_id = AidState.ACCEPTED, incident.id
        call.brief = brief.model_dump(mode="json")
    about = {"department": plea.department, "need": plea.need}
    record(tx, actor, "aid_accepted", incident_id=incident.id, **about)
    return incident


async def decline_aid(tx: Transaction, actor: Actor, *, call_id: int, reason: str = "") -> AidCall:
    reason = within(one_line(reason), MAX_REASON, name=_("Reason"))
    call, plea, _brief = await _answering(tx, actor, call_id)
    call.state, call.reason = AidState.DECLINED, reason
    record(tx, actor, "aid_declined", department=plea.department, need=plea.need, reason=reason)
    return call


async def hear_asker(tx: Transaction, timer: Timer) -> None:
    request_id = timer.payload["request"]
    plea = await crossing.plea_of(tx, request_id)
    call = await tx.first(select(AidCall).where(AidCall.request_id == request_id))
    system = await system_actor(tx, timer.department_id)
    if call is None:
        if plea.brief:
            await ringing.receive(tx, timer.department_id, request_id, plea)
    elif call.is_pending:
        if plea.brief is None:
            conclude(call, AidState.WITHDRAWN)
            record(tx, system, "aid_not_needed", department=plea.department, text="")
            await ringing.stop_ringing(tx, call)
    elif call.is_live and call.incident_id:
        incident = await tx.load(Incident, call.incident_id)
        with speaking(system.department.options.language):
            if plea.brief:
                await _follow(tx, system, incident, call, plea, plea.brief)
            else:
                await _end(tx, system, incident, call, plea)


async def _follow(
    tx: Transaction, system: Actor, incident: Incident, call: AidCall, plea: Plea, new: Brief
) -> None:
    old = Brief.model_validate(call.brief)
    if text := corrections(old, new):
        call.brief = new.model_dump(mode="json")
        await tell_of(tx, incident, "aid_corrected", department=plea.department, text=text)
        if not call.is_merged:
            await mirror(tx, system, incident, plea, old, new)


async def _end(
    tx: Transaction, system: Actor, incident: Incident, call: AidCall, plea: Plea
) -> None:
    """The incident ends too, unless it is the department's own or has a commander to ask."""
    conclude(call, AidState.ENDED)
    about = {"department": plea.department, "text": plea.end_reason}
    kind = "aid_over" if plea.is_closed else "aid_not_needed"
    if call.is_merged or incident.commander_id:
        crew = [] if call.is_merged else await responders_of(tx, incident, but=None)
        await tell_of(tx, incident, kind, [member for _callout, member in crew], **about)
        return
    await tell_of(tx, incident, kind, **about)
    trips = [held for held, _unit in await assignments_of(tx, incident)]
    has_served = any(held.on_scene_at for held in trips) or (
        plea.is_closed and incident.dispatched_at
    )
    if incident.number is None:
        await discard_intake(tx, system, incident_id=incident.id)
    elif has_served:
        await close_incident(tx, system, incident_id=incident.id)
    else:
        reason = plea.end_reason or _("No longer needed")
        reason = shorten(f"{plea.department}: {reason}", MAX_REASON)
        await cancel_incident(tx, system, incident_id=incident.id, reason=reason)
