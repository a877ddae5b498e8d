"""Reading what members say between calls: whether they can be called, shifts, greetings."""

from acude.language.meanings import Everyday, EverydayAct
from acude.language.phrases import Cues
from acude.language.vocabulary import Vocabulary

_A = EverydayAct
_STRAY_WORDS = 5
# When a text says several things, the first of these is its act.
_ORDER = (
    *(_A.MY_SHIFTS, _A.WHO_IS_ON_DUTY, _A.UNITS, _A.ACTIVE_CALLS, _A.CLOCK_OUT, _A.CLOCK_IN),
    *(_A.AVAILABLE, _A.UNAVAILABLE, _A.HELP, _A.THANKS),
)
_STATEMENTS = (_A.CLOCK_OUT, _A.CLOCK_IN, _A.AVAILABLE, _A.UNAVAILABLE)
# The acts that a topic hints at, for a text that states none.
_HINTS = {
    "shift": (_A.MY_SHIFTS, _A.WHO_IS_ON_DUTY),
    "call": (_A.ACTIVE_CALLS,),
    "unit": (_A.UNITS,),
    "station": (_A.CLOCK_IN, _A.CLOCK_OUT),
    "away": (_A.UNAVAILABLE,),
    "not": (_A.UNAVAILABLE,),
    "time": (_A.UNAVAILABLE, _A.MY_SHIFTS),
}


def read_everyday(text: str, vocabulary: Vocabulary) -> Everyday | None:
    cues = vocabulary.cues(text, "everyday")
    acts = _acts(cues)
    if not acts or len(cues.unknown) > _STRAY_WORDS:
        return None
    act = acts[0]
    if act in (_A.HELP, _A.THANKS) and len(cues.unknown) > 1:
        return None
    return Everyday(act=act, when="" if act in (_A.HELP, _A.THANKS) else _when(text, cues))


def likeliest(text: str, vocabulary: Vocabulary) -> tuple[EverydayAct, ...]:
    """Two or three guesses at what was meant, the best first."""
    cues = vocabulary.cues(text, "everyday")
    named = [act for act in _ORDER if cues.has(act)]
    hinted = [act for topic, acts in _HINTS.items() if cues.has(topic) for act in acts]
    guesses = dict.fromkeys((*_acts(cues), *named, *hinted))
    guesses.pop(_A.THANKS, None)
    for act in (_A.ACTIVE_CALLS, _A.HELP):
        if len(guesses) < 2:
            guesses[act] = None
    return tuple(guesses)[:3]


def _acts(cues: Cues) -> list[EverydayAct]:
    is_question = cues.has("who", "question") or any(word.in_question for word in cues.words)
    found = set()
    for cue in cues.all:
        for act in (act for act in _ORDER if cue.means(act)):
            if act in _STATEMENTS and (cues.is_asked(cue) or cues.has("who", "someone_else")):
                continue
            if act not in _STATEMENTS or not cues.follows(cue, "not", within=4):
                found.add(act)
            elif act is _A.AVAILABLE:
                found.add(_A.UNAVAILABLE)
    is_bare = not cues.unknown and not found - {_A.HELP, _A.THANKS} and not cues.has("not", "away")
    if cues.has("shift") and (is_question or is_bare):
        found.add(_A.MY_SHIFTS if cues.has("mine") and not cues.has("who") else _A.WHO_IS_ON_DUTY)
    elif cues.has("who") and cues.has("station", _A.AVAILABLE, _A.CLOCK_IN):
        found.add(_A.WHO_IS_ON_DUTY)
    if cues.has("unit") and (is_question or is_bare or cues.has(_A.AVAILABLE)):
        found.add(_A.UNITS)
    if cues.has("call") and (is_question or is_bare):
        found.add(_A.ACTIVE_CALLS)
    if cues.has("away") and not is_question and not cues.has("someone_else", "back"):
        found.add(_A.UNAVAILABLE)
    if cues.has("back") and not is_question:
        # "Vuelvo el lunes" is away until then.
        found.add(_A.UNAVAILABLE if cues.has("will_return") else _A.AVAILABLE)
    if cues.has("will_return") and cues.has("time") and not is_question:
        found.add(_A.UNAVAILABLE)
    if {_A.AVAILABLE, _A.UNAVAILABLE} <= found:
        found -= {_A.AVAILABLE, _A.UNAVAILABLE}
    if _A.UNAVAILABLE in found and not is_question:
        found -= {_A.MY_SHIFTS, _A.CLOCK_OUT}
    return [act for act in _ORDER if act in found]


def _when(text: str, cues: Cues) -> str:
    """The longest run of words that tell a day, a time or a length of time."""
    runs: list[tuple[int, int]] = []
    first = end = None
    for index, word in enumerate([*cues.words, None]):
        is_time = word is not None and (word.number is not None or cues.is_at(index, "time"))
        if first is not None and (
            not cues.runs_on(index) or not (is_time or cues.is_at(index, "link"))
        ):
            if end is not None:
                runs.append((first, end))
            first = end = None
        if first is None and (is_time or cues.is_at(index, "link")):
            first = index
        if is_time:
            end = index + 1
    if not runs:
        return ""
    return cues.cut(
        text, *max(runs, key=lambda run: (cues.is_at(run[0], "until"), run[1] - run[0]))
    )
