"""Alarms and the modem under faults, with a real process, judged from the phones' side.

Calls come one at a time, since an SMS cannot say which page it answers.
"""

import asyncio
import random
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path

from sqlalchemy import select

from acude.clock import Clock
from acude.demo.simulators.pair import running_simulators
from acude.demo.simulators.provider import Fault, RejectionError
from acude.people.phones import phone_key
from acude.people.tables import Member
from tests.support.country import Country

# After this long, what has not arrived is counted as lost.
PATIENCE_SECONDS = 60


def _number(chat):
    return f"+569876{chat:05}"


async def _eventually(condition):
    with suppress(TimeoutError):
        async with asyncio.timeout(PATIENCE_SECONDS):
            while not await condition():
                await asyncio.sleep(0.2)


class ChannelMayhem:
    def __init__(self, country, simulators, chance):
        self.country, self.simulators, self.chance = country, simulators, chance
        self.modem, self.keys, self.found = simulators.modem, {}, Counter()

    async def equip(self):
        async with self.country.database() as database, database.write() as tx:
            for member in await tx.all(select(Member)):
                chat = member.telegram_id
                member.phone, member.phone_key = _number(chat), phone_key(_number(chat))
                member.ntfy_topic = f"topic{chat}"
                member.pushover_key = self.keys[chat] = self.simulators.pushover.add_user()

    async def _restart(self):
        await self.country.nodes[0].stop(kill=True)
        await self.country.nodes[0].start()

    async def _first_sms(self):
        before = len(self.modem.texts)

        async def has_left():
            return any("Calle" in each.text for each in self.modem.texts[before:])

        await _eventually(has_left)

    # Each fault begins before a call, and goes on after its `yield` once the call is made.

    async def kill_among_alarms(self):
        yield
        await asyncio.sleep(0.1)
        await self._restart()

    async def alarm_services_failing(self):
        too_many = RejectionError(429, "limit reached", code=42901)
        self.simulators.ntfy.faults += [Fault(too_many), Fault("gateway", times=2)]
        self.simulators.pushover.faults += [Fault("lost_reply"), Fault("gateway", times=2)]
        yield

    async def kill_with_no_internet(self):
        self.simulators.set_internet(works=False)
        yield
        await self._first_sms()
        await self._restart()

    async def cable_pulled_with_no_internet(self):
        self.simulators.set_internet(works=False)
        yield
        await self._first_sms()
        self.modem.unplug()
        await asyncio.sleep(3)
        self.modem.plug_in()

    async def no_signal_and_no_internet(self):
        self.simulators.set_internet(works=False)
        self.modem.has_signal = False
        yield
        await asyncio.sleep(9)
        self.modem.has_signal = True

    @property
    def blows(self):
        return [
            *(self.kill_among_alarms, self.alarm_services_failing, self.kill_with_no_internet),
            *(self.cable_pulled_with_no_internet, self.no_signal_and_no_internet),
        ]

    async def suffer(self, blow):
        country, brigade = self.country, self.country.brigades[0]
        ntfy, pushover = self.simulators.ntfy, self.simulators.pushover
        for service in (ntfy, pushover):
            service.alarms.clear()
        steps = blow()
        await anext(steps)
        call = await country.call(brigade)
        await anext(steps, None)
        chats = list(await country.callouts(call))

        def copies(chat):
            texts = [t for t in self.modem.sent_to(_number(chat)) if call.address in t.text]
            return len(call.pages.get(chat, texts))

        async def all_are_paged():
            return all(map(copies, chats))

        await _eventually(all_are_paged)
        unpaged = [chat for chat in chats if not copies(chat)]
        self.found["Pages repeated"] += sum(max(copies(chat) - 1, 0) for chat in chats)
        self.found["Pages by modem"] += sum(c not in call.pages and c not in unpaged for c in chats)
        answering = self.chance.sample([c for c in chats if c not in unpaged], len(chats) // 2)
        silent = [chat for chat in chats if chat not in answering]

        def unwoken():
            rung = [(ntfy.sent_to(f"topic{c}"), pushover.sent_to(self.keys[c])) for c in silent]
            return sum(not alarms for both in rung for alarms in both)

        def still_ringing():
            return sum(bool(pushover.ringing(self.keys[chat])) for chat in answering)

        async def lost_answers():
            callouts = await country.callouts(call)
            return sum(callouts[chat]["state"] != "accepted" for chat in answering)

        async def all_are_heard():
            return not await lost_answers()

        async def alarms_are_right():
            return not unwoken() and not still_ringing()

        for chat in answering:
            self.modem.write(_number(chat), "1")
        await _eventually(all_are_heard)
        self.simulators.set_internet(works=True)
        await _eventually(alarms_are_right)
        self.found.update(
            {
                "Callouts": 1,
                "Pages": len(chats),
                "Pages lost": len(unpaged),
                "Answers": len(answering),
                "Answers lost": await lost_answers(),
                "Alarms": 2 * len(silent),
                "Alarms lost": unwoken(),
                "Alarms left ringing": still_ringing(),
            }
        )
        await country.request(
            brigade, "POST", f"/incidents/{call.id}/cancel", json={"reason": "ensayo"}
        )


async def run_channel_mayhem(*, rounds, crew, seed):
    """Returns the verdict, the blows and the log."""
    chance, suffered = random.Random(seed), Counter()
    with tempfile.TemporaryDirectory() as folder:
        async with running_simulators(Clock()) as simulators:
            simulators.modem.latency = simulators.pushover.latency = simulators.ntfy.latency = 0.2
            settings = simulators.alarm_settings() | simulators.modem_settings()
            country = Country(
                simulators, Path(folder), None, nodes=1, housekeeping=False, **settings
            )
            async with country:
                await country.found(1, crew=crew)
                mayhem = ChannelMayhem(country, simulators, chance)
                await mayhem.equip()
                await country.start()
                for _round in range(rounds):
                    for blow in chance.sample(mayhem.blows, len(mayhem.blows)):
                        await mayhem.suffer(blow)
                        suffered[blow.__name__] += 1
            return mayhem.found, suffered, country.nodes[0].log.read_text()
