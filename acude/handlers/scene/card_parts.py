"""What a running incident adds to its card's buttons."""

from acude.dispatch.scene.access import commands
from acude.dispatch.scene.asking import open_requests
from acude.dispatch.scene.seats import people_on, ride_of
from acude.dispatch.scene.signing import SIGNABLE, may_sign
from acude.handlers.card.screens import View
from acude.handlers.core.message import Button, button, in_rows
from acude.handlers.scene.commanding import mayday_rows
from acude.handlers.scene.requests import request_text
from acude.handlers.scene.seat_buttons import seat_rows
from acude.handlers.scene.standing import STATE_MARKS, release_lines, trips_of
from acude.i18n import _
from acude.people.roles import Permission

_UNITS_SHOWN = 12


async def _unit_rows(view: View) -> list[list[Button]]:
    """Command opens any unit that is not free yet; anyone else, their own."""
    actor = view.actor
    if actor is None:
        return []
    ride = await ride_of(view.tx, actor.member_id)
    buttons = [
        view.go(f"{STATE_MARKS[unit.status]} {unit.name} ›", "unit", unit.id)
        for held, unit in await trips_of(view.tx, view.incident)
        if held.released_at is None and (held is ride or commands(actor, view.incident))
    ]
    return in_rows(buttons[:_UNITS_SHOWN], 4)


async def running_rows(view: View) -> list[list[Button]]:
    tx, actor, incident = view.tx, view.actor, view.incident
    if actor is None or incident.dispatched_at is None:
        return []
    rows = await mayday_rows(view)
    for request in await open_requests(tx, incident) if actor.may(Permission.DISPATCH) else []:
        approve = button(
            f"👍 {await request_text(tx, request)}", "decide", request.id, True, style="danger"
        )
        rows.append([approve, button("👎", "decide", request.id, False)])
    rows += await _unit_rows(view)
    member = actor.member
    if member and not await ride_of(tx, member.id) and member in await people_on(tx, incident):
        rows += await seat_rows(tx, incident, member)
    row = [view.go(_("ℹ️ Look up"), "info")]
    if commands(actor, incident) or actor.may(Permission.COMMAND):
        row.insert(0, view.go(_("🎖 Command"), "command"))
    if actor.may(Permission.DISPATCH):
        row.append(view.go(_("🎧 Room"), "room"))
    return [*rows, row]


async def ended_rows(view: View) -> list[list[Button]]:
    actor, incident = view.actor, view.incident
    if actor is None or incident.dispatched_at is None:
        return []
    rows = await _unit_rows(view)
    is_due = incident.state in SIGNABLE and incident.finished_at and not incident.signed_at
    if is_due and may_sign(actor, incident):
        rows.append([view.act(_("✍️ Sign"), "do", "sign", style="primary")])
    if commands(actor, incident) and await release_lines(view.tx, incident):
        rows.append([view.go(_("🚓 Agencies"), "agencies")])
    row = [view.go(_("🕐 Times"), "info", "times"), view.act(_("🖨 Service card"), "do", "card")]
    if commands(actor, incident):
        row.append(view.act(_("✏️ Correct"), "do", "correct"))
    return [*rows, row]
