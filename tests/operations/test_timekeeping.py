import math
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest

from acude.clock import SteadyClock
from acude.demo.simulators.provider import Fault
from acude.people.recurring import Recurring
from tests.support.brigade import FIRST_STATION, SECOND_STATION

slow = pytest.mark.slow


async def reboot(brigade, *, off_for=timedelta(0), clock_by=timedelta(0)):
    await brigade.stop()
    brigade.clock.jump(seconds=off_for.total_seconds())
    brigade.clock.step(seconds=clock_by.total_seconds())
    brigade.database.clock = SteadyClock(brigade.clock)
    await brigade.start()


def cut_off(brigade):
    brigade.telegram.faults.append(outage := Fault("gateway", times=math.inf))
    brigade.telegram.end_poll()
    return outage


async def reconnect(brigade, outage):
    outage.times = 0
    await brigade.until(lambda: not brigade.problem())
    await brigade.advance(seconds=3)


def pages(brigade):
    return {ref: len(brigade.phone(ref).pages) for ref in FIRST_STATION | SECOND_STATION}


@pytest.mark.parametrize("hours", [2, pytest.param(-2, marks=slow)])
async def test_a_deadline_keeps_its_length_through_a_step_of_the_clock(brigade, hours):
    incident = await brigade.call("10-2")
    await brigade.advance(seconds=60)

    brigade.clock.step(hours=hours)
    await brigade.advance(seconds=100)
    await brigade.phone("eva").say("voy")

    callouts = await incident.callouts()
    assert callouts["luis"]["state"] == "pending"
    assert (callouts["eva"]["state"], callouts["eva"]["late"]) == ("accepted", False)
    assert "120 minutes" in (await brigade.health())[1]["problems"][0]
    await brigade.advance(seconds=30)
    assert (await incident.answers())["luis"] == "expired"

    brigade.clock.step(hours=-hours)
    await brigade.settle()
    assert (await brigade.health())[1]["problems"] == []


@pytest.mark.parametrize("hours", [pytest.param(3, marks=slow), -3])
async def test_a_clock_that_was_wrong_at_boot_is_mended_in_mid_call(brigade, hours):
    await brigade.advance(hours=4)
    await reboot(brigade, off_for=timedelta(hours=5), clock_by=timedelta(hours=hours))
    await brigade.operator.say("/llamado 10-2 Los Aromos 450")
    assert "🕓" not in brigade.operator.card.text
    await brigade.operator.press("Despachar")
    incident = await brigade.latest_incident()
    await brigade.advance(seconds=60)

    brigade.clock.step(hours=-hours)
    await brigade.advance(seconds=100)

    assert brigade.database.clock.now() == brigade.clock.now()
    received_at = datetime.fromisoformat((await incident.view())["received_at"])
    assert timedelta(seconds=160) <= brigade.clock.now() - received_at < timedelta(seconds=170)
    assert (await incident.answers())["luis"] == "pending"
    await brigade.advance(seconds=30)
    assert (await incident.answers())["luis"] == "expired"


@slow
@pytest.mark.parametrize("behind", [timedelta(minutes=40), timedelta(days=20_522)])
async def test_pages_and_deadlines_run_after_booting_with_the_clock_behind(brigade, behind):
    outage = cut_off(brigade)
    incident = await brigade.call("10-2")

    await reboot(brigade, clock_by=-behind)
    await reconnect(brigade, outage)

    assert brigade.paged() >= FIRST_STATION
    assert "clock" in (await brigade.health())[1]["problems"][0]
    await brigade.advance(seconds=185)
    assert (await incident.answers())["luis"] == "expired"
    assert (await (await brigade.call()).view())["number"] == "2026-2"


@pytest.mark.parametrize(
    "break_", ["stop", *(pytest.param(b, marks=slow) for b in ("suspension", "unsent", "no clock"))]
)
async def test_after_a_long_stop_only_the_operator_is_asked(paying_brigade, break_):
    brigade, days = paying_brigade, timedelta(days=3)
    outage = cut_off(brigade) if break_ == "unsent" else None
    await brigade.call("10-2", "Los Aromos 450")
    before, paid = pages(brigade), len(brigade.twilio.calls)

    if break_ == "suspension":
        brigade.clock.jump(days=3)
    else:
        await reboot(brigade, off_for=days, clock_by=-days * (break_ == "no clock") * 1.001)
    if outage:
        await reconnect(brigade, outage)
    await brigade.advance(minutes=8)

    assert pages(brigade) == before
    assert all(c.fields["To"].endswith("50001") for c in brigade.twilio.calls[paid:])
    assert "hace 3 días (10/03 12:00)" in brigade.operator.got("sigue abierto")[0].text
    await brigade.operator.press("Avisar de nuevo")
    assert pages(brigade)["luis"] == before["luis"] + 1
    await brigade.advance(seconds=185)
    assert brigade.paged() >= SECOND_STATION


@slow
async def test_ending_a_held_call_ends_the_question_and_pages_nobody(brigade):
    incident = await brigade.call("10-2", "Los Aromos 450")
    before = pages(brigade)
    await reboot(brigade, off_for=timedelta(hours=5))
    assert "En espera" in brigade.operator.card.text

    await brigade.operator.press("Ya terminó")
    await brigade.operator.press("cerrar", on=brigade.operator.last)
    await brigade.advance(minutes=25)

    assert (await incident.view())["state"] in ("closed", "finished")
    assert len(brigade.operator.got("sigue abierto")) == 1
    assert all(count <= before[ref] for ref, count in pages(brigade).items())


@pytest.mark.parametrize("zone", ["America/Santiago", "America/Havana", "Australia/Lord_Howe"])
@pytest.mark.parametrize("cron", ["0 0 * * sun", "30 23 * * sat", "15 2 * * sun", "30 0 * * *"])
def test_a_recurring_job_runs_once_on_the_nights_that_the_clocks_change(zone, cron):
    job, department = Recurring("drill", cron, None), SimpleNamespace(timezone=zone)
    now, days = datetime(2026, 1, 7, 18, tzinfo=UTC), []

    while now.year == 2026:
        slot = job.slot_for(department, now)
        assert job.slot_for(department, slot - timedelta(minutes=10)) == slot
        now = slot
        days.append(slot.astimezone(ZoneInfo(zone)).toordinal())

    assert set(map(int.__sub__, days[1:], days)) == {1 if cron.endswith("*") else 7}
