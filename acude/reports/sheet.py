"""The final sheet of an incident: everything that was recorded about it."""

import re
from collections.abc import Iterable
from datetime import datetime

from sqlalchemy import select

from acude.dispatch.agencies.requests import agency_calls_of
from acude.dispatch.core.call_types import SEVERITY_NAMES
from acude.dispatch.core.incidents import assignments_of, call_type_of, roll_of
from acude.dispatch.core.states import STATE_NAMES
from acude.dispatch.core.tables import CalloutState, Incident
from acude.dispatch.scene.seats import crew_on, leader_among
from acude.dispatch.scene.tables import Tour
from acude.dispatch.scene.tours import stays_on
from acude.fleet.tables import Unit
from acude.i18n import Language, _
from acude.people.tables import Department, Member, Station
from acude.reports.aid import aid_tables
from acude.reports.calls import between, lead_station_id, type_label
from acude.reports.document import Column, Document, Figure, Kind, Table, Value
from acude.reports.times import MEASURES, target_of
from acude.storage.transaction import Transaction
from acude.text import words

# When, what, and by whom.
LogLine = tuple[datetime, str, str]
# The picture that starts a line in chat, which paper cannot show.
_ICON = re.compile(r"^[\u2139-\U0001faff]+ ")


async def lead_station(tx: Transaction, incident: Incident) -> Station | None:
    station_id = await tx.scalar(
        select(lead_station_id()).select_from(Incident).where(Incident.id == incident.id)
    )
    return await tx.load(Station, station_id) if station_id else None


async def final_sheet(
    tx: Transaction, incident: Incident, log: Iterable[LogLine], language: Language
) -> Document:
    """It goes to group chats, so it leaves out who the caller was."""
    department = await tx.load(Department, incident.department_id)
    call_type = await call_type_of(tx, incident)
    what = type_label(call_type.code, call_type.name) if call_type else _("Not given")
    title = _("Final sheet {number}", number=incident.reference or "")
    log_table = Table(
        "log",
        _("Log"),
        [Column("at", _("Time"), Kind.TIME), Column("what", _("What")), Column("by", _("By"))],
        [(department.local(at), _ICON.sub("", text), by) for at, text, by in log],
    )
    return Document(
        name="-".join(words(title)),
        title=title,
        subtitle=" · ".join(filter(None, (what, incident.address))),
        department=department.name,
        language=language,
        made_at=department.local(tx.now),
        figures=await _figures(tx, department, incident),
        facts=await _facts(tx, department, incident),
        tables=[
            *await _units_and_people(tx, department, incident),
            *await _hours(tx, department, incident),
            *await _transports(tx, department, incident),
            *await _agencies(tx, department, incident),
            *await aid_tables(tx, department, incident),
            log_table,
        ],
    )


async def _figures(tx: Transaction, department: Department, incident: Incident) -> list[Figure]:
    sent = [held for held, _unit in await assignments_of(tx, incident)]
    dispatched, left, arrived = (
        min(filter(None, (getattr(held, time) for held in sent)), default=None)
        for time in ("dispatched_at", "en_route_at", "on_scene_at")
    )
    taken = {
        "processing": between(incident.received_at, dispatched),
        "turnout": between(dispatched, left),
        "response": between(incident.received_at, arrived),
    }
    figures = []
    for measure, seconds in taken.items():
        target = target_of(measure, department.options)
        met = seconds <= target.seconds if target and seconds is not None else None
        note = _("over the target") if met is False else ""
        figures.append(
            Figure(f"{measure}_s", _(MEASURES[measure]), seconds, Kind.SECONDS, note, met)
        )
    lasted = between(incident.received_at, incident.finished_at or incident.ended_at)
    return [*figures, Figure("duration_s", _("Duration"), lasted, Kind.SECONDS)]


async def _facts(tx: Transaction, department: Department, incident: Incident) -> list[Figure]:
    async def name_of(member_id: int | None) -> str:
        return (await tx.load(Member, member_id)).name if member_id else ""

    def moment(key: str, label: str) -> Figure:
        at = getattr(incident, key)
        return Figure(key, label, at and department.local(at), Kind.MOMENT)

    station, position = await lead_station(tx, incident), incident.position
    place = (incident.address, incident.floor, incident.district, incident.landmark)
    state = " · ".join(filter(None, (_(STATE_NAMES[incident.state]), incident.end_reason)))
    signer = await name_of(incident.signed_by_id)
    facts = [
        Figure("state", _("State"), state),
        Figure("severity", _("Severity"), _(SEVERITY_NAMES[incident.severity])),
        Figure("address", _("Address"), " · ".join(filter(None, place))),
        Figure("position", _("Position"), position and f"{position.lat:.5f}, {position.lon:.5f}"),
        Figure("people_in_danger", _("People in danger"), incident.people_in_danger),
        Figure("details", _("Details"), incident.details),
        Figure("station", _("Lead station"), station.name if station else ""),
        Figure("commander", _("In command"), await name_of(incident.commander_id)),
        Figure("operator", _("Call taken by"), await name_of(incident.operator_id)),
        moment("received_at", _("Received")),
        moment("controlled_at", _("Under control")),
        moment("ended_at", _("Ended")),
        moment("finished_at", _("All back")),
        Figure("size_up", _("Size-up"), incident.size_up),
        Figure("summary", _("Summary"), incident.summary),
        Figure("materials", _("Materials used"), incident.materials),
        Figure("signed_by", _("Signed by"), signer if incident.signed_at else _("Not signed")),
        moment("signed_at", _("Signed on")),
    ]
    return [fact for fact in facts if fact.value]


async def _units_and_people(
    tx: Transaction, department: Department, incident: Incident
) -> list[Table]:
    def local(moment: datetime | None) -> datetime | None:
        return moment and department.local(moment)

    units: list[list[Value]] = []
    # Those who rode, and then the others who accepted.
    rides: dict[Member, list[str]] = {}
    for held, unit in await assignments_of(tx, incident):
        crew = await crew_on(tx, held)
        leader = leader_among(held, crew)
        for member in crew:
            duties = [_("driver")] if member.id == held.driver_id else []
            duties += [_("in charge")] if member is leader else []
            rides.setdefault(member, []).append(", ".join([unit.name, *duties]))
        name = unit.name
        if held.loads:
            name = _("{unit} (loads: {count})", unit=unit.name, count=held.loads)
        out, back = held.odometer_out, held.odometer_back
        times = (held.dispatched_at, held.en_route_at, held.on_scene_at, held.in_quarters_at)
        units.append(
            [
                _("{unit} (refused)", unit=unit.name) if held.refused_at else name,
                *map(local, (*times, held.available_at)),
                len(crew) or None,
                None if out is None or back is None else back - out,
            ]
        )
    for stay in await stays_on(tx, incident):
        if stay.unit_id and stay.member not in rides:
            rides[stay.member] = [(await tx.load(Unit, stay.unit_id)).name]
    roll = await roll_of(tx, incident)
    accepted = {m: c.answered_at for c, m in roll if c.state is CalloutState.ACCEPTED}
    return [
        Table(
            "units",
            _("Units"),
            [
                Column("unit", _("Unit")),
                Column("dispatched_at", _("Dispatched"), Kind.TIME),
                Column("en_route_at", _("Left"), Kind.TIME),
                Column("on_scene_at", _("Arrived"), Kind.TIME),
                Column("in_quarters_at", _("Back"), Kind.TIME),
                Column("available_at", _("Available"), Kind.TIME),
                Column("crew", _("Crew"), Kind.COUNT),
                Column("km", "km", Kind.COUNT),
            ],
            units,
        ),
        Table(
            "people",
            _("Who went"),
            [
                Column("name", _("Member")),
                Column("unit", _("Unit")),
                Column("accepted_at", _("Accepted at"), Kind.TIME),
            ],
            [
                (member.name, "; ".join(rides.get(member, [])), local(accepted.get(member)))
                for member in dict.fromkeys([*rides, *accepted])
            ],
            note=_(
                "Paged: {paged}. Accepted: {accepted}.",
                paged=sum(callout.wave > 0 for callout, _member in roll),
                accepted=len(accepted),
            ),
        ),
    ]


async def _hours(tx: Transaction, department: Department, incident: Incident) -> list[Table]:
    """Each stretch on the call, where somebody left before its end."""
    if not await tx.count(Tour, Tour.incident_id == incident.id):
        return []
    columns = [
        Column("name", _("Member")),
        Column("unit", _("Unit")),
        Column("in_at", _("Time in"), Kind.MOMENT),
        Column("out_at", _("Time of leaving"), Kind.MOMENT),
        Column("duration_s", _("Duration"), Kind.SECONDS),
    ]
    rows = [
        (
            stay.member.name,
            (await tx.load(Unit, stay.unit_id)).name if stay.unit_id else "",
            department.local(stay.in_at),
            stay.out_at and department.local(stay.out_at),
            between(stay.in_at, stay.out_at),
        )
        for stay in await stays_on(tx, incident)
    ]
    return [Table("hours", _("Hours on the call"), columns, rows)]


async def _transports(tx: Transaction, department: Department, incident: Incident) -> list[Table]:
    times = {
        "to_hospital_at": _("Left"),
        "at_hospital_at": _("Arrived"),
        "handed_over_at": _("Patient handed over"),
    }
    rows = [
        [
            unit.name,
            held.destination,
            *((at := getattr(held, t)) and department.local(at) for t in times),
        ]
        for held, unit in await assignments_of(tx, incident)
        if held.to_hospital_at or held.at_hospital_at
    ]
    columns = [Column("unit", _("Unit")), Column("destination", _("Hospital"))]
    columns += [Column(key, label, Kind.TIME) for key, label in times.items()]
    return [Table("transports", _("Runs to hospital"), columns, rows)] if rows else []


async def _agencies(tx: Transaction, department: Department, incident: Incident) -> list[Table]:
    times = {
        "requested_at": _("Asked for"),
        "notified_at": _("Notified at"),
        "on_scene_at": _("Arrived"),
        "released_at": _("Released at"),
    }
    rows = [
        [call.name, *((at := getattr(call, time)) and department.local(at) for time in times)]
        for call in await agency_calls_of(tx, incident)
    ]
    columns = [Column("name", _("Name")), *(Column(k, v, Kind.TIME) for k, v in times.items())]
    return [Table("agencies", _("Other agencies"), columns, rows)] if rows else []
