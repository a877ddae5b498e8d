"""A card before dispatch: what is known, and what would be sent."""

from acude.dispatch.calls.intake import narrowing_of
from acude.dispatch.core.tables import Incident, Severity
from acude.dispatch.location.duplicates import calls_at_same_place
from acude.dispatch.proposal.proposing import Proposal, propose
from acude.fleet.units import all_unit_types
from acude.geo.points import distance_m
from acude.handlers.aid.card_parts import aid_buttons, aid_lines
from acude.handlers.card.classifying import question_rows, type_rows
from acude.handlers.card.ending import ending_row
from acude.handlers.card.screens import View
from acude.handlers.core import phrases
from acude.handlers.core.ages import age_lines
from acude.handlers.core.folding import pinned
from acude.handlers.core.message import Bold, Button, Message
from acude.handlers.location.choosing import site_lines, site_rows
from acude.handlers.location.measures import distance_text
from acude.handlers.location.response import pre_alert_buttons, unit_lines, unit_warnings
from acude.handlers.storms.offers import ways_to_a_unit
from acude.i18n import _
from acude.people.departments import has_several


async def proposal_card(view: View) -> Message:
    incident = view.incident
    proposal = await propose(view.tx, incident)
    icon = view.call_type.icon if view.call_type and view.call_type.icon else "❔"
    mark, severity = (
        phrases.SEVERITY_MARKS[incident.severity],
        phrases.severity_name(incident.severity),
    )
    lines = [
        Bold(_("📞 {number} · not dispatched", number=phrases.number_of(incident))),
        *age_lines(view.department, incident.received_at, view.tx.now),
        f"{icon} {phrases.type_name(view.call_type)}",
        f"📍 {incident.address}" if incident.address else _("📍 Type the address"),
        *site_lines(incident),
        _("{mark} Severity: {severity}", mark=mark, severity=severity),
        *phrases.particulars(incident, personal=True, details=600),
        "",
        *await unit_lines(view, proposal),
        _crew_line(view, proposal),
        *await _warnings(view, proposal),
        *await aid_lines(view),
    ]
    if await has_several(view.tx):
        lines[0] = Bold(f"{lines[0]} · {view.department.name}")
    doubts = await type_rows(view)
    for other in (await calls_at_same_place(view.tx, incident))[:2]:
        lines.append(_twin_line(incident, other))
        label = _("🔗 Merge with {number}", number=phrases.number_of(other))
        doubts.append([view.act(label, "merge", other.id, style="primary")])
    if incident.queued_at or (proposal.unfilled and not proposal.units):
        said, ways = await ways_to_a_unit(view.tx, incident)
        lines += said
        doubts += [
            *ways,
            [] if incident.queued_at else [view.act(_("⏳ To the queue"), "queue_call")],
        ]
    answers: list[list[Button]] = []
    if view.call_type is None:
        question, answers = question_rows(view, await narrowing_of(view.tx, incident))
        lines += ["", Bold(question)]
    return await _with_buttons(view, proposal, lines, doubts=doubts, answers=answers)


async def _with_buttons(
    view: View,
    proposal: Proposal,
    lines: list[str],
    *,
    doubts: list[list[Button]],
    answers: list[list[Button]],
) -> Message:
    """Dispatch is always in sight. What is in doubt takes the other places, `doubts` first."""
    places, ways_out = site_rows(view)
    dispatch = pinned([view.act(_("Dispatch"), "dispatch", style="danger")])
    rows = [*doubts, *places, *answers, ways_out, dispatch]
    if view.call_type is None:
        return Message(lines, [*rows, ending_row(view)], more=[])
    units = view.go(f"🚒 {phrases.unit_word(view.department.options)}", "units")
    rows += [[view.go(_("Type"), "types"), view.go(_("Severity"), "severity")]]
    rows += [[units, view.go(_("Data"), "data")]]
    more = [
        [view.go(_("👥 Crew"), "crew"), *pre_alert_buttons(view, proposal)],
        [*await aid_buttons(view), *ending_row(view)],
    ]
    return Message(lines, rows, more=more)


def _twin_line(incident: Incident, other: Incident) -> str:
    title = phrases.short_title(other)
    if (
        incident.position
        and other.position
        and (metres := distance_m(incident.position, other.position)) > 1
    ):
        return _(
            "🔗 {distance} from another open call: {title}",
            distance=distance_text(metres),
            title=title,
        )
    return _("🔗 Same address as another open call: {title}", title=title)


def _crew_line(view: View, proposal: Proposal) -> str:
    count = proposal.reachable
    if view.incident.severity is Severity.HIGH:
        return _("👥 The whole corps ({count})", count=count)
    names = phrases.listing([member.name for member in proposal.crew], 300) or "—"
    return _("👥 Crew ({count}): {names}", count=count, names=names)


async def _warnings(view: View, proposal: Proposal) -> list[str]:
    warnings = unit_warnings(proposal)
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
    if unreachable := len(proposal.crew) - proposal.reachable:
        warnings.append(_("With no way to be paged: {count}", count=unreachable))
    return [f"⚠️ {warning}" for warning in warnings]
