"""Reading what is said while a call runs: where a unit is, how the fire goes, what is needed."""

from dataclasses import replace
from typing import Literal

from acude.language.meanings import SceneAct, SceneReport, Wanted
from acude.language.phrases import Cue, Cues
from acude.language.units import Named, named_units, types_of
from acude.language.vocabulary import Vocabulary

_AGENCIES = ("police", "ambulance", "electricity", "gas", "water", "investigators")
_ALARMS: tuple[Literal["general", "station", "alarm"], ...] = ("general", "station", "alarm")
_MOST_OF_A_TYPE = 9
# When a text says several things, the first of these is its act.
_ACTS = (
    *(SceneAct.FALSE_ALARM, SceneAct.OUT_OF_SERVICE, SceneAct.REFUSED, SceneAct.ALL_PRESENT),
    *(SceneAct.ROLL_CALL, SceneAct.UNDER_CONTROL, SceneAct.TAKE_COMMAND, SceneAct.RESTOCKING),
    *(SceneAct.IN_QUARTERS, SceneAct.RETURNING, SceneAct.ON_SCENE, SceneAct.EN_ROUTE),
    *(SceneAct.AVAILABLE, SceneAct.WHERE, SceneAct.ACKNOWLEDGE),
)
_MOVES = ("arrived", "moving", "leaving")
_STATES = (SceneAct.ON_SCENE, SceneAct.EN_ROUTE, SceneAct.AVAILABLE, SceneAct.IN_QUARTERS)


def read_scene(text: str, vocabulary: Vocabulary) -> SceneReport | None:
    cues = vocabulary.cues(text, "scene")
    units = named_units(text, vocabulary)
    said = _acts(cues)
    act = next((act for act in _ACTS if act in said), None)
    request = _request(text, cues, units, vocabulary)
    # "Que salga la B-2" asks for it; "llegamos, manden agua" is first of all an arrival.
    if request and (act is None or act is SceneAct.ACKNOWLEDGE or request.wanted != Wanted()):
        if act in _STATES and said[act].first < min(
            c.first for c in cues.named("ask", *_ALARMS) or cues.all[-1:]
        ):
            return replace(_report(text, cues, act, said[act], units), wanted=request.wanted)
        return request
    if act is None or (act is SceneAct.ACKNOWLEDGE and cues.unknown):
        return None
    return _report(text, cues, act, said[act], units)


def _acts(cues: Cues) -> dict[SceneAct, Cue]:
    """The acts that the text states, and does not deny, ask about or put off."""
    found: dict[SceneAct, Cue] = {}
    for cue in cues.all:
        acts = [act for act in _ACTS if cue.means(act)] or _move(cues, cue)
        if not acts or cues.follows(cue, "not", "not_yet", within=3):
            continue
        is_question = cues.is_asked(cue) or cues.follows(cue, "question", within=3)
        for act in acts:
            if not is_question or act in (SceneAct.WHERE, SceneAct.ROLL_CALL):
                found.setdefault(act, cue)
            elif act is SceneAct.ALL_PRESENT:
                found.setdefault(SceneAct.ROLL_CALL, cue)
    # "Saliendo del cuartel" and "volviendo, disponibles en el cuartel" are not there yet.
    if SceneAct.ON_SCENE in found and cues.has("soon"):
        found[SceneAct.EN_ROUTE] = found.pop(SceneAct.ON_SCENE)
    if SceneAct.IN_QUARTERS in found and cues.has("soon"):
        found[SceneAct.RETURNING] = found.pop(SceneAct.IN_QUARTERS)
    return found


def _move(cues: Cues, cue: Cue) -> list[SceneAct]:
    """What arriving, going or leaving means, given the place that follows."""
    if not cue.means(*_MOVES):
        return []
    ahead = [c for c in cues.all if cue.end <= c.first <= cue.end + 3]
    homeward = any(c.means("to_station", SceneAct.IN_QUARTERS) for c in ahead)
    if any(c.means("elsewhere") and c.first == cue.end for c in ahead):
        return []
    if cue.means("arrived"):
        return [SceneAct.IN_QUARTERS if homeward else SceneAct.ON_SCENE]
    if homeward or any(c.means("from_scene") for c in ahead):
        return [SceneAct.RETURNING]
    return [SceneAct.EN_ROUTE]


def _report(text: str, cues: Cues, act: SceneAct, cue: Cue, units: list[Named]) -> SceneReport:
    named = {index for unit in units for index in range(unit.first, unit.end)}

    def is_spare(index: int) -> bool:
        known = cues.is_at(index, "filler", "to_station", "from_scene", "to_scene", *_MOVES, act)
        return known or index in named or cues.words[index].is_emoji

    start = cue.end
    while start < len(cues.words) and is_spare(start) and not cues.words[start].after_pause:
        start += 1
    while start < len(cues.words) and (start in named or cues.is_at(start, act)):
        start += 1
    before = [index for index in range(cue.first) if not is_spare(index)]
    has_more = any(not is_spare(index) for index in range(start, len(cues.words)))
    rest = text[cues.words[start].start :].strip() if has_more else ""
    if before:
        rest = ", ".join(filter(None, (cues.cut(text, before[0], before[-1] + 1), rest)))
    # "Llegó la ambulancia" and "la señora está disponible" are about someone else.
    strays = {word.start for word in cues.unknown}
    is_led = any(cues.words[index].start in strays for index in before) and cues.runs_on(cue.first)
    runs_on = (
        has_more and cues.runs_on(start) and act in _STATES and cues.words[start].number is None
    )
    others = cues.has(*_AGENCIES, "others") and act in (*_STATES, SceneAct.RETURNING)
    about = [unit.name for unit in units if unit.first < start] or [u.name for u in units[:0]]
    is_vague = cue.means(*_MOVES) and runs_on and len(cues.words) - start < 4
    sure = not (
        is_led
        or cues.has("hedge")
        or (not about and (is_vague or (others and (runs_on or bool(before)))))
    )
    return SceneReport(act=act, units=tuple(dict.fromkeys(about)), rest=rest, sure=sure)


def _request(
    text: str, cues: Cues, units: list[Named], vocabulary: Vocabulary
) -> SceneReport | None:
    asks = cues.named("ask", "request", *_ALARMS, "reinforcements")
    asks = [cue for cue in asks if not cues.follows(cue, "not", "not_yet", within=2)]
    wanted = read_wanted(text, vocabulary)
    if not asks:
        # "Otra bomba", "ambulancia urgente": a bare list of things is a request for them.
        is_list = cues.has("more", "urgent") and not cues.has("not", "ask", *_MOVES, *_ACTS)
        if not is_list or wanted == Wanted() or len(cues.words) > 8:
            return None
        return SceneReport(act=SceneAct.REQUEST, wanted=wanted, sure=not cues.words[-1].in_question)
    askers = tuple(unit.name for unit in units if _is_asking(cues, unit, asks[0]))
    wanted = replace(wanted, units=tuple(name for name in wanted.units if name not in askers))
    is_clear = wanted != Wanted()
    if not is_clear and cues.is_asked(asks[0]):
        return None
    return SceneReport(
        act=SceneAct.REQUEST,
        units=askers,
        wanted=wanted,
        rest="" if is_clear else text[cues.words[asks[0].end - 1].end :].strip(" ,.:;!"),
        sure=is_clear and not cues.has("hedge", "question") and not cues.is_asked(asks[0]),
    )


def _is_asking(cues: Cues, unit: Named, ask: Cue) -> bool:
    """Whether the unit is the one that asks, as in "B-1 pide cisterna"."""
    return (
        unit.end <= ask.first
        and any(c.first >= ask.end and not c.means("filler") for c in cues.all)
        or (
            unit.end <= ask.first
            and any(w.start > cues.words[ask.first].start for w in cues.unknown)
        )
    )


def read_wanted(text: str, vocabulary: Vocabulary) -> Wanted:
    """What a request asks for. Whatever is turned down, as in "no la cisterna", is left out."""
    cues, vehicles = vocabulary.cues(text, "scene"), vocabulary.cues(text, "unit_names")
    units = named_units(text, vocabulary)
    taken = {index for unit in units for index in range(unit.first, unit.end)}
    start = _start_of_request(cues)

    def is_wanted(cue: Cue) -> bool:
        return cue.first >= start and not cues.follows(cue, "not", within=3)

    types: list[str] = []
    for cue in vehicles.all:
        codes = types_of(cue, vocabulary)
        if cue.means("vehicle") and not codes and not _is_described(vehicles, cue):
            codes = vocabulary.unit_types.get("pump", [])
        is_agency = cues.is_at(cue.first, *_AGENCIES, "purpose")
        if codes and is_wanted(cue) and cue.first not in taken and not is_agency:
            if not (cue.means("vehicle") and _is_described(vehicles, cue)):
                types += codes[:1] * _how_many(cues, cue)
    wanted = [cue for cue in cues.all if is_wanted(cue) and cue.first not in taken]
    agencies = tuple(name for name in _AGENCIES if any(cue.means(name) for cue in wanted))
    alarm = next((name for name in _ALARMS if any(cue.means(name) for cue in wanted)), None)
    names = tuple(dict.fromkeys(unit.name for unit in units if unit.first >= start))
    has_else = bool(types or agencies or alarm or names)
    people = any(
        cue.means("people") or (cue.means("reinforcements", "support") and not has_else)
        for cue in wanted
    )
    return Wanted(
        unit_types=tuple(types), units=names, people=people, alarm=alarm, agencies=agencies
    )


def _start_of_request(cues: Cues) -> int:
    """The first word of the clause that asks: in "hay gente, manden agua" nobody wants people."""
    asks = cues.named("ask")
    if not asks or asks[0].end == len(cues.words):
        return 0
    start = asks[0].first
    return min([start, *(cue.first for cue in cues.named(*_ALARMS))])


def _is_described(vehicles: Cues, cue: Cue) -> bool:
    """Whether a word such as "carro" only leads up to its kind, as in "carro de rescate"."""
    ahead = (vehicles.at(index) for index in (cue.end, cue.end + 1) if vehicles.runs_on(index))
    skipped = vehicles.words[cue.end].text if cue.end < len(vehicles.words) else ""
    return skipped not in ("y", "and") and any(
        other and not other.values("letter_") for other in ahead
    )


def _how_many(cues: Cues, cue: Cue) -> int:
    for index in range(cue.first - 1, max(cue.first - 4, -1), -1):
        if (number := cues.words[index].number) and cues.runs_on(index + 1):
            return min(number, _MOST_OF_A_TYPE)
        if cues.words[index].text in ("y", "and") or not cues.runs_on(index + 1):
            break
    return 1
