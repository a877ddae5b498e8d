"""Cancelling, closing and discarding."""

from acude.dispatch import notices
from acude.dispatch.answers import update_pages
from acude.dispatch.cards import refresh_cards
from acude.dispatch.delivery import pages_for
from acude.dispatch.fallback import Called
from acude.dispatch.incidents import get_open_incident, move, roll_of
from acude.dispatch.notes import tell
from acude.dispatch.sending import release_units
from acude.dispatch.states import IncidentState
from acude.dispatch.tables import CalloutState, Incident
from acude.errors import InvalidError
from acude.i18n import _
from acude.people.actors import Actor
from acude.storage.outbox import NoticeState, Priority
from acude.storage.transaction import Transaction
from acude.text import one_line, within

MAX_REASON = 500


async def discard_intake(tx: Transaction, actor: Actor, *, incident_id: int) -> None:
    incident = await get_open_incident(tx, actor, incident_id)
    move(tx, actor, incident, IncidentState.DISCARDED)
    await refresh_cards(tx, incident)


async def cancel_incident(tx: Transaction, actor: Actor, *, incident_id: int, reason: str) -> None:
    """Everyone who was paged is told to stand down; pages that had not left never do."""
    incident = await get_open_incident(tx, actor, incident_id)
    reason = within(one_line(reason), MAX_REASON, name=_("Reason"))
    if not reason:
        raise InvalidError(_("Give a reason for cancelling."))
    move(tx, actor, incident, IncidentState.CANCELLED, reason=reason)
    incident.end_reason = reason
    await _wind_up(tx, actor, incident, to_tell=await roll_of(tx, incident))


async def close_incident(tx: Transaction, actor: Actor, *, incident_id: int) -> None:
    """Those who may still be on their way are told that it is over."""
    incident = await get_open_incident(tx, actor, incident_id)
    move(tx, actor, incident, IncidentState.CLOSED)
    on_their_way = [(c, member) for c, member in await roll_of(tx, incident) if c.may_come]
    await _wind_up(tx, actor, incident, to_tell=on_their_way)


async def _wind_up(
    tx: Transaction, actor: Actor, incident: Incident, *, to_tell: list[Called]
) -> None:
    await release_units(tx, actor, incident)
    roll = await roll_of(tx, incident)
    pages = await pages_for(tx, [callout for callout, _member in roll])
    may_have_heard = {
        page.member_id
        for page in pages
        if page.went_out or page.doubts or page.state is NoticeState.SENDING
    }
    heard = [(c, m) for c, m in roll if m.id in may_have_heard or c.answered_at]
    ids_to_tell = {member.id for _callout, member in to_tell} - {actor.member_id}
    await tell(tx, incident, [(c, m) for c, m in heard if m.id in ids_to_tell], notices.STAND_DOWN)
    for callout, _member in roll:
        if callout.state is CalloutState.PENDING:
            callout.state = CalloutState.CANCELLED
    await update_pages(tx, heard, priority=Priority.REMINDER)
    await refresh_cards(tx, incident)
