import json

import pytest

from acude.buildings.layout import read_building_file
from acude.buildings.register import register_building, set_officer
from acude.buildings.signs import issue_signs
from acude.demo.school import school
from acude.people.members import member_named


class School:
    def __init__(self, brigade, building_id, codes):
        self._brigade, self.id, self.codes = brigade, building_id, codes
        self.path = f"/panel/buildings/{building_id}"
        self.officer = brigade.phone("sara")

    async def scan(self, phone, point):
        await phone.say(f"/start {self.codes[point]}")
        return phone

    async def visitor(self, name, point):
        user_id = 900 + len(self._brigade.telegram.chats)
        return await self.scan(self._brigade.newcomer(name.lower(), user_id, name=name), point)


@pytest.fixture
def add_school():
    async def add(brigade):
        await brigade.bring("members", "id,name,roles,telegram_id\nsara,Sara Ruiz,seguridad,30\n")
        async with brigade.database.write() as tx:
            actor = await brigade.console(tx)
            building, _ = await register_building(
                tx, actor, read_building_file(json.dumps(school()).encode())
            )
            sara = await member_named(tx, actor.department.id, "sara")
            await set_officer(tx, actor, building_id=building.id, member_id=sara.id, assigned=True)
            return School(
                brigade, building.id, await issue_signs(tx, actor, building_id=building.id)
            )

    return add


@pytest.fixture
async def liceo(brigade, add_school):
    return await add_school(brigade)
