"""The templates in which each kind of message goes outside WhatsApp's 24 hours.

WhatsApp approves a template's words and its buttons' labels beforehand, so each question that is
often asked has its own. Any other offers one button, which fetches the message whole.
"""

from collections.abc import Collection
from dataclasses import dataclass

from acude.handlers.core.message import Message
from acude.handlers.reopening import REOPEN
from acude.i18n import _
from acude.storage.schema import Json
from acude.storage.templates import NEWS

PAGE, STAND_DOWN, QUESTION = "page", "stand_down", "question"


@dataclass(frozen=True)
class Template:
    name: str
    purpose: str
    # The variables of its text come first, and then one for each button's id.
    body: str
    samples: tuple[str, ...]
    # Each button's label, by the verb that it stands for.
    buttons: dict[str, str]

    def as_content(self) -> Json:
        first = len(self.samples) + 1
        actions = [
            {"type": "QUICK_REPLY", "title": label, "id": variable(number)}
            for number, label in enumerate(self.buttons.values(), first)
        ]
        kind = "twilio/quick-reply" if actions else "twilio/text"
        return {
            "variables": numbered([*self.samples, *(f"0:{verb}" for verb in self.buttons)]),
            "types": {kind: {"body": self.body} | ({"actions": actions} if actions else {})},
        }


def variable(number: int) -> str:
    return "{{" + str(number) + "}}"


def numbered(values: list[str]) -> dict[str, str]:
    return {str(number): value for number, value in enumerate(values, 1)}


def templates() -> list[Template]:
    """In the language being spoken."""
    text, sample = variable(1), (_("1 Example Street, at 03:10"),)
    page = _(
        "Fire department call: {what}\nPlace: {where}\nWhat to do: {report}\nDetails: {details}\n"
        "Can you come? Answer with a button.",
        what=variable(1),
        where=variable(2),
        report=variable(3),
        details=variable(4),
    )
    page_samples = ("10-0-1", *sample, _("Report to your station"), "B-1, Q-1")
    return [
        Template(PAGE, _("A page"), page, page_samples, {"yes": _("Going"), "no": _("Not going")}),
        Template(
            STAND_DOWN,
            _("A stand-down"),
            _("A fire department call has changed: {text}\nYou need not come.", text=text),
            sample,
            {},
        ),
        Template(
            "shift",
            _("A shift proposal"),
            _("About your shifts: {text}\nAnswer with a button.", text=text),
            (_("Mondays, from 20:00 to 08:00"),),
            {"shift_yes": _("I confirm"), "shift_no": _("I cannot")},
        ),
        Template(
            "swap",
            _("A shift swap"),
            _("A colleague needs cover: {text}\nAnswer with a button.", text=text),
            (_("Mondays, from 20:00 to 08:00"),),
            {"swap_take": _("I will take it")},
        ),
        Template(
            "aid",
            _("A request for aid"),
            _("Another fire department asks for aid: {text}\nAnswer with a button.", text=text),
            sample,
            {"aid_accept": _("We will help"), "aid_decline": _("We cannot")},
        ),
        Template(
            QUESTION,
            _("Any other question"),
            _("From the fire department's dispatch: {text}\nOpen it to answer.", text=text),
            sample,
            {REOPEN: _("Open it")},
        ),
        Template(
            NEWS,
            _("Notes and other news"),
            _("News from the fire department: {text}\nReply here if you need more.", text=text),
            sample,
            {},
        ),
    ]


def fitting(kind: str, message: Message, usable: Collection[str]) -> Template | None:
    """The most specific of the usable templates for a notice of that kind."""
    verbs = [each.action.partition(":")[0] for row in message.buttons for each in row]
    known = {each.name: each for each in templates() if each.name in usable}
    own = next((each for each in known.values() if verbs and list(each.buttons) == verbs), None)
    if verbs or message.file:
        return own or known.get(QUESTION)
    return known.get(STAND_DOWN) if kind == STAND_DOWN else None
