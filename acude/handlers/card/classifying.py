"""Choosing a call's type, by questions or from the list, and its severity."""

from acude.dispatch.calls.intake import (
    answer_question,
    edit_incident,
    narrowing_of,
    restart_questions,
)
from acude.dispatch.core.call_types import active_call_types, is_within, topmost
from acude.dispatch.core.choices import choices_of
from acude.dispatch.core.questions import DONT_KNOW, Narrowing
from acude.dispatch.core.tables import CallType, Severity
from acude.handlers.card.screens import View, screen, show
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message, in_rows
from acude.handlers.core.registry import on_button
from acude.i18n import _


def question_rows(view: View, narrowing: Narrowing) -> tuple[str, list[list[Button]]]:
    """The next question and its answers; with none left, the types still in the running."""
    whole_list = view.go(_("All types"), "types")
    question = narrowing.question
    if question is None:
        options = topmost(narrowing.candidates)
        if len(options) == 1:
            options = _children(options[0], narrowing.candidates) or options
        rows = [[_type_button(view, option, narrowing.candidates)] for option in options[:20]]
        return _("Which fits best?"), [*rows, [whole_list]]
    rows = [
        [view.act(question.answers[n]["label"], "reply", question.id, n)] for n in narrowing.offered
    ]
    dont_know = view.act(_("I do not know"), "reply", question.id, DONT_KNOW)
    return question.text, [*rows, [dont_know, whole_list]]


async def type_rows(view: View) -> list[list[Button]]:
    """The types that the call's words fit equally well. The one in force is ticked."""
    rows = []
    for call_type_id in choices_of(view.incident).types_in_doubt:
        call_type = await view.tx.load(CallType, call_type_id)
        mark = "✔️" if call_type is view.call_type else call_type.icon
        label = f"{mark} {phrases.type_name(call_type, 44)}".strip()
        rows.append([view.act(label, "classify", call_type.id)])
    return rows


def _children(family: CallType, types: list[CallType]) -> list[CallType]:
    return topmost(t for t in types if t is not family and is_within(t.code, family.code))


def _type_button(view: View, call_type: CallType, types: list[CallType]) -> Button:
    label = f"{call_type.icon} {phrases.type_name(call_type, 44)}".strip()
    if any(t is not call_type and is_within(t.code, call_type.code) for t in types):
        return view.go(f"{label} ›", "types", call_type.id)
    return view.act(label, "classify", call_type.id)


@screen("ask")
async def next_question(view: View) -> Message:
    question, rows = question_rows(view, await narrowing_of(view.tx, view.incident))
    if view.incident.dispatched_at is None:
        rows.append([view.act(_("Dispatch"), "dispatch", style="danger")])
    lines = [view.title, *([] if view.incident.address else [_("📍 Type the address")])]
    return Message([*lines, "", Bold(question)], [*rows, view.back()])


@on_button("reply")
async def reply_to_question(chat: Chat, incident_id: int, question_id: int, position: int) -> None:
    narrowing = await answer_question(
        chat.tx, chat.actor, incident_id=incident_id, question_id=question_id, position=position
    )
    nothing_finer = len(narrowing.candidates) == 1 or position == DONT_KNOW
    settled = narrowing.best_guess and narrowing.question is None and nothing_finer
    await show(chat, incident_id, *([] if settled else ["ask"]))


@on_button("guide")
async def start_questions(chat: Chat, incident_id: int) -> None:
    await restart_questions(chat.tx, chat.actor, incident_id=incident_id)
    await show(chat, incident_id, "ask")


@screen("types")
async def type_list(view: View, family_id: str = "0", page: str = "0") -> Message:
    types = await active_call_types(view.tx, view.department.id)
    family = next((call_type for call_type in types if str(call_type.id) == family_id), None)
    listed = _children(family, types) if family else topmost(types)
    shown, turns = view.paged(listed, page, "types", family.id if family else 0)
    if family:
        first = view.act(
            f"✔️ {phrases.type_name(family, 44)}", "classify", family.id, style="primary"
        )
    else:
        first = view.act(_("❓ Ask me questions"), "guide", style="primary")
    rows = [[first], *([_type_button(view, call_type, types)] for call_type in shown), turns]
    back = view.back("types") if family else view.back()
    return Message([view.title, "", Bold(_("What type of call is it?"))], [*rows, back])


@on_button("classify")
async def set_type(chat: Chat, incident_id: int, call_type_id: int) -> None:
    await edit_incident(chat.tx, chat.actor, incident_id=incident_id, call_type_id=call_type_id)
    await show(chat, incident_id)


@screen("severity")
async def severities(view: View) -> Message:
    buttons = (
        view.act(
            f"{phrases.SEVERITY_MARKS[severity]} {phrases.severity_name(severity).capitalize()}",
            "severity",
            severity,
            style="primary" if severity is view.incident.severity else None,
        )
        for severity in Severity
    )
    lines = [view.title, "", Bold(_("How severe is it?")), _("High pages the whole corps.")]
    return Message(lines, [*in_rows(buttons, 3), view.back()])


@on_button("severity")
async def set_severity(chat: Chat, incident_id: int, severity: Severity) -> None:
    await edit_incident(chat.tx, chat.actor, incident_id=incident_id, severity=severity)
    await show(chat, incident_id)
