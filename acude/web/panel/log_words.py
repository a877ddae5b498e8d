"""Names for the kinds of log entry and of message. One that has none shows as it is stored."""

import re
from dataclasses import dataclass
from typing import Self

from acude.fleet.units import all_units
from acude.handlers.card.history import ENTRIES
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
    "availability_set": N_("Availability set"),
    "bridge_offline": N_("Bridge disconnected"),
    "bridge_online": N_("Bridge connected"),
    "bridge_revoked": N_("Bridge revoked"),
    "bridge_token_created": N_("Bridge token created"),
    "checked_in": N_("Came into a station"),
    "checked_out": N_("Left a station"),
    "disqualified": N_("Qualification removed"),
    "qualified": N_("Qualification given"),
    "drill_answered": N_("Test page answered"),
    "test_page_answered": N_("Test page answered"),
    "drill_ended": N_("Test page ended"),
    "drill_skipped": N_("Test page skipped"),
    "drill_started": N_("Test page sent"),
    "duty_given": N_("Duty turn given"),
    "gap_filled": N_("Gap in cover filled"),
    "gaps_warned": N_("Gaps in cover warned of"),
    "pause_asked": N_("Pause asked for"),
    "pause_cancel_asked": N_("End of a pause asked for"),
    "pause_withdrawn": N_("Pause withdrawn"),
    "pause_scheduled": N_("Pause scheduled"),
    "pause_refused": N_("Pause refused"),
    "pause_cancelled": N_("Pause cancelled"),
    "place_named": N_("Place named"),
    "plan_began": N_("Shift plan began"),
    "plan_finished": N_("Shift plan finished"),
    "plan_cancelled": N_("Shift plan cancelled"),
    "plan_changed": N_("Shift plan changed"),
    "plan_created": N_("Shift plan created"),
    "plan_draft_asked": N_("Draft plan asked for"),
    "plan_drafted": N_("Plan drafted"),
    "plan_sent": N_("Shift plan sent"),
    "posted": N_("Notice put up"),
    "posting_removed": N_("Notice taken down"),
    "punches_reviewed": N_("Punches reviewed"),
    "radio_attention": N_("Attention tone"),
    "radio_silenced": N_("Tones stopped"),
    "reader_added": N_("Reader added"),
    "reader_removed": N_("Reader removed"),
    "relay_rule_removed": N_("Relay rule removed"),
    "report_dismissed": N_("Public report dismissed"),
    "report_received": N_("Public report received"),
    "shift_confirmed": N_("Shift confirmed"),
    "shift_rejected": N_("Shift rejected"),
    "shift_removed": N_("Shift removed"),
    "shift_set": N_("Shift set"),
    "shifts_reminded": N_("Shift reminders sent"),
    "stay_corrected": N_("Attendance corrected"),
    "stay_renewed": N_("Stay renewed"),
    "street_closed": N_("Street closed"),
    "street_reopened": N_("Street reopened"),
    "surveyed": N_("Building surveyed"),
    "swap_approved": N_("Swap approved"),
    "swap_offered": N_("Swap offered"),
    "swap_refused": N_("Swap refused"),
    "swap_taken": N_("Swap taken"),
    "swap_withdrawn": N_("Swap withdrawn"),
    "task_edited": N_("Task edited"),
    "task_recorded": N_("Task recorded"),
    "tone_deleted": N_("Tone deleted"),
    "tones_assigned": N_("Tones assigned"),
    "tracker_added": N_("Tracker added"),
    "tracker_removed": N_("Tracker removed"),
    "trip_ended": N_("Trip ended"),
    "trip_started": N_("Trip started"),
    "unit_away": N_("Unit away on a trip"),
    "unit_serviced": N_("Unit serviced"),
    "water_added": N_("Water source added"),
    "water_broken": N_("Water source broken"),
    "water_described": N_("Water source described"),
    "water_works": N_("Water source working"),
}
NOTICE_NAMES = {
    "page": N_("Page to a member"),
    "watchdog": N_("Health alert"),
    "page_update": N_("Page updated"),
    "reply": N_("Reply in chat"),
    "card": N_("Call card"),
    "note": N_("Note"),
    "stand_down": N_("Stand-down"),
    "incident_changed": N_("Call edited"),
    "agency_moved": N_("About another agency"),
    "agency_wanted": N_("About another agency"),
    "aid_news": N_("Mutual aid"),
    "aid_settled": N_("Mutual aid"),
    "all_back": N_("All crews back"),
    "arrived": N_("Arrival suggested"),
    "building_declared": N_("About a building's emergency"),
    "building_ended": N_("About a building's emergency"),
    "building_in_danger": N_("About a building's emergency"),
    "building_message": N_("About a building's emergency"),
    "building_reported": N_("About a building's emergency"),
    "evacuation_all_clear": N_("Guidance in a building"),
    "evacuation_guidance": N_("Guidance in a building"),
    "evacuation_picture": N_("Guidance in a building"),
    "rescue_picture": N_("Guidance in a building"),
    "bulletin": N_("Public bulletin"),
    "caller_link": N_("About a caller's position"),
    "caller_link_failed": N_("About a caller's position"),
    "caller_located": N_("About a caller's position"),
    "can_you_fill": N_("Gap in cover"),
    "gaps_ahead": N_("Gap in cover"),
    "closing_asked": N_("About a call's command"),
    "ended_by_command": N_("About a call's command"),
    "command_given": N_("About a call's command"),
    "handed_over": N_("About a call's command"),
    "raised_to_eoc": N_("About a call's command"),
    "major_event": N_("About a call's command"),
    "drill_page": N_("Test page"),
    "test_page": N_("Test page"),
    "drill_result": N_("Result of a test page"),
    "duty_begins": N_("Duty turn begins"),
    "evacuate": N_("Order to evacuate"),
    "file_receipt": N_("Photo or file"),
    "file_shared": N_("Photo or file"),
    "help_asked": N_("Request for help"),
    "instruction": N_("Instruction to a unit"),
    "instruction_heard": N_("Instruction to a unit"),
    "instruction_unheard": N_("Instruction to a unit"),
    "mayday": N_("Mayday"),
    "mayday_heard": N_("Mayday"),
    "member_blocked": N_("Bot blocked"),
    "next_wave": N_("More people paged"),
    "not_dispatched": N_("Call not yet dispatched"),
    "odd_punches": N_("About attendance"),
    "still_there": N_("About attendance"),
    "pause_decided": N_("About a pause"),
    "pause_over": N_("About a pause"),
    "position_changed": N_("Map of a call"),
    "surroundings": N_("Map of a call"),
    "pre_alert": N_("Pre-alert"),
    "pre_alert_over": N_("Pre-alert"),
    "qualification_expiring": N_("Qualification about to expire"),
    "radio_bridge": N_("About the radio"),
    "radio_order": N_("About the radio"),
    "report_news": N_("From the public"),
    "report_outcome": N_("From the public"),
    "report_ring": N_("From the public"),
    "roll_call": N_("Roll call"),
    "roll_result": N_("Roll call"),
    "scene_news": N_("News from the scene"),
    "service_card": N_("Service card"),
    "shift_cancelled": N_("About a shift"),
    "shift_proposal": N_("About a shift"),
    "swap_decided": N_("About a shift"),
    "sign": N_("Reminder to sign"),
    "unit_lost": N_("About a unit"),
    "unit_not_ready": N_("About a unit"),
    "unit_recalled": N_("About a unit"),
}


def _named(kind: str, names: dict[str, str]) -> str:
    if kind in names:
        return _(names[kind])
    if kind in ENTRIES:
        # The words of the call's own log, less their particulars.
        blanks = dict.fromkeys(re.findall(r"\{(\w+)\}", ENTRIES[kind]), "…")
        return re.sub(r"^[^\w…]+", "", _(ENTRIES[kind], **blanks))
    return kind.replace("_", " ").capitalize()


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
