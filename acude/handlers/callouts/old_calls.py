"""Asking the operator whether a call from before a long stop still needs anybody."""

from acude.dispatch.callouts.old_calls import OLD_CALL
from acude.dispatch.callouts.silence import resume_call
from acude.dispatch.core.tables import Incident
from acude.handlers.core import ages, phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import on_button, wording
from acude.i18n import _
from acude.people.tables import Department
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


@wording(OLD_CALL.kind)
async def word_question(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    department = await tx.load(Department, incident.department_id)
    if incident.held_at is None:
        return None
    return Message(
        [
            Bold(f"⏸ {_(OLD_CALL.title)}: {phrases.short_title(incident)}"),
            *ages.age_lines(department, incident.received_at, tx.now),
            _("Acude was stopped or cut off. It pages nobody for this call until you say so."),
        ],
        [
            [
                button(_("🔔 Page again"), "resume_call", incident.id, style="primary"),
                button(_("🏁 It is over"), "do", incident.id, "close"),
            ]
        ],
    )


@on_button("resume_call")
async def resume(chat: Chat, incident_id: int) -> None:
    incident, count = await resume_call(chat.tx, chat.actor, incident_id=incident_id)
    said = _("🔔 The call goes on. Paged again: {count}.", count=count)
    await chat.reply(Message([said, phrases.short_title(incident)]), in_place=True)
