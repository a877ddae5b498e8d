"""Setting a brigade's radio up, and a bridge's end of the link as a test works it."""

import asyncio

from acude.dispatch.core.call_types import call_type_coded
from acude.dispatch.radio.bridges import add_bridge
from acude.dispatch.radio.library import add_tone
from acude.dispatch.radio.relay_rules import add_relay_rule
from acude.dispatch.radio.sequences import assign_sequence
from acude.dispatch.radio.tables import Occasion
from acude.people.stations import station_named


async def assign(brigade, name, sound, *, station=None, code=None, occasion=None):
    """A new tone, alone in its sequence. The sound is a spec, or a WAV's bytes."""
    async with brigade.database.write() as tx:
        actor, subject_id = await brigade.console(tx), 0
        source = {"wav" if isinstance(sound, bytes) else "spec": sound}
        tone = await add_tone(tx, actor, name=name, **source)
        if station:
            occasion = Occasion.STATION
            subject_id = (await station_named(tx, actor.department.id, station)).id
        if code:
            occasion = Occasion.CALL_TYPE
            subject_id = (await call_type_coded(tx, actor.department.id, code)).id
        await assign_sequence(
            tx, actor, occasion=Occasion(occasion), subject_id=subject_id, tone_ids=[tone.id]
        )


async def new_bridge(brigade, name="Central", *, station=None, announces=False):
    async with brigade.database.write() as tx:
        actor = await brigade.console(tx)
        station_id = station and (await station_named(tx, actor.department.id, station)).id
        row, token = await add_bridge(
            tx, actor, name=name, station_id=station_id, announces=announces
        )
    return BridgeEnd(brigade, row.id, token)


class BridgeEnd:
    def __init__(self, brigade, bridge_id, token):
        self._brigade, self.id, self.token = brigade, bridge_id, token

    async def rule(self, relay, pattern, **conditions):
        async with self._brigade.database.write() as tx:
            actor = await self._brigade.console(tx)
            await add_relay_rule(
                tx, actor, bridge_id=self.id, relay=relay, pattern=pattern, **conditions
            )

    async def post(self, path, **body):
        headers = {"Authorization": f"Bearer {self.token}"}
        async with self._brigade.http.post(f"/bridge/v1{path}", json=body, headers=headers) as r:
            return r.status, await r.json()

    async def report(self, *orders, state="done", remark="", **fields):
        progress = [{"key": order["key"], "state": state, "remark": remark} for order in orders]
        status, body = await self.post(
            "/report", progress=progress, relays=["siren", "lights"], **fields
        )
        assert status == 200, body
        await self._brigade.settle()

    async def orders(self, **wanted):
        return (await self.post("/orders", **wanted))[1]["orders"]

    async def obey(self):
        """The names of the tones or relays of each order."""
        orders = await self.orders()
        await self.report(*orders)
        return [
            [s["name"] for s in o["sounds"]] + [p["relay"] for p in o["pulses"]] for o in orders
        ]

    async def is_idle(self):
        """Whether the service holds its request, having nothing to say."""
        try:
            await asyncio.wait_for(self.orders(), 0.3)
        except TimeoutError:
            return True
        return False
