"""Asking for a pause, and the chief's answer."""

from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import ask, back, show
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.phrases import name_of
from acude.handlers.core.prompts import on_prompt
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.shifts.phrases import department_of, span_text
from acude.handlers.shifts.typed import about_whom, reading
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.people.tables import Department
from acude.scheduling import notices, pauses
from acude.scheduling.tables import Pause, PauseState
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

_MOST_SHOWN = 20
_OUTCOMES = {
    "scheduled": N_("⏸ Pause scheduled: no pages during it"),
    "refused": N_("Pause not granted"),
    "cancelled": N_("▶️ Pause cancelled"),
    "kept": N_("⏸ The pause stays as it was"),
}


def pause_line(department: Department, pause: Pause) -> str:
    parts = [f"⏸ {span_text(department, pause.span)}", pause.reason]
    if pause.state is PauseState.ASKED or pause.cancel_asked:
        parts.append(_("awaiting the chief"))
    return " · ".join(parts)


@command("pausa", "pause", N_("Ask for a pause in your shift"))
@on_button("pauses")
async def manage_pauses(chat: Chat, text: str = "") -> None:
    if text:
        await _request(chat, text)
        return
    chat.actor.require(Permission.RESPOND)
    department, is_chief = chat.actor.department, chat.actor.may(Permission.ADMINISTER)
    only = None if is_chief else chat.member.id
    found = (await pauses.open_pauses(chat.tx, department.id, member_id=only))[:_MOST_SHOWN]
    if not found:
        await ask_dates(chat, 0)
        return
    lines, rows = [], []
    for pause in found:
        who = f"{await name_of(chat.tx, pause.member_id)} " if is_chief else ""
        lines.append(who + pause_line(department, pause))
        rows.append([button(who + span_text(department, pause.span), "pause", pause.id)])
    new = button(_("Ask for a pause"), "pause_ask", 0)
    await show(chat, Message(lines, [*rows, [new]]))


@on_button("pause")
async def show_pause(chat: Chat, pause_id: int) -> None:
    pause = await pauses.open_pause(chat.tx, chat.actor, pause_id)
    request = await _request_to_chief(chat.tx, pause)
    if request and chat.actor.may(Permission.ADMINISTER):
        await show(chat, request)
        return
    actions = [
        button(_("Change it"), "pause_ask", pause.id),
        button(_("Cancel it"), "pause_drop", pause.id),
    ]
    await show(
        chat, Message([pause_line(chat.actor.department, pause)], [actions, [back("pauses")]])
    )


@on_button("pause_ask")
async def ask_dates(chat: Chat, replaces_id: int) -> None:
    question = [
        _("From when, until when, and why? At least a day ahead. For example:"),
        _("Friday to Sunday, travelling"),
        _("Saturday 14:00 to 20:00, an exam"),
    ]
    await ask(chat, question, "pause", replaces_id)


@on_prompt("pause")
async def take_dates(chat: Chat, replaces_id: int) -> None:
    await _request(chat, chat.incoming.text, replaces_id or None)


async def _request(chat: Chat, text: str, replaces_id: int | None = None) -> None:
    tx, actor = chat.tx, chat.actor
    named, text = await about_whom(chat, text)
    typed = reading(chat, text)
    span, member_id = typed.period(), (named or chat.member).id
    if replaces_id:
        old = await pauses.open_pause(tx, actor, replaces_id)
        member_id = old.member_id
        # One that has begun can only change its end.
        span = span._replace(start=old.starts_at) if old.starts_at <= tx.now else span
    if actor.may(Permission.ADMINISTER):
        pause = await pauses.schedule_pause(
            tx, actor, member_id=member_id, span=span, reason=typed.rest, replaces_id=replaces_id
        )
        await _show_outcome(chat, pause, "scheduled")
    else:
        pause = await pauses.ask_for_pause(
            tx, actor, span=span, reason=typed.rest, replaces_id=replaces_id
        )
        await _show_asked(chat, pause)


async def _show_asked(chat: Chat, pause: Pause) -> None:
    title = Bold(_("I have asked your chief, and will tell you the answer."))
    await show(chat, Message([title, pause_line(chat.actor.department, pause)]))


async def _show_outcome(chat: Chat, pause: Pause, outcome: str) -> None:
    who = await name_of(chat.tx, pause.member_id)
    when = span_text(chat.actor.department, pause.span)
    await show(chat, Message([Bold(_(_OUTCOMES[outcome])), f"{who} · {when}"]))


@on_button("pause_drop")
async def drop(chat: Chat, pause_id: int) -> None:
    if chat.actor.may(Permission.ADMINISTER):
        await decide_cancelling(chat, pause_id, True)
        return
    pause = await pauses.ask_to_cancel_pause(chat.tx, chat.actor, pause_id=pause_id)
    if pause.cancel_asked:
        await _show_asked(chat, pause)
    else:
        await _show_outcome(chat, pause, "cancelled")


def verdicts(verb: str, *arguments: object) -> list[Button]:
    return [
        button(_("Approve"), verb, *arguments, True, style="success"),
        button(_("Turn down"), verb, *arguments, False, style="danger"),
    ]


async def _request_to_chief(tx: Transaction, pause: Pause) -> Message | None:
    department = await tx.load(Department, pause.department_id)
    name = await name_of(tx, pause.member_id)
    lines = [span_text(department, pause.span), _("Reason: {reason}", reason=pause.reason)]
    if pause.state is PauseState.SCHEDULED and pause.cancel_asked:
        title = _("⏸ {name} asks to cancel their pause", name=name)
        return Message([Bold(title), *lines], [verdicts("pause_cancel", pause.id)])
    if pause.state is not PauseState.ASKED:
        return None
    if pause.replaces_id:
        old = await tx.load(Pause, pause.replaces_id)
        lines.append(_("In place of: {when}", when=span_text(department, old.span)))
    title = _("⏸ {name} asks for a pause", name=name)
    return Message([Bold(title), *lines], [verdicts("pause_decide", pause.id)])


@wording(notices.PAUSE_ASKED)
async def word_asked(tx: Transaction, notice: Notice) -> Message | None:
    return await _request_to_chief(tx, await tx.load(Pause, notice.payload["pause"]))


@on_button("pause_decide")
async def decide(chat: Chat, pause_id: int, approve: bool) -> None:
    pause = await pauses.decide_pause(chat.tx, chat.actor, pause_id=pause_id, approve=approve)
    await _show_outcome(chat, pause, "scheduled" if approve else "refused")


@on_button("pause_cancel")
async def decide_cancelling(chat: Chat, pause_id: int, approve: bool) -> None:
    pause = await pauses.cancel_pause(chat.tx, chat.actor, pause_id=pause_id, approve=approve)
    await _show_outcome(chat, pause, "cancelled" if approve else "kept")


@wording(notices.PAUSE_DECIDED)
async def word_decided(tx: Transaction, notice: Notice) -> Message:
    pause = await tx.load(Pause, notice.payload["pause"])
    when = span_text(await department_of(tx, notice), pause.span)
    return Message([Bold(_(_OUTCOMES[notice.payload["outcome"]])), f"{when} · {pause.reason}"])


@wording(notices.PAUSE_OVER)
async def word_over(tx: Transaction, notice: Notice) -> Message:
    return Message([_("▶️ Your pause is over, and pages reach you again.")])
