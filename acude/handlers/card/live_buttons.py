"""The buttons of a card after dispatch: those for this moment, and those under "More"."""

from acude.dispatch.core.tables import CalloutState
from acude.dispatch.scene.access import commands, is_commander
from acude.dispatch.scene.asking import open_requests
from acude.dispatch.scene.seats import people_on, ride_of
from acude.dispatch.scene.signing import SIGNABLE, may_sign
from acude.handlers.aid.card_parts import aid_buttons
from acude.handlers.buildings.plans import building_buttons
from acude.handlers.callouts.crews import offer_rows, units_short
from acude.handlers.callouts.own_answer import answer_buttons, minute_rows
from acude.handlers.card.ending import ending_row
from acude.handlers.card.screens import View
from acude.handlers.core import phrases
from acude.handlers.core.folding import pinned
from acude.handlers.core.message import Button, Rows, button, in_rows
from acude.handlers.location.choosing import site_rows
from acude.handlers.radio.entrances import radio_buttons
from acude.handlers.scene.commanding import mayday_rows, unit_button
from acude.handlers.scene.requests import request_text
from acude.handlers.scene.seat_buttons import seat_rows
from acude.handlers.scene.standing import release_lines, trips_of
from acude.i18n import _
from acude.people.actors import Actor
from acude.people.roles import Permission

_UNITS_SHOWN = 12


async def open_call_rows(view: View) -> tuple[Rows, Rows]:
    actor, incident = view.actor, view.incident
    answers = answer_buttons(view.department, "join", incident.id) if incident.dispatched_at else []
    if actor is None:
        return [answers], []
    if actor.may(Permission.DISPATCH):
        return await _operators_rows(view, actor)
    note = [view.go(_("📝 Note"), "note")] if actor.may(Permission.ADD_NOTES) else []
    rows = [
        *await mayday_rows(view),
        ending_row(view) if is_commander(actor, incident) else answers,
        *await _unit_rows(view, actor),
        *await _seat_rows(view, actor),
        _scene_row(view, actor),
        await building_buttons(view.tx, incident),
    ]
    return rows, [[*note, view.go(_("Log"), "log")]]


async def _operators_rows(view: View, actor: Actor) -> tuple[Rows, Rows]:
    tx, incident = view.tx, view.incident
    places, ways_out = site_rows(view)
    units, aid = await _unit_rows(view, actor), await aid_buttons(view)
    # Until a crew leaves, a call is more often cancelled than closed.
    endings = ending_row(view)[:: -1 if incident.departed_at else 1]
    sending = view.go(f"🚒 {phrases.unit_word(view.department.options)}", "units")
    callout = view.callout if incident.is_active else None
    answers = answer_buttons(view.department, "join", incident.id) if callout else []
    is_asked = callout is not None and callout.is_unanswered
    is_going = callout is not None and callout.state is CalloutState.ACCEPTED
    rows = [
        *await mayday_rows(view),
        pinned(answers) if is_asked else [],
        *await _request_rows(view),
        *await offer_rows(tx, incident, await units_short(tx, incident)),
        aid if incident.nobody_left else [],
        *places,
        *await _seat_rows(view, actor),
        *units[:1],
        [view.go(_("📝 Note"), "note"), *endings[:1]],
        [sending],
        [view.go(_("👥 Page"), "more")],
    ]
    more = [
        *units[1:],
        [] if is_asked else answers,
        *(minute_rows(callout, room=0)[1] if callout and is_going else []),
        ways_out,
        [view.go(_("✍️ Record an answer"), "heard")] if incident.dispatched_at else [],
        await building_buttons(tx, incident),
        [*_scene_row(view, actor), view.go(_("🎧 Room"), "room")],
        [
            view.go(_("Type"), "types"),
            view.go(_("Severity"), "severity"),
            view.go(_("Data"), "data"),
        ],
        [] if incident.nobody_left else aid,
        [
            *await radio_buttons(tx, view.department.id, view.permissions),
            view.go(_("Log"), "log"),
            *endings[1:],
        ],
    ]
    return rows, more


async def _request_rows(view: View) -> Rows:
    return [
        [
            button(f"👍 {await request_text(view.tx, r)}", "decide", r.id, True, style="danger"),
            button("👎", "decide", r.id, False),
        ]
        for r in await open_requests(view.tx, view.incident)
    ]


async def _unit_rows(view: View, actor: Actor) -> Rows:
    """Command opens any unit that is not free yet; anyone else, their own."""
    ride = await ride_of(view.tx, actor.member_id)
    buttons = [
        unit_button(view, unit)
        for held, unit in await trips_of(view.tx, view.incident)
        if held.released_at is None and (held is ride or commands(actor, view.incident))
    ]
    return in_rows(buttons[:_UNITS_SHOWN], 3)


async def _seat_rows(view: View, actor: Actor) -> Rows:
    tx, member = view.tx, actor.member
    if member and not await ride_of(tx, member.id) and member in await people_on(tx, view.incident):
        return await seat_rows(tx, view.incident, member)
    return []


def _scene_row(view: View, actor: Actor) -> list[Button]:
    if view.incident.dispatched_at is None:
        return []
    may_command = commands(actor, view.incident) or actor.may(Permission.COMMAND)
    command = [view.go(_("🎖 Command"), "command")] if may_command else []
    return [*command, view.go(_("ℹ️ Look up"), "info")]


async def ended_call_rows(view: View) -> tuple[Rows, Rows]:
    actor, incident = view.actor, view.incident
    if actor is None:
        return [], []
    record = [view.go(_("Log"), "log"), view.act(_("📄 Final sheet"), "final_sheet", "pdf")]
    if incident.dispatched_at is None:
        return [record], []
    rows = await _unit_rows(view, actor)
    is_due = incident.state in SIGNABLE and incident.finished_at and not incident.signed_at
    if is_due and may_sign(actor, incident):
        rows.append([view.act(_("✍️ Sign"), "do", "sign", style="primary")])
    if commands(actor, incident) and await release_lines(view.tx, incident):
        rows.append([view.go(_("🚓 Agencies"), "agencies")])
    more = [view.go(_("🕐 Times"), "info", "times"), view.act(_("🖨 Service card"), "do", "card")]
    if commands(actor, incident):
        more.append(view.act(_("✏️ Correct"), "do", "correct"))
    return [*rows, record], [more]
