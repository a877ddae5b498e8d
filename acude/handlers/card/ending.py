"""The ways a call ends. Each takes a second tap, since none can be undone."""

from datetime import timedelta

from acude.dispatch.calls.ending import cancel_incident, close_incident, discard_intake
from acude.dispatch.calls.intake import merge_call, record_incident
from acude.dispatch.scene.access import commands, is_commander
from acude.errors import InvalidError
from acude.handlers.card.screens import View, main_screen, screen, show
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message
from acude.handlers.core.prompts import on_prompt
from acude.handlers.core.registry import on_button
from acude.handlers.scene.standing import mayday_lines, release_lines, roll_lines, trips_of
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.people.tables import Member

_REASON = "cancel_reason"
USUAL_REASONS = {
    "false": N_("False alarm"),
    "solved": N_("No longer needed"),
    "mistake": N_("Dispatched by mistake"),
}


def ending_row(view: View) -> list[Button]:
    if view.incident.number:
        label = _("Abort") if view.incident.departed_at else _("Cancel")
        return [view.go(label, "cancel"), view.go(_("Close"), "close")]
    return [view.go(_("Do not dispatch"), "drop")]


def _may_end(view: View) -> bool:
    return view.incident.is_open and view.actor is not None and commands(view.actor, view.incident)


@screen("cancel", needs=Permission.RESPOND, asks=_REASON)
async def ask_reason(view: View) -> Message:
    if not _may_end(view):
        return await main_screen(view)
    lines = [
        view.title,
        "",
        Bold(_("Why is it cancelled? Tap a reason, or type it.")),
        _("Everyone paged will be told to stand down."),
    ]
    if view.incident.departed_at:
        lines.append(_("Crews have left, so it is aborted and they are recalled."))
    rows = [
        [view.act(_(reason), "cancel", key, style="danger")]
        for key, reason in USUAL_REASONS.items()
    ]
    return Message(lines, [*rows, view.back()])


# It cannot be undone, so a screen that is left open soon stops waiting.
@on_prompt(_REASON, lasts=timedelta(minutes=2))
async def reason_typed(chat: Chat, incident_id: int, *_screen: str) -> None:
    await cancel_incident(chat.tx, chat.actor, incident_id=incident_id, reason=chat.incoming.text)
    await show(chat, incident_id)


@on_button("cancel")
async def cancel(chat: Chat, incident_id: int, reason: str) -> None:
    if reason not in USUAL_REASONS:
        raise InvalidError(_("Give a reason for cancelling."))
    await cancel_incident(
        chat.tx, chat.actor, incident_id=incident_id, reason=_(USUAL_REASONS[reason])
    )
    await show(chat, incident_id)


@screen("close", needs=Permission.RESPOND)
async def confirm_closing(view: View) -> Message:
    tx, incident = view.tx, view.incident
    if not _may_end(view) or view.actor is None:
        return await main_screen(view)
    trips = await trips_of(tx, incident)
    out = [unit.name for held, unit in trips if held.has_left and not held.released_at]
    lines = [view.title, *await mayday_lines(tx, view.department, incident), ""]
    if out:
        lines += [
            Bold(_("Is it over?")),
            _(
                "Each of these is available only once its leader confirms it: {units}",
                units=", ".join(out),
            ),
        ]
    else:
        lines.append(Bold(_("Is it over? Closing frees its units.")))
    lines += [*await release_lines(tx, incident), *await roll_lines(tx, view.department, incident)]
    if incident.commander_id is None or is_commander(view.actor, incident):
        return Message(
            lines, [[*view.back(), view.act(_("Yes, close it"), "close", style="danger")]]
        )
    name = (await tx.load(Member, incident.commander_id)).name
    lines.append(_("Closing needs the word of {name}, who is in command.", name=name))
    rows = [
        [view.act(_("📻 {name} said so by radio", name=name), "close", True, style="danger")],
        [view.act(_("Ask {name}", name=name), "do", "ask_to_close")],
    ]
    return Message(lines, [*rows, view.back()])


@on_button("close")
async def close(chat: Chat, incident_id: int, commander_agrees: bool = False) -> None:
    await close_incident(
        chat.tx, chat.actor, incident_id=incident_id, commander_agrees=commander_agrees
    )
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
