"""Being asked for aid: the alert, its two buttons, and the news that follows on either side."""

from acude.dispatch.aid import notices
from acude.dispatch.aid.crossing import plea_of
from acude.dispatch.aid.giving import accept_aid, decline_aid
from acude.dispatch.aid.tables import AID_STATE_NAMES, AidCall
from acude.dispatch.calls.intake import FIELDS
from acude.dispatch.core.tables import Incident
from acude.handlers.card.screens import show
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import on_button, wording
from acude.handlers.location.position import map_link
from acude.handlers.log.history import entry_in_words
from acude.i18n import _
from acude.people.actors import actor_for
from acude.people.roles import Permission
from acude.people.tables import Department, Member
from acude.storage.log import LogEntry
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction
from acude.text import shorten

# After these, the operator's next step is to try elsewhere.
_LEAVES_A_GAP = ("aid_unanswered", "aid_was_declined", "aid_idle", "aid_helper_left")


async def plea_message(tx: Transaction, call: AidCall, *, again: bool = False) -> Message | None:
    plea = await plea_of(tx, call.request_id)
    brief = plea.brief
    if brief is None or not call.is_pending:
        return None
    department = await tx.load(Department, call.department_id)
    severity = phrases.severity_name(brief.severity).upper()
    what = [severity, shorten(brief.type, 60), brief.address]
    lines = [
        Bold(
            _("🤝 AID · {department} asks for {need}", department=plea.department, need=plea.need)
        ),
        f"{phrases.SEVERITY_MARKS[brief.severity]} {' · '.join(filter(None, what))}",
        *([f"📝 {plea.note}"] if plea.note else []),
        *(
            f"{_(field.label)}: {shorten(text, 600)}"
            for name, field in FIELDS.items()
            if name != "address" and (text := getattr(brief, name, ""))
        ),
        *([map_link(brief.position)] if brief.position else []),
        _(
            "Asked of {department} at {time}",
            department=department.name,
            time=phrases.clock_time(department, plea.asked_at),
        ),
    ]
    if again:
        lines += ["", Bold(_("🔔 They still have no answer"))]
    accept = button(_("We will help"), "aid_accept", call.id, style="success")
    return Message(
        lines, [[accept, button(_("We cannot"), "aid_decline", call.id, style="danger")]]
    )


@wording(notices.WANTED)
async def word_wanted(tx: Transaction, notice: Notice) -> Message | None:
    call = await tx.load(AidCall, notice.payload["call"])
    message = await plea_message(tx, call, again=notice.payload.get("ring", 1) > 1)
    if message and notice.channel is Channel.WHATSAPP:
        # It may go in a template, which cannot carry these buttons.
        return Message([*message.lines, _("To answer, you can also send /aid")], message.buttons)
    return message


async def _settled(tx: Transaction, call: AidCall) -> Message:
    plea = await plea_of(tx, call.request_id)
    return Message([f"🤝 {plea.department} · {plea.need} · {_(AID_STATE_NAMES[call.state])}"])


@wording(notices.SETTLED)
async def word_settled(tx: Transaction, notice: Notice) -> Message:
    return await _settled(tx, await tx.load(AidCall, notice.payload["call"]))


@on_button("aid_accept")
async def accept(chat: Chat, call_id: int) -> None:
    incident = await accept_aid(chat.tx, chat.actor, call_id=call_id)
    chat.toast = _("Accepted. Now send the units.")
    await show(chat, incident.id, *(["units"] if incident.dispatched_at else []), anew=True)


@on_button("aid_decline")
async def decline(chat: Chat, call_id: int) -> None:
    call = await decline_aid(chat.tx, chat.actor, call_id=call_id)
    await chat.reply(await _settled(chat.tx, call), in_place=True)


@wording(notices.NEWS)
async def word_news(tx: Transaction, notice: Notice) -> Message:
    incident = await tx.load(Incident, notice.payload["incident"])
    entry = await tx.load(LogEntry, notice.payload["entry"])
    lines = [(await entry_in_words(tx, entry)).strip(), phrases.short_title(incident)]
    if entry.kind in ("aid_unanswered", "aid_idle"):
        lines.append(_("Phone them, or ask another department."))
    if notice.channel is not Channel.TELEGRAM or not incident.is_open:
        return Message(lines)
    row = [button(_("Open the call"), "open", incident.id)]
    member = await tx.load(Member, notice.member_id or 0)
    reader = await actor_for(tx, member, channel=notice.channel)
    if entry.kind in _LEAVES_A_GAP and reader.may(Permission.DISPATCH):
        row.insert(0, button(_("🤝 Ask another"), "do", incident.id, "aid"))
    return Message(lines, [row])
