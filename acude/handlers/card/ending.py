"""The ways a call ends. Each takes a second tap, since none can be undone."""

from acude.dispatch.ending import cancel_incident, close_incident, discard_intake
from acude.dispatch.intake import merge_call, record_incident
from acude.errors import InvalidError
from acude.handlers.card.screens import View, screen, show
from acude.handlers.chat import Chat
from acude.handlers.message import Bold, Button, Message
from acude.handlers.registry import on_button
from acude.i18n import N_, _

USUAL_REASONS = {
    "false": N_("False alarm"),
    "solved": N_("No longer needed"),
    "mistake": N_("Dispatched by mistake"),
}


def ending_row(view: View) -> list[Button]:
    if view.incident.number:
        return [view.go(_("Cancel"), "cancel"), view.go(_("Close"), "close")]
    return [view.go(_("Do not dispatch"), "drop")]


@screen("cancel", takes_text=True)
async def ask_reason(view: View) -> Message:
    lines = [
        view.title,
        "",
        Bold(_("Why is it cancelled? Tap a reason, or type it.")),
        _("Everyone paged will be told to stand down."),
    ]
    rows = [
        [view.act(_(reason), "cancel", key, style="danger")]
        for key, reason in USUAL_REASONS.items()
    ]
    return Message(lines, [*rows, view.back()])


@on_button("cancel")
async def cancel(chat: Chat, incident_id: int, reason: str) -> None:
    if reason not in USUAL_REASONS:
        raise InvalidError(_("Give a reason for cancelling."))
    await cancel_incident(
        chat.tx, chat.actor, incident_id=incident_id, reason=_(USUAL_REASONS[reason])
    )
    await show(chat, incident_id)


@screen("close")
async def confirm_closing(view: View) -> Message:
    lines = [view.title, "", Bold(_("Is it over? Closing frees its units."))]
    return Message(lines, [[*view.back(), view.act(_("Yes, close it"), "close", style="danger")]])


@on_button("close")
async def close(chat: Chat, incident_id: int) -> None:
    await close_incident(chat.tx, chat.actor, incident_id=incident_id)
    await show(chat, incident_id)


@screen("drop")
async def not_dispatching(view: View) -> Message:
    rows = [
        [view.act(_("Record it, send nobody yet"), "record")],
        [view.act(_("Discard it"), "discard", style="danger")],
        view.back(),
    ]
    return Message([view.title, "", Bold(_("What shall I do with this call?"))], rows)


@on_button("record")
async def keep(chat: Chat, incident_id: int) -> None:
    await record_incident(chat.tx, chat.actor, incident_id=incident_id)
    await show(chat, incident_id)


@on_button("discard")
async def discard(chat: Chat, incident_id: int) -> None:
    await discard_intake(chat.tx, chat.actor, incident_id=incident_id)
    await show(chat, incident_id)


@on_button("merge")
async def merge(chat: Chat, incident_id: int, into_id: int) -> None:
    target = await merge_call(chat.tx, chat.actor, incident_id=incident_id, into_id=into_id)
    await show(chat, target.id, anew=True)
