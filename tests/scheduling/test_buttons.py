import inspect
import random

import pytest
from sqlalchemy import select

from acude.handlers.core.registry import BUTTONS
from acude.storage.log import LogEntry
from tests.support.rota import send_out

OWN_TO_DO = {"said_available", "said_unavailable", "checked_in", "checked_out", "stay_renewed"}


@pytest.mark.slow
async def test_forged_buttons_give_a_firefighter_nothing_that_is_not_theirs(brigade):
    await send_out(brigade, confirmed=False)
    await brigade.phone("ana").say("/pausa 15/3 viaje")
    await brigade.phone("hugo").say("/habilitacion Ana: Rescate")
    await brigade.phone("hugo").say("/pizarra Asamblea")
    eva, chance = brigade.phone("eva"), random.Random(6)
    message = await eva.say("/turnos")

    for verb, handler in BUTTONS.items():
        if handler.__module__.startswith(("acude.handlers.shifts", "acude.handlers.fleet")):
            count = len(inspect.signature(handler).parameters) - 1
            for values in (["1"], ["1", "-1", "9" * 19, "drill"]):
                arguments = chance.choices(values, k=count)
                await eva.forge(message, ":".join(["1", verb, *arguments])[:64])

    async with brigade.database.read() as tx:
        done = set(await tx.all(select(LogEntry.kind).where(LogEntry.member_id == 5)))
    assert "checked_in" in done
    assert done <= OWN_TO_DO
