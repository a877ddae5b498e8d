"""A card after dispatch: who is coming."""

from acude.dispatch.core.states import CALLED_OFF, STATE_NAMES
from acude.dispatch.core.tables import Callout, CalloutState, Delivery
from acude.dispatch.proposal.muster import Muster, muster_of
from acude.dispatch.scene.access import commands
from acude.handlers.aid.card_parts import aid_lines
from acude.handlers.callouts.crews import crew_count, is_ticked, seat_lines
from acude.handlers.card.at_station import arrival_lines
from acude.handlers.card.live_buttons import ended_call_rows, open_call_rows
from acude.handlers.card.screens import View
from acude.handlers.core import phrases
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.location import choosing
from acude.handlers.location.position import link_lines
from acude.handlers.scene import standing
from acude.handlers.storms.offers import ways_to_a_unit
from acude.i18n import _
from acude.people.roles import Permission, Role
from acude.people.tables import Member
from acude.storage.troubles import deafness_of

_NAMES_LENGTH = 500
_GOING_SHOWN = 40


async def live_card(view: View) -> Message:
    incident = view.incident
    is_operator = Permission.DISPATCH in view.permissions
    since = (
        incident.ended_at or incident.departed_at or incident.dispatched_at or incident.received_at
    )
    state = f"{_(STATE_NAMES[incident.state])} {phrases.clock_time(view.department, since)}"
    lines = [view.title, f"{phrases.number_of(incident)} · {state}"]
    if not incident.is_open:
        mark = "🛑" if incident.state in CALLED_OFF else "🏁"
        what = f"{phrases.type_name(view.call_type, 40)} · {phrases.where(incident)}"
        lines[0] = Bold(f"{mark} {_(STATE_NAMES[incident.state]).upper()} · {what}")
    if incident.is_active and await deafness_of(view.tx, view.department.bot_id):
        lines.append(Bold(_("⚠️ I cannot hear answers on Telegram now. Ask by radio.")))
    if incident.held_at:
        lines.append(Bold(_("⏸ On hold after a long stop: nobody else is being paged.")))
    if incident.end_reason:
        lines.append(_("Reason: {reason}", reason=incident.end_reason))
    settles_site = is_operator and incident.is_open
    lines += choosing.site_lines(incident) if settles_site else []
    lines += await standing.scene_lines(view.tx, view.department, incident)
    in_command = view.actor is not None and commands(view.actor, incident)
    lines += await standing.unit_lines(view.tx, view.department, incident, positions=in_command)
    lines += await aid_lines(view)
    if incident.is_active:
        lines += await standing.roll_lines(view.tx, view.department, incident)
    elif incident.dispatched_at:
        lines += await standing.release_lines(view.tx, incident)
    lines += phrases.particulars(incident, personal=is_operator, details=600)
    if view.callout and incident.is_active:
        lines += link_lines(incident)[-1 if settles_site else 0 :]
    if incident.dispatched_at:
        lines += ["", *await _answers(view), *await arrival_lines(view)]
    rows, more = await (open_call_rows(view) if incident.is_open else ended_call_rows(view))
    if incident.queued_at:
        said, ways = await ways_to_a_unit(view.tx, incident)
        lines[2:2] = said if is_operator else said[:1]
        rows = [*ways, *rows] if is_operator else rows
    if incident.held_at and is_operator:
        rows = [[button(_("🔔 Page again"), "resume_call", incident.id)], *rows]
    return Message(lines, rows, more=more)


async def _answers(view: View) -> list[str]:
    muster = await muster_of(view.tx, view.incident)
    going = sorted(muster.going, key=lambda pair: pair[0].answered_at or pair[0].paged_at)
    lines: list[str] = [Bold(crew_count(muster) + (" ✅" if is_ticked(muster) else ""))]
    lines += map(str, seat_lines(muster))
    lines += [f"🟢 {_going(callout, member)}" for callout, member in going[:_GOING_SHOWN]]
    if rest := [member.name for _callout, member in going[_GOING_SHOWN:]]:
        lines.append(f"🟢 {phrases.listing(rest, _NAMES_LENGTH)}")

    for group, title in _group_titles().items():
        if names := [
            member.name for c, member in muster.roll if _group_of(muster, c, member) == group
        ]:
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
    if callout.direct:
        parts.append(_("straight to the scene"))
    if callout.late:
        parts.append(_("late"))
    return " · ".join(parts)


def _group_of(muster: Muster, callout: Callout, member: Member) -> str:
    if callout.left_at:
        return "left"
    if callout.may_come and muster.corps.is_elsewhere(member):
        return "elsewhere"
    if callout.is_unreachable:
        return "unreachable"
    if callout.state is CalloutState.PENDING and callout.delivery is Delivery.DELAYED:
        return "delayed"
    return callout.state


def _group_titles() -> dict[str, str]:
    return {
        CalloutState.DECLINED: _("🔴 Not going"),
        CalloutState.EXPIRED: _("🔴 No answer"),
        "left": _("🚪 Have left"),
        "elsewhere": _("↔️ On another call"),
        "unreachable": _("📵 Could not be reached"),
        "delayed": _("⚠️ Page delayed"),
        CalloutState.PENDING: _("⏳ Waiting"),
    }
