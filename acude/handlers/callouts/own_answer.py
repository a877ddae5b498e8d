"""A member's own answer to a page: its words, and the buttons that give it or add to it."""

from collections.abc import Iterable

from acude.dispatch.core.tables import Callout, CalloutState, Incident
from acude.handlers.core import phrases
from acude.handlers.core.message import Button, Rows, button, in_rows
from acude.handlers.scene.seat_buttons import seat_rows
from acude.i18n import _
from acude.people.tables import Department, Member
from acude.storage.transaction import Transaction

MINUTE_CHOICES = (0, 3, 5, 10, 15, 20)
_LIKELIEST_MINUTES = (5, 10, 3)


def answer_buttons(department: Department, verb: str, subject_id: int) -> list[Button]:
    options = department.options
    return [
        button(phrases.accept_word(options), verb, subject_id, True, style="success"),
        button(phrases.decline_word(options), verb, subject_id, False, style="danger"),
    ]


def minute_buttons(callout: Callout, choices: Iterable[int] = MINUTE_CHOICES) -> list[Button]:
    return [
        button(
            _("{minutes} min", minutes=minutes) if minutes else _("I am there"),
            "minutes",
            callout.id,
            minutes,
            style="primary" if minutes == callout.minutes else None,
        )
        for minutes in choices
    ]


def minute_rows(callout: Callout, *, room: int) -> tuple[list[Button], Rows]:
    """The likeliest choices, until one is made; and the rest, for under "More"."""
    first = sorted(_LIKELIEST_MINUTES[:room]) if callout.minutes is None else []
    rest = (minutes for minutes in MINUTE_CHOICES if minutes not in first)
    return minute_buttons(callout, first), in_rows(minute_buttons(callout, rest), 3)


async def accepted_rows(
    tx: Transaction, incident: Incident, callout: Callout, member: Member, *, room: int
) -> tuple[Rows, Rows]:
    """Seats and minutes in `room` buttons, and the others. Minutes, once given, make way."""
    seats = [seat for row in await seat_rows(tx, incident, member) for seat in row]
    shown = seats[: room - 2 if callout.minutes is None else room]
    minutes, other_minutes = minute_rows(callout, room=room - len(shown))
    return [minutes, *in_rows(shown, 2)], [*in_rows(seats[len(shown) :], 2), *other_minutes]


def how_long(department: Department) -> str:
    if department.options.report_to == "scene":
        return _("How long to the scene?")
    return _("How long to the station?")


def standing(callout: Callout) -> str:
    """The member's own answer."""
    if callout.left_at:
        return _("🚪 You have left this call")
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
