"""The aid that an incident received or gave, for its final sheet."""

from datetime import datetime

from acude.dispatch.aid.crossing import plea_of, reply_to
from acude.dispatch.aid.links import calls_of, requests_of
from acude.dispatch.aid.tables import AID_STATE_NAMES
from acude.dispatch.core.tables import Incident
from acude.i18n import _
from acude.people.tables import Department
from acude.reports.document import Column, Kind, Table, Value
from acude.storage.transaction import Transaction


async def aid_tables(tx: Transaction, department: Department, incident: Incident) -> list[Table]:
    def local(*moments: datetime | None) -> list[Value]:
        return [moment and department.local(moment) for moment in moments]

    asked: list[list[Value]] = []
    units: list[list[Value]] = []
    given: list[list[Value]] = []
    for request in await requests_of(tx, incident):
        reply = await reply_to(tx, request)
        outcome = " · ".join(filter(None, (_(AID_STATE_NAMES[request.state]), request.reason)))
        asked.append(
            [reply.department, request.need, *local(request.asked_at, request.answered_at), outcome]
        )
        for unit in reply.units:
            times = local(unit.dispatched_at, unit.en_route_at, unit.on_scene_at)
            units.append([reply.department, unit.name, unit.kind, *times, unit.crew or None])
    for call in await calls_of(tx, incident):
        plea = await plea_of(tx, call.request_id)
        given.append([plea.department, plea.need, *local(call.asked_at, call.answered_at)])

    whose = Column("department", _("Fire department"))
    exchange = [
        whose,
        Column("need", _("What is needed")),
        Column("asked_at", _("Asked for"), Kind.TIME),
        Column("answered_at", _("Answered at"), Kind.TIME),
    ]
    of_a_unit = [
        whose,
        Column("unit", _("Unit")),
        Column("kind", _("Type")),
        Column("dispatched_at", _("Dispatched"), Kind.TIME),
        Column("en_route_at", _("Left"), Kind.TIME),
        Column("on_scene_at", _("Arrived"), Kind.TIME),
        Column("crew", _("Crew"), Kind.COUNT),
    ]
    tables = [
        Table("aid_asked", _("Aid asked for"), [*exchange, Column("outcome", _("State"))], asked),
        Table("aid_received", _("Aid received"), of_a_unit, units),
        Table("aid_given", _("Aid given"), exchange, given),
    ]
    return [table for table in tables if table.rows]
