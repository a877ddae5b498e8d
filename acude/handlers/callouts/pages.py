"""The wording of a page, and of the news that follows it."""

from dataclasses import replace
from typing import NamedTuple

from acude.dispatch.callouts.no_internet import is_overtaken
from acude.dispatch.calls.intake import FIELDS
from acude.dispatch.core import notices
from acude.dispatch.core.cards import PAGE_SCREEN, callout_of, card_for
from acude.dispatch.core.incidents import call_type_of
from acude.dispatch.core.states import CALLED_OFF
from acude.dispatch.core.tables import Callout, Incident
from acude.dispatch.proposal.alarms import describe_level
from acude.dispatch.scene.seats import people_on, ride_to
from acude.fleet.tables import Unit
from acude.handlers.callouts.own_answer import accepted_rows, answer_buttons, how_long, standing
from acude.handlers.card.screens import View, draw_card, main_screen, screen
from acude.handlers.core import phrases
from acude.handlers.core.ages import age_lines
from acude.handlers.core.folding import folded
from acude.handlers.core.message import Bold, Message, PageParts, button
from acude.handlers.core.registry import wording
from acude.handlers.location.position import bare_links, link_lines
from acude.handlers.scene.seat_buttons import seat_rows, units_sent
from acude.i18n import _
from acude.people.departments import has_several
from acude.people.roles import Permission
from acude.people.tables import Department, Member, Station
from acude.storage.log import LogEntry
from acude.storage.outbox import SMS_CHANNELS, Mode, Notice
from acude.storage.transaction import Transaction
from acude.text import one_line, shorten


async def _report_to(tx: Transaction, department: Department, station_id: int | None) -> str:
    if department.options.report_to == "scene":
        return _("Go straight to the scene")
    if station_id is None:
        return _("Report to your station")
    return _("Report to {station}", station=(await tx.load(Station, station_id)).name)


class _AboutTheCall(NamedTuple):
    """What all the pages of an incident say alike."""

    headline: str
    lines: list[str]
    what: str
    details: str
    links: list[str]


async def _about(tx: Transaction, incident: Incident) -> _AboutTheCall:
    call_type = await call_type_of(tx, incident)
    headline, particulars = phrases.headline(incident, call_type), phrases.particulars(incident)
    out = [unit.name for held, unit in await units_sent(tx, incident) if held.released_at is None]
    units = phrases.listing(out, 200)
    is_named = call_type is None or call_type.name in headline
    severity = phrases.severity_name(incident.severity).upper()
    level = incident.alarm_level
    alarm = await describe_level(tx, incident, level) if level > 1 else ""
    return _AboutTheCall(
        headline,
        lines=[
            *([f"🔺 {alarm}"] if alarm else []),
            *([f"🚒 {units}"] if units else []),
            *([f"📻 {incident.radio_channel}"] if incident.radio_channel else []),
            *([] if is_named else [phrases.type_name(call_type)]),
            *particulars,
            *link_lines(incident),
        ],
        what=f"{severity} - {phrases.type_name(call_type, 80)}",
        details=one_line(". ".join(filter(None, [alarm, *particulars, units]))),
        links=bare_links(incident),
    )


async def _page(tx: Transaction, callout: Callout, *, again: bool = False) -> Message:
    incident = await tx.load(Incident, callout.incident_id)
    department = await tx.load(Department, incident.department_id)
    about = await tx.remembered(("page", incident.id), lambda: _about(tx, incident))
    if not incident.is_active:
        return Message([Bold(ending(incident)), about.headline])

    member = await tx.load(Member, callout.member_id)
    report_to = await _report_to(tx, department, callout.station_id or member.station_id)
    if await has_several(tx):
        report_to += f" · {department.name}"
    dispatched = phrases.clock_time(department, incident.dispatched_at or callout.paged_at)
    lines = [
        Bold(about.headline),
        f"➡️ {report_to}",
        *about.lines,
        f"{phrases.number_of(incident)} · {dispatched}",
    ]
    accept, decline = answer_buttons(department, "answer", callout.id)
    # The two answers keep their places, so that a finger that bounces changes nothing.
    rows, more = [[accept, decline]], None
    if callout.is_unanswered and incident.dispatched_at:
        lines += age_lines(department, incident.dispatched_at, tx.now)
    if not callout.is_unanswered:
        lines += ["", Bold(standing(callout))]
    elif incident.said_crewed:
        lines += ["", Bold(_("👍 The crew is complete. Come only if you wish."))]
    elif again:
        lines += ["", Bold(_("🔔 We still have no answer from you"))]
    if callout.is_going:
        lines += [how_long(department)] if callout.minutes is None else []
        first, more = await accepted_rows(tx, incident, callout, member, room=3)
        rows += first
        more.append([button(_("‹ The call"), "go", incident.id, "call")])
    parts = PageParts(
        what=about.what,
        where=phrases.where(incident),
        report_to=report_to,
        details=about.details,
        accept=accept,
        decline=decline,
        links=about.links,
    )
    return Message(lines, rows, page=parts, more=more)


@screen(PAGE_SCREEN, needs=Permission.RESPOND)
async def page_screen(view: View) -> Message:
    """The page as a card, until its reader has a unit or the command."""
    incident, member_id = view.incident, view.actor.member_id if view.actor else None
    callout = await callout_of(view.tx, incident, member_id)
    has_a_part = incident.commander_id == member_id or await ride_to(view.tx, incident, member_id)
    if callout is None or has_a_part:
        return await main_screen(view)
    return replace(await _page(view.tx, callout), page=None)


def page_lines(view: View) -> list[str]:
    """What the page said of the call, for a card that has taken its place."""
    incident = view.incident
    if view.callout is None or not incident.is_active:
        return []
    return [*phrases.particulars(incident, details=600), *link_lines(incident)]


@wording(notices.PAGE)
async def word_page(tx: Transaction, notice: Notice) -> Message | None:
    callout = await tx.load(Callout, notice.payload["callout"])
    incident = await tx.load(Incident, callout.incident_id)
    member = await tx.load(Member, callout.member_id)
    if await is_overtaken(tx, notice, callout):
        return None
    if incident.is_active and callout.is_unanswered and member.may_be_paged(tx.now):
        return await _page(tx, callout, again=notice.payload["again"])
    return None


@wording(notices.PAGE_UPDATE)
async def word_page_update(tx: Transaction, notice: Notice) -> Message | None:
    if notice.provider_id is None and notice.mode is Mode.EDIT:
        return None
    callout = await tx.load(Callout, notice.payload["callout"])
    card = await card_for(tx, callout)
    if card and card.callout_id:
        return await draw_card(tx, card)
    incident = await tx.load(Incident, callout.incident_id)
    if card and incident.is_active and not callout.is_unanswered:
        # Their card came first, as a dispatcher's does, and stays the only live one.
        return Message([Bold(standing(callout)), phrases.short_title(incident)])
    return folded(await _page(tx, callout), incident.id, PAGE_SCREEN)


def ending(incident: Incident) -> str:
    if incident.state in CALLED_OFF:
        return _("🛑 CANCELLED, stand down")
    return _("🏁 OVER, no need to come")


@wording(notices.STAND_DOWN)
async def word_stand_down(tx: Transaction, notice: Notice) -> Message:
    incident = await tx.load(Incident, notice.payload["incident"])
    lines: list[str] = [Bold(f"{ending(incident)} · {phrases.short_title(incident)}")]
    if incident.end_reason:
        lines.append(_("Reason: {reason}", reason=incident.end_reason))
    return Message(lines)


@wording(notices.NOTE)
async def word_note(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    entry = await tx.load(LogEntry, notice.payload["entry"])
    if not incident.is_open:
        return None
    author = [(await tx.load(Member, entry.member_id)).name] if entry.member_id else []
    return Message(
        [
            f"📝 {shorten(entry.data['text'], 3500)}",
            " · ".join([*author, phrases.short_title(incident)]),
        ]
    )


@wording(notices.INCIDENT_CHANGED)
async def word_change(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if not incident.is_active:
        return None
    changed = notice.payload["fields"]
    now = {
        "type": (_("Type"), phrases.type_name(await call_type_of(tx, incident))),
        "severity": (_("Severity"), phrases.severity_name(incident.severity)),
        **{name: (_(field.label), getattr(incident, name)) for name, field in FIELDS.items()},
    }
    lines = [
        f"{label}: {shorten(value, 2500) or '—'}"
        for name, (label, value) in now.items()
        if name in changed
    ]
    title = phrases.number_of(incident) if "address" in changed else phrases.short_title(incident)
    return Message([Bold(_("✏️ CHANGE · {title}", title=title)), *lines])


@wording(notices.UNIT_SENT)
async def word_unit_sent(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if not incident.is_active:
        return None
    names = ", ".join([(await tx.load(Unit, unit_id)).name for unit_id in notice.payload["units"]])
    reader = await tx.load(Member, notice.member_id or 0)
    is_going = notice.channel not in SMS_CHANNELS and reader in await people_on(tx, incident)
    return Message(
        [Bold(_("🚒 Also sent: {units}", units=names)), phrases.short_title(incident)],
        await seat_rows(tx, incident, reader) if is_going else [],
    )
