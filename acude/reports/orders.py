"""Asking for a document to be sent to a chat: by a member, on schedule, or as a call closes."""

from collections.abc import Sequence
from datetime import timedelta

from acude.dispatch.core.tables import Incident
from acude.errors import ConflictError
from acude.i18n import _
from acude.people.actors import Actor
from acude.people.members import members_with_role
from acude.people.reach import text_routes
from acude.people.recurring import Recurring
from acude.people.roles import Permission, Role
from acude.people.tables import Department, Member
from acude.reports.calls import count_calls
from acude.reports.formats import Format
from acude.reports.periods import Period, Step
from acude.reports.request import Request
from acude.reports.sheet import lead_station
from acude.reports.tables import ReportOrder
from acude.scheduling.spans import days_from
from acude.storage.outbox import Channel
from acude.storage.schema import Json
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction

TOPIC = "report_orders"
SHEET = "sheet"
MOST_WAITING = 3
_HOUR = 8


async def order_report(
    tx: Transaction, actor: Actor, request: Request, form: Format, *, address: str
) -> None:
    """For the chat that the actor is writing from."""
    actor.require(Permission.REPORTS)
    await _ask(tx, actor, request.report, _arguments(request), form, address)


async def order_sheet(
    tx: Transaction, actor: Actor, incident: Incident, form: Format, *, address: str
) -> None:
    actor.require(Permission.RESPOND)
    await _ask(tx, actor, SHEET, {"incident": incident.id}, form, address)


async def _ask(
    tx: Transaction, actor: Actor, report: str, arguments: Json, form: Format, address: str
) -> None:
    if await tx.count(ReportOrder, ReportOrder.member_id == actor.member_id) >= MOST_WAITING:
        raise ConflictError(_("Wait for the reports that you have asked for."))
    order = ReportOrder(
        department_id=actor.department.id,
        report=report,
        format=form,
        arguments=arguments,
        member_id=actor.member_id,
        channel=Channel(actor.channel),
        readers=[{"address": address, "member": actor.member_id}],
    )
    tx.add(order)
    tx.wake(TOPIC)


def _arguments(request: Request) -> Json:
    return {"period": str(request.period), "text": request.text}


def _send_unasked(
    tx: Transaction, department_id: int, report: str, arguments: Json, readers: list[Json]
) -> None:
    """By Telegram alone: a report is not worth paying for."""
    if readers:
        order = ReportOrder(
            department_id=department_id,
            report=report,
            format=Format.PDF,
            arguments=arguments,
            channel=Channel.TELEGRAM,
            readers=readers,
        )
        tx.add(order)
        tx.wake(TOPIC)


async def _on_telegram(tx: Transaction, members: Sequence[Member]) -> list[Json]:
    return [
        {"address": address, "member": member.id}
        for member in members
        if (address := (await text_routes(tx, member)).get(Channel.TELEGRAM))
    ]


async def send_summaries(tx: Transaction, timer: Timer) -> None:
    """Each morning: one for each period that has just ended, is wanted, and had a call."""
    department = await tx.load(Department, timer.department_id)
    # After an outage, this one slot stands for every morning since.
    first, last = (department.local(at) - timedelta(hours=_HOUR) for at in (timer.due_at, tx.now))
    chiefs = await _on_telegram(tx, await members_with_role(tx, department.id, Role.CHIEF))
    for day in days_from(first.date(), last.date()):
        for step in Step:
            if step.start_of(day) == day and step in department.options.summaries.split():
                period = Period.before(day, step)
                if await count_calls(tx, department, period):
                    arguments = _arguments(Request("summary", period))
                    _send_unasked(tx, department.id, "summary", arguments, chiefs)


SUMMARIES = Recurring("summaries", f"0 {_HOUR} * * *", send_summaries)


async def send_final_sheet(tx: Transaction, timer: Timer) -> None:
    incident = await tx.load(Incident, timer.payload["incident"])
    wanted_by = (await tx.load(Department, timer.department_id)).options.final_sheet_to
    station = await lead_station(tx, incident)
    if station is None or wanted_by == "nobody":
        return
    readers: list[Json] = (
        [{"address": str(station.telegram_group)}] if station.telegram_group else []
    )
    if wanted_by == "officers":
        officers = await members_with_role(tx, station.department_id, Role.OFFICER, Role.CHIEF)
        readers += await _on_telegram(tx, [m for m in officers if m.station_id == station.id])
    _send_unasked(tx, station.department_id, SHEET, {"incident": incident.id}, readers)
