"""Whether a crew can roll, and the warnings when it cannot."""

from datetime import datetime

from acude.dispatch.readiness import gaps
from acude.dispatch.readiness.crew import Gap, StationReadiness, forecast_for, station_readiness
from acude.fleet.states import UNIT_STATE_NAMES
from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import back, paged, show
from acude.handlers.core.message import Bold, Message, button, in_rows
from acude.handlers.core.phrases import listing, name_of
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.shifts.phrases import department_of, span_text, station_name
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.people.tables import Department, Member, Station
from acude.scheduling.skills import name_skills
from acude.scheduling.spans import Span, merged
from acude.scheduling.standing import Nearness
from acude.scheduling.tables import GapWarning
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

_MOST_GAPS = 12
_GROUPS = {
    Nearness.AT_STATION: N_("🏠 At the station"),
    Nearness.ON_DUTY: N_("🗓 On shift"),
    Nearness.AVAILABLE: N_("🟢 Available now"),
}


def _lacking(lacks: tuple[str, ...]) -> str:
    return _("lacks {lacks}", lacks=name_skills(lacks)) if lacks else _("ready")


def _gap_line(department: Department, gap: Gap) -> str:
    return f"{span_text(department, gap.span)} · {_lacking(gap.lacks)}"


def _summary(department: Department, ready: StationReadiness) -> str:
    name = ready.station.name if ready.station else department.name
    mark = "⚠️" if ready.own.lacks_now else "✅"
    return f"{mark} {name} · {len(ready.now)}/{ready.crew_needed} · {_lacking(ready.own.lacks_now)}"


@command("dotacion", "readiness", N_("Whether a crew can roll, now and this week"))
async def show_readiness(chat: Chat, _rest: str) -> None:
    await list_stations(chat, 0)


@on_button("readiness")
async def list_stations(chat: Chat, page: int) -> None:
    chat.actor.require(Permission.RESPOND)
    department = chat.actor.department
    forecast = await forecast_for(chat.tx, department)
    if len(forecast.stations) < 2:
        only = station_readiness(forecast, next(iter(forecast.stations), None))
        await show(chat, Message(_station_lines(department, only)))
        return
    shown, turns = paged(forecast.stations, page, "readiness", size=8)
    lines: list[str] = []
    for station in shown:
        ready = station_readiness(forecast, station)
        lines.append(Bold(_summary(department, ready)))
        if ready.own.gaps and not ready.own.lacks_now:
            lines.append(_("Next gap: {gap}", gap=_gap_line(department, ready.own.gaps[0])))
    buttons = [button(station.name, "readiness_at", station.id) for station in shown]
    await show(chat, Message(lines, [*in_rows(buttons, 2), turns]))


@on_button("readiness_at")
async def show_station(chat: Chat, station_id: int) -> None:
    chat.actor.require(Permission.RESPOND)
    department = chat.actor.department
    station = await chat.tx.find(Station, station_id, department_id=department.id)
    ready = station_readiness(await forecast_for(chat.tx, department), station)
    await show(chat, Message(_station_lines(department, ready), [[back("readiness", 0)]]))


def _station_lines(department: Department, ready: StationReadiness) -> list[str]:
    lines: list[str] = [Bold(_summary(department, ready))]
    for nearness, title in _GROUPS.items():
        if names := [p.member.name for p in ready.now if p.nearness is nearness]:
            lines.append(f"{_(title)}: {listing(names, 400)}")
    lines.append("")
    for unit, own in ready.units:
        state = _lacking(own.lacks_now) if unit.is_available else _(UNIT_STATE_NAMES[unit.status])
        lines.append(f"🚒 {unit.name} · {state}")
        beyond = [gap for gap in own.gaps if gap not in ready.own.gaps]
        if unit.in_service and beyond and not own.lacks_now:
            lines[-1] += f" · ⚠️ {_gap_line(department, beyond[0])}"
    week = ready.own.gaps
    if not week:
        return [*lines, _("No gaps in the next seven days.")]
    title = Bold(_("Gaps in the next seven days: {count}", count=len(week)))
    return [*lines, title, *(_gap_line(department, gap) for gap in week[: 2 * _MOST_GAPS])]


@wording(gaps.GAPS_AHEAD)
async def word_gaps(tx: Transaction, notice: Notice) -> Message | None:
    department = await department_of(tx, notice)
    warnings = [await tx.load(GapWarning, gap_id) for gap_id in notice.payload["gaps"]]
    warnings = [warning for warning in warnings if warning.ends_at > tx.now]
    if not warnings:
        return None
    lines: list[str] = [Bold(_("⚠️ A crew will be short"))]
    for warning in warnings[:_MOST_GAPS]:
        line = _gap_line(department, Gap(warning.span, tuple(warning.lacks), None))
        lines.append(f"{await station_name(tx, warning.station_id)} · {line}")
    lines += ["…"] if len(warnings) > _MOST_GAPS else []
    if asked := notice.payload["asked"]:
        lines.append(_("People I have asked to cover: {count}.", count=asked))
    else:
        lines.append(_("Nobody else's availability fits."))
    return Message(lines, [[button(_("See readiness"), "readiness", 0)]])


@wording(gaps.CAN_YOU_FILL)
async def word_can_you_fill(tx: Transaction, notice: Notice) -> Message | None:
    department = await department_of(tx, notice)
    member = await tx.load(Member, notice.member_id or 0)
    # Worked out once for all the members who are asked together.
    forecast = await tx.remembered(
        ("forecast", department.id), lambda: forecast_for(tx, department)
    )
    lines, rows = [], []
    for gap_id in notice.payload["gaps"][:6]:
        warning = await tx.load(GapWarning, gap_id)
        for span in merged(span for span, _plan in gaps.fillable(forecast, member, warning)):
            when, station = span_text(department, span), await station_name(tx, warning.station_id)
            lines.append(f"{station} · {when} · {_lacking(tuple(warning.lacks))}")
            rows.append([button(_("I cover {when}", when=when), "gap_fill", warning.id)])
    title = Bold(_("🙋 Could you cover a gap?"))
    return Message([title, *lines], rows) if rows else None


@on_button("gap_fill")
async def fill(chat: Chat, warning_id: int) -> None:
    stints = await gaps.fill_gap(chat.tx, chat.actor, warning_id=warning_id)
    when = span_text(chat.actor.department, Span(stints[0].starts_at, stints[-1].ends_at))
    await chat.reply(_("✅ Thank you. You are on shift: {when}", when=when))


@wording(gaps.GAP_FILLED)
async def word_filled(tx: Transaction, notice: Notice) -> Message:
    spans = notice.payload["spans"]
    span = Span(datetime.fromisoformat(spans[0][0]), datetime.fromisoformat(spans[-1][1]))
    text = _(
        "🙋 {name} will cover {when}",
        name=await name_of(tx, notice.payload["by"]),
        when=span_text(await department_of(tx, notice), span),
    )
    return Message([text])
