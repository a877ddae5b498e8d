"""More departments on a brigade's service."""

import copy

from tests.support.brigade import Incident

SOUTH = "Bomberos del Sur"
SOUTH_ROSTER = """\
id,first_name,last_name,station,roles,phone,telegram_id
sara,Sara,Quintana,,operator,+56987660001,21
tito,Tito,Ulloa,Austral,driver,+56987660002,22
vero,Vero,Yáñez,Austral,officer,+56987660003,23
walo,Walo,Zúñiga,Austral,chief,+56987660004,24
"""
SOUTH_UNITS = "name,type,station\nB-7,B,Austral\nZ-7,Z,Austral\n"


async def add_neighbour(brigade, name=SOUTH, roster=SOUTH_ROSTER, units=SOUTH_UNITS, **founding):
    """The same service and phones, with the new department's token and commands."""
    other = copy.copy(brigade)
    await other.found(name, **founding)
    for kind, text in (("members", roster), ("units", units)):
        if text:
            await other.bring(kind, text)
    return other


async def ask(brigade, incident, need="2 aljibes", department=SOUTH, **more):
    body = {"department": department, "need": need, **more}
    status, request = await brigade.post(f"/incidents/{incident.id}/aid", body)
    assert status == 201, request
    return request


async def aid_on(brigade, incident):
    return await brigade.get(f"/incidents/{incident.id}/aid")


async def accept(helper, *units):
    """The helper's own incident, dispatched if any units are given."""
    [wanted] = await helper.get("/aid")
    status, own = await helper.post(f"/aid/{wanted['id']}/accept")
    assert status == 200, own
    if units:
        assert (await helper.post(f"/incidents/{own['id']}/dispatch", {"units": units}))[0] == 200
    return Incident(helper, own["id"])


async def report(department, unit, state, **more):
    status, body = await department.post("/unit-reports", {"unit": unit, "state": state, **more})
    assert status == 201, body
