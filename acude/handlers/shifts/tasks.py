"""Recording, editing and listing station work."""

from datetime import datetime

from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import ask, back, show
from acude.handlers.core.message import Bold, Message, button, in_rows
from acude.handlers.core.phrases import name_of
from acude.handlers.core.prompts import on_prompt
from acude.handlers.core.registry import command, on_button
from acude.handlers.shifts.phrases import moment_text
from acude.handlers.shifts.typed import reading
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.scheduling import tasks
from acude.scheduling.tables import TaskKind
from acude.text import shorten

_PAGE = 8


@command("tareas", "tasks", N_("Record and list station work"))
async def show_tasks(chat: Chat, _rest: str) -> None:
    await list_tasks(chat, 0)


@on_button("tasks")
async def list_tasks(chat: Chat, page: int) -> None:
    chat.actor.require(Permission.RESPOND)
    page = min(max(page, 0), 10**6)
    found = await tasks.list_tasks(
        chat.tx, chat.department_id, limit=_PAGE + 1, offset=page * _PAGE
    )
    lines: list[str] = [Bold(_("🧹 Station work"))]
    edits = []
    for number, task in enumerate(found[:_PAGE], page * _PAGE + 1):
        when = moment_text(chat.actor.department, task.done_at)
        who = await name_of(chat.tx, task.member_id)
        kind = _(tasks.KIND_NAMES[task.kind])
        lines.append(f"{number}. {when} · {kind} · {who}: {shorten(task.description, 200)}")
        if task.member_id == chat.member.id or chat.actor.may(Permission.ADMINISTER):
            edits.append(button(f"✏️ {number}", "task", task.id))
    lines.append(_("To record one, tap its kind."))
    turns = [button("◀️", "tasks", page - 1)] * (page > 0)
    turns += [button("▶️", "tasks", page + 1)] * (len(found) > _PAGE)
    kinds = [button(f"➕ {_(name)}", "task_new", kind) for kind, name in tasks.KIND_NAMES.items()]
    await show(chat, Message(lines, [*in_rows(kinds, 2), *in_rows(edits, 4), turns]))


@on_button("task_new")
async def ask_description(chat: Chat, kind: TaskKind) -> None:
    question = [
        Bold(_(tasks.KIND_NAMES[kind])),
        _(
            "What did you do? If it was not just now, start with when: yesterday "
            "18:00 washed the hoses"
        ),
    ]
    await ask(chat, question, "task_new", kind, choices=[[back("tasks", 0)]])


def _when_and_what(chat: Chat) -> tuple[datetime | None, str]:
    """A leading number, as in "1/2 tanque", is a date only if a time comes with it."""
    text = chat.incoming.text
    typed = reading(chat, text, past=True)
    if text[:1].isdecimal() and ":" not in text[:20]:
        return None, text
    done_at = typed.moment(bare_hours=False)
    return done_at, typed.rest


@on_prompt("task_new")
async def take_description(chat: Chat, kind: TaskKind) -> None:
    done_at, description = _when_and_what(chat)
    task = await tasks.record_task(
        chat.tx, chat.actor, kind=kind, description=description, done_at=done_at
    )
    await show_task(chat, task.id)


@on_button("task")
async def show_task(chat: Chat, task_id: int) -> None:
    task = await tasks.own_task(chat.tx, chat.actor, task_id)
    when = moment_text(chat.actor.department, task.done_at)
    edits = [
        button(_("Type"), "task_kinds", task.id),
        button(_("When"), "task_edit", task.id, True),
        button(_("Description"), "task_edit", task.id, False),
    ]
    lines = [Bold(f"✅ {_(tasks.KIND_NAMES[task.kind])} · {when}"), task.description]
    await show(chat, Message(lines, [edits, [back("tasks", 0)]]))


@on_button("task_kinds")
async def offer_kinds(chat: Chat, task_id: int) -> None:
    task = await tasks.own_task(chat.tx, chat.actor, task_id)
    kinds = [button(_(name), "task_kind", task.id, kind) for kind, name in tasks.KIND_NAMES.items()]
    await show(chat, Message([task.description], [*in_rows(kinds, 2), [back("task", task.id)]]))


@on_button("task_kind")
async def change_kind(chat: Chat, task_id: int, kind: TaskKind) -> None:
    await tasks.edit_task(chat.tx, chat.actor, task_id=task_id, kind=kind)
    await show_task(chat, task_id)


@on_button("task_edit")
async def ask_change(chat: Chat, task_id: int, is_time: bool) -> None:
    task = await tasks.own_task(chat.tx, chat.actor, task_id)
    if is_time:
        question = _("When was it? For example: yesterday 18:00")
    else:
        question = _("Say what was done.")
    await ask(chat, question, "task_edit", task.id, int(is_time), choices=[[back("task", task.id)]])


@on_prompt("task_edit")
async def take_change(chat: Chat, task_id: int, is_time: bool) -> None:
    if is_time:
        typed = reading(chat, chat.incoming.text, past=True)
        done_at = typed.moment()
        typed.finish()
        await tasks.edit_task(chat.tx, chat.actor, task_id=task_id, done_at=done_at)
    else:
        await tasks.edit_task(chat.tx, chat.actor, task_id=task_id, description=chat.incoming.text)
    await show_task(chat, task_id)
