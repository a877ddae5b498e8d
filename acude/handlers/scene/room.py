"""The dispatch room's part of a card: the channel, handing the call over, and raising it."""

from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import room
from acude.dispatch.scene.access import commanded_incident, commands
from acude.dispatch.scene.channels import all_channels, change_channel, channels_in_use
from acude.dispatch.scene.tables import RadioChannel
from acude.handlers.card.screens import View, main_screen, screen
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.folding import pinned
from acude.handlers.core.message import Bold, Message, in_rows
from acude.handlers.core.registry import on_button
from acude.handlers.scene.acts import act, ask_text, call_command, done, open_screen
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.people.tables import Member


@screen("room")
async def room_screen(view: View) -> Message:
    incident = view.incident
    lines = [view.title, ""]
    if incident.operator_id:
        holder = await view.tx.load(Member, incident.operator_id)
        lines.append(_("🎧 The call is held by {names}", names=holder.name))
    if incident.radio_channel:
        lines.append(f"📻 {incident.radio_channel}")
    buttons = [
        view.act(_("📻 Channel"), "do", "channel"),
        view.go(_("🎧 Pass it on"), "handover"),
        view.go(_("📎 Files"), "files"),
        view.go(_("📍 Locate the caller"), "locate_caller"),
        view.act(_("🖨 Service card"), "do", "card"),
    ]
    rare = [view.act(_("📣 Major event"), "do", "major")] if incident.major_at is None else []
    if incident.raised_at is None:
        rare.append(view.act(_("🏛 Raise to the EOC"), "do", "raise"))
    return Message(lines, [*in_rows(buttons, 2), pinned(view.back("call"))], more=[rare])


@call_command("canal", "channel", N_("Change the call's radio channel"))
async def set_channel(chat: Chat, incident: Incident, name: str) -> None:
    await commanded_incident(chat.tx, chat.actor, incident.id)
    if name:
        name = await change_channel(chat.tx, chat.actor, incident_id=incident.id, name=name)
        await done(chat, incident, _("📻 Radio channel: {name}", name=name))
    elif await all_channels(chat.tx, chat.department_id):
        await open_screen(chat, incident, "channel")
    else:
        await ask_text(chat, incident, "channel", _("Which channel?"))


@screen("channel", needs=Permission.RESPOND)
async def channel_screen(view: View, page: str = "0") -> Message:
    if view.actor is None or not view.incident.is_active or not commands(view.actor, view.incident):
        return await main_screen(view)
    in_use = await channels_in_use(view.tx, view.department.id)
    channels = await all_channels(view.tx, view.department.id)
    shown, turns = view.paged(
        [c for c in channels if c.name not in in_use or not c.assignable], page, "channel"
    )
    lines = [view.title, "", Bold(_("Which channel?"))]
    lines += [f"📻 {name} · {phrases.number_of(holder)}" for name, holder in in_use.items()]
    buttons = (view.act(f"{c.name} {c.frequency}".strip(), "use_channel", c.id) for c in shown)
    return Message(lines, [*in_rows(buttons, 2), turns, view.back()])


@on_button("use_channel")
async def channel_pressed(chat: Chat, incident_id: int, channel_id: int) -> None:
    incident = await commanded_incident(chat.tx, chat.actor, incident_id)
    channel = await chat.tx.find(RadioChannel, channel_id, department_id=chat.department_id)
    await set_channel(chat, incident, channel.name)


@screen("handover")
async def choose_operator(view: View, page: str = "0") -> Message:
    others = [
        m
        for m in await room.dispatchers(view.tx, view.department.id)
        if m.id != view.incident.operator_id
    ]
    shown, turns = view.paged(others, page, "handover")
    question = _("Who takes this call over?") if others else _("Nobody else can dispatch.")
    buttons = (view.act(member.name, "hand_to", member.id) for member in shown)
    return Message(
        [view.title, "", Bold(question)], [*in_rows(buttons, 2), turns, view.back("room")]
    )


@on_button("hand_to")
async def hand_to(chat: Chat, incident_id: int, member_id: int) -> None:
    member = await room.hand_over(chat.tx, chat.actor, incident_id=incident_id, member_id=member_id)
    incident = await chat.tx.load(Incident, incident_id)
    if member is chat.member:
        await open_screen(chat, incident, "call")
    else:
        await done(chat, incident, _("🎧 The call is held by {names}", names=member.name))


def _told(members: list[Member]) -> str:
    return _("Told: {names}", names=phrases.listing([m.name for m in members], 120))


@act("raise")
async def raise_it(chat: Chat, incident: Incident, _text: str) -> None:
    staff = await room.raise_to_eoc(chat.tx, chat.actor, incident_id=incident.id)
    await done(chat, incident, f"🏛 {_told(staff)}")


@act("major")
async def major_event(chat: Chat, incident: Incident, _text: str) -> None:
    officers = await room.declare_major_event(chat.tx, chat.actor, incident_id=incident.id)
    nobody = _("Marked, but no member has the communications role.")
    await done(chat, incident, f"📣 {_told(officers) if officers else nobody}")
