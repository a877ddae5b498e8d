"""Seeded nights of more calls than units, with reliefs, people going home, and kills."""

import os
import random
from collections import Counter

import pytest
from sqlalchemy import select

from acude.dispatch.scene.tables import RollLine
from acude.people.tables import Member
from tests.support.nights import CORPS, ROSTER

EFFORT = int(os.environ.get("ACUDE_TEST_EFFORT", "1"))
UNITS = "name,type,station\nB-1,B,Primera\nR-2,R,Segunda\n"
NEEDS = {"10-2": "B-1", "10-1": "B-1", "10-3": "R-2"}


class StormyNight:
    """It keeps its own record of where each unit and person is, to check the service by."""

    def __init__(self, brigade, seed):
        self.brigade, self.chance, self.seen = brigade, random.Random(seed), Counter()
        # By call id its unit; by unit its call, and the people with it.
        self.waiting, self.working, self.crews = {}, {}, {unit: set() for unit in NEEDS.values()}

    async def post(self, path, body=None):
        status, answer = await self.brigade.post(path, body)
        assert status < 300, (path, answer)
        return answer

    def pick(self, choices):
        return self.chance.choice(sorted(choices)) if choices else None

    @property
    def at_home(self):
        return CORPS.keys() - set().union(*self.crews.values())

    async def take_call(self):
        code = self.pick(NEEDS)
        address = f"Calle {self.seen.total()} Norte 5"
        call = await self.post("/incidents", {"code": code, "address": address})
        if not call["queued_at"]:
            await self.post(f"/incidents/{call['id']}/queue")
        self.waiting[call["id"]] = NEEDS[code]

    async def take_offer(self):
        offers = {c["offered_unit"]: c["id"] for c in await self.brigade.get("/queue")}
        if unit := self.pick(offers.keys() - {None}):
            call = self.working[unit] = offers[unit]
            del self.waiting[call]
            await self.post(f"/incidents/{call}/send-on", {"unit": unit})
            view = await self.post("/unit-reports", {"unit": unit, "state": "on_scene"})
            assert view["state"] == "on_scene"
            for ref in [self.pick(self.at_home) for _seat in range(2)]:
                await self.post(f"/incidents/{call}/people", {"member_id": ref, "present": True})
                self.crews[unit].add(ref)
            self.seen["sent"] += 1

    async def end_call(self):
        if unit := self.pick(self.working):
            await self.post(f"/incidents/{self.working.pop(unit)}/close")
            await self.post("/unit-reports", {"unit": unit, "state": "available", "checked": True})
            self.crews[unit] = set()

    async def go_home(self):
        if (unit := self.pick(self.working)) and (ref := self.pick(self.crews[unit])):
            await self.brigade.phone(ref).say("me retiro")
            self.crews[unit].remove(ref)

    async def relieve(self):
        if (unit := self.pick(self.working)) and self.crews[unit]:
            path = f"/incidents/{self.working[unit]}/relief"
            fresh = self.chance.sample(sorted(self.at_home), len(self.crews[unit]))
            await self.post(path, {"at": self.brigade.clock.outside.now().isoformat()})
            for ref in fresh:
                await self.post(f"{path}/answers", {"member_id": ref, "coming": True})
            await self.brigade.advance(minutes=16)
            await self.post(f"{path}/handover")
            self.crews[unit] = set(fresh)
            self.seen["relieved"] += 1

    async def kill(self):
        await self.brigade.stop()
        await self.brigade.start()

    async def call_the_roll(self):
        if unit := self.pick(self.working):
            await self.brigade.advance(seconds=21)
            await self.brigade.operator.say(f"/recuento #{self.working[unit]}")
            async with self.brigade.database.read() as tx:
                latest = await tx.first(select(RollLine).order_by(RollLine.id.desc()))
                on_it = select(Member.ref).join(RollLine, RollLine.member_id == Member.id)
                asked = await tx.all(on_it.where(RollLine.roll_call_id == latest.roll_call_id))
            assert set(asked) == self.crews[unit]
            self.seen["counted"] += 1

    async def check_no_unit_idles_unoffered(self):
        queue = await self.brigade.get("/queue")
        assert {call["id"] for call in queue} == self.waiting.keys()
        for unit in set(self.waiting.values()) - self.working.keys():
            [call] = [call for call in queue if call["offered_unit"] == unit]
            assert self.brigade.operator.got(f"{unit} libre: ¿enviar a {call['address']}?")

    async def play(self, rounds):
        """Each round has everything happen, in a new order."""
        events = [self.take_call, self.take_offer, self.call_the_roll] * 2
        events += [self.end_call, self.go_home, self.relieve, self.kill]
        for event in [
            e for _round in range(rounds) for e in self.chance.sample(events, len(events))
        ]:
            await event()
            self.seen["steps"] += 1
            await self.brigade.advance(seconds=2)
            await self.check_no_unit_idles_unoffered()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(EFFORT))
async def test_no_unit_idles_unoffered_and_a_roll_call_asks_those_there(make_brigade, seed):
    night = StormyNight(await make_brigade(ROSTER, UNITS), seed)

    await night.play(rounds=4)

    assert all(night.seen[what] for what in ("sent", "relieved", "counted")), night.seen
