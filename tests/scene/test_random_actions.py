"""Whatever anyone types or presses, in whatever order, the record stays sound."""

import inspect
import random
from collections import Counter
from enum import Enum

import pytest
from sqlalchemy import select, text

from acude.errors import RefusalError
from acude.handlers import router
from acude.handlers.core.incoming import Incoming
from acude.handlers.core.registry import BUTTONS
from acude.handlers.scene.acts import ACTS
from acude.storage.inbox import Update
from acude.storage.log import LogEntry
from acude.storage.outbox import Channel

STEPS = 250
# By Telegram id, which for these is also the member's id. Zoe is another department's chief.
OLGA, PIA, ANA, LUIS, EVA, HUGO, INES, RAUL, ZOE = range(1, 10)
DISPATCHERS, OFFICERS = {OLGA, HUGO}, {LUIS, HUGO}
UNITS = {1: "B-1", 2: "Q-1", 3: "B-2", 4: "R-2"}
DRIVER_OF = {1: ANA, 2: ANA, 3: INES, 4: INES}
OFFICER_OF = {1: LUIS, 2: LUIS, 3: HUGO, 4: HUGO}

# Written out again here, so that a slip in the product's own tables is caught.
OUT = {"en_route", "on_scene", "returning", "restocking", "in_quarters"}
COMES_FROM = {
    "pre_alerted": {"available"},
    "dispatched": {"available", "pre_alerted"},
    "refused": {"dispatched"},
    "en_route": {"dispatched"},
    "on_scene": {"dispatched", "en_route", "returning", "restocking"},
    "returning": {"en_route", "on_scene", "restocking"},
    "restocking": {"available", *OUT},
    "in_quarters": OUT,
    "available": {"pre_alerted", "dispatched", "refused", *OUT},
}
LIFE = {
    "intake": {"created", "called_out", "discarded", "merged"},
    "created": {"called_out", "cancelled", "closed", "merged"},
    "called_out": {"in_progress", "cancelled", "closed"},
    "in_progress": {"closed", "finished", "aborted"},
    "closed": {"finished", "signed"},
    "finished": {"signed"},
}
FOR_DISPATCHERS = {
    "call_received",
    "edited",
    "called_out",
    "unit_sent",
    "handed_over",
    "help_approved",
    "help_denied",
    "alarm_raised",
}
FOR_COMMAND = {
    "closed",
    "cancelled",
    "aborted",
    "instruction",
    "radio_channel",
    "command_post",
    "correction",
    "raised",
    "roll_call_every",
}
TABLES = (
    "incidents",
    "units",
    "assignments",
    "seats",
    "callouts",
    "help_requests",
    "instructions",
    "roll_lines",
    "maydays",
)
# The operator's picks before a dispatch are a draft; what is then sent is logged.
DRAFTS = {"choices", "site"}
VERBS = sorted(
    verb
    for verb, handler in BUTTONS.items()
    if handler.__module__.startswith(("acude.handlers.scene", "acude.handlers.card"))
)


async def snapshot(tx):
    return {
        table: {
            row["id"]: {name: value for name, value in row.items() if name not in DRAFTS}
            for row in (
                await tx.execute(text(f"SELECT * FROM {table} WHERE department_id = 1"))
            ).mappings()
        }
        for table in TABLES
    }


def forged(chance, incident):
    verb = chance.choice(VERBS)
    arguments = []
    for parameter in list(inspect.signature(BUTTONS[verb]).parameters.values())[1:]:
        kind = parameter.annotation
        if parameter.name == "incident_id":
            arguments.append(incident)
        elif issubclass(kind, Enum):
            arguments.append(chance.choice(list(kind)).value)
        elif kind is str:
            arguments.append(chance.choice([*sorted(ACTS), "false", "wait"]))
        else:
            arguments.append(chance.randint(0, 1 if kind is bool else 8))
    return ":".join(map(str, [chance.choice([1, 1, 1, 2]), verb, *arguments]))


def next_move(chance, state):
    """Who, and what they type or press. Half of it is sensible, so that calls get somewhere."""
    anyone = chance.randint(1, 9)
    calls = state["incidents"]
    active = [n for n, row in calls.items() if not row["ended_at"]]
    if len(active) < 2:
        return OLGA, f"/llamado {chance.choice(['10-2', '10-0-1', '10-3'])} Calle {len(calls)}"
    incident = chance.choice(active if chance.random() < 0.8 else list(calls))
    if calls[incident]["state"] == "intake":
        return chance.choice([OLGA, anyone]), f"1:dispatch:{incident}"
    unit = chance.randint(1, 4)
    now = state["units"][unit]["state"]
    usual = {"dispatched": "6-0", "en_route": "6-3", "on_scene": "6-9", "returning": "6-10"}
    number = f"#{calls[incident]['number']}"
    latest = {table: max(state[table], default=1) for table in TABLES}
    codes = (
        "6-0",
        "6-1",
        "6-3",
        "6-7",
        "6-8",
        "6-9",
        "6-10",
        "6-14",
        "0-8",
        "0-9",
        "0-7",
        "6-6",
        "7-8",
        "2-0",
    )
    commands = (
        "mando",
        "puesto aquí",
        "recuento",
        "pedir alarma",
        "canal 2",
        "firmar a; b",
        "corregir a; b",
        "mayday",
    )
    name, _space, rest = chance.choice(commands).partition(" ")
    moves = [
        (8, anyone, forged(chance, incident)),
        (3, anyone, f"{UNITS[unit]} {chance.choice(codes)}"),
        (4, chance.choice([DRIVER_OF[unit], OLGA]), f"{UNITS[unit]} {usual.get(now, '0-9')}"),
        (1, chance.choice([OLGA, anyone]), f"1:step:0:{unit}:{now}:available"),
        (2, anyone, f"1:join:{incident}:{int(chance.random() < 0.8)}"),
        (2, anyone, f"1:{chance.choice(['drive', 'ride'])}:{incident}:{unit}"),
        (3, chance.choice([LUIS, anyone]), f"/{name} {number} {rest}"),
        (1, chance.choice([OLGA, anyone]), f"1:decide:{latest['help_requests']}:1"),
        (1, anyone, f"1:account:{latest['roll_lines']}:{chance.randint(0, 1)}"),
        (1, chance.choice([OLGA, anyone]), f"1:send_unit:{incident}:{unit}"),
        (1, chance.choice([OLGA, LUIS, anyone]), f"1:close:{incident}:{chance.randint(0, 1)}"),
    ]
    return chance.choices(moves, [weight for weight, *_ in moves])[0][1:]


def check_units(before, after, entries):
    held = [row["unit_id"] for row in after["assignments"].values() if not row["released_at"]]
    assert len(held) == len(set(held))
    for unit_id, unit in after["units"].items():
        was, now = before["units"][unit_id]["state"], unit["state"]
        assert (unit_id in held) or now not in ("dispatched", "en_route", "on_scene", "returning")
        assert (unit_id not in held) or now not in ("available", "refused")
        if was != now:
            assert was in COMES_FROM[now]
            assert any(unit_id in (e.data.get("unit"), *e.data.get("units", ())) for e in entries)


def check_incidents(before, after, entries):
    for table in ("incidents", "assignments"):
        for row_id, old in before[table].items():
            fixed = [n for n in old if old[n] and (n == "number" or n.endswith("_at"))]
            # A call leaves the queue when it gets a unit.
            fixed = [n for n in fixed if n != "queued_at"]
            assert [n for n in fixed if after[table][row_id][n] != old[n]] == []
    for incident_id, old in before["incidents"].items():
        now = after["incidents"][incident_id]["state"]
        if now != old["state"]:
            assert now in LIFE[old["state"]]
            assert (incident_id, now) in {(e.incident_id, e.kind) for e in entries}


def check_permission(who, before, after, entry):
    kind, unit = entry.kind, entry.data.get("unit")
    commander = before["incidents"].get(entry.incident_id, {}).get("commander_id")
    in_command = who in DISPATCHERS or who == commander
    if kind in FOR_DISPATCHERS:
        assert who in DISPATCHERS
    elif kind in FOR_COMMAND:
        assert in_command or (kind == "command_post" and who in OFFICERS and not commander)
    elif kind == "commander":
        assert in_command or (who in OFFICERS and entry.data["members"] == [who])
    elif kind == "signed":
        assert who in ({commander, HUGO} if commander else OFFICERS)
    elif kind == "evacuate":
        assert in_command or who in OFFICERS
    elif kind == "driver":
        assert entry.data["members"] == [DRIVER_OF[unit]]
    elif kind.startswith("unit_"):
        trips = {n for n, row in before["assignments"].items() if row["unit_id"] == unit}
        crew = {
            s["member_id"]
            for s in before["seats"].values()
            if s["assignment_id"] == max(trips, default=0)
        }
        assert in_command or who in {DRIVER_OF[unit], OFFICER_OF[unit], *crew}


@pytest.mark.parametrize("seed", [1, *(pytest.param(n, marks=pytest.mark.slow) for n in (2, 3))])
async def test_random_actions_break_no_rule(brigade, seed):
    ours = brigade.department
    await brigade.found("Vecinos")
    await brigade.bring("members", f"id,name,roles,telegram_id\nzoe,Zoe Paz,chief,{ZOE}\n")
    brigade.department = ours
    # Straight into the router: sending each reply would take far longer than judging it.
    await brigade.stop()
    chance, done = random.Random(seed), Counter()
    async with brigade.database.read() as tx:
        before = await snapshot(tx)
        seen = await tx.scalar(text("SELECT max(id) FROM log"))

    reached = ("refused", "unit_on_scene", "unit_available", "commander", "closed", "finished")
    for step in range(4 * STEPS):
        # Each new button changes the walk, so it goes on until it has been everywhere.
        if step >= STEPS and all(done[kind] for kind in reached):
            break
        who, move = next_move(chance, before)
        brigade.clock.jump(seconds=chance.randint(1, 30))
        said = {"button": move} if move[1] == ":" else {"text": move}
        incoming = Incoming(
            channel=Channel.TELEGRAM,
            address=str(who),
            sender=str(who),
            at=brigade.clock.now(),
            **said,
        )
        try:
            async with brigade.database.write() as tx:
                await router.handle(tx, Update(), incoming)
                await tx.flush()
                after = await snapshot(tx)
                entries = await tx.all(
                    select(LogEntry).where(LogEntry.id > seen, LogEntry.department_id == 1)
                )
        except RefusalError:
            done["refused"] += 1
            continue

        assert entries or after == before, move
        assert who != ZOE or not entries, move
        check_units(before, after, entries)
        check_incidents(before, after, entries)
        for entry in entries:
            assert entry.member_id in (who, None)
            if entry.member_id:
                check_permission(who, before, after, entry)
        done.update(entry.kind for entry in entries)
        before, seen = after, max([seen, *(entry.id for entry in entries)])

    assert [kind for kind in reached if not done[kind]] == []
