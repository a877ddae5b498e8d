import csv
import io
import json
import math
from datetime import date, datetime

import openpyxl
import pytest

from acude.errors import InvalidError
from acude.sheets.moments import parse_moment
from tests.support.reference import reference

HEADER = "number,code,unit,station,received_at,dispatched_at,en_route_at,on_scene_at\n"
LOG = HEADER + (
    "7,10-0-1,B-1,07,2024-03-13 23:58:00,2024-03-13 23:59:30,,2024-03-14 00:09:00\n"
    "7,10-0-1,Q-9,07,2024-03-13 23:58:00,2024-03-13 23:58:40,,2024-03-14 00:12:00\n"
    "8,Inundación,B-1,Segunda,2024-03-14 00:00:00,2024-03-14 00:02:00,,\n"
)


def report(acude, name, *flags):
    return json.loads(acude.ok("report", name, *flags, "--format", "json").out)


def times(acude, first, last):
    found = report(acude, "response-times", "--from", first, "--to", last)
    return found["incidents"], found["processing_p90_s"], found["response_p90_s"]


@pytest.mark.slow
def test_san_francisco_equals_an_independent_calculation(acude):
    path = reference("incidents/san_francisco.csv")
    calls = {}
    for row in csv.DictReader(path.read_text().splitlines()):
        for name in ("received_at", "dispatched_at", "on_scene_at"):
            if row[name]:
                at = datetime.strptime(f"{row[name]} -0800", "%m/%d/%Y %I:%M:%S %p %z")
                call = calls.setdefault(row["number"], {})
                call[name] = min(at, call.get(name, at))

    def p90(chosen, end):
        taken = [(c[end] - c["received_at"]).total_seconds() for c in chosen if end in c]
        taken = sorted(seconds for seconds in taken if seconds >= 0)
        return taken[math.ceil(len(taken) * 9 / 10) - 1]

    acude.init(country="US", timezone="America/Los_Angeles")
    assert "month first" in acude.ok("import", "history", path).err

    for first, last in (("2016-12-31", "2017-01-07"), ("2017-01-02", "2017-01-03")):
        chosen = [c for c in calls.values() if first <= str(c["received_at"].date()) <= last]
        expected = (len(chosen), p90(chosen, "dispatched_at"), p90(chosen, "on_scene_at"))
        assert times(acude, first, last) == expected
    assert "New: 0. Changed: 0. Unchanged: 3560." in acude.ok("import", "history", path).out


def test_a_log_is_counted_by_call_and_by_local_day_and_nothing_in_it_can_be_dispatched(acude):
    acude.init()
    acude.bring("units", "name,type,station\nB1,B,Segunda\n")

    result = acude.bring("history", LOG + LOG.splitlines()[1])

    assert "New: 2. Changed: 0. Unchanged: 0. Skipped: 1." in result.out
    assert (
        "Units that only the history names are archived, and never dispatched (1): Q-9"
        in result.err
    )
    assert [unit["name"] for unit in acude.rows("units")] == ["B1"]
    assert times(acude, "2024-03-13", "2024-03-13") == (1, 40, 660)
    assert times(acude, "2024-03-14", "2024-03-14") == (1, 120, None)
    assert times(acude, "2024-03-15", "2024-12-31") == (0, None, None)
    figures = report(acude, "figures", "--period", "2024", "--by", "week")
    assert {"from": "2024-03-11", "incidents": 2} in figures["by_date"]
    assert [row["hour"] for row in figures["by_hour"] if row["incidents"]] == [0, 23]
    assert {row["station"] for row in figures["by_station"]} == {"7", "Segunda"}
    assert [row["number"] for row in report(acude, "history", "--text", "INUNDACION")["list"]] == [
        "8"
    ]
    assert report(acude, "history", "--text", "%")["list"] == []


def test_the_same_log_as_people_keep_it(acude):
    acude.init()
    acude.bring("history", LOG)
    spanish = (
        "Libro de guardia\r\n\r\nN°;Fecha;Hora;Clave;Carro;Compañía;Hora de despacho;Llegada\r\n"
        "7;13/03/24;23:58;10.0.1;b 1;7;23:59:30;0:09\r\n"
        "7;13/03/24;11:58 p. m.;10-0-1;Q-9;7;23:58:40;00:12\r\n"
        "8;14/03/24;00:00;inundacion;B-1;Segunda;00:02;s/i\r\n"
    )
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(LOG.splitlines()):
        workbook.active.append([datetime.fromisoformat(c) if ":" in c else c for c in row])
    workbook.save(file)

    for content in (spanish.encode("cp1252"), file.getvalue(), acude.ok("export", "history").out):
        assert "New: 0. Changed: 0. Unchanged: 2." in acude.bring("history", content).out


def test_dates_that_read_two_ways_are_asked_about_unless_any_cell_tells(acude):
    acude.init()
    doubtful = HEADER + "1,,,,03/04/2024 10:00,03/04/2024 10:01,,\n"

    refused = acude.bring("history", doubtful)
    assert refused.status == 1
    assert "“03/04/2024”" in refused.err
    assert "--date-order" in refused.err
    assert acude.rows("history") == []

    acude.bring("history", doubtful, "--date-order", "month-first")
    acude.bring(
        "history", doubtful.replace("\n1,", "\n2,") + "3,,,,12/04/2024 23:59,,,13/04/2024 0:05\n"
    )
    assert [row["received_at"][:10] for row in acude.rows("history")] == [
        "2024-03-04",
        "2024-04-03",
        "2024-04-12",
    ]

    mixed = acude.bring(
        "history", HEADER + "4,,,,13/04/2024,,,\n5,,,,14/04/2024,,,\n6,,,,04/15/2024,,,"
    )
    assert "Row 4: received_at: “04/15/2024” is not a date and time" in mixed.err
    assert len(acude.rows("history")) == 3


def test_clock_changes_reused_numbers_and_later_files(acude):
    acude.init()
    # Santiago repeated 23:00 on 6 April 2024, and skipped 00:00 on 8 September.
    acude.bring(
        "history",
        HEADER + "1,,B-1,,2024-04-06 23:58,2024-04-06 23:59,,2024-04-06 23:04\n"
        "1,,B-1,,2024-09-07 23:58,2024-09-07 23:59,,2024-09-08 01:03\n"
        "1,,B-1,,2025-01-01 10:00,2025-01-01 09:59,,\n",
    )
    assert times(acude, "2024-04-06", "2024-04-06") == (1, 60, 360)
    assert times(acude, "2024-09-07", "2024-09-07") == (1, 60, 300)
    assert times(acude, "2025", "2025") == (1, None, None)

    later = acude.bring("history", HEADER + "1,,B-2,,2025-01-01 10:00,,,2025-01-01 10:07\n")

    assert "New: 0. Changed: 1." in later.out
    assert times(acude, "2025", "2025") == (1, None, 420)
    assert [row["unit"] for row in acude.rows("history")[2:]] == ["B-1", "B-2"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("31/12/2016 12:05:00 AM", "2016-12-31T00:05:00"),
        ("31-12-16 12:05 p.m.", "2016-12-31T12:05:00"),
        ("2016-12-31T23:57:56.6", "2016-12-31T23:57:57"),
        ("2016-12-31T23:57:56Z", "2016-12-31T23:57:56+00:00"),
        ("2016-12-31 23:57:56-03", "2016-12-31T23:57:56-03:00"),
        ("sábado, 31 de diciembre de 2016, 9:05 hrs", "2016-12-31T09:05:00"),
        ("Dec 31, 2016 9:05 PM", "2016-12-31T21:05:00"),
        ("31.12.2016 24:00", "2017-01-01T00:00:00"),
        ("31.12.16", "2016-12-31T00:00:00"),
        ("42735,75", "2016-12-31T18:00:00"),
        ("31/12/2016 25:00", None),
        ("31/12/2016 10:61", None),
        ("31/12/2016 10:00 luego", None),
        ("10:00", None),
    ],
)
def test_moments_as_they_are_written(text, expected):
    if expected:
        assert parse_moment(text, day_first=True, today=date(2026, 1, 1)).isoformat() == expected
    else:
        with pytest.raises(InvalidError):
            parse_moment(text, day_first=True, today=date(2026, 1, 1))


@pytest.mark.parametrize("shown", ["1.042", "1 042", '"1,042"'])
def test_a_number_shown_with_thousands_is_the_same_call(acude, shown):
    acude.init()
    header = "number,received_at,unit\n"
    acude.bring("history", f"{header}1042,2025-11-20 14:00,B-1\n")

    again = acude.bring("history", f"{header}{shown},2025-11-20 14:00,B-1\n")

    assert again.out.startswith("New: 0.")
    assert len(acude.rows("history")) == 1


@pytest.mark.slow
def test_a_log_with_no_numbers_no_call_times_or_a_count_for_each_station(acude):
    acude.init()
    unnumbered = (
        "FechaAviso;Clase de evento;Carros;Hora salida cuartel;Hora llegada al lugar\n"
        "17/04/2019;Abejas;B-1 / Q-2;21:30;21:35\n17/04/2019 00:00;Abejas;B-1;22:30;22:38\n"
    )
    shared = HEADER + "1,10-2,B-1,1,2020-05-13 10:00,,,\n1,10-4,R-2,2,2020-05-13 10:05,,,\n"

    for log in (unnumbered, shared):
        assert acude.bring("history", log).out.startswith("New: 2.")
        assert acude.bring("history", log).out.startswith("New: 0. Changed: 0.")

    assert times(acude, "2019", "2019") == (2, None, None)
    assert not any(h["incidents"] for h in report(acude, "figures", "--period", "2019")["by_hour"])
    assert [(row["number"], row["code"], row["unit"]) for row in acude.rows("history")] == [
        ("20190417-1", "Abejas", "B-1"),
        ("20190417-1", "Abejas", "Q-2"),
        ("20190417-2", "Abejas", "B-1"),
        ("1", "10-2", "B-1"),
        ("1", "10-4", "R-2"),
    ]
    assert acude.bring("history", acude.ok("export", "history").out).out.startswith(
        "New: 0. Changed: 0."
    )


@pytest.mark.slow
def test_dates_read_the_wrong_way_are_shown_in_words_and_put_right_by_importing_again(acude):
    acude.init()
    log = HEADER + "1,,B-1,,03/04/2024 10:00,03/04/2024 10:01,,\n"

    wrong = acude.bring("history", log, "--date-order", "month-first")
    acude.bring("history", log, "--date-order", "day-first")

    assert "“03/04/2024” was read as March 4, 2024" in wrong.err
    assert [row["dispatched_at"] for row in acude.rows("history")] == ["2024-04-03 10:01:00"]
    acude.ok("imports", "undo")
    assert [row["dispatched_at"] for row in acude.rows("history")] == ["2024-03-04 10:01:00"]
    acude.ok("imports", "undo")
    assert acude.rows("history") == []
    assert acude.ok("imports", "list").out.count("Undone") == 2
