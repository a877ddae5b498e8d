"""Reading a call: what happens, where and to whom, however it is told."""

from acude.language import lines, particulars, places
from acude.language.call_types import codes_for
from acude.language.codes import Coded, find_code
from acude.language.kinds import EVENTS, kinds_told
from acude.language.meanings import Call
from acude.language.phrases import Cue, Cues
from acude.language.places import CLEAR, Place, Role
from acude.language.spelling import LONGEST_TEXT
from acude.language.vocabulary import Vocabulary, code_key

_BURNABLE = ("structure", "vehicle", "vegetation", "rubbish", "wires", "venue", "plant")
_SUBJECTS = (*_BURNABLE, "person", "animal", "lift", "indoors", "home")
# What is an emergency wherever it happens.
_PLAIN = ("crash", "gas", "hazmat", "collapse", "explosion", "electrical", "flood", "aircraft")
_MISHAPS = (
    *EVENTS,
    *("fell", "faulty", "aloft", "depth", "burns", "wild", "evacuation", "service", "lift"),
)


def read_call(text: str, vocabulary: Vocabulary) -> Call:
    text = text[:LONGEST_TEXT]
    cues = vocabulary.cues(text, "calls")
    # What has a shape of its own is taken out first, so that "B-10" is never a door.
    units, unknown_units, taken = lines.units_in(text, cues, vocabulary)
    phone = particulars.phone_in(text, cues, taken)
    coded = find_code(text, cues, vocabulary, taken | lines.stamp(cues))
    if coded and (coded.leads or cues.words[coded.first].number is not None):
        taken.update(range(0 if coded.leads else coded.first, coded.end))
    severity = lines.severity_in(cues, coded, taken)
    formal = set(taken)
    floor, floors = particulars.floor_in(text, cues, taken)

    roles = places.roles_of(text, cues, taken)
    found = places.places_in(cues, roles)
    best = max(found, key=lambda one: (one.score - one.is_landmark, one.first), default=None)
    if line := lines.whole_line(cues, roles, coded, formal):
        best = Place(
            *line, max((one.score for one in found if one.first in range(*line)), default=1)
        )
        place = lines.written_line(text, cues, best)
    else:
        place = places.pinned(text) or (places.written(text, cues, best) if best else "")
    inside = range(best.first, best.end) if best else range(0)

    told = [cue for cue in cues.all if _tells(cues, cue, inside, roles)]
    kinds = kinds_told(_happenings(cues, told), floors=floors)
    danger = particulars.danger_in(text, cues, told, kinds)
    is_typed = coded is not None and bool(coded.code) and _is_deliberate(text, cues, coded)
    score = best.score if best else 0
    return Call(
        codes=(coded.code,) if coded and is_typed else _codes(text, coded, told, kinds, vocabulary),
        typed_code=coded.typed if coded else "",
        place=place,
        place_is_clear=score >= CLEAR - 1 or bool(places.pinned(text)),
        people_in_danger=danger,
        floor=floor,
        landmark=particulars.landmark_in(text, cues, found, best),
        caller_phone=phone,
        severity=severity,
        units=units,
        unknown_units=unknown_units,
        says_more=bool(phone) or _says_more(cues, formal.union(inside)),
        is_emergency=_is_dispatch(cues, coded, told, score)
        if coded and is_typed
        else _is_report(cues, told, kinds, score, has_danger=bool(danger)),
    )


def _says_more(cues: Cues, read: set[int]) -> bool:
    return any(
        not (index in read or word.is_emoji or word.is_link or cues.is_at(index, "at", "heading"))
        for index, word in enumerate(cues.words)
    )


def _tells(cues: Cues, cue: Cue, place: range, roles: list[Role]) -> bool:
    """Whether a cue is part of the story: neither denied, nor a word of the place's name."""
    if cue.first in place:
        return cue.first == place.start and (
            roles[cue.first] is Role.VENUE or cue.means("business")
        )
    can_be_denied = cue.means(*EVENTS, "person", "inside")
    return not (can_be_denied and cues.follows(cue, "not", within=2))


def _happenings(cues: Cues, told: list[Cue]) -> list[str]:
    """What the cues stand for. What is only nearby, as in "frente al hospital", is not burning."""
    return [
        name
        for cue in told
        if cue.means(*EVENTS) or not cues.follows(cue, "near", within=3)
        for name in sorted(cue.names)
    ]


def _own_codes(told: list[Cue]) -> list[str]:
    """The types that are told by one of the department's own words, or else by their name."""
    own = [code for cue in told for code in cue.values("type:")]
    return own or [code for cue in told for code in cue.values("named:")]


def _codes(
    text: str, coded: Coded | None, told: list[Cue], kinds: list[str], vocabulary: Vocabulary
) -> tuple[str, ...]:
    read = list(dict.fromkeys(_own_codes(told))) or codes_for(kinds, text, vocabulary)
    if coded and coded.code:
        # A code that is a plain word may only be how the sentence starts: "vehículo chocó en…".
        says_else = any(cue.end > coded.end and cue.means(*EVENTS, *_SUBJECTS) for cue in told)
        family = code_key(read[0]) if read else ()
        if not says_else or code_key(coded.code)[: len(family)] == family:
            return (coded.code,)
    return tuple(read[:2])


def _is_deliberate(text: str, cues: Cues, coded: Coded) -> bool:
    """Whether it was typed as a code: in figures, with its hyphen, or alone in capitals."""
    typed = cues.cut(text, coded.first, coded.end)
    has_figure = any(word.number is not None for word in cues.words[coded.first : coded.end])
    is_shouted = text.isupper() or cues.is_at(coded.first, *EVENTS)
    return has_figure or "-" in typed or (typed.isupper() and not is_shouted)


def _has(told: list[Cue], *names: str) -> bool:
    return any(cue.means(*names) for cue in told)


def _is_talk(told: list[Cue]) -> bool:
    # A cat can have been up a pole for days.
    is_lasting = _has(told, "for_days") and _has(told, "trapped", "aloft", "rescue", "gas", "bees")
    is_old = _has(told, "another_day") and not (is_lasting or _has(told, "rekindle", "now"))
    return is_old or _has(told, "talk", "drill", "over")


def _is_dispatch(cues: Cues, coded: Coded, told: list[Cue], place_score: int) -> bool:
    """Whether a text with a code sends out a call, and does not merely speak of one."""
    if cues.words[coded.first].in_question:
        return False
    if coded.first == 0 and place_score >= CLEAR:
        return True
    return not _is_talk(told) and (coded.leads or place_score >= CLEAR)


def _is_report(
    cues: Cues, told: list[Cue], kinds: list[str], place_score: int, *, has_danger: bool
) -> bool:
    """Whether words tell of an emergency that is happening now."""
    is_own = bool(_own_codes(told))
    stated = [
        cue
        for cue in told
        if cue.means(*_MISHAPS) or _own_codes([cue])
        if not cues.is_asked(cue) and not cues.follows(cue, "question", within=6)
    ]
    if not stated or not (kinds or is_own):
        return False
    if _is_talk(told):
        # A frightened person may mention anything, but gives an address and asks for haste.
        is_dire = _has(told, "urgent", "happening") or has_danger
        return is_dire and place_score >= CLEAR and not _has(told, "drill", "over", "past")
    if place_score >= CLEAR:
        return True
    # The vaguer the place, the plainer and shorter a report must be.
    stray = len(cues.unknown)
    is_pressing = _has(told, "urgent", "happening")
    is_located = place_score >= 2 and (_has(told, "venue", "spot") or place_score > 2)
    is_fire = _has(told, "fire") and (len(cues.words) <= 4 or is_pressing)
    is_fire |= _has(told, "fire") and (_has(told, *_BURNABLE) or (place_score >= 2 and stray <= 2))
    is_fire |= _has(told, "smoke") and _has(told, *_BURNABLE) and (place_score >= 2 or is_pressing)
    is_plain = is_fire or is_own or _has(told, *_PLAIN) or (has_danger and _has(told, "person"))
    if is_plain and (is_pressing or place_score >= 2):
        return stray <= 6
    if is_located or _has(told, "urgent"):
        return stray <= 4
    return is_plain and stray <= (2 if _has(told, *_SUBJECTS) and not _has(told, "gas") else 0)
