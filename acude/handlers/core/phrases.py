"""Pieces of wording that several messages share."""

from collections.abc import Sequence
from datetime import datetime

from acude.dispatch.calls.intake import FIELDS
from acude.dispatch.core.call_types import SEVERITY_NAMES
from acude.dispatch.core.tables import CallType, Incident, Severity, Source
from acude.handlers.core.message import Button, button
from acude.i18n import N_, _
from acude.people.options import Options
from acude.people.tables import Department, Member
from acude.storage.transaction import Transaction
from acude.text import shorten

# Shapes as well as colours; green and red circles are kept for answers.
SEVERITY_MARKS = {Severity.HIGH: "🚨", Severity.MEDIUM: "🔶", Severity.LOW: "🔹"}

SOURCE_NAMES = {
    Source.PHONE: N_("By phone"),
    Source.RADIO: N_("By radio"),
    Source.IN_PERSON: N_("In person"),
    Source.SEEN: N_("Seen"),
}


def severity_name(severity: Severity) -> str:
    return _(SEVERITY_NAMES[severity])


def type_name(call_type: CallType | None, limit: int = 200) -> str:
    if call_type is None:
        return _("Unclassified call")
    name = shorten(call_type.name, limit)
    # A code that is a word only repeats the name.
    return f"{call_type.code} {name}" if any(c.isdigit() for c in call_type.code) else name


def where(incident: Incident) -> str:
    return incident.address or _("Address to follow")


def headline(incident: Incident, call_type: CallType | None) -> str:
    """How severe, what and where: all that a lock screen shows."""
    marks = SEVERITY_MARKS[incident.severity] + (call_type.icon if call_type else "")
    severity = severity_name(incident.severity).upper()
    return f"{marks} {severity} · {type_name(call_type, 40)} · {where(incident)}"


def number_of(incident: Incident) -> str:
    if incident.number is None:
        return _("New call")
    return _("No. {number}", number=incident.number)


def short_title(incident: Incident) -> str:
    return f"{number_of(incident)} · {shorten(where(incident), 80)}"


async def name_of(tx: Transaction, member_id: int | None) -> str:
    """Empty for nobody, as when the API did it."""
    return (await tx.load(Member, member_id)).name if member_id else ""


async def byline(tx: Transaction, member_id: int | None, incident: Incident) -> str:
    """Who said it, and on which call."""
    return " · ".join(filter(None, [await name_of(tx, member_id), short_title(incident)]))


def open_button(incident: Incident) -> Button:
    return button(_("Open the call"), "open", incident.id)


def particulars(incident: Incident, *, personal: bool = False, details: int = 2500) -> list[str]:
    """A line for each thing known besides the address."""
    lines = [
        f"{_(field.label)}: {shorten(getattr(incident, name), details)}"
        for name, field in FIELDS.items()
        if name != "address" and getattr(incident, name) and (personal or not field.personal)
    ]
    if incident.people_in_danger:
        lines[0] = f"⚠️ {lines[0]}"
    if personal and incident.source:
        lines.append(_("Came in: {how}", how=_(SOURCE_NAMES[incident.source]).lower()))
    return lines


def clock_time(department: Department, moment: datetime) -> str:
    return f"{department.local(moment):%H:%M}"


def listing(names: Sequence[str], limit: int) -> str:
    """As many names as fit, and a count of the rest."""
    length = 0
    for position, name in enumerate(names):
        length += len(name) + 2
        if length > limit and position:
            shown = ", ".join(names[:position])
            return _("{names} and {count} more", names=shown, count=len(names) - position)
    return ", ".join(names)


def accept_word(options: Options) -> str:
    return options.accept_word or _("Going")


def decline_word(options: Options) -> str:
    return options.decline_word or _("Not going")


def unit_word(options: Options) -> str:
    return options.unit_word or _("Units")


def station_word(options: Options) -> str:
    return options.station_word or _("Stations")
