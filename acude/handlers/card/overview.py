"""A card's main screen: the proposal before dispatch, and who is coming after it."""

from acude.dispatch.duplicates import calls_at_same_place
from acude.dispatch.incidents import assignments_of, minimum_crew, roll_of
from acude.dispatch.intake import narrowing_of
from acude.dispatch.proposal import Proposal, propose
from acude.dispatch.states import STATE_NAMES, IncidentState
from acude.dispatch.tables import Callout, CalloutState, Delivery, Severity
from acude.fleet.units import all_unit_types
from acude.handlers import phrases
from acude.handlers.card.classifying import question_rows
from acude.handlers.card.screens import MAIN, View, screen
from acude.handlers.message import Bold, Button, Message
from acude.handlers.pages import answer_buttons
from acude.i18n import _
from acude.people.reach import is_reachable
from acude.people.roles import Permission, Role
from acude.people.tables import Member

_NAMES_LENGTH = 500
_GOING_SHOWN = 40


@screen(MAIN, needs=None)
async def main(view: View) -> Message:
    incident = view.incident
    if (
        incident.is_open
        and incident.dispatched_at is None
        and Permission.DISPATCH in view.permissions
    ):
        return await _proposal(view)
    if incident.number is None or incident.state is IncidentState.MERGED:
        state = _(STATE_NAMES[incident.state])
        return Message(
            [f"✖️ {phrases.short_title(incident)}", _("This call is {state}.", state=state)]
        )
    return await _live(view)


async def _proposal(view: View) -> Message:
    incident, options = view.incident, view.department.options
    proposal = await propose(view.tx, incident)
    icon = view.call_type.icon if view.call_type and view.call_type.icon else "❔"
    mark, severity = (
        phrases.SEVERITY_MARKS[incident.severity],
        phrases.severity_name(incident.severity),
    )
    lines = [
        Bold(_("📞 {number} · not dispatched", number=phrases.number_of(incident))),
        f"{icon} {phrases.type_name(view.call_type)}",
        f"📍 {incident.address}" if incident.address else _("📍 Type the address"),
        _("{mark} Severity: {severity}", mark=mark, severity=severity),
        *phrases.particulars(incident, personal=True, details=600),
        "",
        *([f"🚒 {', '.join(unit.name for unit in proposal.units)}"] if proposal.units else []),
        _crew_line(view, proposal),
        *await _warnings(view, proposal),
    ]
    rows: list[list[Button]] = []
    for other in (await calls_at_same_place(view.tx, incident))[:2]:
        lines.append(
            _("🔗 Same address as another open call: {title}", title=phrases.short_title(other))
        )
        label = _("🔗 Merge with {number}", number=phrases.number_of(other))
        rows.append([view.act(label, "merge", other.id, style="primary")])
    dispatch = [view.act(_("Dispatch"), "dispatch", style="danger")]
    if view.call_type is None:
        question, answers = question_rows(view, await narrowing_of(view.tx, incident))
        return Message([*lines, "", Bold(question)], [*rows, *answers, dispatch, _drop_row(view)])
    rows += [
        dispatch,
        [
            view.go(_("Type"), "types"),
            view.go(_("Severity"), "severity"),
            view.go(_("Data"), "data"),
        ],
        [view.go(_("👥 Crew"), "crew"), view.go(f"🚒 {phrases.unit_word(options)}", "units")],
        _drop_row(view),
    ]
    return Message(lines, rows)


def _drop_row(view: View) -> list[Button]:
    if view.incident.number:
        return [view.go(_("Cancel"), "cancel"), view.go(_("Close"), "close")]
    return [view.go(_("Do not dispatch"), "drop")]


def _crew_line(view: View, proposal: Proposal) -> str:
    count = len(proposal.crew)
    if view.incident.severity is Severity.HIGH:
        return _("👥 The whole corps ({count})", count=count)
    names = phrases.listing([member.name for member in proposal.crew], 300) or "—"
    return _("👥 Crew ({count}): {names}", count=count, names=names)


async def _warnings(view: View, proposal: Proposal) -> list[str]:
    warnings = []
    if view.call_type and view.call_type.needs_review:
        warnings.append(_("This type has no confirmed severity: check it."))
    if proposal.taken:
        names = ", ".join(unit.name for unit in proposal.taken)
        warnings.append(_("No longer available: {units}", units=names))
    if proposal.unfilled:
        kinds = {t.code: t.name for t in await all_unit_types(view.tx, view.department.id)}
        missing = ", ".join(
            f"{n} × {kinds.get(code, code)}" for code, n in proposal.unfilled.items()
        )
        warnings.append(_("Missing: {units}", units=missing))
    reachable = sum(is_reachable(member, view.tx.settings) for member in proposal.crew)
    if unreachable := len(proposal.crew) - reachable:
        warnings.append(_("With no way to be paged: {count}", count=unreachable))
    if reachable < proposal.minimum_crew and view.incident.severity is not Severity.HIGH:
        warnings.append(
            _(
                "Fewer than the minimum of {minimum}: more will be paged at once.",
                minimum=proposal.minimum_crew,
            )
        )
    return [f"⚠️ {warning}" for warning in warnings]


async def _live(view: View) -> Message:
    incident = view.incident
    is_operator = Permission.DISPATCH in view.permissions
    since = incident.ended_at or incident.dispatched_at or incident.received_at
    state = f"{_(STATE_NAMES[incident.state])} {phrases.clock_time(view.department, since)}"
    lines = [view.title, f"{phrases.number_of(incident)} · {state}"]
    if not incident.is_open:
        mark = "🛑" if incident.state is IncidentState.CANCELLED else "🏁"
        what = f"{phrases.type_name(view.call_type, 40)} · {phrases.where(incident)}"
        lines[0] = Bold(f"{mark} {_(STATE_NAMES[incident.state]).upper()} · {what}")
    if incident.end_reason:
        lines.append(_("Reason: {reason}", reason=incident.end_reason))
    assignments = await assignments_of(view.tx, incident)
    units = [
        unit.name for held, unit in assignments if not held.released_at or not incident.is_open
    ]
    if units:
        lines.append(f"🚒 {', '.join(dict.fromkeys(units))}")
    lines += phrases.particulars(incident, personal=is_operator, details=600)
    if incident.dispatched_at:
        lines += ["", *await _answers(view)]
    return Message(lines, _live_buttons(view))


def _live_buttons(view: View) -> list[list[Button]]:
    log = [view.go(_("Log"), "log")] if view.permissions else []
    if not view.incident.is_open:
        return [log]
    note = view.go(_("📝 Note"), "note")
    if Permission.DISPATCH in view.permissions:
        units = view.go(f"🚒 {phrases.unit_word(view.department.options)}", "units")
        return [
            [note, units, view.go(_("👥 Page"), "more")],
            [
                view.go(_("Type"), "types"),
                view.go(_("Severity"), "severity"),
                view.go(_("Data"), "data"),
            ],
            [*log, *_drop_row(view)],
        ]
    answers = answer_buttons(view.department, "join", view.incident.id)
    notes = [note] if Permission.ADD_NOTES in view.permissions else []
    return [answers if view.incident.dispatched_at else [], notes + log]


async def _answers(view: View) -> list[str]:
    roll = await roll_of(view.tx, view.incident)
    going = [(c, m) for c, m in roll if c.state is CalloutState.ACCEPTED]
    going.sort(key=lambda pair: pair[0].answered_at or pair[0].paged_at)
    minimum = await minimum_crew(view.tx, view.incident)
    count = _("Going: {going} (minimum {minimum})", going=len(going), minimum=minimum)
    lines: list[str] = [Bold(count + (" ✅" if len(going) >= minimum else ""))]
    lines += [f"🟢 {_going(callout, member)}" for callout, member in going[:_GOING_SHOWN]]
    if rest := [member.name for _callout, member in going[_GOING_SHOWN:]]:
        lines.append(f"🟢 {phrases.listing(rest, _NAMES_LENGTH)}")

    for group, title in _group_titles().items():
        if names := [member.name for callout, member in roll if _group_of(callout) == group]:
            lines.append(f"{title} ({len(names)}): {phrases.listing(names, _NAMES_LENGTH)}")
    if view.incident.nobody_left and view.incident.is_open:
        lines.append(Bold(_("🆘 Nobody is left to page")))
    return lines


def _going(callout: Callout, member: Member) -> str:
    parts = [member.name]
    if member.has_role(Role.DRIVER):
        parts.append(_("driver"))
    if member.has_role(Role.OFFICER, Role.CHIEF):
        parts.append(_("officer"))
    if callout.minutes is not None:
        parts.append(_("{minutes} min", minutes=callout.minutes) if callout.minutes else _("there"))
    if callout.late:
        parts.append(_("late"))
    return " · ".join(parts)


def _group_of(callout: Callout) -> str:
    if callout.is_unreachable:
        return "unreachable"
    if callout.state is CalloutState.PENDING and callout.delivery is Delivery.DELAYED:
        return "delayed"
    return callout.state


def _group_titles() -> dict[str, str]:
    return {
        CalloutState.DECLINED: _("🔴 Not going"),
        CalloutState.EXPIRED: _("🔴 No answer"),
        "unreachable": _("📵 Could not be reached"),
        "delayed": _("⚠️ Page delayed"),
        CalloutState.PENDING: _("⏳ Waiting"),
    }
