import json
from datetime import timedelta

import pytest

from acude.dispatch.scene.crews import claim_unit
from acude.dispatch.scene.signing import sign_incident
from acude.fleet.tables import TripPurpose
from acude.fleet.trips import end_trip, start_trip
from acude.people.actors import actor_for
from acude.people.members import member_named
from acude.scheduling.attendance import check_in
from acude.scheduling.tables import Pause, PauseState, Plan, Shift, Stay, Stint, TaskKind
from acude.scheduling.tasks import record_task
from tests.support.documents import pdf_pages, workbook_cells
from tests.support.panel import visiting

ADDRESS = "=1+1 <b>Ñuble</b> 🔥"


async def act(brigade, who, action, **arguments):
    async with brigade.database.write() as tx:
        member = await member_named(tx, (await brigade.console(tx)).department.id, who)
        result = await action(tx, await actor_for(tx, member, channel="panel"), **arguments)
    await brigade.settle()
    return result


async def unit_id(brigade, name):
    return next(unit["id"] for unit in await brigade.get("/units") if unit["name"] == name)


async def work_a_call(brigade):
    """Sent after 45 s, out after 2 min more, there after 4, back after 30, signed after 10."""
    unit = await unit_id(brigade, "B-1")

    async def report(state, **wait):
        brigade.clock.jump(**wait)
        status, body = await brigade.post(f"/units/{unit}/state", {"state": state, "checked": True})
        assert (status, body.get("state")) == (200, state), body

    call = {"code": "10-2", "address": ADDRESS, "units": ["B-1"], "caller_name": "Doña Reservada"}
    _status, incident = await brigade.post("/incidents", call)
    brigade.clock.jump(seconds=45)
    await brigade.post(f"/incidents/{incident['id']}/dispatch")
    await brigade.phone("pia").press("No voy")
    for who in ("ana", "luis"):
        await brigade.phone(who).press("Voy")
    await act(brigade, "ana", claim_unit, incident_id=incident["id"], unit_id=unit)
    await report("en_route", minutes=2)
    await report("on_scene", minutes=4)
    await brigade.post(f"/incidents/{incident['id']}/close")
    await report("available", minutes=30)
    brigade.clock.jump(minutes=10)
    await act(brigade, "hugo", sign_incident, incident_id=incident["id"], summary="Pasto {nb}")
    return incident["id"]


def about(seconds):
    """The test's clock also moves through the providers' rate limits."""
    return pytest.approx(seconds + 10, abs=10)


@pytest.mark.slow
async def test_a_worked_call_reaches_every_report_and_its_sheet_reaches_the_station(brigade):
    group = brigade.phone("luis").in_group(brigade.telegram.add_group(-400, "Primera"))
    await group.say("/vincular Primera")
    await brigade.set_option("response_target_seconds", 300)
    await brigade.post("/incidents", {"code": "10-2", "address": "Sin despachar"})

    await work_a_call(brigade)

    on_closing, signed = (" ".join(pdf_pages(message.file.content)) for message in group.files)
    assert "Sin firmar" in on_closing
    for words in ("=1+1 <b>Ñuble</b>", "Pasto {nb}", "Hugo Vera", "Ana Rojas B-1, conductor"):
        assert words in signed
    assert "Reservada" not in signed
    assert brigade.phone("luis").files == []

    times = await brigade.get("/reports/response-times")
    assert times["incidents"] == 2
    assert (times["processing_p90_s"], times["response_p90_s"]) == (about(45), about(405))
    met = {row["measure"]: row["met"] for row in times["measures"]}
    assert (met["processing"], met["turnout"], met["response"]) == (True, None, False)
    _idle, worked = (await brigade.get("/reports/incidents"))["list"]
    assert (worked["station"], worked["state"]) == ("Primera", "signed")
    taken = [worked[f"to_{step}_s"] for step in ("in_progress", "finished", "signed")]
    assert taken == [about(165), about(2205), about(2805)]
    members = {row["member_id"]: row for row in (await brigade.get("/reports/answers"))["members"]}
    rates = {who: (row["answer_percent"], row["accept_percent"]) for who, row in members.items()}
    assert (rates["ana"], rates["pia"], rates["eva"]) == ((100, 100), (100, 0), (0, 0))
    (movement,) = (await brigade.get("/reports/vehicles"))["list"]
    assert (movement["unit"], movement["driver"]) == ("B-1", "Ana Rojas")

    async with visiting(brigade, "luis") as officer:
        found = await officer.get("/panel/history", text="nuble pasto")
        assert ADDRESS in found.text
        assert "<b>Ñuble" not in found.source
        assert "Sin despachar" not in found.text
        assert "Pasto {nb}" in (await officer.get(found.link("2026-2"))).text
        wrong = await officer.get("/panel/reports", **{"from": "2026-02-02", "to": "2026-02-01"})
        assert wrong.status == 422
        assert "termina antes de empezar" in wrong.text


async def test_a_call_with_no_district_counts_in_its_sector(brigade):
    ring = [[-71, -34], [-70, -34], [-70, -33], [-71, -33], [-71, -34]]
    area = {"type": "Polygon", "coordinates": [ring]}
    feature = {"type": "Feature", "properties": {"name": "Norte"}, "geometry": area}
    await brigade.bring("sectors", json.dumps({"type": "FeatureCollection", "features": [feature]}))
    for more in ({}, {"district": "Ñuñoa"}, {"district": "Ñuñoa"}, {"district": "NUNOA"}):
        await brigade.post("/incidents", {"address": "Prat", "lat": -33.5, "lon": -70.5} | more)

    districts = (await brigade.get("/reports/figures"))["by_district"]

    assert [(row["district"], row["incidents"]) for row in districts] == [
        ("Ñuñoa", 3),
        ("Norte", 1),
    ]


async def test_the_crew_is_assembled_when_the_last_of_its_minimum_is_at_the_station(brigade):
    await brigade.call("10-2", units=["B-1"])
    for who, minutes in (("ana", "5"), ("luis", "10"), ("eva", "10")):
        brigade.clock.jump(seconds=20)
        await brigade.phone(who).press("Voy", minutes)
    for who in ("luis", "eva"):
        brigade.clock.jump(minutes=3)
        await act(brigade, who, check_in)

    measures = (await brigade.get("/reports/response-times"))["measures"]

    p90 = {row["measure"]: row["p90_s"] for row in measures}
    assert (p90["crew_confirmed"], p90["crew_assembled"]) == (about(60), about(420))


async def test_shifts_tasks_and_trips(brigade):
    noon, unit = brigade.clock.now(), await unit_id(brigade, "B-1")

    def hours(first, last):
        return noon + timedelta(hours=first), noon + timedelta(hours=last)

    async with brigade.database.write() as tx:
        department = (await brigade.console(tx)).department.id
        ana = {
            "department_id": department,
            "member_id": (await member_named(tx, department, "ana")).id,
        }
        (start, end), day = hours(-100, 100), noon.date()
        plan = await tx.create(
            Plan(
                department_id=department,
                starts_at=start,
                ends_at=end,
                starts_on=day,
                ends_on=day,
                crew=1,
            )
        )
        shift = await tx.create(Shift(**ana, plan_id=plan.id, week=[]))
        for start, end in (hours(-56, -52), hours(-32, -24), hours(-2, 6)):
            tx.add(Stint(**ana, plan_id=plan.id, starts_at=start, ends_at=end))
        start, end = hours(-26, -24)
        tx.add(
            Pause(
                **ana,
                shift_id=shift.id,
                reason="x",
                state=PauseState.SCHEDULED,
                starts_at=start,
                ends_at=end,
            )
        )
        for (start, end), out in ((hours(-33, -28), True), (hours(-2, 7), False)):
            tx.add(
                Stay(
                    **ana,
                    in_at=start,
                    out_at=end if out else None,
                    counts_until=end,
                    entered_by="panel",
                    on_shift=True,
                )
            )
    await act(brigade, "eva", record_task, kind=TaskKind.CLEANING, description="Sala")
    await act(brigade, "hugo", start_trip, unit_id=unit, purpose=TripPurpose.WORKSHOP, km=1000)
    await act(brigade, "hugo", end_trip, unit_id=unit, km=1012)

    shifts, tasks, vehicles = [
        await brigade.get(f"/reports/{n}") for n in ("shifts", "tasks", "vehicles")
    ]

    assert shifts["members"] == [
        {"member_id": "ana", "name": "Ana Rojas", "shifts": 3, "missed": 1, "due_hours": 12}
        | {"served_hours": 6, "compliance_percent": 50, "extra_hours": 1}
    ]
    assert [(t["member"], t["kind"]) for t in tasks["list"]] == [("Eva Mora", "cleaning")]
    assert (vehicles["other_trips"], vehicles["km"]) == (1, 12)
    listed = await brigade.get("/shifts?from=2026-03-09&to=2026-03-09")
    assert [(each["member_id"], len(each["pauses"])) for each in listed] == [("ana", 1)]


@pytest.mark.slow
async def test_asking_the_bot(brigade):
    await brigade.call("10-2", ADDRESS)
    chief = brigade.phone("hugo")

    await chief.say("/informe")
    await chief.press("Resumen", "Este mes")
    assert "Incidentes: 1" in chief.last.text
    assert chief.last.file.name == "resumen-2026-03.pdf"

    assert (await chief.press("Excel")).file.name != chief.last.file.name == "resumen-2026-03.xlsx"

    assert ADDRESS in (await chief.say("/informe historial ñuble excel")).text
    assert ADDRESS in [cell.value for cell in workbook_cells(chief.last.file.content)]

    await chief.say("/informe tiempos de respuesta")
    assert "no es una fecha" in (await chief.say("ayer no")).text
    assert "Incidentes: 0" in (await chief.say("2025")).text
    assert (await chief.say("/parte 1")).file.name == "parte-final-2026-1.pdf"
    await brigade.post("/incidents/1/close")
    await brigade.operator.press("Parte final")
    assert brigade.operator.last.file.name == "parte-final-2026-1.pdf"
    assert "No tienes permiso" in (await brigade.phone("eva").say("/informe")).text
    await brigade.phone("eva").forge(brigade.phone("eva").last, "1:report_of:answers:pdf:month")
    assert brigade.phone("eva").files == []


async def test_the_chief_gets_each_summary_once_even_after_an_outage_and_none_if_empty(brigade):
    await brigade.set_option("summaries", "day week")
    await brigade.post("/incidents", {"code": "10-2", "address": "Prat"})

    await brigade.stop()
    brigade.clock.jump(days=7)
    await brigade.start()
    await brigade.advance(days=2)

    sent = [message.file.name for message in brigade.phone("hugo").files]
    assert sent == ["resumen-2026-03-10.pdf", "resumen-2026-03-09_2026-03-15.pdf"]
    assert brigade.phone("luis").files == []
