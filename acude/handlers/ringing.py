"""Which notices ring a phone. All others arrive without a sound.

A kind that is not in `RINGS` rings only if it was queued as an alert or more urgently, so that
forgetting this table can cost a needless ring but never hides an emergency.
"""

from collections.abc import Awaitable, Callable

from acude.dispatch.core.cards import operators_of
from acude.dispatch.core.states import CALLED_OFF
from acude.dispatch.core.tables import Card, Incident
from acude.dispatch.scene.seats import ride_to
from acude.storage.log import LogEntry
from acude.storage.outbox import Notice, Priority
from acude.storage.transaction import Transaction

Rule = Callable[[Transaction, Notice], Awaitable[bool]]

# Entries of the log that are sent as news, and ask nothing of their reader.
_ROUTINE_NEWS = frozenset(
    {
        *("commander", "command_post", "under_control", "radio_channel"),
        *("handed_over", "raised", "help_approved", "remark"),
        *("relief_asked", "relieved", "supply_met"),
    }
)


async def rings(tx: Transaction, notice: Notice) -> bool:
    # What insists until it is acknowledged rings, whatever its kind.
    if "alert" in notice.payload:
        return True
    rule = RINGS.get(notice.kind, notice.priority <= Priority.ALERT or "alert" in notice.payload)
    return rule if isinstance(rule, bool) else await rule(tx, notice)


async def _incident(tx: Transaction, notice: Notice) -> Incident:
    return await tx.load(Incident, notice.payload["incident"])


async def _for_the_operator(tx: Transaction, notice: Notice) -> bool:
    operators = await operators_of(tx, await _incident(tx, notice))
    return any(operator.id == notice.member_id for operator in operators)


async def _for_command(tx: Transaction, notice: Notice) -> bool:
    is_commander = (await _incident(tx, notice)).commander_id == notice.member_id
    return is_commander or await _for_the_operator(tx, notice)


async def _unless_own_word(tx: Transaction, notice: Notice) -> bool:
    """A call is closed only on its commander's word, so its end is no news to them."""
    incident = await _incident(tx, notice)
    is_closed = not incident.is_open and incident.state not in CALLED_OFF
    return not (is_closed and incident.commander_id == notice.member_id)


async def _if_the_address_changed(_tx: Transaction, notice: Notice) -> bool:
    return "address" in notice.payload["fields"]


async def _unless_aboard(tx: Transaction, notice: Notice) -> bool:
    return await ride_to(tx, await _incident(tx, notice), notice.member_id) is None


async def _unless_routine(tx: Transaction, notice: Notice) -> bool:
    entry = await tx.load(LogEntry, notice.payload["entry"])
    if entry.kind == "size_up":
        return await _for_the_operator(tx, notice)
    return entry.kind not in _ROUTINE_NEWS


async def _if_it_brings_a_call(tx: Transaction, notice: Notice) -> bool:
    """The first card in a station's group, or of a call that reached its operator unasked."""
    if notice.provider_id or notice.priority < Priority.CARD:
        return False
    card = await tx.load(Card, notice.payload["card"])
    return (await tx.load(Incident, card.incident_id)).is_open


async def _if_command_must_hear(tx: Transaction, notice: Notice) -> bool:
    """A voice note, or a file on no call yet. An album of photos must not ring ten times."""
    if notice.priority >= Priority.CARD:
        return False
    return "incident" not in notice.payload or await _for_command(tx, notice)


async def _unless_hours_away(_tx: Transaction, notice: Notice) -> bool:
    return not notice.payload["quiet"]


async def _if_overdue(_tx: Transaction, notice: Notice) -> bool:
    return "incident" not in notice.payload or "overdue" in notice.payload


async def _if_called_off(tx: Transaction, notice: Notice) -> bool:
    return (await _incident(tx, notice)).state in CALLED_OFF


# By kind of notice: True, False, or a rule that looks at the notice and its reader.
RINGS: dict[str, bool | Rule] = {
    # Pages and stand-downs.
    "page": True,
    "pre_alert": True,
    "test_page": True,
    "drill_page": True,
    "card": _if_it_brings_a_call,
    "stand_down": _unless_own_word,
    "unit_recalled": _unless_own_word,
    "pre_alert_over": True,
    "link_asked": True,
    # Danger to life.
    "mayday": True,
    "evacuate": True,
    "roll_call": True,
    "evacuation_guidance": True,
    "evacuation_all_clear": True,
    "building_message": True,
    # Orders. A crew on its way to the wrong place must hear of the right one.
    "instruction": True,
    "command_given": True,
    "relief_asked": _unless_hours_away,
    "incident_changed": _if_the_address_changed,
    "position_changed": True,
    "unit_sent": _unless_aboard,
    # What command must hear, and the crews need only see.
    "note": _for_the_operator,
    "scene_news": _unless_routine,
    "file_shared": _if_command_must_hear,
    "unit_not_ready": _if_overdue,
    "ended_by_command": _if_called_off,
    # To people outside the department.
    "bulletin": True,
    "report_outcome": True,
    "report_standing": True,
    # Sent as alerts so that they reach any channel, but nothing in them is urgent.
    "all_back": False,
    "arrived": False,
    "closing_asked": False,
    "general_alert_over": False,
    "instruction_heard": False,
    "sign": False,
    "voice_transcript": False,
    "wake_invitation": False,
    # Only the alarm may sound, or the test would prove nothing.
    "wake_test_question": False,
}
