import pytest

from acude.errors import ConflictError, InvalidError
from acude.imports.attendance import export_attendance
from acude.people.members import member_named
from acude.people.stations import station_named
from acude.scheduling.attendance import check_in, correct_stay
from acude.scheduling.punches import odd_punches
from acude.scheduling.readers import add_reader
from tests.support.rota import march, send_out, skip_to


async def stays(brigade):
    async with brigade.database.read() as tx:
        rows = await export_attendance(tx, (await brigade.console(tx)).department)
    return [f"{who} {since[8:16]} > {(until or '')[8:16]}".strip() for who, since, until in rows]


async def install_reader(brigade, **options):
    await brigade.bring("members", "id,name,reader_pin\nana,Ana Rojas,7\nluis,Luis Soto,8\n")
    async with brigade.database.write() as tx:
        chief = await brigade.console(tx)
        station = await station_named(tx, chief.department.id, "Primera")
        await add_reader(tx, chief, serial="ZK1", station_id=station.id, **options)


async def device(brigade, path, body=None):
    async with brigade.http.request(
        "POST" if body else "GET", f"/iclock/{path}", data=body
    ) as reply:
        answer = reply.status, await reply.text()
    await brigade.settle()
    return answer


async def punch(brigade, *punches):
    """Each is a PIN, a day and time of March 2026, and a status."""
    body = "".join(f"{pin}\t2026-03-{at}\t{status}\t1\t0\t0\r\n" for pin, at, status in punches)
    answer = await device(brigade, "cdata?SN=ZK1&table=ATTLOG&Stamp=9999", body)
    assert answer == (200, f"OK:{len(punches)}")


async def test_entries_and_exits_by_bot_and_a_stay_left_open(brigade):
    ana, eva = brigade.phone("ana"), brigade.phone("eva")
    await send_out(brigade, first=10)
    assert "no tiene una entrada abierta" in (await ana.say("/salgo")).text
    assert "fuera de turno" in (await eva.say("/entro")).text
    assert "no ha marcado salida" in (await eva.say("/entro")).text
    await skip_to(brigade, march(10, 19, 45))
    assert "Entrada registrada, en turno" in (await ana.say("/entro")).text

    await skip_to(brigade, march(11, 1, 59))
    # Luis and Pía are on shift too, but never came in.
    assert "Primera · 2/3" in (await ana.say("/dotacion")).text
    await skip_to(brigade, march(11, 2))
    assert "Primera · 1/3" in (await ana.say("/dotacion")).text
    assert "Eva Mora · mar 10 mar 12:00 · ⚠️ quizá ya salió" in (await ana.say("/asistencia")).text
    await eva.press("Ya salí")
    assert "anterior a la entrada" in (await eva.say("11:00")).text
    await eva.say("18:30")

    await skip_to(brigade, march(11, 9, 46))
    await ana.press("Sigo aquí")
    assert "🏠 En Primera" in ana.last.text
    await ana.press("Salgo")
    assert await stays(brigade) == ["eva 10 12:00 > 10 18:30", "ana 10 19:45 > 11 09:46"]


async def test_a_chief_enters_and_corrects_stays_by_hand(brigade):
    async with brigade.database.write() as tx:
        chief = await brigade.console(tx)
        ana = (await member_named(tx, chief.department.id, "ana")).id
        stay = await check_in(tx, chief, member_id=ana, at=march(9, 8), out_at=march(9, 12))
        await check_in(tx, chief, member_id=ana, at=march(9, 14), out_at=march(9, 16))
        with pytest.raises(ConflictError):
            await correct_stay(tx, chief, stay_id=stay.id, in_at=march(9, 8), out_at=march(9, 15))
        with pytest.raises(InvalidError):
            await check_in(tx, chief, member_id=ana, at=march(11))
        await correct_stay(tx, chief, stay_id=stay.id, in_at=march(9, 7), out_at=march(9, 14))

    assert await stays(brigade) == ["ana 09 07:00 > 09 14:00", "ana 09 14:00 > 09 16:00"]


async def test_a_reader_is_heard_once_and_its_odd_punches_are_kept(brigade):
    await install_reader(brigade)
    assert (await device(brigade, "cdata?SN=OTHER&table=ATTLOG", "7\t2026-03-10 08:00:00\t0"))[
        0
    ] == 403
    status, options = await device(brigade, "cdata.aspx?SN=ZK1&options=all")
    assert (status, options.splitlines()[0]) == (200, "GET OPTION FROM: ZK1")
    assert {"TimeZone=-3", "Realtime=1"} <= set(options.splitlines())
    assert await device(brigade, "getrequest?SN=ZK1") == (200, "OK")
    assert await device(brigade, "cdata?SN=ZK1&table=OPERLOG", "FP PIN=7\tTMP=c2VjcmV0") == (
        200,
        "OK",
    )

    batch = [
        (7, "10 10:00:00", 1),
        ("007", "10 08:00:00", 0),
        (7, "10 08:00:05", 0),
        (7, "10 09:00:00", 0),
        (8, "10 09:30:00", 1),
        (99, "10 09:40:00", 0),
        (8, "12 09:00:00", 0),
        (8, "41 09:00:00", 0),
    ]
    await punch(brigade, *batch)
    await punch(brigade, *batch)

    assert await stays(brigade) == ["ana 10 08:00 > 10 10:00"]
    chief = brigade.phone("hugo")
    await brigade.advance(hours=1)
    assert chief.texts == ["🖐 Marcas por revisar: 5"]
    assert (await chief.press("Revisar")).text.splitlines()[1:] == [
        "2026-03-10 09:00:00 · Ana Rojas · entrada con otra abierta",
        "2026-03-10 09:30:00 · Luis Soto · salida sin entrada",
        "2026-03-10 09:40:00 · #99 · ningún integrante activo tiene ese número",
        "2026-03-41 09:00:00 · Luis Soto · hora ilegible",
        "2026-03-12 09:00:00 · Luis Soto · el reloj del lector está adelantado",
    ]
    assert (await chief.press("Dar por vistas")).text == "Marcas por revisar: 0"


async def test_a_backlog_fits_in_behind_later_stays_in_any_order(brigade):
    await install_reader(brigade)
    await brigade.phone("ana").say("/entro")

    await punch(brigade, (7, "08 08:00:00", 0))
    await punch(brigade, (7, "08 12:00:00", 1), (7, "09 18:00:00", 1))
    await punch(brigade, (7, "09 15:00:00", 0))

    assert await stays(brigade) == [
        "ana 08 08:00 > 08 12:00",
        "ana 09 15:00 > 09 18:00",
        "ana 10 12:00 >",
    ]
    await brigade.advance(hours=1)
    assert brigade.phone("hugo").inbox == []


async def test_a_reader_whose_keys_nobody_presses_alternates(brigade):
    await install_reader(brigade, alternates=True)

    await punch(
        brigade, *((7, f"10 {at}", 0) for at in ("08:00:00", "08:00:20", "09:00:00", "11:00:00"))
    )

    assert await stays(brigade) == ["ana 10 08:00 > 10 09:00", "ana 10 11:00 >"]


async def test_the_operator_sees_who_reaches_the_station_but_not_an_old_batch(brigade):
    await install_reader(brigade)
    incident = await brigade.operator.dispatch("10-0-1 Prat / Freire")
    await brigade.advance(seconds=30)

    await punch(brigade, (8, "10 11:20:00", 0))
    assert "Llegaron" not in brigade.operator.card.text
    await punch(brigade, (7, "10 12:00:28", 0))
    await brigade.phone("eva").say("/entro")

    assert (
        "🏠 Llegaron al cuartel (2): Ana Rojas 12:00, Eva Mora 12:00" in brigade.operator.card.text
    )
    assert [e["channel"] for e in await incident.log() if e["kind"] == "reached_station"] == [
        "reader",
        "telegram",
    ]


def test_readers_and_attendance_on_the_command_line(acude):
    acude.init()
    acude.bring("stations", "name\nPrimera\n")

    assert "no station “Nona”" in acude("reader", "add", "zk1", "--station", "Nona").err
    acude.ok("reader", "add", "zk1", "--station", "primera")
    assert acude.ok("reader", "list").out == "ZK1\tPrimera\t-\n"
    acude.ok("reader", "remove", "ZK1")
    assert acude.ok("reader", "list").out == ""
    assert acude.ok("export", "attendance").out == "member_id,in_at,out_at\n"


async def test_a_punch_from_a_reader_that_lost_its_clock_is_held_for_review(brigade):
    await install_reader(brigade)

    await device(brigade, "cdata?SN=ZK1&table=ATTLOG", "7\t2000-01-01 00:03:00\t0\t1\t0\t0\r\n")
    await punch(brigade, (7, "10 11:00:00", 1))

    assert await stays(brigade) == []
    async with brigade.database.read() as tx:
        held = await odd_punches(tx, (await brigade.console(tx)).department.id)
    assert [each.oddity for each in held] == ["no_entry", "too_old"]
