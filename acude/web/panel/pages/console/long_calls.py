"""The console's buttons for a call that lasts, and for its patient."""

from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import patients, reliefs, supplies, tours
from acude.dispatch.scene.command import assign_sector
from acude.people.roles import Permission
from acude.scheduling.typed_times import Reading
from acude.web.panel.pages.console.acts import act, id_in
from acude.web.panel.visit import Visit

ANYONE = Permission.RESPOND


@act("leave", ANYONE)
async def leave(visit: Visit, incident: Incident) -> None:
    member_id = id_in(visit, "member")
    await tours.leave_call(visit.tx, visit.actor, incident_id=incident.id, member_id=member_id)


@act("check-in", ANYONE)
async def check_in(visit: Visit, incident: Incident) -> None:
    member_id = id_in(visit, "member")
    await tours.check_in(visit.tx, visit.actor, incident_id=incident.id, member_id=member_id)


@act("relief", ANYONE)
async def ask_for_relief(visit: Visit, incident: Incident) -> None:
    at = Reading(visit.text("when"), visit.department, visit.tx.now).until()
    await reliefs.ask_for_relief(visit.tx, visit.actor, incident_id=incident.id, at=at)


@act("relieve", ANYONE)
async def hand_over(visit: Visit, _incident: Incident) -> None:
    await reliefs.carry_out_relief(visit.tx, visit.actor, relief_id=id_in(visit, "relief"))


@act("sector", ANYONE)
async def give_sector(visit: Visit, incident: Incident) -> None:
    unit_id, text = id_in(visit, "unit"), visit.text("text")
    await assign_sector(visit.tx, visit.actor, incident_id=incident.id, unit_id=unit_id, text=text)


@act("supply", ANYONE)
async def ask_for_supplies(visit: Visit, incident: Incident) -> None:
    text = visit.text("text")
    await supplies.ask_for_supplies(visit.tx, visit.actor, incident_id=incident.id, text=text)


@act("supplied", ANYONE)
async def mark_supplied(visit: Visit, _incident: Incident) -> None:
    await supplies.mark_supplied(visit.tx, visit.actor, request_id=id_in(visit, "request"))


@act("patient", ANYONE)
async def note_patient(visit: Visit, incident: Incident) -> None:
    text = visit.raw("text")
    await patients.note_patient(visit.tx, visit.actor, incident_id=incident.id, text=text)
