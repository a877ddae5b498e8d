"""Recording a service."""

import re

from acude.errors import ConflictError, InvalidError
from acude.fleet import servicing
from acude.fleet.driving import unit_in_hand
from acude.fleet.odometer import ImplausibleReadingError, parse_km
from acude.fleet.tables import ServicingKind
from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import ask, back, show
from acude.handlers.core.message import Message, button
from acude.handlers.core.prompts import on_prompt
from acude.handlers.core.registry import on_button
from acude.handlers.fleet.records import show_unit
from acude.handlers.fleet.trips import question_reading
from acude.handlers.shifts.typed import reading
from acude.i18n import N_, _

_HOW = N_(
    "Type the odometer, the workshop and what was done: 45210, Central "
    "Garage, oil and filters. If it was not today, start with the date."
)


@on_button("service_kinds")
async def ask_kind(chat: Chat, unit_id: int) -> None:
    unit = await unit_in_hand(chat.tx, chat.actor, unit_id)
    kinds = [[button(_(name), "service", unit.id, k)] for k, name in servicing.KIND_NAMES.items()]
    question = _(
        "What did {unit} have? Only a routine service restarts the count of kilometres.",
        unit=unit.name,
    )
    await show(chat, Message([question], [*kinds, [back("vehicle", unit.id)]]))


@on_button("service")
async def ask_particulars(chat: Chat, unit_id: int, kind: ServicingKind) -> None:
    unit = await unit_in_hand(chat.tx, chat.actor, unit_id)
    await ask(chat, _(_HOW), "service", unit.id, kind, choices=[[back("vehicle", unit.id)]])


@on_prompt("service")
async def take_particulars(chat: Chat, unit_id: int, kind: ServicingKind, _held: str = "") -> None:
    text = chat.incoming.text
    try:
        await _record(chat, unit_id, kind, text, confirmed=False)
    except ImplausibleReadingError as doubt:
        # Too long for a button, so it waits in the conversation.
        await chat.expect("service", unit_id, kind, text)
        await question_reading(chat, doubt, "service_sure", unit_id, kind)


@on_button("service_sure")
async def confirm_reading(chat: Chat, unit_id: int, kind: ServicingKind) -> None:
    awaited = await chat.awaited()
    if awaited is None or awaited.prompt[:-1] != ["service", str(unit_id), kind]:
        raise ConflictError(_("That question has lapsed. Start again from /fleet."))
    await _record(chat, unit_id, kind, awaited.prompt[-1], confirmed=True)


async def _record(
    chat: Chat, unit_id: int, kind: ServicingKind, text: str, *, confirmed: bool
) -> None:
    typed = reading(chat, text.replace("\n", "; "), past=True)
    done_on = typed.day() or chat.actor.department.local(chat.tx.now).date()
    parts = re.split(r";|,(?!\d)", typed.rest, maxsplit=2)
    if len(parts) < 3:
        raise InvalidError(_(_HOW))
    await servicing.record_service(
        chat.tx,
        chat.actor,
        unit_id=unit_id,
        kind=kind,
        done_on=done_on,
        km=parse_km(parts[0]),
        workshop=parts[1],
        description=parts[2],
        confirmed=confirmed,
    )
    await show_unit(chat, unit_id)
