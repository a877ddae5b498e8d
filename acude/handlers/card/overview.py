"""A card's main screen, which depends on how far the call has come."""

from acude.dispatch.states import STATE_NAMES, IncidentState
from acude.handlers import phrases
from acude.handlers.card.live import live_card
from acude.handlers.card.proposal import proposal_card
from acude.handlers.card.screens import MAIN, View, screen
from acude.handlers.message import Message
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
    return await live_card(view)
