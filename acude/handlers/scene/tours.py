"""Going home from a call, checking someone in, and those who have been out too long."""

from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import tours
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.registry import wording
from acude.handlers.scene.acts import call_command, done
from acude.i18n import N_, _
from acude.people.members import member_named
from acude.people.roles import Permission
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


async def _member_meant(chat: Chat, name: str) -> int:
    return (await member_named(chat.tx, chat.department_id, name) if name else chat.member).id


def _still_here(incident: Incident) -> Button:
    return button(_("I am still here"), "do", incident.id, "checkin")


def _relief_row(incident: Incident) -> list[Button]:
    return [button(_("🔁 Relief"), "do", incident.id, "relief")]


@call_command(
    "retiro", "leave", N_("Leave a call, or say who has left"), shown_to=Permission.RESPOND
)
async def leave(chat: Chat, incident: Incident, name: str) -> None:
    member = await tours.leave_call(
        chat.tx, chat.actor, incident_id=incident.id, member_id=await _member_meant(chat, name)
    )
    if member is chat.member:
        lines = [_("🚪 You have left this call"), phrases.short_title(incident)]
        await chat.reply(Message(lines, [[_still_here(incident)]]))
    else:
        await done(chat, incident, _("🚪 Left the call: {names}", names=member.name))


@call_command("presente", "checkin", N_("Count someone who is at the call"))
async def check_in(chat: Chat, incident: Incident, name: str) -> None:
    member = await tours.check_in(
        chat.tx, chat.actor, incident_id=incident.id, member_id=await _member_meant(chat, name)
    )
    await done(chat, incident, _("🟢 On the call: {name}", name=member.name))


@wording(tours.LEFT)
async def word_left(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if not incident.is_active:
        return None
    name = await phrases.name_of(tx, notice.payload["member"])
    lines = [Bold(_("🚪 Left the call: {names}", names=name)), phrases.short_title(incident)]
    if notice.payload["commanded"] and incident.commander_id is None:
        lines.append(_("🎖 Nobody is in command yet"))
    return Message(lines, [_relief_row(incident)])


@wording(tours.SIGNED_OUT)
async def word_signed_out(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    lines = [
        Bold(_("🚪 You are recorded as having left")),
        phrases.short_title(incident),
        _("Roll calls and orders to evacuate will no longer reach you."),
    ]
    return Message(lines, [[_still_here(incident)]]) if incident.is_active else None


@wording(tours.TOO_LONG.kind)
async def word_too_long(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    names = [
        f"{stay.member.name} ({int((tx.now - stay.in_at).total_seconds() // 3600)} h)"
        for stay in await tours.out_too_long(tx, incident)
    ]
    title = f"⏱ {_(tours.TOO_LONG.title)} · {phrases.short_title(incident)}"
    lines = [Bold(title), phrases.listing(names, 1200)]
    return Message(lines, [_relief_row(incident)]) if names else None
