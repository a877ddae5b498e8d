"""Plays the calls of `turnout.py` on whichever Acude is imported, and prints who was paged when.

It calls the actions and the timers directly. Each call is one transaction, which is undone.
"""

import asyncio
import json
import sys
import tempfile
from datetime import timedelta
from pathlib import Path

from sqlalchemy import select
from turnout_days import GIVE_UP, corps_at, first_departure

from acude import dispatch
from acude.app import TIMERS
from acude.clock import Clock
from acude.demo.simulators.pair import IsolatedSettings
from acude.dispatch.presets import found_department
from acude.fleet.tables import Unit
from acude.people.actors import Actor, actor_for
from acude.people.tables import Department, Member, Station
from acude.scheduling.tables import Availability, Stay
from acude.storage.opening import open_database
from acude.storage.timers import Timer

if Path(dispatch.__file__).with_name("answers.py").exists():
    # As the release lays them out.
    from acude.dispatch.answers import answer_callout, give_minutes
    from acude.dispatch.call_types import call_type_coded
    from acude.dispatch.intake import edit_incident, open_intake
    from acude.dispatch.sending import dispatch_incident
    from acude.dispatch.tables import Callout
else:
    from acude.dispatch.callouts.answers import answer_callout, give_minutes
    from acude.dispatch.calls.intake import edit_incident, open_intake
    from acude.dispatch.calls.sending import dispatch_incident
    from acude.dispatch.core.call_types import call_type_coded
    from acude.dispatch.core.tables import Callout

# The timers that can page someone.
PAGING = ("callout_deadline", "crew_review")


async def found(database, stations):
    """Ids count from 1, in the order of `corps_at`."""
    async with database.write() as tx:
        department = await found_department(
            tx, name="Bomberos", country="CL", timezone="America/Santiago", language="es"
        )
        ours = {"department_id": department.id}
        for number in range(1, stations + 1):
            await tx.create(Station(name=f"Cuartel {number}", **ours))
            await tx.create(Unit(name=f"B-{number}", types=["B"], station_id=number, **ours))
        for number, one in enumerate(corps_at(0, stations), 1):
            values = {"roles": [one.role], "station_id": one.station + 1, "telegram_id": number}
            await tx.create(Member(first_name="Bombero", last_name=str(number), **values, **ours))


def note_availability(tx, corps):
    until = tx.now + timedelta(hours=1)
    for number, one in enumerate(corps, 1):
        whose = {"department_id": 1, "member_id": number}
        if one.said == "at station":
            stay = {"entered_by": "reader", "on_shift": False, "counts_until": until}
            tx.add(Stay(station_id=one.station + 1, in_at=tx.now, **stay, **whose))
        elif one.said:
            tx.add(Availability(said_available=one.said == "available", said_until=until, **whose))


async def play(tx, corps):
    """For each member's number: when they were paged, and to which station."""
    began, desk = tx.now, Actor.console(await tx.load(Department, 1))
    note_availability(tx, corps)
    incident = await open_intake(tx, desk)
    grass_fire = await call_type_coded(tx, 1, "10-2")
    await edit_incident(tx, desk, incident_id=incident.id, call_type_id=grass_fire.id)
    await dispatch_incident(tx, desk, incident_id=incident.id)
    pages, answers, waves, timers = {}, [], 0, []
    while True:
        if waves != incident.waves:
            waves = incident.waves
            for callout in await tx.all(select(Callout)):
                if (number := callout.member_id - 1) not in pages:
                    # The release sends everyone to their own station.
                    to = getattr(callout, "station_id", None) or corps[number].station + 1
                    pages[number] = (callout.paged_at - began).total_seconds(), to - 1
                    answers.append((pages[number][0] + corps[number].reacts, number, callout.id))
            timers = await tx.all(select(Timer).where(Timer.kind.in_(PAGING)))
        due = [((t.due_at - began).total_seconds(), t.id) for t in timers if not t.fired_at]
        step = min([*answers, *due], default=(GIVE_UP,))
        # Nobody here changes their mind, so a call that is crewed pages nobody else.
        is_crewed = getattr(incident, "said_crewed", False)
        if is_crewed or step[0] >= min(first_departure(corps, pages), GIVE_UP):
            return pages
        tx.now = began + timedelta(seconds=step[0])
        tx.memo.clear()
        if step in due:
            timer = await tx.load(Timer, step[1])
            tx.now = timer.fired_at = timer.due_at
            await TIMERS[timer.kind](tx, timer)
        else:
            answers.remove(step)
            await answer(tx, corps, pages, *step[1:])


async def answer(tx, corps, pages, number, callout_id):
    one = corps[number]
    actor = await actor_for(tx, await tx.load(Member, number + 1), channel="telegram")
    if one.is_free:
        minutes = round(one.way_to(pages[number][1]) / 60)
        await give_minutes(tx, actor, callout_id=callout_id, minutes=minutes)
    else:
        await answer_callout(tx, actor, callout_id=callout_id, accept=False)


async def main(stations, calls):
    with tempfile.TemporaryDirectory() as folder:
        settings = IsolatedSettings(
            data_dir=Path(folder), telegram_token="1:none", telegram_api_url="http://127.0.0.1:9"
        )
        async with open_database(settings, Clock()) as database:
            await found(database, stations)
            for call in calls:
                async with database.write(1) as tx:
                    undo = await tx.begin_nested()
                    print(json.dumps(await play(tx, corps_at(call, stations))))
                    await undo.rollback()


if __name__ == "__main__":
    asyncio.run(main(int(sys.argv[1]), range(int(sys.argv[2]))))
