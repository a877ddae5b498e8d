"""The wording of a page, and of the news that follows it."""

from typing import NamedTuple

from acude.dispatch.calls.intake import FIELDS
from acude.dispatch.core import notices
from acude.dispatch.core.incidents import call_type_of
from acude.dispatch.core.states import CALLED_OFF
from acude.dispatch.core.tables import Callout, CalloutState, Incident
from acude.dispatch.scene.seats import people_on
from acude.fleet.tables import Unit
from acude.handlers.core import phrases
from acude.handlers.core.message import Bold, Button, Message, PageParts, button
from acude.handlers.core.registry import wording
from acude.handlers.location.position import bare_links, link_lines
from acude.handlers.scene.seat_buttons import seat_rows, units_sent
from acude.i18n import _
from acude.people.departments import has_several
from acude.people.tables import Department, Member, Station
from acude.storage.log import LogEntry
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction
from acude.text import one_line, shorten

MINUTE_CHOICES = (0, 3, 5, 10, 15, 20)


def answer_buttons(department: Department, verb: str, subject_id: int) -> list[Button]:
    options = department.options
    return [
        button(phrases.accept_word(options), verb, subject_id, True, style="success"),
        button(phrases.decline_word(options), verb, subject_id, False, style="danger"),
    ]


def minute_buttons(callout: Callout) -> list[list[Button]]:
    buttons = [
        button(
            _("{minutes} min", minutes=minutes) if minutes else _("I am there"),
            "minutes",
            callout.id,
            minutes,
            style="primary" if minutes == callout.minutes else None,
        )
        for minutes in MINUTE_CHOICES
    ]
    return [buttons[:3], buttons[3:]]


def how_long(department: Department) -> str:
    if department.options.report_to == "scene":
        return _("How long to the scene?")
    return _("How long to the station?")


def standing(callout: Callout) -> str:
    """The member's own answer."""
    if callout.state is CalloutState.DECLINED:
        return _("🔴 You are not going")
    parts = [_("🟢 You are going")]
    if callout.minutes is not None:
        parts.append(
            _("{minutes} min", minutes=callout.minutes) if callout.minutes else _("already there")
        )
    if callout.late:
        parts.append(_("answered late"))
    return " · ".join(parts)


async def _report_to(tx: Transaction, department: Department, member: Member) -> str:
    if department.options.report_to == "scene":
        return _("Go straight to the scene")
    if member.station_id is None:
        return _("Report to your station")
    return _("Report to {station}", station=(await tx.load(Station, member.station_id)).name)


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
    return _AboutTheCall(
        headline,
        lines=[
            *([f"🚒 {units}"] if units else []),
            *([f"📻 {incident.radio_channel}"] if incident.radio_channel else []),
            *([] if is_named else [phrases.type_name(call_type)]),
            *particulars,
            *link_lines(incident),
        ],
        what=f"{severity} - {phrases.type_name(call_type, 80)}",
        details=one_line(". ".join(filter(None, [*particulars, units]))),
        links=bare_links(incident),
    )


async def _page(tx: Transaction, callout: Callout, *, again: bool = False) -> Message:
    incident = await tx.load(Incident, callout.incident_id)
    department = await tx.load(Department, incident.department_id)
    about = await tx.remembered(("page", incident.id), lambda: _about(tx, incident))
    if not incident.is_active:
        return Message([Bold(ending(incident)), about.headline])

    member = await tx.load(Member, callout.member_id)
    report_to = await _report_to(tx, department, member)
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
    rows = [[accept, decline]]
    if not callout.is_unanswered:
        lines += ["", Bold(standing(callout))]
    elif again:
        lines += ["", Bold(_("🔔 We still have no answer from you"))]
    if callout.state is CalloutState.ACCEPTED:
        lines += [how_long(department)] if callout.minutes is None else []
        rows += minute_buttons(callout)
        rows += await seat_rows(tx, incident, member)
    parts = PageParts(
        what=about.what,
        where=phrases.where(incident),
        report_to=report_to,
        details=about.details,
        accept=accept,
        decline=decline,
        links=about.links,
    )
    return Message(lines, rows, page=parts)


@wording(notices.PAGE)
async def word_page(tx: Transaction, notice: Notice) -> Message | None:
    callout = await tx.load(Callout, notice.payload["callout"])
    incident = await tx.load(Incident, callout.incident_id)
    member = await tx.load(Member, callout.member_id)
    if incident.is_active and callout.is_unanswered and member.may_be_paged(tx.now):
        return await _page(tx, callout, again=notice.payload["again"])
    return None


@wording(notices.PAGE_UPDATE)
async def word_page_update(tx: Transaction, notice: Notice) -> Message | None:
    if notice.provider_id is None:
        return None
    return await _page(tx, await tx.load(Callout, notice.payload["callout"]))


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
    is_going = notice.channel is not Channel.SMS and reader in await people_on(tx, incident)
    return Message(
        [Bold(_("🚒 Also sent: {units}", units=names)), phrases.short_title(incident)],
        await seat_rows(tx, incident, reader) if is_going else [],
    )
