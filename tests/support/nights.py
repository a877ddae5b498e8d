"""A whole night, played from a seed against the running service, and checked after every step.

`EVENTS` says what may happen and how often, and `CHECKS` what must always hold. To add a storm or
a relief, write its event and list it. The checks go by the night's own record of what people said
and did, and share no code with the service's seating.
"""

import random
from collections import Counter
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import permutations

from sqlalchemy import select

from acude.dispatch.alerts.tables import Alert
from acude.storage.timers import Timer

# By id: their station and role.
CORPS = {
    f"{role[0]}{n}{station[0].lower()}": (station, role)
    for station in ("Primera", "Segunda")
    for role, count in (("driver", 2), ("officer", 2), ("firefighter", 2))
    for n in range(1, count + 1)
}
DESK = {"olga": "operator", "hugo": "chief"}
ROSTER = "id,first_name,last_name,station,roles,telegram_id\n" + "".join(
    f"{ref},{ref.capitalize()},Paz,{station},{role},{number}\n"
    for number, (ref, (station, role)) in enumerate(
        ({ref: ("", role) for ref, role in DESK.items()} | CORPS).items(), 1
    )
)
STATIONS = {"B-1": "Primera", "B-3": "Primera", "Q-1": "Primera", "B-2": "Segunda"}
UNITS = "name,type,station\n" + "".join(f"{u},{u[0]},{s}\n" for u, s in STATIONS.items())
# The seats of each unit that the Chilean preset's call types send.
SEATS = {"10-2": 3, "10-1": 4, "10-0-1": 2}
LIMIT = timedelta(minutes=10)
SLACK = timedelta(seconds=15)
# The longest that any alert waits between two rings.
LONGEST_PAUSE = timedelta(minutes=15)


@dataclass
class Call:
    id: int
    code: str
    # By member id, for those whose last word was yes: when they said that they would be there.
    going: dict = field(default_factory=dict)
    sent_at: dict = field(default_factory=dict)
    # As the API showed it after the last step.
    view: dict = field(default_factory=dict)

    @property
    def units(self):
        return [unit for unit in self.view["units"] if not unit["released_at"]]

    @property
    def waiting(self):
        return [unit for unit in self.units if not unit["en_route_at"]]


class Night:
    def __init__(self, brigade, seed):
        self.brigade, self.chance = brigade, random.Random(seed)
        self.calls, self.blocked, self.story = [], set(), []
        # What came about, so that a test can tell an eventful night from an empty one.
        self.seen = Counter()

    @property
    def now(self):
        return self.brigade.clock.outside.now()

    def pick(self, choices):
        choices = list(choices)
        return self.chance.choice(choices) if choices else None

    async def play(self, steps):
        for _step in range(steps):
            (event,) = self.chance.choices(list(EVENTS), list(EVENTS.values()))
            event = event if self.calls else take_call
            if told := await event(self):
                self.story.append(f"{self.now:%H:%M:%S} {told}")
                self.seen[event.__name__] += 1
                await self.brigade.advance(seconds=2)
                await self.check()

    async def check(self):
        for call in self.calls:
            call.view = await self.brigade.get(f"/incidents/{call.id}")
            for unit in call.units:
                call.sent_at.setdefault((unit["name"], unit["dispatched_at"]), self.now)
        for check in CHECKS:
            problem = await check(self)
            assert not problem, "\n".join([*self.story[-25:], f"{check.__name__}: {problem}"])


# What may happen. Each returns a line for the story, or nothing if it could not happen just then.


async def take_call(night):
    if len(night.calls) < 3:
        code = night.chance.choices(list(SEATS), (4, 2, 1))[0]
        incident = await night.brigade.call(code, f"Calle {len(night.story)} Norte 5")
        night.calls.append(Call(incident.id, code))
        night.seen["overlap"] += len(night.calls) > 1
        return f"call {incident.id}, a {code}"
    return None


def _pages(night, states):
    return [
        (call, callout["member_id"])
        for call in night.calls
        for callout in call.view["callouts"]
        if callout["state"] in states and callout["member_id"] in CORPS
        if callout["member_id"] not in night.blocked
    ]


def _say(night, call, ref, *, going):
    """Presses the page's own button, as first sent. False if no page ever reached them."""
    phone = night.brigade.phone(ref)
    number = f"N° {call.view['number'].split('-')[1]} "
    page = next((page for page in phone.pages if number in page.text), None)
    if page:
        phone.person.press(page, page.buttons[0 if going else 1]["callback_data"])
        if going:
            call.going.setdefault(ref, night.now)
        else:
            call.going.pop(ref, None)
    return page is not None


async def answer(night):
    if chosen := night.pick(_pages(night, ("pending", "expired"))):
        going = night.chance.random() < 0.7
        if _say(night, *chosen, going=going):
            return f"{chosen[1]} says {'yes' if going else 'no'} to {chosen[0].id}"
    return None


async def change_mind(night):
    if chosen := night.pick(_pages(night, ("accepted", "declined"))):
        call, ref = chosen
        if _say(night, call, ref, going=ref not in call.going):
            return f"{ref} changes their mind about {call.id}"
    return None


async def answer_by_radio(night):
    if chosen := night.pick(_pages(night, ("pending", "accepted"))):
        (call, ref), minutes = chosen, night.pick((0, 3, 5, 20))
        if call.going.get(ref, night.now) <= night.now:
            body = {"member_id": ref, "going": True, "minutes": minutes}
            await night.brigade.post(f"/incidents/{call.id}/answers", body)
            call.going[ref] = night.now + timedelta(minutes=minutes)
            return f"{ref} will be {minutes} min, for {call.id}"
    return None


async def lose_or_find_phone(night):
    ref = night.pick(["olga", *CORPS, *sorted(night.blocked) * 4])
    person = night.brigade.phone(ref).person
    if ref in night.blocked:
        person.unblock()
    else:
        person.block(tell_bot=False)
    night.blocked ^= {ref}
    return f"{ref} can{'not' * (ref in night.blocked)} be reached"


async def leave(night):
    units = [unit for call in night.calls for unit in call.waiting]
    if unit := night.pick([unit for unit in units if unit["can_leave_at"]]):
        await night.brigade.post("/unit-reports", {"unit": unit["name"], "state": "en_route"})
        return f"{unit['name']} leaves"
    return None


async def take_offer(night):
    olga = night.brigade.operator
    offers = [
        (message, button)
        for message in olga.inbox[-3:]
        for button in message.buttons
        if ":send_instead:" in button["callback_data"]
    ]
    if "olga" not in night.blocked and (offer := night.pick(offers)):
        await olga.forge(offer[0], offer[1]["callback_data"])
        return offer[1]["text"]
    return None


async def end_call(night):
    call = night.calls.pop(0)
    await night.brigade.post(f"/incidents/{call.id}/close")
    for unit in call.units:
        if unit["en_route_at"]:
            report = {"unit": unit["name"], "state": "available", "checked": True}
            await night.brigade.post("/unit-reports", report)
    return f"call {call.id} ends"


async def wait(night):
    seconds = night.pick((20, 45, 100, 200, 400))
    await night.brigade.advance(seconds=seconds)
    return f"{seconds} s pass"


async def step_clock(night):
    """The computer's clock is set wrong, and a moment later right again."""
    minutes = night.pick((-90, -7, 7, 90))
    for sign in (1, -1):
        night.brigade.clock.step(minutes=sign * minutes)
        await night.brigade.advance(seconds=20)
        await night.check()
    return f"the clock is {minutes} min out"


async def kill(night):
    """The service goes down with an answer on its way to it."""
    said = await answer(night)
    await night.brigade.stop()
    night.brigade.clock.jump(seconds=night.pick((1, 30)))
    await night.brigade.start()
    return f"the service dies, as {said}"


EVENTS = {
    take_call: 3,
    answer: 16,
    change_mind: 3,
    answer_by_radio: 4,
    lose_or_find_phone: 2,
    leave: 2,
    take_offer: 2,
    end_call: 1.5,
    wait: 4,
    step_clock: 1,
    kill: 1,
}


# What must always hold. Each returns what is wrong, if anything.


def _can_be_seated(seats, people):
    """By trying every way. Each seat is the set of those who could take it."""
    special = [seat for seat in seats if seat is not None]
    ways = permutations(people, len(special))
    fits = any(all(ref in seat for ref, seat in zip(way, special, strict=True)) for way in ways)
    return fits and len(people) >= len(seats)


async def no_tick_without_a_crew(night):
    for call in night.calls:
        ticked = [unit["name"] for unit in call.waiting if unit["can_leave_at"]]
        counted = {callout["member_id"] for callout in call.view["callouts"] if callout["counted"]}
        if counted - call.going.keys():
            return f"{counted - call.going.keys()} never said yes to {call.id}"
        seats = []
        for name in ticked:
            seats.append({ref for ref in CORPS if CORPS[ref] == (STATIONS[name], "driver")})
            seats.append({ref for ref in CORPS if CORPS[ref][1] == "officer"})
            seats += [None] * (SEATS[call.code] - 2)
        near = [ref for ref in counted if call.going[ref] <= night.now + LIMIT + SLACK]
        if not _can_be_seated(seats, near):
            return f"{ticked} of call {call.id} cannot be crewed by {near}"
        night.seen["tick"] += bool(ticked)
        if shown := _ticks_on_card(night, call) - set(ticked):
            return f"the card of call {call.id} ticks {shown}"
    return None


def _ticks_on_card(night, call):
    heading = f"N° {call.view['number'].split('-')[1]} · "
    cards = [m.text for m in night.brigade.operator.inbox if f"\n{heading}" in m.text]
    is_current = cards and "olga" not in night.blocked and not night.seen["olga was away"]
    night.seen["olga was away"] += "olga" in night.blocked
    return {name for name in STATIONS if is_current and f"✅ {name}:" in cards[-1]}


async def nobody_in_two_seats(night):
    counted = Counter(
        callout["member_id"]
        for call in night.calls
        for callout in call.view["callouts"]
        if callout["counted"]
    )
    said_yes = Counter(ref for call in night.calls for ref in call.going)
    night.seen["two calls accepted"] += any(times > 1 for times in said_yes.values())
    return [ref for ref, times in counted.items() if times > 1]


async def nothing_urgent_is_left_unrung(night):
    async with night.brigade.database.read() as tx:
        alerts = await tx.all(select(Alert).where(Alert.ended_at.is_(None), Alert.rings > 0))
        timers = await tx.all(select(Timer).where(Timer.fired_at.is_(None)))
    to_repeat = {timer.payload.get("alert") for timer in timers}
    for call in night.calls:
        ringing = {a.kind for a in alerts if a.incident_id == call.id and a.id in to_repeat}
        can_roll = any(unit["can_leave_at"] or unit["en_route_at"] for unit in call.units)
        is_awaited = any(c["state"] == "pending" and c["delivered"] for c in call.view["callouts"])
        is_stuck = bool(call.units) and not can_roll and not is_awaited
        since = [call.sent_at[unit["name"], unit["dispatched_at"]] for unit in call.waiting]
        is_overdue = any(night.now > at + LIMIT + SLACK for at in since)
        for kind, is_due in (("nobody_left", is_stuck), ("unit_not_left", is_overdue)):
            night.seen[kind] += is_due
            if is_due and kind not in ringing:
                return f"call {call.id} has no {kind} alert"
            if is_due and not _was_rung_lately(night):
                return f"the {kind} alert of call {call.id} has reached nobody"
    return None


def _was_rung_lately(night):
    rings = (m for ref in DESK for m in night.brigade.phone(ref).inbox if not m.is_silent)
    alerts = (m for m in rings if any(":alert_heard:" in b["callback_data"] for b in m.buttons))
    return any(night.now - m.at <= LONGEST_PAUSE + SLACK for m in alerts)


CHECKS = [no_tick_without_a_crew, nobody_in_two_seats, nothing_urgent_is_left_unrung]
