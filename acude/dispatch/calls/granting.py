"""The operator's answer to a request for more."""

from acude.dispatch.callouts.paging import ring_again
from acude.dispatch.callouts.waves import send_next_waves
from acude.dispatch.calls.sending import dispatch_units, page_more
from acude.dispatch.core.choices import choices_of
from acude.dispatch.core.incidents import get_open_incident, roll_of
from acude.dispatch.core.run_cards import Breadth, response_for
from acude.dispatch.core.tables import CalloutState, Incident
from acude.dispatch.scene.asking import ALARMS, plan_for
from acude.dispatch.scene.room import note_major_event
from acude.dispatch.scene.tables import HelpRequest, Need
from acude.dispatch.scene.telling import announce, command_of
from acude.errors import ConflictError
from acude.fleet.tables import Unit
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.transaction import Transaction


async def decide_request(
    tx: Transaction, actor: Actor, *, request_id: int, approve: bool
) -> tuple[list[Unit], int]:
    """Returns the units sent, and how many people were paged."""
    actor.require(Permission.DISPATCH)
    request = await tx.find(HelpRequest, request_id, department_id=actor.department.id)
    incident = await get_open_incident(tx, actor, request.incident_id)
    if request.decided_at:
        raise ConflictError(_("That request has already been answered."))
    request.decided_at, request.approved = tx.now, approve
    told = await command_of(tx, incident)
    if request.asked_by_id:
        told.append(await tx.load(Member, request.asked_by_id))
    if not approve:
        await announce(tx, actor, incident, told if request.asked_by_id else [], "help_denied")
        return [], 0

    plan = await plan_for(tx, incident, request)
    units = plan.selection.units if plan.selection else []
    if request.need is Need.UNIT and not units:
        raise ConflictError(
            _("No unit of that type is available. Turn it down, or ask another department.")
        )
    if plan.level != incident.alarm_level:
        incident.alarm_level = plan.level
        record(tx, actor, "alarm_raised", incident_id=incident.id, level=plan.level)
        await note_major_event(tx, actor, incident)
    paged = 0
    if units:
        ids = [unit.id for unit in units]
        paged += len(await dispatch_units(tx, actor, incident_id=incident.id, unit_ids=ids))
    if request.need in (Need.PEOPLE, *ALARMS):
        paged += await _more_people(tx, actor, incident, request.need)
    await send_next_waves(tx, incident)
    sent = ", ".join(unit.name for unit in units) or "—"
    await announce(tx, actor, incident, told, "help_approved", sent=sent, count=paged)
    return units, paged


async def _more_people(tx: Transaction, actor: Actor, incident: Incident, need: Need) -> int:
    """The rest of the stations sent, or the corps; and those who let their page lapse, again."""
    silent = [(c, m) for c, m in await roll_of(tx, incident) if c.state is CalloutState.EXPIRED]
    stations = choices_of(incident).stations_sent
    paged = await page_more(tx, actor, incident_id=incident.id, station_ids=stations)
    is_general = (await response_for(tx, incident)).breadth is Breadth.GENERAL_ALARM
    if is_general or (need is Need.PEOPLE and not paged):
        paged += await page_more(tx, actor, incident_id=incident.id, whole_corps=True)
    return len(paged) + len(await ring_again(tx, incident, silent, reason="alarm"))
