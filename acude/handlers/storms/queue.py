"""The queue in chat, and sending a unit on."""

from collections.abc import Sequence

from acude.dispatch.calls import queue
from acude.dispatch.calls.sending_on import SENT_ON, diversions_for, send_on
from acude.dispatch.core.incidents import call_type_of, get_open_incident
from acude.dispatch.core.tables import Assignment, Incident, Severity
from acude.dispatch.location.duplicates import calls_at_same_place
from acude.errors import ConflictError
from acude.fleet.tables import Unit, UnitState
from acude.handlers.card.screens import View, pressed_on_card, screen, show
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, Rows, button, in_rows
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.location.position import link_lines
from acude.handlers.scene.steps import step_button
from acude.handlers.storms.offers import diversion_button, diversion_line, offer_button
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction
from acude.text import shorten

_PER_PAGE = 8
_MOST_OFFERS = 3
_MOST_DIVERSIONS = 6


async def _call_line(tx: Transaction, call: Incident) -> str:
    minutes = int((tx.now - call.received_at).total_seconds() // 60)
    parts = [
        f"{phrases.SEVERITY_MARKS[call.severity]} {phrases.short_title(call)}",
        phrases.type_name(await call_type_of(tx, call), 30),
        _("{minutes} min", minutes=minutes),
        f"⚠️ {shorten(call.people_in_danger, 50)}" if call.people_in_danger else "",
    ]
    return " · ".join(filter(None, parts))


async def _merge_rows(tx: Transaction, calls: Sequence[Incident]) -> Rows:
    """For each that nobody was sent to, and that an earlier call may be the same as."""
    rows = []
    for call in (call for call in calls if call.dispatched_at is None):
        twins = await calls_at_same_place(tx, call)
        if twin := next((t for t in twins if t.number and t.id < call.id), None):
            label = _("🔗 Merge {one} with {other}", one=call.number, other=twin.number)
            rows.append([button(label, "merge", call.id, twin.id)])
    return rows[:_MOST_OFFERS]


async def queue_message(
    tx: Transaction, department_id: int, *, page: int = 0, dispatches: bool = True
) -> Message:
    calls = await queue.waiting_calls(tx, department_id)
    if not calls:
        return Message([_("No call is waiting for a unit.")])
    last = (len(calls) - 1) // _PER_PAGE
    page = max(min(page, last), 0)
    shown = calls[page * _PER_PAGE : (page + 1) * _PER_PAGE]
    counts = " ".join(
        f"{mark} {count}"
        for severity, mark in phrases.SEVERITY_MARKS.items()
        if (count := sum(call.severity is severity for call in calls))
    )
    title = _("⏳ Waiting for a unit: {count}", count=len(calls))
    lines = [Bold(f"{title} · {counts}"), *[await _call_line(tx, call) for call in shown]]
    rows = in_rows((button(phrases.number_of(call), "open", call.id) for call in shown), 4)
    if dispatches:
        offers = (await queue.offers_for(tx, calls))[:_MOST_OFFERS]
        rows = [*([offer_button(*offer)] for offer in offers), *await _merge_rows(tx, shown), *rows]
    turns = [button(_("« Previous"), "queue_page", page - 1)] if page else []
    turns += [button(_("More »"), "queue_page", page + 1)] if page < last else []
    return Message(lines, [*rows, turns])


@command("cola", "queue", N_("The calls that wait for a unit"), shown_to=Permission.ADD_NOTES)
async def list_queue(chat: Chat, _text: str) -> None:
    await turn_page(chat, 0)


@on_button("queue_page")
async def turn_page(chat: Chat, page: int) -> None:
    chat.actor.require(Permission.RESPOND)
    dispatches = chat.actor.may(Permission.DISPATCH)
    message = await queue_message(chat.tx, chat.department_id, page=page, dispatches=dispatches)
    await chat.reply(message, in_place=True)


@wording(queue.WAITING[Severity.HIGH].kind)
@wording(queue.WAITING[Severity.MEDIUM].kind)
@wording(queue.WAITING[Severity.LOW].kind)
async def word_waiting(tx: Transaction, notice: Notice) -> Message | None:
    message = await queue_message(tx, notice.department_id or 0)
    return message if message.buttons else None


@wording(queue.OFFER)
async def word_offer(tx: Transaction, notice: Notice) -> Message | None:
    call = await tx.load(Incident, notice.payload["incident"])
    unit = await tx.load(Unit, notice.payload["unit"])
    if call.queued_at is None or not unit.is_available:
        return None
    title = _("🚒 {unit} is free: send it to {place}?", unit=unit.name, place=phrases.where(call))
    rows = [[offer_button(call, unit)], *await _merge_rows(tx, [call])]
    return Message(
        [Bold(title), await _call_line(tx, call)],
        [*rows, [button(_("The queue"), "queue_page", 0)]],
    )


@on_button("queue_call")
async def put_in_queue(chat: Chat, incident_id: int) -> None:
    await queue.queue_call(chat.tx, chat.actor, incident_id=incident_id)
    await show(chat, incident_id)


@on_button("send_on")
async def send_unit_on(chat: Chat, incident_id: int, unit_id: int, from_id: int) -> None:
    incident = await get_open_incident(chat.tx, chat.actor, incident_id)
    if not from_id and incident.queued_at is None:
        raise ConflictError(_("That call already has a unit."))
    unit = await send_on(
        chat.tx, chat.actor, incident_id=incident_id, unit_id=unit_id, from_id=from_id or None
    )
    chat.toast = _("🚒 {unit} sent", unit=unit.name)
    await show(chat, incident_id, anew=not await pressed_on_card(chat))


@screen("divert")
async def units_to_divert(view: View) -> Message:
    found = (await diversions_for(view.tx, view.incident))[:_MOST_DIVERSIONS]
    lines = [*map(diversion_line, found)] or [_("No unit of use is on a lesser call.")]
    buttons = (diversion_button(view.incident, one) for one in found)
    return Message([view.title, "", *lines], [*in_rows(buttons, 2), view.back("units")])


@wording(SENT_ON)
async def word_sent_on(tx: Transaction, notice: Notice) -> Message | None:
    trip = await tx.load(Assignment, notice.payload["assignment"])
    call, unit = await tx.load(Incident, trip.incident_id), await tx.load(Unit, trip.unit_id)
    if trip.released_at:
        return None
    lines = [
        Bold(_("↪️ {unit} goes on to {place}", unit=unit.name, place=phrases.where(call))),
        phrases.headline(call, await call_type_of(tx, call)),
        *phrases.particulars(call, details=600),
        *link_lines(call),
    ]
    step = [] if trip.has_left else [step_button(unit, call.id, UnitState.EN_ROUTE)]
    own = button(_("🚒 My unit: {unit}", unit=unit.name), "my_unit", call.id, unit.id)
    return Message(lines, [step, [own]])
