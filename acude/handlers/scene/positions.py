"""Locations shared by those who are responding."""

from acude.dispatch.core.tables import Assignment, Incident
from acude.dispatch.scene import notices
from acude.dispatch.scene.mayday import mayday_of
from acude.dispatch.scene.positions import Outcome, share_position
from acude.fleet.tables import Unit, UnitState
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message
from acude.handlers.core.registry import wording
from acude.handlers.core.said import Said
from acude.handlers.scene.steps import step_button
from acude.i18n import _
from acude.people.actors import actor_for
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


async def _share(chat: Chat) -> Outcome:
    """In whichever of their departments they are responding."""
    incoming = chat.incoming
    # A pin that was forwarded, or picked from a list of places, is not where its sender is.
    if incoming.is_forwarded or incoming.is_venue:
        return Outcome.NOT_RESPONDING
    for member in chat.memberships:
        actor = await actor_for(chat.tx, member, channel=incoming.channel)
        if incoming.location and incoming.location.is_on_earth:
            outcome = await share_position(
                chat.tx,
                actor,
                position=incoming.location,
                at=incoming.at,
                accuracy_m=incoming.accuracy_m,
                by_hand=not incoming.is_live_update,
            )
            if outcome is not Outcome.NOT_RESPONDING:
                return outcome
    return Outcome.NOT_RESPONDING


async def follow(chat: Chat) -> None:
    await _share(chat)


async def take_location(chat: Chat, _said: Said) -> bool:
    """False for a pin from someone who is on no call."""
    incoming = chat.incoming
    if incoming.is_forwarded or incoming.is_venue:
        if await mayday_of(chat.tx, chat.member.id):
            await chat.reply(_("📍 That is not where you are. Share your own location here."))
            return True
        return False
    outcome = await _share(chat)
    if outcome is Outcome.OUT_OF_ORDER:
        await chat.reply(_("I already have a newer position of yours, and have kept that one."))
    elif outcome is Outcome.KEPT:
        await chat.reply(_("📍 Position noted. It is kept only while you are responding."))
    elif incoming.is_live:
        await chat.reply(
            _("You are on no call, so I keep no position. If you go to one while sharing, I will.")
        )
    return incoming.is_live or outcome is not Outcome.NOT_RESPONDING


@wording(notices.ARRIVED)
async def word_arrived(tx: Transaction, notice: Notice) -> Message | None:
    held = await tx.load(Assignment, notice.payload["assignment"])
    incident, unit = await tx.load(Incident, held.incident_id), await tx.load(Unit, held.unit_id)
    if held.on_scene_at or held.released_at or not incident.is_active:
        return None
    lines = [Bold(_("🔵 Has {unit} arrived?", unit=unit.name)), phrases.short_title(incident)]
    return Message(lines, [[step_button(unit, incident.id, UnitState.ON_SCENE)]])
