"""What a message can mean. Each reader gives one of these, or nothing."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Answer:
    """An answer to a page."""

    # None when it is about the page but says neither: the person is then asked.
    coming: bool | None
    minutes: int | None = None
    # Straight to the scene, and not to the station.
    direct: bool = False
    # It could answer any question at all, as "1", "ok", "no" or a thumb could.
    generic: bool = False


class CryKind(StrEnum):
    MAYDAY = "mayday"
    EVACUATE = "evacuate"


@dataclass(frozen=True, kw_only=True)
class Cry:
    """A call for help, or for everyone to get out."""

    kind: CryKind
    # The agreed word itself was used. Anything else is a guess, to be confirmed with a tap.
    sure: bool


@dataclass(frozen=True, kw_only=True)
class Call:
    """An emergency, as far as the text tells it. Texts are cut from what was written."""

    # The department's codes that fit, the best first. Several mean real doubt.
    codes: tuple[str, ...] = ()
    # A code as typed, when the department has only its family, or nothing like it.
    typed_code: str = ""
    place: str = ""
    # The place has the shape of one, such as a door, a corner or a named building.
    place_is_clear: bool = False
    people_in_danger: str = ""
    floor: str = ""
    landmark: str = ""
    caller_phone: str = ""
    severity: Literal["low", "medium", "high"] | None = None
    # The department's own names of the units that the text names.
    units: tuple[str, ...] = ()
    # Names that look like a unit's, and that the department does not have.
    unknown_units: tuple[str, ...] = ()
    # The text holds more than a code, a place, a severity and units.
    says_more: bool = False
    # It reports an emergency that is happening, unlike chatter, old news or a bare place.
    is_emergency: bool = False


class SceneAct(StrEnum):
    EN_ROUTE = "en_route"
    ON_SCENE = "on_scene"
    RETURNING = "returning"
    RESTOCKING = "restocking"
    IN_QUARTERS = "in_quarters"
    AVAILABLE = "available"
    REFUSED = "refused"
    OUT_OF_SERVICE = "out_of_service"
    WHERE = "where"
    # Also for a fire that is out.
    UNDER_CONTROL = "under_control"
    TAKE_COMMAND = "take_command"
    REQUEST = "request"
    FALSE_ALARM = "false_alarm"
    ROLL_CALL = "roll_call"
    ALL_PRESENT = "all_present"
    ACKNOWLEDGE = "acknowledge"


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """What a request asks for."""

    # A unit type's code for each unit, so "dos bombas" is ("B", "B").
    unit_types: tuple[str, ...] = ()
    # Units asked for by name.
    units: tuple[str, ...] = ()
    people: bool = False
    alarm: Literal["alarm", "station", "general"] | None = None
    # Of police, ambulance, electricity, gas, water and investigators.
    agencies: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class SceneReport:
    """Something said while a call runs."""

    act: SceneAct
    # The units that it is about. None means the speaker's own.
    units: tuple[str, ...] = ()
    wanted: Wanted = Wanted()
    # What was written besides, such as the size-up in "llegamos, casa de 2 pisos con fuego".
    rest: str = ""
    # False for a likely reading, which is offered as a button instead of being done.
    sure: bool = True


class LongCallAct(StrEnum):
    """Of several in one text, the first here is its act."""

    GOING_HOME = "going_home"
    RELIEF = "relief"
    HANDED_OVER = "handed_over"
    AT_HOSPITAL = "at_hospital"
    TO_HOSPITAL = "to_hospital"


@dataclass(frozen=True, kw_only=True)
class LongCallReport:
    act: LongCallAct
    units: tuple[str, ...]
    # What follows: a reason, an hour, or the hospital's name.
    rest: str
    sure: bool


class EverydayAct(StrEnum):
    AVAILABLE = "available"
    UNAVAILABLE = "unavailable"
    WHO_IS_ON_DUTY = "who_is_on_duty"
    MY_SHIFTS = "my_shifts"
    CLOCK_IN = "clock_in"
    CLOCK_OUT = "clock_out"
    ACTIVE_CALLS = "active_calls"
    UNITS = "units"
    HELP = "help"
    THANKS = "thanks"


@dataclass(frozen=True, kw_only=True)
class Everyday:
    """Something that a member says when no call concerns them."""

    act: EverydayAct
    # The words that say when, for `scheduling.typed_times` to read: "mañana", "hasta el 15".
    when: str = ""
