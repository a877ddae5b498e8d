"""The department's options, drawn from their own definition."""

from typing import Literal, get_args, get_origin

from starlette.responses import Response

from acude.errors import InvalidError
from acude.i18n import N_, _
from acude.people.departments import set_option
from acude.people.options import Options
from acude.people.roles import Permission
from acude.web.panel.lists.fields import Choice, Choices, Field, Flag, Scope, Text
from acude.web.panel.lists.form import Form, form_of
from acude.web.panel.menu import Menu, Section
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit

# An option that is missing here shows its English description.
LABELS = {
    "language": N_("Language of the bot and the panel"),
    "report_to": N_("A page sends people to"),
    "leave_within_minutes": N_("Minutes for a unit to leave once it is sent (0: no limit)"),
    "in_charge": N_("In charge of a unit goes"),
    "say_when_crewed": N_("Tell those still deciding, without a sound, when every seat is filled"),
    "daily_paid_messages": N_("Daily budget of WhatsApp messages, SMS and calls"),
    "hydrant_radius_m": N_("Metres round a call in which to show water and risks"),
    "roll_call_minutes": N_("Minutes between roll calls once a crew is out (0 for none)"),
    "weekly_drill": N_("Weekly test page, such as: mon 19:30"),
    "accept_word": N_("Your word for “Going”"),
    "decline_word": N_("Your word for “Not going”"),
    "station_word": N_("Your word for “Stations”"),
    "unit_word": N_("Your word for “Units”"),
    "processing_target_seconds": N_("Target from a call to its dispatch, in seconds (0: none)"),
    "turnout_target_seconds": N_("Target from dispatch to departure, in seconds (0: none)"),
    "response_target_seconds": N_("Target from a call to the arrival, in seconds (0: none)"),
    "crew_target_seconds": N_("Target from a page to the minimum crew, in seconds (0: none)"),
    "target_percent": N_("Percentage of calls that must be within a target"),
    "summaries": N_("Summaries sent to the chiefs"),
    "final_sheet_to": N_("The final sheet goes to"),
    "station_crew": N_("People that a station needs to be ready"),
    "plan_minimum_members": N_("Fewest members in a shift plan"),
    "duty_turn_hour": N_("Hour at which duty officers hand over"),
    "no_show_minutes": N_("Minutes into a shift before asking whoever has not come (0: never)"),
    "longest_stay_hours": N_("Hours at a station before an exit seems forgotten"),
    "service_every_km": N_("Kilometres between a unit's services"),
    "emergency_number": N_("Emergency number that strangers are told to call"),
    "public_channel": N_("Telegram channel for public dispatches"),
    "citizen_reports": N_("Anyone may report an emergency to the bot"),
    "public_feed": N_("Publish dispatches as a CAP and Atom feed"),
    "public_apprise": N_("Publish dispatches through Apprise"),
}
# By the option that each goes above.
_HEADINGS = {
    "language": N_("Calls and pages"),
    "accept_word": N_("Your own words"),
    "processing_target_seconds": N_("Targets and reports"),
    "station_crew": N_("Shifts and units"),
    "emergency_number": N_("The public"),
}
_SUMMARIES = {
    "day": N_("Daily"),
    "week": N_("Weekly"),
    "month": N_("Monthly"),
    "year": N_("Yearly"),
}
_VALUES = {
    "group": N_("The lead station's group"),
    "officers": N_("That group and its officers"),
    "nobody": N_("Nobody"),
    "officer": N_("An officer"),
    "anyone": N_("Any of its crew"),
    "es": "Español",
    "en": "English",
    "station": N_("Their station"),
    "scene": N_("The scene"),
}


class _Words(Choices):
    """Stored as one text, which is `none` if nothing is ticked."""

    def texts(self, value: str, scope: Scope) -> list[str]:
        return value.split()

    def stored(self, value: list[str]) -> dict[str, str]:
        return {self.name: " ".join(value) or "none"}


def _field(name: str) -> Field:
    defined = Options.model_fields[name]
    label = LABELS.get(name) or (defined.description or name).replace("{", "{{").replace("}", "}}")
    if name == "summaries":
        return _Words(name, label, options=_SUMMARIES)
    if defined.annotation is bool:
        return Flag(name, label)
    if get_origin(defined.annotation) is Literal:
        values = {value: _VALUES.get(value, str(value)) for value in get_args(defined.annotation)}
        return Choice(name, label, options=values, required=True)
    return Text(name, label, limit=2000)


async def _form(visit: Visit) -> Form:
    names = dict.fromkeys([*LABELS, *Options.model_fields])
    return await form_of(visit, [_field(n) for n in names], visit.department.options.model_dump())


@page("/options", needs=Permission.ADMINISTER, menu=Menu(Section.SYSTEM, N_("Options"), 20))
async def options(visit: Visit) -> Response:
    return visit.render("options.html", form=await _form(visit), headings=_HEADINGS)


@action("/options", needs=Permission.ADMINISTER, again=options)
async def save_options(visit: Visit) -> Response:
    current = visit.department.options
    for name, value in (await _form(visit)).checked().items():
        if str(value) == str(getattr(current, name)):
            continue
        try:
            set_option(visit.tx, visit.actor, name=name, value=str(value))
        except InvalidError as refusal:
            cause = str(refusal).removeprefix(f"{name}: ")
            raise InvalidError(f"{_(_field(name).label)}: {cause}") from None
    return visit.redirect("/panel/options", _("Saved."))
