"""What mutual aid adds to an incident's card."""

from acude.dispatch.aid.crossing import SharedUnit, reply_to
from acude.dispatch.aid.links import is_anothers, requests_of
from acude.dispatch.aid.tables import AID_STATE_NAMES, AidState
from acude.dispatch.scene.access import commands
from acude.dispatch.scene.positions import STALE_AFTER
from acude.fleet.states import UNIT_STATE_NAMES
from acude.geo.points import distance_m
from acude.handlers.card.screens import View
from acude.handlers.core import phrases
from acude.handlers.core.message import Bold, Button
from acude.handlers.location.measures import distance_text
from acude.handlers.scene.standing import STATE_MARKS
from acude.i18n import _
from acude.people.departments import has_several
from acude.people.roles import Permission
from acude.storage.fence import Feature, optional
from acude.text import shorten


@optional(Feature.AID, list)
async def aid_lines(view: View) -> list[str]:
    lines: list[str] = []
    for request in await requests_of(view.tx, view.incident):
        reply = await reply_to(view.tx, request)
        state = _(AID_STATE_NAMES[request.state])
        line = f"{reply.department} · {shorten(request.need, 60)} · {state}"
        is_silent = request.state is AidState.UNANSWERED
        lines.append(Bold(f"⚠️ {line}") if is_silent else f"🤝 {line}")
        lines += [f"      {_unit_line(view, unit)}" for unit in reply.units]
    return lines


def _unit_line(view: View, unit: SharedUnit) -> str:
    kind = f" ({unit.kind})" if unit.kind else ""
    parts = [f"{STATE_MARKS[unit.state]} {unit.name}{kind} {_(UNIT_STATE_NAMES[unit.state])}"]
    if view.actor and commands(view.actor, view.incident):
        parts += [_("crew: {count}", count=unit.crew)] if unit.crew else []
        if unit.position and view.incident.position:
            parts.append(distance_text(distance_m(unit.position, view.incident.position)))
            if unit.positioned_at and view.tx.now - unit.positioned_at > STALE_AFTER:
                time = phrases.clock_time(view.department, unit.positioned_at)
                parts.append(_("position at {time}", time=time))
    return " · ".join(parts)


@optional(Feature.AID, list)
async def aid_buttons(view: View) -> list[Button]:
    may_ask = (
        view.incident.is_open
        and Permission.DISPATCH in view.permissions
        and await has_several(view.tx)
        and not await is_anothers(view.tx, view.incident)
    )
    return [view.go(_("🤝 Mutual aid"), "aid")] if may_ask else []
