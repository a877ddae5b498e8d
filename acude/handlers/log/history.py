"""An incident's log, in words."""

from dataclasses import dataclass
from datetime import datetime

from acude.dispatch.calls.intake import FIELDS
from acude.dispatch.core.tables import Incident, Severity
from acude.fleet.tables import Unit
from acude.fleet.units import all_units
from acude.handlers.card.screens import View, screen
from acude.handlers.core import phrases
from acude.handlers.core.message import Bold, Message
from acude.handlers.log.aid import AID_ENTRIES
from acude.handlers.log.location import LOCATION_ENTRIES
from acude.handlers.log.outsiders import OUTSIDER_ENTRIES
from acude.handlers.log.radio import RADIO_ENTRIES
from acude.handlers.log.scene import SCENE_ENTRIES
from acude.i18n import N_, _
from acude.people.members import all_members
from acude.people.roles import Permission
from acude.people.tables import ApiToken, Member
from acude.storage.log import LogEntry, incident_log
from acude.storage.transaction import Transaction
from acude.text import one_line, shorten

CHANNEL_NAMES = {
    "telegram": "Telegram",
    "whatsapp": "WhatsApp",
    "sms": "SMS",
    "modem": N_("modem SMS"),
    "ring": N_("the phone ringing"),
    "ntfy": "ntfy",
    "pushover": "Pushover",
    "voice": N_("voice call"),
    "api": "API",
    "reader": N_("fingerprint reader"),
    "radio": "radio",
    "panel": "Panel",
    "cli": N_("command line"),
}

# An entry's own data fills these in; {names}, {unit}, {via} and {changes} are put into words.
ENTRIES = {
    "call_received": N_("📞 Call received"),
    "edited": N_("✏️ {changes}"),
    "created": N_("Recorded"),
    "called_out": N_("🚨 Dispatched"),
    "paged": N_("📣 Paged: {names}"),
    "unit_sent": N_("🚒 {unit} sent"),
    "unit_released": N_("{unit} released"),
    "accepted": N_("🟢 Accepted"),
    "declined": N_("🔴 Declined"),
    "minutes": N_("⏱ Arrives in {minutes} min"),
    "reached_station": N_("🏠 At the station"),
    "expired": N_("🔴 No answer: {names}"),
    "answer_recorded": N_("📻 Recorded the answer of {names}"),
    "taken_off_call": N_("🚫 Disabled, and off the call: {names}"),
    "licence_lapsed": N_("⚠️ Drives with an expired licence: {names}"),
    "rang_again": N_("🔔 Rang again: {names}"),
    "fell_back": N_("↪️ Tried by {via}: {names}"),
    "page_failed": N_("⚠️ {via} failed: {names}"),
    "unreachable": N_("📵 Could not be reached: {names}"),
    "nobody_left": N_("🆘 Nobody is left to page"),
    "alert_acknowledged": N_("👍 Took charge of an alert"),
    "note": N_("📝 {text}"),
    "second_call": N_("🔗 Another call was merged in"),
    "merged": N_("🔗 Merged with another call"),
    "cancelled": N_("🛑 Cancelled: {reason}"),
    "closed": N_("🏁 Closed"),
    "discarded": N_("Discarded"),
    "building_emergency": N_("🏢 Emergency declared at {building}"),
    "building_all_clear": N_("🏢 All clear at {building}"),
    **SCENE_ENTRIES,
    **LOCATION_ENTRIES,
    **OUTSIDER_ENTRIES,
    **RADIO_ENTRIES,
    **AID_ENTRIES,
}


@dataclass(frozen=True)
class Happening:
    at: datetime
    kind: str
    what: str
    who: str | None
    channel: str

    @property
    def by(self) -> str:
        """Who and by which channel; empty for what the system did by itself."""
        return ", ".join(filter(None, (self.who, _(CHANNEL_NAMES.get(self.channel, "")))))


async def history_of(tx: Transaction, incident: Incident) -> list[Happening]:
    names = {member.id: member.name for member in await all_members(tx, incident.department_id)}
    units = {unit.id: unit.name for unit in await all_units(tx, incident.department_id)}
    history = []
    for entry in await incident_log(tx, incident.id):
        who = names.get(entry.member_id or 0)
        if entry.token_id:
            who = (await tx.load(ApiToken, entry.token_id)).name
        history.append(
            Happening(entry.at, entry.kind, _what(entry, names, units), who, entry.channel)
        )
    return history


async def entry_in_words(tx: Transaction, entry: LogEntry) -> str:
    names = {n: (await tx.load(Member, n)).name for n in entry.data.get("members", [])}
    unit_id = entry.data.get("unit")
    return _what(entry, names, {unit_id: (await tx.load(Unit, unit_id)).name} if unit_id else {})


def _what(entry: LogEntry, names: dict[int, str], units: dict[int, str]) -> str:
    data = entry.data
    in_words = {
        "names": phrases.listing([names[n] for n in data.get("members", [])], 70),
        "unit": units.get(data.get("unit", 0), ""),
        "via": _(CHANNEL_NAMES.get(data.get("via", ""), "")),
        "changes": "; ".join(_change(*change) for change in data.get("changes", {}).items()),
    }
    if entry.kind == "minutes" and not data["minutes"]:
        return _("⏱ Is already there")
    text = _(ENTRIES.get(entry.kind, entry.kind), **(data | in_words))
    if data.get("reason") and entry.kind.startswith("unit_"):
        text += f": {data['reason']}"
    return f"{text} ({_('late')})" if data.get("late") else text


def _change(name: str, value: str | None) -> str:
    if name == "severity":
        value = phrases.severity_name(Severity(value or ""))
    others = {"type": _("Type"), "severity": _("Severity"), "source": _("Source")}
    if name == "source":
        value = next(_(label) for source, label in phrases.SOURCE_NAMES.items() if source == value)
    label = _(FIELDS[name].label) if name in FIELDS else others.get(name, name)
    return f"{label}: {shorten(value, 80)}" if value else label


@screen("log", needs=Permission.RESPOND)
async def log(view: View, page: str = "0") -> Message:
    newest_first = (await history_of(view.tx, view.incident))[::-1]
    shown, turns = view.paged(newest_first, page, "log")
    lines = [
        f"{view.department.local(event.at):%H:%M:%S} {shorten(one_line(event.what), 160)}"
        + (f" · {event.by}" if event.by else "")
        for event in shown
    ]
    return Message([view.title, "", Bold(_("Log, newest first")), *lines], [turns, view.back()])
