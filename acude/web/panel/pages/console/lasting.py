"""What the console shows of a call that lasts, and of its patient."""

from dataclasses import dataclass

from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import patients, reliefs, supplies, tours
from acude.dispatch.scene.tables import PatientNote, Relief, SupplyRequest
from acude.handlers.scene.reliefs import plan_lines
from acude.web.panel.visit import Visit


@dataclass(frozen=True)
class Lasting:
    stays: list[tours.Stay]
    relief: Relief | None
    plan: list[str]
    supplies: list[SupplyRequest]
    # None for someone who may not see them.
    patient_notes: list[PatientNote] | None


async def lasting_for(visit: Visit, incident: Incident | None) -> Lasting | None:
    if incident is None or incident.departed_at is None:
        return None
    tx, actor = visit.tx, visit.actor
    relief = await reliefs.relief_of(tx, incident)
    may_see = await patients.may_see_patient(tx, actor, incident)
    return Lasting(
        await tours.stays_on(tx, incident),
        relief,
        await plan_lines(tx, incident, relief) if relief else [],
        await supplies.open_supplies(tx, incident),
        await patients.patient_notes(tx, actor, incident_id=incident.id) if may_see else None,
    )
