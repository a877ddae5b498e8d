"""A member's shared location: adding water there, or saying that a hydrant is broken."""

from datetime import timedelta

from acude.dispatch.calls.intake import open_intake
from acude.errors import NotFoundError
from acude.geo.locating import label_for
from acude.geo.maps import loaded_map
from acude.geo.points import Point
from acude.geo.positions import position_in
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message, button, in_rows
from acude.handlers.core.prompts import on_prompt, open_question, remembering
from acude.handlers.core.registry import command, on_button
from acude.handlers.core.said import Said
from acude.handlers.location.choosing import pin
from acude.handlers.location.measures import direction_text, distance_text
from acude.handlers.location.surroundings import water_text
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.places import water
from acude.places.nearby import water_near
from acude.places.nicknames import name_place
from acude.places.tables import WaterSource, WaterType

WATER_PROMPT = "water"
_SHARED = remembering("place_shared", lasts=timedelta(minutes=5))
# How far from a hydrant a phone may say it is, standing beside it.
_BESIDE_M = 80


def _at(label: str, verb: str, point: Point, *arguments: object) -> Button:
    return button(label, verb, f"{point.lat:.6f}", f"{point.lon:.6f}", *arguments)


@command("grifo", "hydrant", N_("Add water, or report a broken hydrant"))
async def ask_for_location(chat: Chat, text: str) -> None:
    if pasted := position_in(text):
        await offer(chat, pasted.point)
        return
    await chat.expect(WATER_PROMPT, explicit=False)
    ask = _("Stand beside the hydrant, pool, well or canal, and share your location.")
    await chat.reply(Message([ask], location_key=_("📍 Share my location")))


@on_prompt(WATER_PROMPT)
async def take_pasted_location(chat: Chat) -> None:
    await ask_for_location(chat, chat.incoming.text)


async def take_asked_location(chat: Chat, said: Said) -> bool:
    is_asked = said.question is not None and said.question.name == WATER_PROMPT
    return is_asked and await take_location(chat, said)


async def take_location(chat: Chat, _said: Said) -> bool:
    if chat.incoming.location is None or chat.incoming.is_live:
        return False
    await offer(chat, chat.incoming.location)
    return True


async def place_shared(chat: Chat) -> Point | None:
    """The location that they sent a moment ago, which is where an emergency told next is."""
    question = await open_question(chat, None)
    if question is None or question.name != _SHARED:
        return None
    return Point(*map(float, question.arguments))


async def offer(chat: Chat, point: Point) -> None:
    chat.actor.require(Permission.RESPOND)
    water.require_on_earth(point)
    await chat.expect(_SHARED, point.lat, point.lon, explicit=False)
    town = loaded_map(chat.tx.settings.data_dir, chat.department_id)
    lines: list[str] = [Bold(f"📍 {label_for(point, town)}")]
    rows = []
    beside = await water_near(chat.tx, chat.department_id, point, radius_m=_BESIDE_M, limit=3)
    for number, near in enumerate(beside, 1):
        source = near.thing
        way = f"{distance_text(near.metres)} {direction_text(point, source.position)}"
        lines.append(f"💧{number} {way} · {water_text(source)}")
        if near.metres <= _BESIDE_M:
            labels = {
                False: _("⛔ {number} is broken", number=number),
                True: _("✅ {number} works again", number=number),
            }
            offered = [False, True] if source.is_unchecked else [not source.in_service]
            rows.append(
                [
                    _at(labels[works], "water_mark", source.position, source.type, works)
                    for works in offered
                ]
            )
    adding = (
        _at(f"➕ {_(name)}", "water_add", point, kind) for kind, name in water.TYPE_NAMES.items()
    )
    rows += in_rows(adding, 3)
    if chat.actor.may(Permission.DISPATCH):
        rows.append([_at(_("📞 Take a call here"), "call_at", point)])
        close = [_at(_("🚧 Close street"), "street_at", point)] if town else []
        rows.append([_at(_("🏷 Name the place"), "name_at", point), *close])
    await chat.reply(Message([*lines, "", _("What is here?")], rows))


async def _acknowledge(chat: Chat, source: WaterSource) -> None:
    note = button(_("📝 Add a note"), "water_note", source.id)
    thanks = _(
        "Noted: {water}. Crews called nearby will see it.",
        water=water_text(source),
    )
    await chat.reply(Message([thanks], [[note]]), in_place=True)


@on_button("water_add")
async def add_water(chat: Chat, lat: float, lon: float, type: WaterType) -> None:
    point = Point(lat, lon)
    await _acknowledge(
        chat, await water.add_water_source(chat.tx, chat.actor, type=type, point=point)
    )


@on_button("water_mark")
async def mark_water(chat: Chat, lat: float, lon: float, type: WaterType, works: bool) -> None:
    """By its position: one that came with the map has no id until it is reported on."""
    point = Point(lat, lon)
    water.require_on_earth(point)
    there = await water_near(chat.tx, chat.department_id, point, radius_m=1, at_least=0)
    if not any(near.thing.type is type for near in there):
        raise NotFoundError(_("That does not exist, or no longer does."))
    source = await water.add_water_source(chat.tx, chat.actor, type=type, point=point)
    await water.mark_water_source(chat.tx, chat.actor, source_id=source.id, in_service=works)
    await _acknowledge(chat, source)


@on_button("water_note")
async def ask_for_note(chat: Chat, source_id: int) -> None:
    await chat.tx.find(WaterSource, source_id, department_id=chat.department_id)
    await chat.expect("water_note", source_id)
    await chat.reply(_("✍️ Type the note: how much it holds, how to get to it, what is wrong."))


@on_prompt("water_note")
async def take_note(chat: Chat, source_id: int) -> None:
    note = chat.incoming.text
    source = await water.describe_water_source(chat.tx, chat.actor, source_id=source_id, note=note)
    await chat.expect_nothing()
    await _acknowledge(chat, source)


@on_button("call_at")
async def take_call_here(chat: Chat, lat: float, lon: float) -> None:
    incident = await open_intake(chat.tx, chat.actor, received_at=chat.incoming.at)
    await pin(chat, incident.id, Point(lat, lon))


@on_button("name_at")
async def ask_for_name(chat: Chat, lat: float, lon: float) -> None:
    chat.actor.require(Permission.DISPATCH)
    await chat.expect("name_at", lat, lon)
    await chat.reply(_("✍️ Type what people call this place."))


@on_prompt("name_at")
async def take_name(chat: Chat, lat: float, lon: float) -> None:
    place = await name_place(chat.tx, chat.actor, name=chat.incoming.text, point=Point(lat, lon))
    await chat.expect_nothing()
    await chat.reply(_("🏷 “{name}” now works as an address.", name=place.name))
