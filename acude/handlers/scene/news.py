"""The wording of what happens on an incident, for those whom it concerns."""

from acude.dispatch.core.incidents import call_type_of
from acude.dispatch.core.states import STATE_NAMES, IncidentState
from acude.dispatch.core.tables import Assignment, Incident
from acude.dispatch.scene import notices
from acude.dispatch.scene.seats import assignment_of
from acude.dispatch.scene.telling import command_of
from acude.fleet.tables import Unit, UnitState
from acude.handlers.core import phrases
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import wording
from acude.handlers.log.history import entry_in_words
from acude.handlers.scene.standing import release_lines, scene_lines, state_line, unit_lines
from acude.handlers.scene.steps import step_button, step_rows
from acude.i18n import _
from acude.people.actors import Actor, actor_for
from acude.people.tables import Department, Member
from acude.storage.log import LogEntry
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction


async def _reader(tx: Transaction, notice: Notice) -> Actor:
    return await actor_for(tx, await tx.load(Member, notice.member_id or 0), channel=notice.channel)


async def _can_wait_for_the_card(
    tx: Transaction, notice: Notice, incident: Incident, entry: LogEntry
) -> bool:
    """WhatsApp and SMS always ring, so there a crew is spared what asks nothing of it."""
    if notice.channel is Channel.TELEGRAM or entry.kind not in ("commander", "under_control"):
        return False
    concerned = [entry.data.get("previous"), *(m.id for m in await command_of(tx, incident))]
    return notice.member_id not in concerned


@wording(notices.NEWS)
async def word_news(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    entry = await tx.load(LogEntry, notice.payload["entry"])
    if not incident.is_open or await _can_wait_for_the_card(tx, notice, incident, entry):
        return None
    lines = [await entry_in_words(tx, entry), await phrases.byline(tx, entry.member_id, incident)]
    if entry.kind == "message_from_unit":
        unit = await tx.load(Unit, entry.data["unit"])
        wait = button(_("Stand by, checking"), "order", incident.id, unit.id, "wait")
        return Message(lines, [[wait, button(_("✍️ Answer"), "order", incident.id, unit.id, "")]])
    return Message(lines)


@wording(notices.UNIT_RECALLED)
async def word_recalled(tx: Transaction, notice: Notice) -> Message | None:
    held = await tx.load(Assignment, notice.payload["assignment"])
    incident, unit = await tx.load(Incident, held.incident_id), await tx.load(Unit, held.unit_id)
    if held.is_back:
        return None
    title = _("↩️ {unit}: return to quarters", unit=unit.name)
    if not incident.is_active:
        mark = "🛑" if incident.state is IncidentState.ABORTED else "🏁"
        title = f"{mark} {_(STATE_NAMES[incident.state]).upper()} · {title}"
    lines = [Bold(title), phrases.short_title(incident)]
    if incident.end_reason:
        lines.append(_("Reason: {reason}", reason=incident.end_reason))
    to = UnitState.IN_QUARTERS if unit.state is UnitState.RETURNING else UnitState.RETURNING
    return Message(lines, [[step_button(unit, incident.id, to)]])


@wording(notices.UNIT_NOT_READY)
async def word_not_ready(tx: Transaction, notice: Notice) -> Message | None:
    unit = await tx.load(Unit, notice.payload["unit"])
    held = await assignment_of(tx, unit)
    if unit.state is UnitState.AVAILABLE or (held and held.id) != notice.payload.get("assignment"):
        return None
    reader = await _reader(tx, notice)
    lines = [
        Bold(_("⏳ {unit} is not available yet", unit=unit.name)),
        state_line(reader.department, unit),
        _("Not available until its leader confirms water, fuel and supplies."),
    ]
    return Message(lines, await step_rows(tx, reader, unit))


async def _closing_question(tx: Transaction, notice: Notice, title: str) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if not incident.is_active:
        return None
    close = button(_("Close"), "do", incident.id, "screen", "close", style="primary")
    return Message([Bold(title), phrases.short_title(incident)], [[close]])


@wording(notices.ALL_BACK)
async def word_all_back(tx: Transaction, notice: Notice) -> Message | None:
    return await _closing_question(
        tx, notice, _("🏠 Every unit is back, and the call is still open")
    )


@wording(notices.CLOSING_ASKED)
async def word_closing_asked(tx: Transaction, notice: Notice) -> Message | None:
    return await _closing_question(tx, notice, _("🏁 The operator asks: can the call be closed?"))


@wording(notices.ENDED)
async def word_ended(tx: Transaction, notice: Notice) -> Message:
    incident = await tx.load(Incident, notice.payload["incident"])
    if incident.end_reason:
        title = _("🛑 The commander called it off: {reason}", reason=incident.end_reason)
    else:
        title = _("🏁 The commander closed the call")
    lines = [Bold(title), phrases.short_title(incident), *await release_lines(tx, incident)]
    return Message(lines, [[phrases.open_button(incident)]])


async def _briefing(tx: Transaction, notice: Notice, title: str) -> Message:
    incident = await tx.load(Incident, notice.payload["incident"])
    department = await tx.load(Department, incident.department_id)
    lines = [
        Bold(f"{title} · {phrases.number_of(incident)}"),
        phrases.headline(incident, await call_type_of(tx, incident)),
        *await scene_lines(tx, department, incident),
        *await unit_lines(tx, department, incident),
    ]
    return Message(lines, [[phrases.open_button(incident)]])


@wording(notices.COMMAND_GIVEN)
async def word_command_given(tx: Transaction, notice: Notice) -> Message:
    return await _briefing(tx, notice, _("🎖 You are in command"))


@wording(notices.HANDED_OVER)
async def word_handed_over(tx: Transaction, notice: Notice) -> Message:
    return await _briefing(tx, notice, _("🎧 You now hold this call"))


@wording(notices.MAJOR_EVENT)
async def word_major_event(tx: Transaction, notice: Notice) -> Message:
    return await _briefing(tx, notice, _("📣 Major event"))


@wording(notices.RAISED)
async def word_raised(tx: Transaction, notice: Notice) -> Message:
    briefing = await _briefing(tx, notice, _("🏛 Raised to the emergency operations centre"))
    take = button(
        _("🎧 I take it over"),
        "hand_to",
        notice.payload["incident"],
        notice.member_id,
        style="primary",
    )
    return Message(briefing.lines, [[take], *briefing.buttons])
