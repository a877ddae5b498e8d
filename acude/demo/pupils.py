"""The demo's school, with people inside who find their own way out."""

import asyncio
import random

from sqlalchemy import select

from acude.buildings.layout import parse_details
from acude.buildings.occupants import occupant_for, scan_sign
from acude.buildings.register import register_building, set_floor_image
from acude.buildings.signs import issue_signs
from acude.buildings.tables import Sign
from acude.demo import school
from acude.demo.brigade import console_of
from acude.demo.simulators.telegram import TelegramSimulator
from acude.demo.simulators.telegram_chats import ChatMessage, Person
from acude.storage.database import Database
from acude.storage.outbox import Channel
from acude.storage.uploads import add_upload, save_content

_FIRST_ID = 800
_PUPILS = {
    "Nora Paredes": "303",
    "Benjamín Toro": "101",
    "Amanda Ríos": "103",
    "Vicente Mora": "201",
    "Isidora Leal": "202",
    "Gaspar Uribe": "202",
    "Emilia Jara": "302",
}


class Pupils:
    def __init__(self, telegram: TelegramSimulator) -> None:
        self._people = {
            _FIRST_ID + n: telegram.add_person(_FIRST_ID + n, name)
            for n, name in enumerate(_PUPILS)
        }
        self._chance = random.Random(8)
        self._walks: dict[int, asyncio.TimerHandle] = {}
        telegram.on_message.append(self._on_message)

    async def enrol(self, database: Database, department_id: int, visitor: Person) -> None:
        """The visitor's phone is in a classroom too. The first pupil cannot take stairs."""
        plan = save_content(database.settings, school.floor_plan())
        rooms = [*zip(self._people.values(), _PUPILS.values(), strict=True), (visitor, "301")]
        async with database.write() as tx:
            actor = await console_of(tx, department_id)
            file = parse_details(school.school())
            building, _outcome = await register_building(tx, actor, file)
            upload = await add_upload(tx, plan, department_id=department_id, name="plano.png")
            for floor in file.floors:
                await set_floor_image(
                    tx,
                    actor,
                    building_id=building.id,
                    floor=floor.id,
                    upload_id=upload.id,
                    size=school.SIZE,
                )
            await issue_signs(tx, actor, building_id=building.id)
            signs = {sign.point: sign for sign in await tx.all(select(Sign))}
            for person, room in rooms:
                name = f"{person.user['first_name']} {person.user['last_name']}"
                occupant = await occupant_for(
                    tx,
                    department_id,
                    channel=Channel.TELEGRAM,
                    address=str(person.chat.id),
                    name=name,
                    member_id=None,
                )
                occupant.no_stairs = person.chat.id == _FIRST_ID
                await scan_sign(tx, occupant, signs[room])

    def dismiss(self) -> None:
        for walk in self._walks.values():
            walk.cancel()

    def _on_message(self, message: ChatMessage) -> None:
        person = self._people.get(message.chat.id)
        data = [button["callback_data"] for button in message.buttons]
        has_a_way = any(":blocked:" in key for key in data)
        if person and has_a_way and message.chat.id != _FIRST_ID:
            if earlier := self._walks.get(message.chat.id):
                earlier.cancel()
            delay = self._chance.uniform(8, 45)
            self._walks[message.chat.id] = asyncio.get_running_loop().call_later(
                delay, person.press, message, data[0]
            )
