"""A citizen's report. It rings until an operator takes it, and never dispatches by itself."""

from collections.abc import Collection
from datetime import datetime, timedelta

from sqlalchemy import select

from acude.dispatch.alerts.insisting import insist, settle
from acude.dispatch.alerts.rules import Circle, Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.calls.from_words import fill_in
from acude.dispatch.calls.intake import edit_incident, open_intake
from acude.dispatch.core.cards import operators_of
from acude.dispatch.core.tables import Incident
from acude.dispatch.files.attachments import fetch_soon
from acude.dispatch.files.tables import Attachment
from acude.dispatch.location.locating import pin_incident
from acude.dispatch.public.tables import CitizenReport, ReportState
from acude.dispatch.scene.archive import after_merges
from acude.dispatch.scene.telling import dispatch_room
from acude.errors import ConflictError
from acude.geo.points import Point, distance_m, point_or_none
from acude.i18n import N_, _
from acude.people.actors import Actor, record, system_actor
from acude.people.reach import notify
from acude.people.roles import Permission
from acude.people.tables import Member, Station
from acude.storage.outbox import Channel, Outgoing, Priority, enqueue
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

RING = "report_ring"
NEWS = "report_news"
OUTCOME = "report_outcome"
# Only databases of earlier releases hold timers of this kind.
RING_TIMER = "report_ring"

# What someone sends within this of their last message belongs to the same report.
CONVERSATION = timedelta(minutes=30)
REPORTS_A_DAY = 3
MOST_WAITING = 20
MAX_MESSAGES = 20
MAX_FILES = 5
MAX_TEXT = 2000
MAX_MEMBER_TEXT = 3500
_GATHER_NEWS = timedelta(seconds=3)


async def _is_waiting(tx: Transaction, alert: Alert) -> bool:
    return (await tx.load(CitizenReport, alert.payload["report"])).state is ReportState.WAITING


REPORT_WAITING = Rule(
    kind=RING,
    title=N_("A citizen's report"),
    is_needed=_is_waiting,
    widens={Circle.OPERATORS: 1, Circle.DUTY_OFFICER: 2, Circle.CHIEFS: 3},
    # Anyone can send one, so strangers must not be able to run up a bill.
    past_budget=False,
    has_own_answer=True,
)


async def nearest_department(tx: Transaction, taking: Collection[int], point: Point) -> int | None:
    """Of those, the one with the nearest station."""
    stations = await tx.all(select(Station).where(Station.department_id.in_(taking)))
    distances = [
        (distance_m(point, there), station.department_id)
        for station in stations
        if (there := point_or_none(station.lat, station.lon))
    ]
    return min(distances)[1] if distances else None


async def report_in_hand(tx: Transaction, channel: Channel, address: str) -> CitizenReport | None:
    """The report that this person's next message belongs to."""
    report = await tx.first(
        select(CitizenReport)
        .where(CitizenReport.address == address, CitizenReport.channel == channel)
        .order_by(CitizenReport.id.desc())
    )
    if report is None:
        return None
    await tx.lock(report.department_id)
    await tx.refresh(report)
    if report.state is ReportState.WAITING:
        return report
    if report.state is ReportState.DISMISSED or tx.now - report.written_at > CONVERSATION:
        return None
    incident = await incident_behind(tx, report)
    return None if incident and not incident.is_open else report


async def incident_behind(tx: Transaction, report: CitizenReport) -> Incident | None:
    return await after_merges(tx, report.incident_id) if report.incident_id else None


async def files_of(tx: Transaction, report: CitizenReport) -> list[Attachment]:
    return await tx.all(
        select(Attachment).where(Attachment.report_id == report.id).order_by(Attachment.id)
    )


async def is_over_limit(tx: Transaction, report: CitizenReport) -> bool:
    theirs = await tx.count(
        CitizenReport,
        CitizenReport.address == report.address,
        CitizenReport.submitted_at > tx.now - timedelta(days=1),
    )
    waiting = await tx.count(
        CitizenReport,
        CitizenReport.department_id == report.department_id,
        CitizenReport.state == ReportState.WAITING,
        CitizenReport.member_id.is_(None),
    )
    return theirs >= REPORTS_A_DAY or waiting >= MOST_WAITING


async def submit_report(tx: Transaction, report: CitizenReport, *, written_at: datetime) -> None:
    report.state, report.submitted_at = ReportState.WAITING, written_at
    record(tx, await system_actor(tx, report.department_id), "report_received", report=report.id)
    await _ring(tx, report)
    await _fetch_files(tx, report, incident_id=None)


async def _fetch_files(tx: Transaction, report: CitizenReport, *, incident_id: int | None) -> None:
    for attachment in await files_of(tx, report):
        attachment.department_id, attachment.incident_id = report.department_id, incident_id
        if not attachment.attempts and attachment.due_at is None:
            fetch_soon(tx, attachment)


async def _ring(tx: Transaction, report: CitizenReport) -> None:
    await insist(
        tx,
        REPORT_WAITING,
        department_id=report.department_id,
        subject=f"report:{report.id}",
        payload={"report": report.id},
        rings=report.rings,
    )


async def resume_ringing(tx: Transaction, timer: Timer) -> None:
    report = await tx.load(CitizenReport, timer.payload["report"])
    if report.state is ReportState.WAITING:
        await _ring(tx, report)


async def pass_on_news(tx: Transaction, report: CitizenReport, *, has_words: bool) -> None:
    """The person added something after submitting. Only operators hear it, never the crews."""
    incident = await incident_behind(tx, report)
    await _fetch_files(tx, report, incident_id=incident.id if incident else None)
    if not has_words:
        return
    if incident:
        system = await system_actor(tx, report.department_id)
        record(tx, system, "report_added_to", incident_id=incident.id, report=report.id)
        listeners = await operators_of(tx, incident)
    else:
        listeners = await dispatch_room(tx, report.department_id)
    payload, slot = {"report": report.id}, f"report:{report.id}"
    await notify(tx, listeners, NEWS, payload, slot=slot, merge_for=_GATHER_NEWS)


async def waiting_reports(tx: Transaction, actor: Actor) -> list[CitizenReport]:
    actor.require(Permission.DISPATCH)
    return await tx.all(
        select(CitizenReport)
        .where(
            CitizenReport.department_id == actor.department.id,
            CitizenReport.state == ReportState.WAITING,
        )
        .order_by(CitizenReport.id)
    )


async def get_report(tx: Transaction, actor: Actor, report_id: int) -> CitizenReport:
    actor.require(Permission.DISPATCH)
    return await tx.find(CitizenReport, report_id, department_id=actor.department.id)


async def _answer(tx: Transaction, actor: Actor, report_id: int, to: ReportState) -> CitizenReport:
    report = await get_report(tx, actor, report_id)
    if report.state is not ReportState.WAITING:
        who = (await tx.load(Member, report.taken_by_id)).name if report.taken_by_id else "—"
        raise ConflictError(_("That report has been dealt with, by {name}.", name=who))
    report.state, report.taken_by_id, report.written_at = to, actor.member_id, tx.now
    subject = f"report:{report.id}"
    await settle(tx, REPORT_WAITING, department_id=report.department_id, subject=subject)
    outcome = Outgoing(
        department_id=report.department_id,
        kind=OUTCOME,
        payload={"report": report.id},
        channel=report.channel,
        address=report.address,
        priority=Priority.REPLY,
    )
    await enqueue(tx, [outcome])
    return report


async def take_report(tx: Transaction, actor: Actor, *, report_id: int) -> Incident:
    """It becomes a call being taken, which the operator classifies and dispatches as any other."""
    report = await _answer(tx, actor, report_id, ReportState.TAKEN)
    incident = await open_intake(tx, actor, received_at=report.submitted_at)
    report.incident_id = incident.id
    record(tx, actor, "report_taken", incident_id=incident.id, report=report.id)
    caller = {"caller_name": report.name, "caller_phone": report.phone}
    await edit_incident(tx, actor, incident_id=incident.id, texts=caller)
    if report.text:
        await fill_in(tx, actor, incident, report.text)
    if report.position:
        await pin_incident(tx, actor, incident_id=incident.id, point=report.position)
    await _fetch_files(tx, report, incident_id=incident.id)
    return incident


async def dismiss_report(tx: Transaction, actor: Actor, *, report_id: int) -> None:
    await _answer(tx, actor, report_id, ReportState.DISMISSED)
    record(tx, actor, "report_dismissed", report=report_id)
