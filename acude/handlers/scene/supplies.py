"""Requests for food, fuel and the like."""

from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import supplies
from acude.dispatch.scene.tables import SupplyRequest
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.registry import on_button, wording
from acude.handlers.scene.acts import done
from acude.i18n import _
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


def supplied_button(request: SupplyRequest) -> Button:
    return button(_("✅ Delivered: {text}", text=request.text), "supplied", request.id)


async def ask_for_supplies(chat: Chat, incident: Incident, text: str) -> None:
    request = await supplies.ask_for_supplies(
        chat.tx, chat.actor, incident_id=incident.id, text=text
    )
    lines = [_("📦 Asked for: {text}", text=request.text), phrases.short_title(incident)]
    await chat.reply(Message(lines, [[supplied_button(request)]]))


@wording(supplies.SUPPLY_WANTED.kind)
async def word_wanted(tx: Transaction, notice: Notice) -> Message | None:
    request = await tx.load(SupplyRequest, notice.payload["supply"])
    lines = [
        Bold(_("📦 Asked for: {text}", text=request.text)),
        await phrases.byline(tx, request.asked_by_id, await tx.load(Incident, request.incident_id)),
    ]
    return None if request.met_at else Message(lines, [[supplied_button(request)]])


@on_button("supplied")
async def mark_supplied(chat: Chat, request_id: int) -> None:
    request = await supplies.mark_supplied(chat.tx, chat.actor, request_id=request_id)
    incident = await chat.tx.load(Incident, request.incident_id)
    await done(chat, incident, _("✅ Delivered: {text}", text=request.text))
