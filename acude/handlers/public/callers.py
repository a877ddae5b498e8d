"""Locating a caller who cannot say where they are."""

import re
from urllib.parse import quote

from acude.dispatch.calls.intake import edit_incident
from acude.dispatch.core.incidents import get_open_incident
from acude.dispatch.core.states import OPEN
from acude.dispatch.core.tables import Incident
from acude.dispatch.public import callers
from acude.dispatch.public.tables import CallerFix
from acude.geo.points import distance_m
from acude.handlers.card.screens import View, screen, show
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.core.which_call import ask_which, calls_meant
from acude.handlers.location.position import map_link
from acude.handlers.log.history import CHANNEL_NAMES
from acude.i18n import N_, _
from acude.people.phones import parse_phone, whatsapp_spelling
from acude.people.roles import Permission
from acude.people.tables import Department
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


@command(
    "localizar",
    "locate",
    N_("Send the caller a link that shares their position"),
    shown_to=Permission.DISPATCH,
)
async def locate_caller(chat: Chat, text: str) -> None:
    chat.actor.require(Permission.DISPATCH)
    incidents, number = await calls_meant(chat, text, OPEN)
    phone = parse_phone(number, chat.actor.department.country) if number else ""
    being_taken = [i for i in incidents if not i.dispatched_at and i.operator_id == chat.member.id]
    if len(being_taken or incidents) == 1:
        await send_link(chat, (being_taken or incidents)[0].id, phone)
    else:
        await ask_which(chat, incidents, "caller_link", phone)


@on_button("caller_link")
async def send_link(chat: Chat, incident_id: int, phone: str = "") -> None:
    tx, actor = chat.tx, chat.actor
    if phone:
        await edit_incident(tx, actor, incident_id=incident_id, texts={"caller_phone": phone})
    sent = await callers.send_location_link(tx, actor, incident_id=incident_id)
    if sent.channel:
        title = _(
            "🔗 Sending the link to {phone} by {channel}. Tell them to open it.",
            phone=sent.phone,
            channel=CHANNEL_NAMES[sent.channel],
        )
    else:
        title = _("🔗 I cannot send it myself. Pass this link to the caller:")
    lines = [Bold(title), sent.url]
    if sent.phone:
        digits = re.sub(r"\D", "", whatsapp_spelling(sent.phone))
        lines += [
            "",
            _("To send it from your own WhatsApp:"),
            f"https://wa.me/{digits}?text={quote(sent.url, safe='')}",
        ]
    incident = await get_open_incident(tx, actor, incident_id)
    await chat.reply(Message([*lines, "", phrases.short_title(incident)]))


@screen("locate_caller")
async def locate_screen(view: View) -> Message:
    incident = view.incident
    lines = [view.title, "", Bold(_("Where is the caller?"))]
    rows = [[view.act(_("🔗 Send a location link"), "caller_link", style="primary")]]
    if fix := await callers.latest_fix(view.tx, incident):
        lines += _fix_lines(view.department, incident, fix)
        rows.append(_use(incident, fix))
    label = _("Caller's phone")
    lines.append(f"{label}: {incident.caller_phone or '—'}")
    rows.append([view.go(f"✏️ {label}", "field", "caller_phone")])
    return Message(lines, [*rows, view.back()])


def _fix_lines(department: Department, incident: Incident, fix: CallerFix) -> list[str]:
    facts = [fix.source, phrases.clock_time(department, fix.at)]
    if fix.accuracy_m:
        facts.append(f"±{fix.accuracy_m} m")
    lines = [map_link(fix.position), " · ".join(facts)]
    if incident.position == fix.position:
        lines.append(_("The call is placed there."))
    elif incident.position:
        metres = round(distance_m(incident.position, fix.position))
        lines.append(_("{metres} m from where the call is placed.", metres=metres))
    return lines


def _use(incident: Incident, fix: CallerFix) -> list[Button]:
    if incident.position == fix.position:
        return []
    return [button(_("📍 Use this position"), "caller_pin", fix.id, style="primary")]


@on_button("caller_pin")
async def use_position(chat: Chat, fix_id: int) -> None:
    await show(chat, await callers.use_caller_position(chat.tx, chat.actor, fix_id=fix_id))


@wording(callers.LOCATED)
async def word_located(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    fix = await callers.latest_fix(tx, incident)
    if fix is None or not incident.is_open:
        return None
    department = await tx.load(Department, incident.department_id)
    title = _("📱 The caller's position")
    return Message(
        [
            Bold(f"{title} · {phrases.short_title(incident)}"),
            *_fix_lines(department, incident, fix),
        ],
        [_use(incident, fix), [phrases.open_button(incident)]],
    )


@wording(callers.LINK)
async def word_link(tx: Transaction, notice: Notice) -> Message:
    department = await tx.load(Department, notice.department_id or 0)
    text = _(
        "{name}: open this to tell us where you are",
        name=department.name,
    )
    return Message([text, notice.payload["url"]])


@wording(callers.LINK_FAILED)
async def word_link_failed(tx: Transaction, notice: Notice) -> Message:
    incident = await tx.load(Incident, notice.payload["incident"])
    problem = _(
        "⚠️ The location link did not reach the caller. Check the number, or pass it on yourself."
    )
    return Message([Bold(problem), phrases.short_title(incident)])
