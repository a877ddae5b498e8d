"""Taking a unit's odometer reading."""

from acude.dispatch.scene import crews
from acude.errors import InvalidError
from acude.fleet.odometer import ImplausibleReadingError, parse_km
from acude.fleet.tables import Unit
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.prompts import Takes, on_prompt
from acude.handlers.core.registry import on_button
from acude.i18n import _
from acude.people.roles import Permission

_KM_PROMPT = "odometer"


@on_button("km")
async def ask_km(chat: Chat, unit_id: int) -> None:
    chat.actor.require(Permission.RESPOND)
    unit = await chat.tx.find(Unit, unit_id, department_id=chat.department_id)
    await chat.expect(_KM_PROMPT, unit.id)
    lines: list[str] = [Bold(_("✍️ Type the odometer of {unit}.", unit=unit.name))]
    if unit.odometer_km is not None:
        lines.append(_("Last reading: {km} km", km=unit.odometer_km))
    await chat.reply(Message(lines))


@on_prompt(_KM_PROMPT, takes=Takes.NUMBER)
async def km_typed(chat: Chat, unit_id: int) -> None:
    if await take_km(chat, unit_id, chat.incoming.text):
        await chat.expect_nothing()


async def take_km(chat: Chat, unit_id: int, text: str) -> bool:
    """A bad reading is explained here, so that it never undoes the report that it came with."""
    try:
        km = parse_km(text)
        await _record_km(chat, unit_id, km, confirmed=False)
    except ImplausibleReadingError as doubt:
        yes = button(_("Yes, {km} km", km=km), "km_sure", unit_id, km)
        await chat.reply(Message([f"⚠️ {doubt}"], [[yes]]))
        return False
    except InvalidError as problem:
        await chat.reply(f"⚠️ {problem}")
        return False
    return True


@on_button("km_sure")
async def km_confirmed(chat: Chat, unit_id: int, km: int) -> None:
    await _record_km(chat, unit_id, km, confirmed=True)
    await chat.expect_nothing()


async def _record_km(chat: Chat, unit_id: int, km: int, *, confirmed: bool) -> None:
    unit = await crews.give_odometer(
        chat.tx, chat.actor, unit_id=unit_id, km=km, confirmed=confirmed
    )
    await chat.reply(f"🔢 {unit.name}: {km} km", in_place=True)
