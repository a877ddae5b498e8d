"""What the bot can do, for whoever is asking."""

from acude.handlers.chat import Chat
from acude.handlers.message import Bold, Message, button
from acude.handlers.radio.entrances import radio_help
from acude.handlers.registry import COMMANDS, Command, command, on_button
from acude.i18n import N_, Language, _
from acude.people.roles import Permission, name_roles
from acude.people.tables import Department

_FIRST = ("llamado", "activas")


def menu(permissions: frozenset[Permission], language: Language) -> dict[str, str]:
    """Command names and their summaries, the everyday ones first."""

    def rank(entry: Command) -> tuple[int, bool, str]:
        early = _FIRST.index(entry.spanish) if entry.spanish in _FIRST else len(_FIRST)
        return early, entry.shown_to is not Permission.DISPATCH, entry.spanish

    return {
        entry.spanish if language == "es" else entry.english: _(entry.summary)
        for entry in sorted(set(COMMANDS.values()), key=rank)
        if entry.shown_to in permissions
    }


@command("ayuda", "help", N_("What I can do"))
async def show_help(chat: Chat, _rest: str) -> None:
    department = chat.actor.department
    commands = menu(chat.actor.permissions, department.options.language)
    lines = [
        Bold(department.name),
        f"{chat.member.name} · {name_roles(chat.member.roles)}",
        "",
        _("When a page comes, tap its button, or type 1 to go and 2 not to."),
        "",
        *(f"/{name} · {summary}" for name, summary in commands.items()),
        *await radio_help(chat.tx, department.id, chat.actor.permissions),
    ]
    if len(chat.memberships) > 1:
        lines.append(_("/department · Change department"))
    await chat.reply(Message(lines))


@command("cuerpo", "department", N_("Change department"), shown_to=None)
async def offer_departments(chat: Chat, _rest: str) -> None:
    departments = [await chat.tx.load(Department, m.department_id) for m in chat.memberships]
    rows = [[button(department.name, "department", department.id)] for department in departments]
    await chat.reply(Message([_("Which department are your commands for?")], rows))


@on_button("department")
async def change_department(chat: Chat, department_id: int) -> None:
    own = next((m for m in chat.memberships if m.department_id == department_id), chat.member)
    chat.member = own
    (await chat.conversation()).chosen_at = chat.tx.now
    department = await chat.tx.load(Department, own.department_id)
    await chat.reply(_("You are now working in {name}.", name=department.name), in_place=True)
