"""Taking a unit on a trip, and bringing it back."""

from acude.fleet import trips
from acude.fleet.driving import unit_in_hand
from acude.fleet.odometer import ImplausibleReadingError, parse_km
from acude.fleet.tables import TripPurpose
from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import ask, back, show
from acude.handlers.core.message import Button, Message, button, in_rows
from acude.handlers.core.prompts import Takes, on_prompt
from acude.handlers.core.registry import on_button
from acude.handlers.fleet.records import show_unit
from acude.i18n import _


async def question_reading(chat: Chat, doubt: ImplausibleReadingError, *confirming: object) -> None:
    """The prompt stays open, so that typing again corrects it."""
    verb, *arguments = confirming
    sure = button(_("The reading is right"), str(verb), *arguments)
    await chat.reply(Message([f"⚠️ {doubt}", _("If not, type it again.")], [[sure]]))


@on_button("trip_why")
async def ask_purpose(chat: Chat, unit_id: int) -> None:
    unit = await unit_in_hand(chat.tx, chat.actor, unit_id)
    purposes = [button(_(name), "trip_km", unit.id, p) for p, name in trips.PURPOSE_NAMES.items()]
    question = _("What is {unit} going out for?", unit=unit.name)
    await show(chat, Message([question], [*in_rows(purposes, 2), [back("vehicle", unit.id)]]))


@on_button("trip_km")
async def ask_reading_out(chat: Chat, unit_id: int, purpose: TripPurpose) -> None:
    unit = await unit_in_hand(chat.tx, chat.actor, unit_id)
    choices: list[Button] = [back("vehicle", unit.id)]
    if (km := unit.odometer_km) is not None:
        choices.append(button(f"{km} km", "trip_out", unit.id, purpose, km, False))
    question = _("What does the odometer of {unit} read?", unit=unit.name)
    await ask(chat, question, "trip_out", unit.id, purpose, choices=[choices])


@on_prompt("trip_out", takes=Takes.NUMBER)
async def take_reading_out(chat: Chat, unit_id: int, purpose: TripPurpose) -> None:
    await go_out(chat, unit_id, purpose, parse_km(chat.incoming.text), False)


@on_button("trip_out")
async def go_out(chat: Chat, unit_id: int, purpose: TripPurpose, km: int, confirmed: bool) -> None:
    try:
        await trips.start_trip(
            chat.tx, chat.actor, unit_id=unit_id, purpose=purpose, km=km, confirmed=confirmed
        )
    except ImplausibleReadingError as doubt:
        await question_reading(chat, doubt, "trip_out", unit_id, purpose, km, True)
    else:
        await show_unit(chat, unit_id)


@on_button("trip_back")
async def come_back(chat: Chat, unit_id: int) -> None:
    """It can take a call from this tap on, whether or not the reading follows."""
    unit = await unit_in_hand(chat.tx, chat.actor, unit_id)
    if await trips.open_trip(chat.tx, unit):
        await trips.end_trip(chat.tx, chat.actor, unit_id=unit.id, km=None)
    question = _("{unit} is back. What does its odometer read?", unit=unit.name)
    await ask(chat, question, "trip_back", unit.id, choices=[[back("vehicle", unit.id)]])


@on_prompt("trip_back", takes=Takes.NUMBER)
async def take_reading_back(chat: Chat, unit_id: int) -> None:
    await close_trip(chat, unit_id, parse_km(chat.incoming.text), False)


@on_button("trip_closed")
async def close_trip(chat: Chat, unit_id: int, km: int, confirmed: bool) -> None:
    try:
        await trips.end_trip(chat.tx, chat.actor, unit_id=unit_id, km=km, confirmed=confirmed)
    except ImplausibleReadingError as doubt:
        await question_reading(chat, doubt, "trip_closed", unit_id, km, True)
    else:
        await show_unit(chat, unit_id)
