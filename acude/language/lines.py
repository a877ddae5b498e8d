"""Reading a dispatcher's line: a code, a severity, a place and units, with no story."""

import re
from typing import Literal

from acude.language import places
from acude.language.codes import Coded
from acude.language.kinds import EVENTS
from acude.language.phrases import Cues
from acude.language.places import Place, Role
from acude.language.units import named_units
from acude.language.vocabulary import Vocabulary

Severity = Literal["low", "medium", "high"]
_SEVERITIES: tuple[Severity, ...] = ("high", "medium", "low")
_UNIT_SHAPE = re.compile(r"(?<![\w-])(?:[A-Za-z]{1,4}-\d{1,3}|[A-Z]{1,3}\d{1,3})(?![\w-])")
# What Santiago adds to a unit that goes in another role: "RX-14(R)".
_ROLE_OF_UNIT = re.compile(r"(?<=\d)\(\w{1,2}\)")
_END_OF_LINE = re.compile(r"[;\n]")
_ADDRESS = ("street", "door", "area")
_STORY = (
    *EVENTS,
    *("story", "near", "urgent", "floors", "phone", "inside", "fell", "burns", "wild", "service"),
)
_SUBJECTS = (
    *("structure", "vehicle", "person", "animal", "vegetation", "rubbish", "wires", "lift"),
    "fixture",
)


def units_in(
    text: str, cues: Cues, vocabulary: Vocabulary
) -> tuple[tuple[str, ...], tuple[str, ...], set[int]]:
    """The department's units that are named, those that it lacks, and the words of both."""
    known = [
        unit
        for unit in named_units(text, vocabulary)
        if cues.words[unit.first].number is None
        # "Ruta B-1" and "block B 2" are places, and "rescate 1 persona" is a count.
        and not (cues.runs_on(unit.first) and cues.is_at(unit.first - 1, *_ADDRESS))
        and not (cues.is_at(unit.first, *EVENTS, "vehicle") and cues.runs_on(unit.end))
    ]
    taken = {index for unit in known for index in range(unit.first, unit.end)}
    starts = {word.start: index for index, word in enumerate(cues.words)}
    roles = (starts.get(found.start() + 1) for found in _ROLE_OF_UNIT.finditer(text))
    taken.update(index for index in roles if index)
    unknown: list[str] = []
    for shape in reversed(list(_UNIT_SHAPE.finditer(text))):
        first = starts.get(shape.start())
        if first and first not in taken and _stands_as_a_unit(cues, first, taken):
            unknown.insert(0, shape[0])
            taken |= {first, first + 1}
    return tuple(dict.fromkeys(unit.name for unit in known)), tuple(unknown), taken


def _stands_as_a_unit(cues: Cues, first: int, taken: set[int]) -> bool:
    """Another centre's units follow "sale", or end a line that has a place before them."""
    words, after = cues.words, first + 2
    if cues.is_at(first - 1, "sent"):
        return True
    while after < len(words) and (after in taken or words[after].is_link or words[after].is_emoji):
        after += 1
    is_last = after >= len(words) or _END_OF_LINE.search(words[after].gap)
    is_road = "/" in words[first].gap or (
        cues.runs_on(first) and cues.is_at(first - 1, *_ADDRESS, "corner", "at", "link")
    )
    return bool(is_last) and not is_road and any(word.number is None for word in words[:first])


def stamp(cues: Cues) -> set[int]:
    """The words of a date or a time of day, which some centres put before the code."""
    words = cues.words[:8]
    return {
        index - back
        for index, word in enumerate(words)
        if index and word.gap in (":", "/") and None not in (word.number, words[index - 1].number)
        for back in (0, 1)
    }


def severity_in(cues: Cues, coded: Coded | None, taken: set[int]) -> Severity | None:
    """A severity counts at the start, after the code, in a clause of its own, or when so called."""
    for cue in cues.named(*_SEVERITIES):
        # "Alto Hospicio" and "Bajo Molle" are places.
        leads = cue.first == (coded.end if coded and coded.leads else 0) and not cue.means("name")
        is_alone = not cues.runs_on(cue.first) and not cues.runs_on(cue.end)
        if leads or is_alone or cue.end - cue.first > 1:
            taken.update(range(cue.first, cue.end))
            return next(severity for severity in _SEVERITIES if cue.means(severity))
    return None


def whole_line(
    cues: Cues, roles: list[Role], coded: Coded | None, taken: set[int]
) -> tuple[int, int] | None:
    """The words after the code, up to a semicolon or a line break, if they are all a place."""
    words = cues.words
    first = coded.end if coded and coded.leads else 0
    while first < len(words) and (first in taken or words[first].is_emoji):
        first += 1
    if (cue := cues.at(first)) and cue.means("at"):
        first = cue.end
        first += cues.is_at(first, "article") and roles[first + 1 : first + 2] in (
            [Role.STREET],
            [Role.VENUE],
        )
    if first >= len(words) or ";" in words[first].gap:
        return None
    is_coded = coded and coded.leads and words[coded.first].number is not None
    end = clause = first
    for index, word in enumerate(words[first:], first):
        is_aside = index in taken or word.is_emoji or word.is_link
        if index > first and (is_aside or _END_OF_LINE.search(word.gap)):
            break
        if word.after_pause and "," in word.gap:
            clause = index
        if _is_story(
            cues, roles, index, opens_clause=index == clause or bool(coded and not is_coded)
        ):
            # After a code, the clauses before the story are the place.
            return (first, clause) if is_coded and clause > first else None
        end = index + 1
    return first, end


def _is_story(cues: Cues, roles: list[Role], index: int, *, opens_clause: bool) -> bool:
    cue = cues.at(index)
    if roles[index] is Role.NAME:
        return False
    if cue is None:
        return roles[index] is Role.STORY and cues.is_at(index + 1, "counted")
    if cue.means(*_STORY) or cue.values("type:") or cue.values("named:"):
        is_misspelt_name = cues.words[index].is_slip and roles[index] is not Role.STORY
        return not is_misspelt_name and not cue.means("towards")
    return opens_clause and cue.means(*_SUBJECTS) and roles[index + 1 : index + 2] != [Role.NUMBER]


def written_line(text: str, cues: Cues, place: Place) -> str:
    """A whole line's place, with the signs that open and close it, as in "-33.45, -70.66"."""
    first, last = cues.words[place.first], cues.words[place.end - 1]
    is_negative = re.match(r"[-–]\d{1,3}[.,°º]\d", text[max(first.start - 1, 0) :])
    closing = re.match(r"[)\]}>\"”°'″+]*", text[last.end :])
    written = places.written(text, cues, place)
    return "-" * bool(is_negative) + written + (closing[0] if closing else "")
