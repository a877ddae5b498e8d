"""The console's buttons for the queue and the general alert."""

from starlette.responses import Response

from acude.dispatch.calls import general_alert
from acude.dispatch.calls.queue import queue_call
from acude.dispatch.calls.sending_on import send_on
from acude.dispatch.core.tables import Incident
from acude.people.roles import Permission
from acude.web.panel.pages.console.acts import act, id_in
from acude.web.panel.pages.console.taking import stay
from acude.web.panel.routes import action
from acude.web.panel.visit import Visit


@act("queue")
async def put_in_queue(visit: Visit, incident: Incident) -> None:
    await queue_call(visit.tx, visit.actor, incident_id=incident.id)


@act("send-on")
async def send_unit_on(visit: Visit, incident: Incident) -> None:
    unit_id, from_id = id_in(visit, "unit"), visit.number("from")
    await send_on(visit.tx, visit.actor, incident_id=incident.id, unit_id=unit_id, from_id=from_id)


@action("/console/general-alert", needs=Permission.ADMINISTER)
async def declare(visit: Visit) -> Response:
    await general_alert.declare_general_alert(visit.tx, visit.actor, reason=visit.text("reason"))
    return stay(visit)


@action("/console/end-general-alert", needs=Permission.ADMINISTER)
async def end(visit: Visit) -> Response:
    await general_alert.end_general_alert(visit.tx, visit.actor)
    return stay(visit)
