import json
from datetime import timedelta

import pytest
from sqlalchemy import select, update

from acude.buildings.tables import HealthProfile, Occupant
from acude.dispatch.aid.tables import AidCall, AidRequest
from acude.dispatch.core.states import IncidentState
from acude.dispatch.core.tables import Incident
from acude.dispatch.public.tables import CitizenReport
from acude.dispatch.scene.tables import Fix
from acude.errors import ConflictError
from acude.operations.personal_data import erase_person, export_person, find_person
from acude.operations.retention import apply_retention
from acude.storage.log import LogEntry
from acude.storage.outbox import Channel, Notice
from acude.storage.schema import Base
from tests.support.brigade import ROSTER
from tests.support.neighbours import accept, add_neighbour, ask


async def everything(brigade):
    async with brigade.database.read() as tx:
        return str([(await tx.execute(select(t))).all() for t in Base.metadata.sorted_tables])


async def called_by(brigade, incident, name, phone, *, is_over):
    async with brigade.database.write() as tx:
        values = {"caller_name": name, "caller_phone": phone}
        if is_over:
            values |= {"state": IncidentState.CANCELLED, "ended_at": tx.now}
        await tx.execute(update(Incident).where(Incident.id == incident.id).values(values))


async def test_retention_forgets_what_is_old_and_over_and_leaves_the_log(brigade):
    over, going_on = await brigade.call(), await brigade.call(address="Otra 12")
    await brigade.stop()
    await called_by(brigade, over, "Zacarías", "987651234", is_over=True)
    await called_by(brigade, going_on, "Berta", "987654321", is_over=False)
    async with brigade.database.write() as tx:
        ours = {"department_id": (await brigade.console(tx)).department.id}
        tx.add(Fix(**ours, incident_id=over.id, at=tx.now, lat=-33.123456, lon=-70))
        for name in ("Visita", "Asmático"):
            occupant = Occupant(
                **ours, channel=Channel.TELEGRAM, address=name, name=name, seen_at=tx.now
            )
            await tx.create(occupant)
        tx.add(HealthProfile(**ours, occupant_id=occupant.id, consented_at=tx.now))
        entries = await tx.count(LogEntry)

    async def left_after(days):
        brigade.clock.set(tx.now + timedelta(days=days))
        await apply_retention(brigade.database)
        held = await everything(brigade)
        return {w for w in ("Zacarías", "Berta", "-33.123456", "Visita", "Asmático") if w in held}

    assert len(await left_after(29)) == 5
    assert await left_after(31) == {"Zacarías", "Berta", "-33.123456", "Asmático"}
    assert await left_after(91) == {"Zacarías", "Berta", "Asmático"}
    assert await left_after(731) == {"Berta", "Asmático"}
    async with brigade.database.read() as after:
        assert (await after.count(LogEntry), await after.count(Notice)) == (entries, 0)


async def test_a_caller_and_a_member_leave_no_trace_but_the_call_stays(brigade):
    async def erase(name=None, phone=None):
        async with brigade.database.write() as tx:
            actor = await brigade.console(tx)
            person = await find_person(tx, actor, name=name, phone=phone, telegram_id=None)
            held = await export_person(tx, actor, person)
            await erase_person(tx, actor, person)
        return held

    incident = await brigade.call()
    await brigade.phone("ana").say("voy")
    await called_by(brigade, incident, "Zacarías", "9 8765 1234", is_over=False)
    with pytest.raises(ConflictError):
        await erase(phone="+56987651234")
    await called_by(brigade, incident, "Zacarías", "9 8765 1234", is_over=True)
    await brigade.bring("members", "id,first_name,last_name,active\nana,Ana,Rojas,no\n")

    assert "Zacarías" not in str(held := await erase(name="ana"))
    assert [callout["state"] for callout in held["callouts"]] == ["accepted"]
    assert (await erase(phone="+56987651234"))["incidents"][0]["caller_name"] == "Zacarías"

    left = await everything(brigade)
    assert [w for w in ("Zacarías", "8765 1234", "Rojas", "87650003", "'Ana'") if w in left] == []
    assert "Soto" in left
    assert "accepted" in (await incident.answers()).values()


def test_the_commands_ask_before_erasing(acude):
    acude.init()
    acude.bring("members", ROSTER)

    held = json.loads(acude.ok("person", "export", "--phone", "987650003").out)
    assert [member["last_name"] for member in held["members"]] == ["Rojas"]
    assert "Nothing is held" in acude("person", "export", "--phone", "911112222").err
    assert "Give one of" in acude("person", "erase", "--yes").err
    assert "Ana Rojas for good" in acude("person", "erase", "ana").err
    assert "acude member disable" in acude("person", "erase", "ana", "--yes").err
    acude.ok("member", "disable", "ana")
    acude.ok("person", "erase", "ana", "--yes")
    assert "Rojas" not in acude.ok("export", "members").out


async def test_a_citizen_is_erased_with_their_health_profile_and_nobody_else_is(brigade):
    async with brigade.database.write() as tx:
        actor = await brigade.console(tx)
        ours = {"department_id": actor.department.id}
        for address, name, illness in (("701", "Nora", "epilepsia"), ("702", "Tito", "diabetes")):
            who = {**ours, "channel": Channel.TELEGRAM, "address": address, "name": name}
            tx.add(CitizenReport(**who, is_placed=True, text=f"Soy {name}", written_at=tx.now))
            occupant = await tx.create(Occupant(**who, seen_at=tx.now))
            tx.add(
                HealthProfile(
                    **ours,
                    occupant_id=occupant.id,
                    consented_at=tx.now,
                    facts={"conditions": illness},
                )
            )
        person = await find_person(tx, actor, name=None, phone=None, telegram_id=701)
        held = str(await export_person(tx, actor, person))
        await erase_person(tx, actor, person)

    left, words = await everything(brigade), ("Nora", "epilepsia", "Tito", "diabetes")
    assert [word for word in words if word in held] == ["Nora", "epilepsia"]
    assert [word for word in words if word in left] == ["Tito", "diabetes"]


@pytest.mark.slow
async def test_aid_leaves_nothing_behind_that_retention_or_erasure_would_miss(brigade):
    south, tito = await add_neighbour(brigade), brigade.phone("tito")
    fire = await brigade.call(caller_name="Zacarías", caller_phone="987651234")
    await ask(brigade, fire)
    await accept(south, "B-7")
    await tito.press("Voy", "Conduzco", "En camino")
    await tito.share_location(-33.123456, -70.6)
    await brigade.advance(seconds=6)
    await brigade.post(f"/incidents/{fire.id}/close")
    await south.bring("members", "id,first_name,last_name,active\ntito,Tito,Ulloa,no\n")
    await brigade.stop()

    for department, who in ((brigade, (None, "987651234")), (south, ("tito", None))):
        async with brigade.database.write() as tx:
            actor = await department.console(tx)
            person = await find_person(tx, actor, name=who[0], phone=who[1], telegram_id=None)
            await erase_person(tx, actor, person)

    assert [word for word in ("Zacarías", "Ulloa") if word in await everything(brigade)] == []
    async with brigade.database.read() as tx:
        assert await tx.all(select(AidCall.brief)) == [{}]
        assert await tx.all(select(AidRequest.units_seen)) == [{"B-7": "en_route"}]
