"""Made-up input to a running service. A fault is logged as an error, which fails the test."""

import csv
import inspect
import io
import random
from enum import Enum
from itertools import cycle

import pytest
from hypothesis import strategies as st

from acude.buildings.layout import parse_details
from acude.buildings.register import register_building
from acude.errors import RefusalError
from acude.fleet.trackers import add_tracker
from acude.fleet.units import unit_named
from acude.handlers.core.registry import BUTTONS, COMMANDS
from acude.imports.kind import import_table
from acude.imports.kinds import KINDS
from tests.support.busy_day import READER
from tests.support.panel import visiting
from tests.support.scraps import ODD, examples_of, variations

pytestmark = pytest.mark.slow

TYPED = variations(
    "B-1 6-3 45210", "#1 Ana Rojas: Rescate 12/3/2028", "10-0-1 Prat 450", "mañana 20:00 a 23:00"
).map(lambda text: text[:4000])
NUMBERS = (*[1] * 6, *[2] * 6, 3, 0, -1, 999, 2**31, 2**63 - 1, 2**63, -(2**64))


def arguments_like(kind):
    if issubclass(kind, Enum):
        return [member.value for member in kind]
    odd = {str: ("", "a", "\0", "²", "9999-12-31"), float: ("nan", "inf", "1e308")}
    return (0, 1) if kind is bool else NUMBERS + odd.get(kind, ())


def button_data(verb, chance):
    parameters = list(inspect.signature(BUTTONS[verb]).parameters.values())[1:]
    arguments = [chance.choice(arguments_like(parameter.annotation)) for parameter in parameters]
    return ":".join(map(str, (1, verb, *arguments)))[:60]


@pytest.fixture
async def chief(busy):
    await busy.bring("members", 'id,name,roles\nhugo,Hugo Vera,"chief, operator, driver"\n')
    await busy.phone("hugo").say("/ayuda")
    return busy.phone("hugo")


async def test_any_command_with_any_text(busy, chief, effort):
    names = sorted({command.spanish for command in COMMANDS.values()})
    for name, text in zip(cycle(names), examples_of(TYPED, len(names) * effort)):
        await chief.say(f"/{name} {text}")

    assert not chief.got("Algo falló")
    assert "/llamado" in (await chief.say("/ayuda")).text


async def test_any_button_with_any_data_and_any_reply(busy, chief, effort):
    replies = cycle(examples_of(TYPED, 100 * effort))
    for turn in range(effort):
        for verb in sorted(BUTTONS):
            messages = len(chief.inbox)
            await chief.forge(chief.last, button_data(verb, random.Random(f"{verb}{turn}")))
            if chief.inbox[messages:]:
                await chief.say(next(replies) or "a")

    assert "Eso no existe, o ya no está." in chief.person.toasts
    assert not chief.got("Algo falló")


async def test_any_post_from_a_tracker_a_reader_or_a_phone_network(busy, effort):
    async with busy.database.write() as tx:
        console = await busy.console(tx)
        unit = await unit_named(tx, console.department.id, "B-1")
        secret = await add_tracker(tx, console, unit_id=unit.id)
    doors = {
        f"/track?id={secret}": (
            "lat=-33.44&lon=-70.65&accuracy=12&timestamp=1773155100",
            '{"location": {"timestamp": "2026-03-10T15:05:00+00:00", '
            '"coords": {"latitude": -33.4, "longitude": -70.6, "accuracy": 5}}}',
        ),
        "/track": ("id=abc&lat=1&lon=1", '{"device_id": "\\ud800 \\u0000"}'),
        f"/iclock/cdata?SN={READER}&table=ATTLOG": ("7\t2026-03-10 12:01:00\t1\n",),
        "/api/v1/aml": (
            "device_number=56911112222&location_latitude=-33.4&location_longitude=-70.6"
            "&location_accuracy=9&location_time=1773154800000",
        ),
    }
    headers, statuses = {"Authorization": f"Bearer {busy.token}"}, set()
    for path, sound in doors.items():
        for body in examples_of(variations(*sound), 40 * effort):
            busy.clock.jump(seconds=1)
            async with busy.http.post(path, data=body.encode(), headers=headers) as response:
                assert response.status < 500, (path, body)
                statuses.add(response.status)
    await busy.settle()

    assert statuses == {200, 400, 401}


async def test_any_value_in_any_column_of_any_list(busy, effort):
    stored = 0
    for name, kind in KINDS.items():
        row = (await busy.exported(name))[0]
        changes = st.sampled_from(list(row)).flatmap(
            lambda column, row=row: st.fixed_dictionaries(
                {column: st.sampled_from(ODD) | variations(row[column].strip() or "1")}
            )
        )
        for change in examples_of(changes, 2 * len(row) * effort):
            file = io.StringIO()
            csv.writer(file).writerows([row, (row | change).values()])
            try:
                report = await import_table(
                    busy.database, busy.console, kind, file.getvalue().encode(), dry_run=True
                )
            except RefusalError:
                continue
            stored += not report.errors

    assert stored > 50


async def test_a_refused_form_from_before_a_plan_was_added_is_shown_again(brigade):
    file = parse_details({"name": "Liceo", "plans": [{"title": "Sismo", "text": "Al patio"}]})
    async with brigade.database.write() as tx:
        await register_building(tx, await brigade.console(tx), file)

    async with visiting(brigade, "hugo") as chief:
        fields = {"name": "Liceo", "exits": "dos", "plan_title": "Fuego", "plan_text": "Salir"}
        page = await chief.post("/panel/buildings/1/details", **fields)

    assert page.status == 422
    assert "Salir" in page.text
