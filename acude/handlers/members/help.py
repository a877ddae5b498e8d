"""What the bot can do, for whoever is asking."""

from collections.abc import Iterable

from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button, in_rows
from acude.handlers.core.registry import COMMANDS, Command, command, on_button
from acude.handlers.members.topics import EVERYDAY, IN_MENU, TOPICS, commands_for, name_of, topic_of
from acude.handlers.radio.entrances import radio_help
from acude.i18n import N_, Language, _, speaking
from acude.people.departments import has_several
from acude.people.roles import Permission, name_roles
from acude.people.tables import Department
from acude.text import fold, shorten, words

# With `/ayuda`. The longer menu is for those who dispatch, command or administer.
_MENU_LENGTH, _LONGER_MENU_LENGTH = 8, 12
_LEADING = {Permission.DISPATCH, Permission.COMMAND, Permission.ADMINISTER}
# Telegram's limit.
_SUMMARY_LENGTH = 256
_MOST_FOUND = 8


def menu(permissions: frozenset[Permission], language: Language) -> dict[str, str]:
    """The names and summaries of the few commands that they will use most."""
    length = _LONGER_MENU_LENGTH if permissions & _LEADING else _MENU_LENGTH
    own = [name for name in IN_MENU if COMMANDS[name].shown_to in permissions]
    shown = [COMMANDS[name] for name in (*own[: length - 1], "ayuda")] if own else []
    return {name_of(entry, language): shorten(_(entry.summary), _SUMMARY_LENGTH) for entry in shown}


def _listed(chat: Chat, entries: Iterable[Command]) -> list[str]:
    language = chat.actor.department.options.language
    return [f"/{name_of(entry, language)} · {_(entry.summary)}" for entry in entries]


@command("ayuda", "help", N_("What I can do"))
@on_button("help")
async def show_help(chat: Chat, about: str = "") -> None:
    """One screen: the everyday commands, and a button for each topic. A word searches."""
    own = commands_for(chat.actor.permissions)
    with_others = await _with_others(chat)
    if found := [entry for entry in (*own, *with_others) if _is_about(entry, about)]:
        await chat.reply(Message(_listed(chat, found[:_MOST_FOUND])))
        return
    lines = [
        Bold(chat.actor.department.name),
        f"{chat.member.name} · {name_roles(chat.member.roles)}",
        "",
        _("Write as you would say it: an emergency, your answer to a page, or what you need."),
        "",
        *_listed(chat, (entry for entry in own if entry.spanish in EVERYDAY)),
        *await radio_help(chat.tx, chat.department_id, chat.actor.permissions),
    ]
    lines += _listed(chat, with_others)
    if len(chat.memberships) > 1:
        lines.append(_("/department · Change department"))
    lines += ["", _("For the rest, tap a topic, or search: /help police")]
    used = {topic_of(entry) for entry in own}
    topics = (button(_(t.label), "help_topic", name) for name, t in TOPICS.items() if name in used)
    await chat.reply(Message(lines, in_rows(topics, 2)), in_place=True)


async def _with_others(chat: Chat) -> list[Command]:
    entries = dict.fromkeys(COMMANDS.values()) if await has_several(chat.tx) else {}
    return [e for e in entries if e.needs_others and e.shown_to in chat.actor.permissions]


def _is_about(entry: Command, about: str) -> bool:
    said = fold(f" {entry.spanish} {entry.english} {_(entry.summary)}")
    asked = words(about)
    return bool(asked) and all(f" {word}" in said for word in asked)


@on_button("help_topic")
async def show_topic(chat: Chat, name: str) -> None:
    own = [entry for entry in commands_for(chat.actor.permissions) if topic_of(entry) == name]
    if not own:
        await show_help(chat, "")
        return
    lines = [Bold(_(TOPICS[name].label)), "", *_listed(chat, own)]
    await chat.reply(Message(lines, [[button(_("‹ Back"), "help")]]), in_place=True)


@command("cuerpo", "department", N_("Change department"), shown_to=None)
async def offer_departments(chat: Chat, _rest: str) -> None:
    departments = [await chat.tx.load(Department, m.department_id) for m in chat.memberships]
    rows = [
        [button(("✅ " if d.id == chat.department_id else "") + d.name, "department", d.id)]
        for d in departments
    ]
    await chat.reply(Message([_("Which department are your commands for?")], rows))


@on_button("department")
async def change_department(chat: Chat, department_id: int) -> None:
    own = next((m for m in chat.memberships if m.department_id == department_id), chat.member)
    chat.member = own
    (await chat.conversation()).chosen_at = chat.tx.now
    department = await chat.tx.load(Department, own.department_id)
    with speaking(department.options.language):
        await chat.reply(_("You are now working in {name}.", name=department.name), in_place=True)
