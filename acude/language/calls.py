"""Reading a call: what happens, where and to whom, however it is told."""

import re
from typing import Literal

from acude.language import places
from acude.language.codes import Coded, find_code
from acude.language.kinds import EVENTS, codes_for, kinds_told
from acude.language.meanings import Call
from acude.language.phrases import Cue, Cues
from acude.language.places import CLEAR, Place, Role
from acude.language.spelling import LONGEST_TEXT
from acude.language.units import named_units
from acude.language.vocabulary import Vocabulary, code_key

_SEVERITIES: tuple[Literal["high", "medium", "low"], ...] = ("high", "medium", "low")
_PHONE = re.compile(
    r"(?<![\w.,/#-])(?:\+\d{1,3}[ -]?)?(?:\(\d{1,4}\) ?)?\d(?:[ -]?\d){6,12}(?![\w/]|[.,]\d)"
)
_UNIT_SHAPE = re.compile(r"(?<![\w-])([A-Za-z]{1,4}-\d{1,3}|[A-Z]{1,3}\d{1,3})(?![\w-])")
_ROLE_OF_UNIT = re.compile(r"\(\w{1,2}\)")
_ORDINALS = tuple(f"ordinal_{number}" for number in range(1, 11))
_HARMS = ("trapped", "hurt", "medical", "victim")


def read_call(text: str, vocabulary: Vocabulary) -> Call:
    text = text[:LONGEST_TEXT]
    cues = vocabulary.cues(text, "calls")
    words = cues.words
    units, unknown_units, taken = _units(text, cues, vocabulary)
    phone = _phone(text, cues, taken)
    coded = find_code(text, cues, vocabulary, taken | _clock(cues))
    if coded and (coded.leads or words[coded.first].number is not None):
        taken |= set(range(0 if coded.leads else coded.first, coded.end))
    severity = _severity(cues, coded, taken)
    plain = set(taken)
    floor, floors = _floor(text, cues, taken)

    roles = places.roles_of(text, cues, taken)
    found = places.places_in(cues, roles)
    best = max(
        found, key=lambda place: (place.score - place.is_landmark, place.first), default=None
    )
    if whole := _whole_line(cues, roles, coded, plain):
        best = whole
    inside = range(best.first, best.end) if best else range(0)
    told = [cue for cue in cues.all if _tells(cues, cue, inside, roles)]
    names = _names(cues, told, best)
    kinds = kinds_told(names, floors=floors)
    codes = _codes(text, cues, coded, told, kinds, vocabulary)
    danger = _danger(text, cues, told, kinds)
    if whole:
        place = _line(text, cues, whole)
    else:
        place = places.pinned(text) or (places.written(text, cues, best) if best else "")
    spare = plain.union(inside)
    return Call(
        codes=codes,
        typed_code=coded.typed if coded else "",
        place=place,
        people_in_danger=danger,
        floor=floor,
        landmark=_landmark(text, cues, found, best),
        caller_phone=phone,
        severity=severity,
        units=units,
        unknown_units=unknown_units,
        says_more=bool(phone)
        or any(
            index not in spare
            and not (word.is_emoji or word.is_link or cues.is_at(index, "at", "heading"))
            for index, word in enumerate(words)
        ),
        is_emergency=_is_emergency(text, cues, coded, told, kinds, best, bool(danger)),
    )


def _between(cues: Cues, start: int, end: int) -> list[int]:
    return [index for index, word in enumerate(cues.words) if start <= word.start < end]


def _units(
    text: str, cues: Cues, vocabulary: Vocabulary
) -> tuple[tuple[str, ...], tuple[str, ...], set[int]]:
    """The department's units that are named, those that it lacks, and the words of both."""
    words = cues.words
    known = [
        unit
        for unit in named_units(text, vocabulary)
        # "Ruta B-1" and "block B 2" are places, and "rescate 1 persona" is a count.
        if not (cues.runs_on(unit.first) and cues.is_at(unit.first - 1, "street", "door", "area"))
        and words[unit.first].number is None
        and not (cues.is_at(unit.first, *EVENTS, "vehicle") and cues.runs_on(unit.end))
    ]
    taken = {index for unit in known for index in range(unit.first, unit.end)}
    starts = {word.start: index for index, word in enumerate(words)}
    for role in _ROLE_OF_UNIT.finditer(text):
        index = starts.get(role.start() + 1, 0)
        if index and not words[index].gap.startswith(" ") and words[index - 1].number is not None:
            taken.add(index)
    unknown: list[str] = []
    # Another centre's units end its line, or follow "sale".
    for shape in reversed(list(_UNIT_SHAPE.finditer(text))):
        first = starts.get(shape.start())
        if first is None or first in taken or first == 0:
            continue
        after = first + 2
        while after < len(words) and (after in taken or words[after].is_link):
            after += 1
        is_last = after >= len(words) or bool(re.search(r"[;\n]", words[after].gap))
        is_address = "/" in words[first].gap or (
            cues.runs_on(first)
            and cues.is_at(first - 1, "street", "door", "area", "corner", "at", "link")
        )
        if all(word.number is not None for word in words[:first]):
            continue
        if cues.is_at(first - 1, "sent") or (is_last and not is_address):
            unknown.insert(0, shape[0])
            taken |= {first, first + 1}
    return tuple(dict.fromkeys(unit.name for unit in known)), tuple(unknown), taken


def _clock(cues: Cues) -> set[int]:
    """The words of a time of day, which some centres put before the code."""
    words = cues.words[:8]
    found = [
        i
        for i, word in enumerate(words)
        if i and word.gap in (":", "/") and word.number is not None
    ]
    return {
        index - back for index in found for back in (0, 1) if words[index - 1].number is not None
    }


def _phone(text: str, cues: Cues, taken: set[int]) -> str:
    for found in _PHONE.finditer(text):
        indexes = _between(cues, found.start(), found.end())
        if not indexes or "#" in cues.words[indexes[0]].gap:
            continue
        is_announced = any(cues.is_at(indexes[0] - back, "phone") for back in (1, 2, 3))
        groups = [cues.words[index].text for index in indexes]
        # In "Prat 450 987654321" the door comes first.
        if (
            len(groups[-1]) >= 8
            and not found[0].startswith("+")
            and len(groups[0]) > 1
            and not is_announced
        ):
            indexes, groups = indexes[-1:], groups[-1:]
        is_long = len("".join(groups)) >= 8 and max(map(len, groups)) >= 3
        if is_announced or found[0].startswith("+") or (is_long and indexes[0] > 0):
            taken.update(indexes)
            return found[0] if len(groups) > 1 or "+" in found[0] else groups[0]
    return ""


def _severity(
    cues: Cues, coded: Coded | None, taken: set[int]
) -> Literal["low", "medium", "high"] | None:
    """A severity counts at the start, after the code, in a clause of its own, or when so called."""
    for cue in cues.named(*_SEVERITIES):
        leads = cue.first == (coded.end if coded and coded.leads else 0)
        is_alone = not cues.runs_on(cue.first) and not cues.runs_on(cue.end)
        is_called = cue.end - cue.first > 1
        # "Alto Hospicio" and "Bajo Molle" are places.
        if (leads and not cue.means("name")) or is_alone or is_called:
            taken.update(range(cue.first, cue.end))
            return next(severity for severity in _SEVERITIES if cue.means(severity))
    return None


def _floor(text: str, cues: Cues, taken: set[int]) -> tuple[str, int]:
    """The floor that it happens on, and the most floors that the building is known to have."""
    floor, highest = "", 0

    def number_at(index: int) -> int | None:
        if not 0 <= index < len(cues.words):
            return None
        ordinal = (n for n, name in enumerate(_ORDINALS, 1) if cues.is_at(index, name))
        return cues.words[index].number or next(ordinal, None)

    for cue in cues.named("floor", "floors", "named_floor"):
        if cue.means("named_floor"):
            floor = floor or cues.cut(text, cue.first, cue.end)
            continue
        before = cue.first - 1 - cues.is_at(cue.first - 1, "ordinal_ending")
        sides = [before] if cues.runs_on(cue.first) else []
        if cue.means("floor") and cues.runs_on(cue.end):
            is_ordinal = before < cue.first - 1 or cues.is_at(before, *_ORDINALS)
            sides.insert(len(sides) if is_ordinal else 0, cue.end)
        for index in sides:
            if (number := number_at(index)) and number < 70:
                taken.update(range(min(index, cue.first), max(index + 1, cue.end)))
                highest = max(highest, number)
                floor = floor or (str(number) if cue.means("floor") else "")
                break
    if highest and not floor:
        # "Edificio de 5 pisos con fuego en el tercero".
        alone = [cue for cue in cues.named(*_ORDINALS) if cues.follows(cue, "at", within=2)]
        floor = str(number_at(alone[0].first)) if alone else ""
        taken.update(cue.first for cue in alone[:1])
    return floor, highest


def _whole_line(
    cues: Cues, roles: list[Role], coded: Coded | None, plain: set[int]
) -> Place | None:
    """All that follows the code, up to a semicolon or a line break, if it tells no story."""
    words = cues.words
    first = coded.end if coded and coded.leads else 0
    while first < len(words) and (first in plain or words[first].is_emoji):
        first += 1
    if first + 1 < len(words) and cues.is_at(first, "at") and (cue := cues.at(first)):
        first = cue.end
    if first >= len(words) or ";" in words[first].gap:
        return None
    end = clause = first
    for index in range(first, len(words)):
        word = words[index]
        is_aside = word.is_emoji or (word.is_link and index > first)
        if index > first and (index in plain or is_aside or re.search(r"[;\n]", word.gap)):
            break
        if word.after_pause and "," in word.gap:
            clause = index
        is_story = roles[index] is not Role.NAME and cues.is_at(
            index, *EVENTS, "story", "near", "urgent", "floors", "phone", "inside", "fell"
        )
        is_count = (
            roles[index] is Role.STORY
            and word.number is not None
            and cues.is_at(index + 1, "counted")
        )
        opens = (
            index == clause
            and roles[index] is Role.THING
            and cues.is_at(index, "structure", "vehicle", "person", "animal", "vegetation")
            and roles[index + 1 : index + 2] != [Role.NUMBER]
        )
        if (
            is_story
            or is_count
            or opens
            or (not coded and cues.is_at(index, "rubbish", "wires", "animal", "lift"))
        ):
            end = clause
            if not coded or not coded.leads or words[coded.first].number is None:
                return None
            break
        end = index + 1
    if end == first:
        return None
    found = places.places_in(cues, roles)
    score = max((place.score for place in found if first <= place.first < end), default=1)
    return Place(first, end, score)


def _line(text: str, cues: Cues, place: Place) -> str:
    """A whole line's place, with the signs that it starts or ends with, as coordinates do."""
    first, last = cues.words[place.first], cues.words[place.end - 1]
    sign = (
        "-"
        if first.gap.endswith(("-", "–")) and re.match(r"\d{1,3}[.,°º]\d", text[first.start :])
        else ""
    )
    closing = re.match(r"[)\"”°'″]*", text[last.end :])
    return sign + places.written(text, cues, place) + (closing[0] if closing else "")


def _tells(cues: Cues, cue: Cue, place: range, roles: list[Role]) -> bool:
    """Whether a cue is part of the story: neither denied, nor a word of the place's name."""
    if cue.first in place:
        return roles[cue.first] is Role.VENUE and cue.first == place.start
    return (
        not cues.follows(cue, "not", within=2)
        or cue.means("not")
        or not cue.means(*EVENTS, "person", "inside")
    )


def _names(cues: Cues, told: list[Cue], place: Place | None) -> list[str]:
    """What the cues stand for. What is only nearby, as in "frente al hospital", is not burning."""
    names = []
    for cue in told:
        is_nearby = cues.follows(cue, "near", within=3) and not cue.means(*EVENTS)
        if not is_nearby:
            names += sorted(cue.names)
    return names


def _codes(
    text: str,
    cues: Cues,
    coded: Coded | None,
    told: list[Cue],
    kinds: list[str],
    vocabulary: Vocabulary,
) -> tuple[str, ...]:
    own = [code for cue in told for code in cue.values("type:")]
    named = [code for cue in told for code in cue.values("named:")]
    stems = {word.text[:6] for word in cues.words}
    read = own or named or codes_for(kinds, stems, vocabulary)
    if not coded or not coded.code:
        return tuple(dict.fromkeys(read))[:2]
    if _is_deliberate(text, cues, coded) or not read or (kinds == ["fire"] and not own):
        return (coded.code,)
    # A code that is a plain word may only be how the sentence starts: "vehículo chocó en…".
    family = code_key(read[0])
    if code_key(coded.code)[: len(family)] == family or _says_nothing_else(cues, coded, told):
        return (coded.code,)
    return tuple(read[:2])


def _says_nothing_else(cues: Cues, coded: Coded, told: list[Cue]) -> bool:
    subjects = (
        "structure",
        "vehicle",
        "vegetation",
        "rubbish",
        "wires",
        "person",
        "animal",
        "lift",
        "venue",
        "indoors",
        "plant",
        "home",
    )
    return not any(cue.end > coded.end and cue.means(*EVENTS, *subjects) for cue in told)


def _is_deliberate(text: str, cues: Cues, coded: Coded) -> bool:
    """Whether it was typed as a code: in figures, with its hyphen, or alone in capitals."""
    typed = cues.cut(text, coded.first, coded.end)
    has_figure = any(word.number is not None for word in cues.words[coded.first : coded.end])
    is_word = cues.is_at(coded.first, *EVENTS)
    return has_figure or "-" in typed or (typed.isupper() and not text.isupper() and not is_word)


def _danger(text: str, cues: Cues, told: list[Cue], kinds: list[str]) -> str:
    """The words that say who is trapped, hurt or inside."""
    people = [cue for cue in told if cue.means("person")]
    if kinds == ["animal"] or (
        not people and any(cue.means("animal") for cue in told) and "crash" not in kinds
    ):
        return ""
    signs = [cue for cue in told if cue.means(*_HARMS) and not cues.is_asked(cue)]
    if not cues.has("all_out"):
        signs += [cue for cue in told if cue.means("inside") and (people or cue.means("person"))]
        signs += [
            cue
            for cue in people
            if cue.means("frail") and cues.follows(cue, "with", "there_is", within=3)
        ]
    if kinds[:1] in (["person"], ["lift"], ["medical"]):
        signs += [cue for cue in told if cue.means("fell", "rescue", "depth")][:1] if people else []
        signs = signs or people[:1]
    if not signs:
        return ""
    spans: list[list[int]] = []
    for sign in sorted(signs, key=lambda cue: cue.first):
        near = [
            cue
            for cue in people
            if -4 <= sign.first - cue.first <= 5
            and all(
                map(
                    cues.runs_on,
                    range(min(cue.first, sign.first) + 1, max(cue.first, sign.first) + 1),
                )
            )
        ]
        first, end = min(cue.first for cue in (sign, *near)), max(cue.end for cue in (sign, *near))
        number = cues.words[first - 1].number if cues.runs_on(first) else None
        if (number and number < 30 and not cues.is_at(first - 2, "street")) or (
            cues.runs_on(first) and cues.is_at(first - 1, "some")
        ):
            first -= 1
        if spans and first <= spans[-1][1] + 1:
            spans[-1][1] = max(end, spans[-1][1])
        else:
            spans.append([first, end])
    return ", ".join(" ".join(cues.cut(text, *span).split()) for span in spans[:4])


def _landmark(text: str, cues: Cues, found: list[Place], best: Place | None) -> str:
    for place in found:
        is_elsewhere = best is not None and not best.first <= place.first < best.end
        if is_elsewhere and (
            place.is_landmark or (cues.is_at(place.first, "venue") and place.score > 2)
        ):
            near = [cue for cue in cues.named("near") if 0 <= place.first - cue.end <= 2]
            return cues.cut(text, near[0].first if near else place.first, place.end)
    return ""


def _is_emergency(
    text: str,
    cues: Cues,
    coded: Coded | None,
    told: list[Cue],
    kinds: list[str],
    place: Place | None,
    has_danger: bool,
) -> bool:
    def has(*names: str) -> bool:
        return any(cue.means(*names) for cue in told)

    score = place.score if place else 0
    is_talk = has("talk", "drill", "over") or (has("another_day") and not has("rekindle", "now"))
    if coded and coded.code and _is_deliberate(text, cues, coded):
        if cues.words[coded.first].in_question:
            return False
        is_line = coded.leads and cues.words[coded.first].text.isdecimal()
        return (is_line and score >= CLEAR) or (not is_talk and (coded.leads or score >= CLEAR))
    events = [
        cue
        for cue in told
        if cue.means(*EVENTS, "fell", "faulty", "aloft", "depth")
        or cue.values("type:")
        or cue.values("named:")
    ]
    is_own = any(cue.values("type:") or cue.values("named:") for cue in events)
    if not (kinds or is_own) or all(
        cues.is_asked(cue) or cues.follows(cue, "question", within=6) for cue in events
    ):
        return False
    if is_talk:
        return has("urgent") and score >= CLEAR and not has("drill", "over")
    if score >= CLEAR or (score >= 2 and len(cues.unknown) <= 5):
        return True
    # With no place, only a short and plain report is one.
    stray = len(cues.unknown)
    is_fire = has("fire") and (
        has("structure", "vehicle", "vegetation", "venue") or len(cues.words) <= 4
    )
    is_plain = (
        is_fire
        or is_own
        or has("crash", "gas", "collapse", "explosion")
        or (has_danger and has("person"))
    )
    return (is_plain and stray <= 2) or (has("urgent") and stray <= 5)
