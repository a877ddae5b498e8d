"""An upgrade in the middle of a call, from a database that the last release itself wrote."""

from datetime import UTC, datetime

import pytest
from sqlalchemy import delete, func, select

from acude.demo.simulators.pair import IsolatedSettings, running_simulators
from acude.operations.restoring import restore
from acude.people.tokens import create_token
from acude.reports.tables import ReportOrder
from acude.storage.log import LogEntry
from acude.storage.timers import Timer
from tests.support.brigade import ROSTER, Brigade
from tests.support.clock import ManualClock
from tests.support.stored import RELEASED, unpack


@pytest.mark.slow
async def test_a_call_that_the_release_began_goes_on_to_its_end(template, tmp_path, error_log):
    old = IsolatedSettings(data_dir=tmp_path / "old")
    rows, _exports = unpack(RELEASED[-1], old)
    stopped_at = datetime.fromisoformat(str(rows["log"][-1]["at"])).replace(tzinfo=UTC)
    clock = ManualClock(stopped_at)
    async with template.copy(tmp_path / "new") as url, running_simulators(clock) as simulators:
        folder = tmp_path / "new" if url else old.data_dir
        settings = {"database_url": url, "private_webhooks": True}
        brigade = Brigade(simulators, clock, folder, twilio=False, settings=settings)
        try:
            await brigade.open()
            if url:
                await restore(brigade.database, old.data_dir / "old.zip", replace=False)
            await carry_on(brigade, stopped_at)
        finally:
            await brigade.close()


async def carry_on(brigade, stopped_at):
    for line in ROSTER.splitlines()[1:]:
        ref, *_rest, telegram_id = line.split(",")
        brigade.newcomer(ref, int(telegram_id))
    async with brigade.database.write() as tx:
        # The stored day ordered no report: that row is filler, and names none.
        await tx.execute(delete(ReportOrder))
        brigade.token = await create_token(tx, await brigade.console(tx), name="upgrade")
    await brigade.start()
    olga, ana, luis = map(brigade.phone, ("olga", "ana", "luis"))

    await brigade.advance(minutes=3)
    assert "atrapada" in luis.got("MAYDAY · Eva Mora")[-1].text
    assert olga.got("sale humo del techo")
    await luis.press("MAYDAY recibido")
    rung = len(luis.got("MAYDAY · Eva Mora"))
    await brigade.advance(minutes=2)
    assert len(luis.got("MAYDAY · Eva Mora")) == rung

    await luis.say("fuego controlado")
    await ana.say("volviendo al cuartel")
    async with brigade.database.read() as tx:
        done = await tx.all(select(LogEntry.kind).where(LogEntry.at > stopped_at))
        overdue = Timer.fired_at.is_(None) & (Timer.due_at < tx.now)
        assert await tx.scalar(select(func.count()).where(overdue)) == 0
    assert {"mayday_heard", "under_control", "unit_returning"} <= set(done)
