"""Real buttons and lists, which WhatsApp allows inside the 24 hours with no approval.

They too are content held at Twilio, whose variables cannot hold a line break. So there is one for
each shape of message, so many lines and so many choices, created when it is first needed.
"""

from dataclasses import dataclass

from acude.bot.twilio.forms import as_variable
from acude.bot.twilio.templates import numbered, variable
from acude.handlers.core.choices import in_one_column
from acude.handlers.core.message import Message, button
from acude.handlers.reopening import REOPEN
from acude.i18n import _
from acude.storage.outbox import Notice
from acude.storage.schema import Json
from acude.text import utf16_length

_BODY_LIMIT, _MOST_LINES = 1024, 24
_MOST_BUTTONS, _BUTTON_LIMIT = 3, 20
_MOST_ITEMS, _ITEM_LIMIT, _DESCRIPTION_LIMIT = 10, 24, 72


@dataclass(frozen=True)
class Interactive:
    # Of its shape.
    name: str
    types: Json
    variables: dict[str, str]

    def as_content(self) -> Json:
        return {"variables": dict.fromkeys(self.variables, "-"), "types": self.types}


def as_interactive(notice: Notice, message: Message) -> Interactive | None:
    """None if the message has no buttons, or does not fit."""
    choices = in_one_column(message)
    lines = [as_variable(line, _BODY_LIMIT) for line in message.text.splitlines() if line.strip()]
    is_too_long = len(lines) > _MOST_LINES or utf16_length("\n".join(lines)) > _BODY_LIMIT
    if not choices or not lines or is_too_long or message.file:
        return None
    if len(choices) > _MOST_ITEMS:
        if notice.member_id is None:
            return None
        shown = _MOST_ITEMS - 1
        choices = [*choices[:shown], button(_("More choices"), REOPEN, notice.id, shown)]
    values = list(lines)

    def slot(value: str, limit: int = 200) -> str:
        values.append(as_variable(value, limit))
        return variable(len(values))

    body = "\n".join(variable(number) for number in range(1, len(lines) + 1))
    labels = {each.label for each in choices if utf16_length(each.label) <= _BUTTON_LIMIT}
    if len(labels) == len(choices) <= _MOST_BUTTONS:
        actions = [
            {
                "type": "QUICK_REPLY",
                "title": slot(c.label),
                "id": slot(c.data(notice.department_id)),
            }
            for c in choices
        ]
        kind, types = "buttons", {"twilio/quick-reply": {"body": body, "actions": actions}}
    else:
        items = [
            {
                "item": slot(c.label, _ITEM_LIMIT),
                "id": slot(c.data(notice.department_id)),
                "description": slot(
                    c.label if utf16_length(c.label) > _ITEM_LIMIT else _("Tap to choose"),
                    _DESCRIPTION_LIMIT,
                ),
            }
            for c in choices
        ]
        picker = {"body": body, "button": _("See the choices"), "items": items}
        kind, types = "list", {"twilio/list-picker": picker}
    return Interactive(f"{kind}_{len(lines)}_{len(choices)}", types, numbered(values))


def as_plain_text(message: Message, limit: int) -> str:
    """For when Twilio refuses the buttons. Typing a button's words presses it."""
    labels = " / ".join(each.label for row in message.buttons for each in row)
    menu = "\n\n" + _("Reply with one of these: {labels}", labels=labels)
    return message.fitted(max(limit - utf16_length(menu), 100)).text + menu
