from datetime import date, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from acude.errors import InvalidError
from acude.fleet.servicing import SERVICE_CHECK
from acude.people.tables import Department
from acude.scheduling.duty import turn_on
from acude.scheduling.spans import days_from, whole_days
from acude.scheduling.typed_times import Reading
from acude.scheduling.typed_weeks import describe_week, parse_week
from acude.scheduling.weeks import DAY, Hours, as_bits, from_bits, occurrences
from tests.support.rota import march

# Córdoba last changed its clocks in 2008 and 2009.
YEARS = [("America/Santiago", 2026), *(("America/Argentina/Cordoba", y) for y in (2008, 2026))]
# Both change at midnight, so handovers crowd around it.
MINUTES = st.integers(0, DAY - 1) | st.sampled_from([0, 15, 30, 59, 60, 1380, 1410, 1439])


def wall(moment, timezone):
    return moment.astimezone(ZoneInfo(timezone)).replace(tzinfo=None)


@pytest.mark.parametrize(("timezone", "year"), YEARS)
@settings(max_examples=12)
@example(handovers={0, 30, 60, 1410}, split=248)
@given(handovers=st.sets(MINUTES, min_size=1, max_size=4), split=st.integers(0, 363))
def test_a_year_of_shifts_has_no_gap_overlap_or_moved_shift(timezone, year, handovers, split):
    marks = sorted(handovers)
    week = [Hours.on(day, *pair) for day in range(7) for pair in pairwise([*marks, marks[0]])]
    first, last = date(year, 1, 1), date(year, 12, 31)
    middle = first + timedelta(days=split)
    plans = whole_days(first, middle, timezone), whole_days(middle + timedelta(1), last, timezone)

    spans = [span for plan in plans for span in occurrences(week, plan, timezone)]

    assert (spans[0].start, spans[-1].end) == (plans[0].start, plans[1].end)
    assert all(one.start < one.end == following.start for one, following in pairwise(spans))
    starts = {span.start for span in spans}
    for start in starts - {plan.start for plan in plans}:
        local = wall(start, timezone)
        if local.hour * 60 + local.minute not in handovers:
            # Only a time that the clock skipped moves, and only to the change itself.
            assert local - wall(start - timedelta(minutes=1), timezone) > timedelta(hours=1)
    on_the_wall = {wall(start, timezone) for start in starts}
    assert len(on_the_wall) >= len(days_from(first, last)) * len(marks) - len(marks)


@pytest.mark.parametrize(("timezone", "year"), YEARS)
def test_duty_turns_and_the_daily_job_keep_their_hour_all_year(timezone, year):
    days = days_from(date(year, 1, 1), date(year, 12, 31))
    odd = set() if (timezone, year) == YEARS[2] else {23, 25}
    for hour in (0, 8, 23):
        turns = [turn_on(day, hour, timezone) for day in days]
        assert all(one.end == following.start for one, following in pairwise(turns))
        assert {(turn.end - turn.start) / timedelta(hours=1) for turn in turns} == {24} | odd

    slot = whole_days(days[0], days[0], timezone).start
    for day in days:
        slot = SERVICE_CHECK.slot_for(Department(timezone=timezone), slot)
        assert f"{wall(slot, timezone)}" == f"{day} 08:00:00"


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("LUNES a Viernes de 20 a 8", "lun–vie 20:00–08:00"),
        ("lun, mie y vie 18.30-22 hrs", "lun 18:30–22:00, mié 18:30–22:00, vie 18:30–22:00"),
        ("sábados y domingos todo el día", "sáb–dom 00:00–24:00"),
        ("Sat-Mon 8pm to 6am", "lun 20:00–06:00, sáb–dom 20:00–06:00"),
        ("fin de semana 24 h", "sáb–dom 00:00–24:00"),
        ("mar 8-24 h; dom", "mar 08:00–24:00, dom 00:00–24:00"),
        ("de las 20:00 a las 8:00", "lun–dom 20:00–08:00"),
        ("24/7", "lun–dom 00:00–24:00"),
        ("nunca", ""),
    ],
)
def test_weekly_hours_as_people_type_them(text, meant):
    assert ", ".join(describe_week(parse_week(text))) == meant


@pytest.mark.parametrize("text", ["", "lun 8", "lun 25-3", "lun 8:70-9", "a veces", "20-8 lun"])
def test_unreadable_hours_are_refused(text):
    with pytest.raises(InvalidError):
        parse_week(text)


@settings(max_examples=40)
@given(st.lists(st.builds(Hours.on, st.integers(0, 6), MINUTES, MINUTES), min_size=1, max_size=7))
def test_a_week_reads_back_from_its_words_and_its_bits(week):
    week = sorted(set(week))

    assert parse_week(", ".join(describe_week(week))) == week
    assert as_bits(from_bits(as_bits(week))) == as_bits(week)
    assert all(hours.is_sound for hours in from_bits(as_bits(week)))


def reading(text, **options):
    department = Department(country="CL", timezone="America/Santiago")
    return Reading(text, department, march(10, 12), **options)


@pytest.mark.parametrize(
    ("text", "start", "end", "rest"),
    [
        ("15/3 al 20/3 Viaje", march(15), march(21), "Viaje"),
        ("del 15 de marzo al 2026-03-16: año nuevo", march(15), march(17), "año nuevo"),
        ("del 15 al 20, viaje", march(15), march(21), "viaje"),
        ("del quince al veinte de marzo", march(15), march(21), ""),
        ("el finde por la boda", march(14), march(16), "por la boda"),
        ("la próxima semana", march(16), march(23), ""),
        ("sábado y domingo", march(14), march(16), ""),
        ("viernes y me voy lejos", march(13), march(14), "y me voy lejos"),
        ("desde mañana por 3 días", march(11), march(14), ""),
        ("mañana en la tarde dentista", march(11, 13), march(11, 20), "dentista"),
        ("lunes 23", march(23), march(24), ""),
        ("el próximo martes", march(17), march(18), ""),
        ("domingo al martes", march(15), march(18), ""),
        ("Mañana 20:00 a 8:00, turno en la mina", march(11, 20), march(12, 8), "turno en la mina"),
        ("viernes 14:00 hasta el sábado a las 9 la boda", march(13, 14), march(14, 9), "la boda"),
    ],
)
def test_periods_as_people_type_them(text, start, end, rest):
    typed = reading(text)

    assert (typed.period(), typed.rest) == ((start, end), rest)


@pytest.mark.parametrize(
    ("text", "until"),
    [
        ("2 h", march(10, 14)),
        ("3 días", march(13, 12)),
        ("18:00", march(10, 18)),
        ("hasta las 9 h", march(11, 9)),
        ("el jueves", march(13)),
        ("hasta el 15", march(16)),
        ("hasta el quince a las 9", march(15, 9)),
        ("hasta las 15", march(10, 15)),
        ("hasta las ocho de la noche", march(10, 20)),
        ("hasta mañana al mediodía", march(11, 12)),
        ("hasta el lunes", march(17)),
        ("el finde", march(16)),
        ("esta semana", march(16)),
        ("esta noche", march(11, 8)),
        ("hasta la noche", march(10, 20)),
        ("todo el día", march(11)),
        ("por tres días", march(13, 12)),
        ("una semana", march(17, 12)),
        ("un par de horas", march(10, 14)),
        ("until the 15th", march(16)),
        ("for a week", march(17, 12)),
    ],
)
def test_until_when_as_people_type_it(text, until):
    typed = reading(text)

    assert (typed.until(), typed.rest) == (until, "")


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("hasta el 15", march(10, 12), march(16)),
        ("por 3 días", march(10, 12), march(13, 12)),
        ("hoy", march(10, 12), march(11)),
        ("18:00", march(10, 12), march(10, 18)),
        ("de 14 a 18", march(10, 14), march(10, 18)),
        ("mañana", march(11), march(12)),
        ("esta noche", march(10, 20), march(11, 8)),
        ("el fin de semana", march(14), march(16)),
    ],
)
def test_an_absence_starts_now_unless_it_names_a_later_time(text, start, end):
    assert reading(text).absence() == (start, end)


def test_a_day_of_the_month_that_has_passed_is_next_months():
    assert str(reading("el 3").day()) == "2026-04-03"
    assert str(reading("el 3", past=True).day()) == "2026-03-03"
    assert str(reading("del 15 al 20 de abril").day()) == "2026-04-15"
    with pytest.raises(InvalidError, match="45"):
        reading("hasta el 45").until()
