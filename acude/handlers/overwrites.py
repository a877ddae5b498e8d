"""Telling someone that what they wrote on a call, or on a member, was replaced."""

from acude.dispatch.calls import overwrites as on_calls
from acude.dispatch.calls.intake import FIELDS, edit_incident
from acude.dispatch.core.incidents import get_open_incident
from acude.dispatch.core.tables import Incident
from acude.errors import NotFoundError
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import on_button, wording
from acude.i18n import N_, _
from acude.people import overwrites as on_members
from acude.people.details import DETAILS
from acude.storage.log import LogEntry
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction
from acude.text import shorten

_MEMBER_FIELDS = {
    **{name: label for name, (label, _limit) in DETAILS.items()},
    "roles": N_("Roles"),
    "station_id": N_("Station"),
    "active": N_("Active: is paged, and can sign in"),
    "telegram_id": "Telegram",
    "reader_pin": N_("Number on the fingerprint reader"),
}


@wording(on_calls.OVERWRITTEN)
async def word_call_overwritten(tx: Transaction, notice: Notice) -> Message | None:
    incident, name = await tx.load(Incident, notice.payload["incident"]), notice.payload["field"]
    entry = await tx.load(LogEntry, notice.payload["entry"])
    # The log keeps no caller's details.
    before, now = entry.data["changes"][name], getattr(incident, name)
    if not incident.is_open or (before and before in now):
        return None
    title = _(
        "✏️ {name} replaced what {writer} wrote in “{field}”",
        name=await phrases.name_of(tx, notice.payload["by"]) or "API",
        writer=await phrases.name_of(tx, entry.member_id) or "API",
        field=_(FIELDS[name].label),
    )
    lines = [
        Bold(title),
        *([_("It said: {text}", text=shorten(before, 1500))] if before else []),
        _("It now says: {text}", text=shorten(now, 1500) or "—"),
        phrases.short_title(incident),
    ]
    keep = (
        [button(_("Keep both"), "keep_both", entry.id, name)] if name in on_calls.JOINED_BY else []
    )
    return Message(lines, [[*keep, phrases.open_button(incident)]])


@on_button("keep_both")
async def keep_both(chat: Chat, entry_id: int, name: str) -> None:
    entry = await chat.tx.find(LogEntry, entry_id, department_id=chat.department_id)
    incident = await get_open_incident(chat.tx, chat.actor, entry.incident_id or 0)
    before = entry.data["changes"].get(name) if entry.kind == "edited" else None
    if not before or name not in on_calls.JOINED_BY:
        raise NotFoundError(_("That does not exist, or no longer does."))
    text = on_calls.both(name, before, getattr(incident, name))
    await edit_incident(chat.tx, chat.actor, incident_id=incident.id, texts={name: text})
    await chat.reply(_("It now says: {text}", text=shorten(text, 3000)), in_place=True)


@wording(on_members.OVERWRITTEN)
async def word_member_overwritten(tx: Transaction, notice: Notice) -> Message:
    about = notice.payload
    line = _(
        "✏️ {name} replaced what you had just changed for {member}: {fields}.",
        name=await phrases.name_of(tx, about["by"]) or _("An import or a program"),
        member=await phrases.name_of(tx, about["member"]),
        fields=", ".join(_(_MEMBER_FIELDS.get(name, name)) for name in about["fields"]),
    )
    return Message([line])
