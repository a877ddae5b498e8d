"""Names for the kinds of log entry and of message. One that has none shows as it is stored."""

from dataclasses import dataclass
from typing import Self

from acude.fleet.units import all_units
from acude.i18n import N_, _
from acude.people.members import all_members
from acude.people.stations import all_stations
from acude.people.tables import Department
from acude.storage.log import LogEntry
from acude.storage.transaction import Transaction
from acude.text import shorten

ENTRY_NAMES = {
    "added": N_("Added to a list"),
    "changed": N_("Changed in a list"),
    "removed": N_("Deleted from a list"),
    "imported": N_("File imported"),
    "department_created": N_("Department created"),
    "option_set": N_("Option changed"),
    "settings_changed": N_("Channel settings changed"),
    "grants_set": N_("Permissions changed"),
    "security_officer_set": N_("Security officer changed"),
    "drivers_set": N_("Drivers changed"),
    "token_created": N_("Token created"),
    "token_revoked": N_("Token revoked"),
    "webhook_added": N_("Webhook added"),
    "webhook_removed": N_("Webhook removed"),
    "webhook_tested": N_("Webhook tested"),
    "screen_address": N_("Screen address made"),
    "invited": N_("Invitation made"),
    "linked": N_("Telegram linked"),
    "group_linked": N_("Group linked"),
    "group_moved": N_("Group moved"),
    "group_lost": N_("Group lost"),
    "telegram_blocked": N_("Bot blocked"),
    "telegram_unblocked": N_("Bot unblocked"),
    "budget_warning": N_("Budget warning"),
    "sign_in_link": N_("Sign-in link made"),
    "signed_in": N_("Signed in"),
    "signed_out": N_("Signed out"),
    "password_set": N_("Password set"),
    "access_revoked": N_("Access revoked"),
    "call_received": N_("Call received"),
    "edited": N_("Call edited"),
    "created": N_("Call recorded"),
    "called_out": N_("Call dispatched"),
    "paged": N_("People paged"),
    "unit_sent": N_("Unit sent"),
    "unit_released": N_("Unit released"),
    "accepted": N_("Page accepted"),
    "declined": N_("Page declined"),
    "expired": N_("Page unanswered"),
    "minutes": N_("Minutes to arrive"),
    "rang_again": N_("Page repeated"),
    "fell_back": N_("Another channel tried"),
    "page_failed": N_("Page failed"),
    "unreachable": N_("Person not reached"),
    "nobody_left": N_("Nobody left to page"),
    "note": N_("Note"),
    "second_call": N_("Second call"),
    "merged": N_("Call merged"),
    "cancelled": N_("Call cancelled"),
    "closed": N_("Call closed"),
    "discarded": N_("Call discarded"),
}
NOTICE_NAMES = {
    "page": N_("Page to a member"),
    "page_update": N_("Page updated"),
    "reply": N_("Reply in chat"),
    "card": N_("Call card"),
    "note": N_("Note"),
    "stand_down": N_("Stand-down"),
    "incident_changed": N_("Call edited"),
}


def _named(kind: str, names: dict[str, str]) -> str:
    return _(names[kind]) if kind in names else kind.replace("_", " ").capitalize()


def entry_name(kind: str) -> str:
    return _named(kind, ENTRY_NAMES)


def notice_name(kind: str) -> str:
    return _named(kind, ENTRY_NAMES | NOTICE_NAMES)


@dataclass(frozen=True)
class Names:
    """The log refers to things by id; these are their names today."""

    members: dict[int, str]
    units: dict[int, str]
    stations: dict[int, str]

    @classmethod
    async def of(cls, tx: Transaction, department: Department) -> Self:
        lists = [await rows(tx, department.id) for rows in (all_members, all_units, all_stations)]
        return cls(*({row.id: row.name for row in rows} for rows in lists))

    def details(self, entry: LogEntry) -> str:
        by_key = {"member": self.members, "unit": self.units, "station": self.stations}
        parts = []
        for key, value in entry.data.items():
            about = entry.data.get("table", "") if key in ("id", "ids") else key
            names = by_key.get(str(about).removesuffix("s"))
            if value not in (None, False, "", [], {}):
                text = _in_words(value, names or {})
                is_plain = names is not None or key in ("text", "reason", "table", "changes")
                parts.append(text if is_plain else f"{key}: {text}")
        return shorten(" · ".join(parts), 300)


def _in_words(value: object, names: dict[int, str]) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_in_words(item, names)}" for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(_in_words(item, names) for item in value[:60])
    return names.get(value, str(value)) if isinstance(value, int) else str(value or "…")
