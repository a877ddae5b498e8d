"""Reading what is said while a call runs: where a unit is, how the fire goes, what is needed."""

from dataclasses import replace

from acude.language.meanings import SceneAct, SceneReport, Wanted
from acude.language.phrases import Cue, Cues
from acude.language.units import Named, named_units
from acude.language.vocabulary import Vocabulary
from acude.language.wanted import AGENCIES, ALARMS
from acude.language.wanted import read_wanted as read_wanted

# When a text says several things, the first of these is its act.
_ACTS = (
    *(SceneAct.FALSE_ALARM, SceneAct.OUT_OF_SERVICE, SceneAct.REFUSED, SceneAct.ALL_PRESENT),
    *(SceneAct.ROLL_CALL, SceneAct.UNDER_CONTROL, SceneAct.TAKE_COMMAND, SceneAct.RESTOCKING),
    *(SceneAct.IN_QUARTERS, SceneAct.RETURNING, SceneAct.ON_SCENE, SceneAct.EN_ROUTE),
    *(SceneAct.AVAILABLE, SceneAct.WHERE, SceneAct.ACKNOWLEDGE),
)
_MOVES = ("arrived", "moving", "leaving", "entered")
# Anyone can arrive or leave, so these are sure only when nobody else is spoken of.
_MOVEMENTS = (
    *(SceneAct.EN_ROUTE, SceneAct.ON_SCENE, SceneAct.RETURNING, SceneAct.IN_QUARTERS),
    *(SceneAct.AVAILABLE, SceneAct.RESTOCKING, SceneAct.OUT_OF_SERVICE, SceneAct.REFUSED),
)
_DONE = ("amé", "isé", "ité", "ndé")
_OURS = (*_MOVEMENTS, SceneAct.ALL_PRESENT)
_OTHERS = (*AGENCIES, "others")
_ASKING = ("ask", "request", "reinforcements", *ALARMS)
_SPARE = ("filler", "to_station", "from_scene", "to_scene", "soon", "acknowledge", *_MOVES)


def read_scene(text: str, vocabulary: Vocabulary) -> SceneReport | None:
    cues = vocabulary.cues(text, "scene")
    units = named_units(text, vocabulary)
    said = _acts(cues)
    act = next((act for act in _ACTS if act in said), None)
    report = _report(text, cues, act, said[act], units) if act else None
    request = _request(text, cues, units, vocabulary)
    if not (act and report and request):
        return report or request
    if act is SceneAct.ACKNOWLEDGE:
        return request
    if request.wanted == Wanted() or act in (SceneAct.ROLL_CALL, SceneAct.ALL_PRESENT):
        return report
    # "Llegamos, manden agua" is first of all an arrival.
    is_first = all(said[act].first < ask.first for ask in cues.named(*_ASKING))
    if is_first and report.sure and cues.has(*_ASKING):
        own = tuple(name for name in report.units if name not in request.wanted.units)
        return replace(report, units=own, wanted=request.wanted)
    return request


def _acts(cues: Cues) -> dict[SceneAct, Cue]:
    """The acts that the text states, and does not deny, ask about or put off."""
    found: dict[SceneAct, Cue] = {}
    for cue in cues.named(*_ACTS, *_MOVES):
        # In "aún no llegamos vamos en camino" only the arrival is denied.
        is_next = cues.follows(cue, "arrived") and cue.means("moving")
        if cues.follows(cue, "not", "not_yet", within=3) and not is_next:
            continue
        is_question = cues.is_asked(cue) or cues.follows(cue, "question", within=3)
        for act in [act for act in _ACTS if cue.means(act)] or _move(cues, cue):
            if not is_question or act in (SceneAct.WHERE, SceneAct.ROLL_CALL):
                found.setdefault(act, cue)
            elif act is SceneAct.ALL_PRESENT:
                found.setdefault(SceneAct.ROLL_CALL, cue)
    # "Llegamos en 5" is not there yet.
    for there, going in (
        (SceneAct.ON_SCENE, SceneAct.EN_ROUTE),
        (SceneAct.IN_QUARTERS, SceneAct.RETURNING),
    ):
        if there in found and _is_soon(cues, found[there]):
            found[going] = found.pop(there)
    return found


def _is_soon(cues: Cues, cue: Cue) -> bool:
    return any(
        cues.clause_of(soon.first) == cues.clause_of(cue.first) for soon in cues.named("soon")
    )


def _move(cues: Cues, cue: Cue) -> list[SceneAct]:
    """What arriving, going or leaving means, given the place that follows."""
    ahead = range(cue.end, cue.end + 5)
    # In "llegamos central" the station is who is spoken to.
    homeward = any(
        cues.is_at(index, "to_station", SceneAct.IN_QUARTERS) and not cues.is_at(index, "filler")
        for index in ahead
    )
    if cues.follows(cue, "elsewhere", within=2) or (
        cues.runs_on(cue.end) and cues.is_at(cue.end, "elsewhere")
    ):
        return []
    # "Vamos a ventilar" goes nowhere.
    is_a_plan = cues.runs_on(cue.end) and cue.end in cues.unknown
    if is_a_plan and cues.words[cue.end].is_infinitive:
        return []
    if cue.means("entered"):
        # Crews enter houses too, so only the station counts.
        return [SceneAct.IN_QUARTERS] if homeward else []
    if cue.means("arrived"):
        return [SceneAct.IN_QUARTERS if homeward else SceneAct.ON_SCENE]
    if homeward or any(cues.is_at(index, "from_scene") for index in ahead):
        return [SceneAct.RETURNING]
    return [SceneAct.EN_ROUTE]


def _report(
    text: str, cues: Cues, act: SceneAct, cue: Cue, units: list[Named]
) -> SceneReport | None:
    words = cues.words
    named = {index for unit in units for index in range(unit.first, unit.end)}
    more = [
        index
        for index, word in enumerate(words)
        if not (index in named or word.is_emoji or cues.is_at(index, *_SPARE, act))
    ]
    before, after = [i for i in more if i < cue.first], [i for i in more if i >= cue.end]
    start = after[0] if after else len(words)
    while after and start > cue.end and cues.runs_on(start) and cues.is_at(start - 1, "filler"):
        start -= 1
    parts = (
        cues.cut(text, before[0], before[-1] + 1) if before else "",
        text[words[start].start :].strip() if after else "",
    )
    about = tuple(dict.fromkeys(unit.name for unit in units if unit.first < start))

    # The other words of its own clause may make it about something else: "llegó la ambulancia".
    beside = [i for i in more if cues.clause_of(i) == cues.clause_of(cue.first)]
    leading = sum(index < cue.first and not cues.at(index) for index in beside)
    is_theirs = act in _OURS and any(cues.is_at(i, *_OTHERS) for i in beside[:2])
    is_vague = cue.end - cue.first == 1 and cue.means(*_MOVES[1:], SceneAct.AVAILABLE) and beside
    if leading > 2 or (beside and not about and act in (SceneAct.WHERE, SceneAct.ACKNOWLEDGE)):
        return None
    if is_theirs and not about and beside[0] < cue.first and cues.is_at(beside[0], *_OTHERS):
        return None
    if act in _MOVEMENTS and not about and _is_about_the_fire(cues, cue):
        return None
    if act is SceneAct.ACKNOWLEDGE and len(more) > 3:
        return None
    is_unsure = cues.has("hedge") or (not about and (leading or is_theirs or is_vague))
    return SceneReport(
        act=act, units=about, rest=", ".join(filter(None, parts)), sure=not is_unsure
    )


def _is_about_the_fire(cues: Cues, cue: Cue) -> bool:
    """Fire moves too: "el fuego ya está aquí", "se arrancó el fuego"."""
    return any(
        cues.clause_of(fire.first) == cues.clause_of(cue.first)
        and (fire.first < cue.first or cue.means("leaving"))
        for fire in cues.named("blaze")
    )


def _request(
    text: str, cues: Cues, units: list[Named], vocabulary: Vocabulary
) -> SceneReport | None:
    asks = [
        cue
        for cue in cues.named(*_ASKING)
        if not cues.follows(cue, "not", "not_yet", within=2)
        # "Llamé" is done, and only its accent tells it from "llame".
        and not cues.cut(text, cue.first, cue.first + 1).lower().endswith(_DONE)
    ]
    if not asks:
        # "Otra bomba", "ambulancia urgente": a short list of things is a request for them.
        is_list = cues.has("more", "urgent") and not cues.has("not", *_ASKING, *_MOVES, *_ACTS)
        if not is_list or len(cues.unknown) > 4 or cues.words[-1].in_question:
            return None
        wanted = read_wanted(text, vocabulary)
        is_sure = len(cues.words) <= 5
        return (
            SceneReport(act=SceneAct.REQUEST, wanted=wanted, sure=is_sure)
            if wanted != Wanted()
            else None
        )
    wanted = read_wanted(text, vocabulary)
    is_clear = wanted != Wanted()
    is_anothers = cues.follows(asks[0], "others", within=2)
    if not is_clear and (cues.is_asked(asks[0]) or cues.unknown_around(asks[0])[0]):
        return None
    return SceneReport(
        act=SceneAct.REQUEST,
        # The unit that asks, as in "B-1 pide cisterna".
        units=tuple(u.name for u in units if u.end <= asks[0].first and u.name not in wanted.units),
        wanted=wanted,
        rest="" if is_clear else text[cues.words[asks[0].end - 1].end :].strip(" ,.:;!"),
        sure=is_clear and not (cues.has("hedge", "question") or is_anothers),
    )
