"""A card's main screen, which depends on how far the call has come."""

from acude.dispatch.core.states import STATE_NAMES, IncidentState
from acude.dispatch.scene.access import is_commander
from acude.dispatch.scene.seats import ride_of
from acude.handlers.card.live import live_card
from acude.handlers.card.proposal import proposal_card
from acude.handlers.card.screens import MAIN, View, screen
from acude.handlers.core import phrases
from acude.handlers.core.message import Message
from acude.handlers.scene.commanding import command_card
from acude.handlers.scene.unit_card import unit_card
from acude.i18n import _
from acude.people.roles import Permission


@screen(MAIN, needs=None)
async def main(view: View) -> Message:
    incident = view.incident
    if (
        incident.is_open
        and incident.dispatched_at is None
        and Permission.DISPATCH in view.permissions
    ):
        return await proposal_card(view)
    if incident.number is None or incident.state is IncidentState.MERGED:
        state = _(STATE_NAMES[incident.state])
        return Message(
            [f"✖️ {phrases.short_title(incident)}", _("This call is {state}.", state=state)]
        )
    actor = view.actor
    if actor and incident.is_active and is_commander(actor, incident) and incident.dispatched_at:
        return await command_card(view)
    ride = await ride_of(view.tx, actor.member_id) if actor and incident.dispatched_at else None
    if (
        ride
        and ride.incident_id == incident.id
        and actor
        and actor.member_id != incident.operator_id
    ):
        return await unit_card(view, str(ride.unit_id))
    return await live_card(view)


@screen("call", needs=Permission.RESPOND)
async def whole_call(view: View) -> Message:
    """For a commander or a crew, whose main screen is their own part."""
    return await (live_card(view) if view.incident.dispatched_at else main(view))
