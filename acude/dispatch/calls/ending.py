"""Cancelling, closing and discarding."""

from acude.dispatch.callouts.fallback import Called
from acude.dispatch.callouts.notes import tell
from acude.dispatch.callouts.paging import pages_for, update_pages
from acude.dispatch.callouts.pre_alert import end_pre_alert
from acude.dispatch.callouts.stand_downs import check_stand_down
from acude.dispatch.callouts.waves import review_other_calls
from acude.dispatch.calls.sending import release_units
from acude.dispatch.core import notices
from acude.dispatch.core.cards import operators_of, show_change
from acude.dispatch.core.incidents import assignments_of, get_open_incident, move, roll_of
from acude.dispatch.core.states import IncidentState
from acude.dispatch.core.tables import CalloutState, Incident
from acude.dispatch.scene import notices as scene_notices
from acude.dispatch.scene.access import is_commander
from acude.dispatch.scene.reliefs import call_off_relief
from acude.dispatch.scene.seats import crew_on
from acude.dispatch.scene.signing import ask_for_sheet, finish_if_all_back
from acude.dispatch.scene.telling import tell_members
from acude.errors import ConflictError, InvalidError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.reach import AS_PAGE
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.outbox import NoticeState, Priority
from acude.storage.transaction import Transaction
from acude.text import one_line, within

MAX_REASON = 500


async def discard_intake(tx: Transaction, actor: Actor, *, incident_id: int) -> None:
    incident = await get_open_incident(tx, actor, incident_id)
    move(tx, actor, incident, IncidentState.DISCARDED)
    await end_pre_alert(tx, actor, incident)
    await show_change(tx, incident)


async def incident_to_end(tx: Transaction, actor: Actor, incident_id: int) -> Incident:
    incident = await get_open_incident(tx, actor, incident_id, to=Permission.RESPOND)
    if not is_commander(actor, incident):
        actor.require(Permission.DISPATCH)
    return incident


async def cancel_incident(tx: Transaction, actor: Actor, *, incident_id: int, reason: str) -> None:
    """Everyone who was paged is told to stand down; pages that had not left never do.

    Once a crew has left, the call is aborted instead, and its crews are recalled.
    """
    incident = await incident_to_end(tx, actor, incident_id)
    reason = within(one_line(reason), MAX_REASON, name=_("Reason"))
    if not reason:
        raise InvalidError(_("Give a reason for cancelling."))
    state = IncidentState.ABORTED if incident.departed_at else IncidentState.CANCELLED
    move(tx, actor, incident, state, reason=reason)
    incident.end_reason = reason
    await _wind_up(tx, actor, incident, to_tell=await roll_of(tx, incident))


async def close_incident(
    tx: Transaction, actor: Actor, *, incident_id: int, commander_agrees: bool = False
) -> None:
    """If it has a commander, anyone else must have heard them say so: `commander_agrees`."""
    incident = await incident_to_end(tx, actor, incident_id)
    if incident.commander_id and not is_commander(actor, incident):
        if not commander_agrees:
            commander = await tx.load(Member, incident.commander_id)
            raise ConflictError(
                _("Closing needs the word of {name}, who is in command.", name=commander.name)
            )
        record(tx, actor, "word_to_close", incident_id=incident.id, members=[incident.commander_id])
    move(tx, actor, incident, IncidentState.CLOSED)
    on_their_way = [(c, member) for c, member in await roll_of(tx, incident) if c.may_come]
    await _wind_up(tx, actor, incident, to_tell=on_their_way)
    await ask_for_sheet(tx, incident)


async def _wind_up(
    tx: Transaction, actor: Actor, incident: Incident, *, to_tell: list[Called]
) -> None:
    await end_pre_alert(tx, actor, incident)
    await release_units(tx, actor, incident)
    await call_off_relief(tx, incident)
    # Crews that went out are recalled in other words, or are home already.
    went_out = {
        member.id
        for held, _unit in await assignments_of(tx, incident)
        if held.has_left
        for member in await crew_on(tx, held)
    }
    roll = await roll_of(tx, incident)
    pages = await pages_for(tx, [callout for callout, _member in roll])
    may_have_heard = {
        page.member_id
        for page in pages
        if page.went_out or page.doubts or page.state is NoticeState.SENDING
    }
    heard = [(c, m) for c, m in roll if m.id in may_have_heard or c.answered_at]
    ids_to_tell = {member.id for _callout, member in to_tell} - {actor.member_id, *went_out}
    standing_down = [(c, m) for c, m in heard if m.id in ids_to_tell]
    await tell(tx, incident, standing_down, notices.STAND_DOWN, {AS_PAGE: True})
    await check_stand_down(tx, incident, [member.id for _callout, member in standing_down])
    for callout, _member in roll:
        if callout.state is CalloutState.PENDING:
            callout.state = CalloutState.CANCELLED
    await update_pages(tx, heard, priority=Priority.REMINDER)
    if is_commander(actor, incident):
        await tell_members(
            tx, incident, await operators_of(tx, incident), scene_notices.ENDED, but=actor.member_id
        )
    await finish_if_all_back(tx, actor, incident)
    await review_other_calls(tx, incident)
    await show_change(tx, incident)
