"""Reading what members say between calls: whether they can be called, shifts, greetings."""

from itertools import groupby

from acude.language.meanings import Everyday, EverydayAct
from acude.language.phrases import Cue, Cues
from acude.language.vocabulary import Vocabulary

_A = EverydayAct
# When a text says several things, the first of these is its act.
_ORDER = (
    *(_A.MY_SHIFTS, _A.WHO_IS_ON_DUTY, _A.UNITS, _A.ACTIVE_CALLS, _A.CLOCK_OUT, _A.CLOCK_IN),
    *(_A.AVAILABLE, _A.UNAVAILABLE, _A.HELP, _A.THANKS),
)
_STATEMENTS = (_A.CLOCK_OUT, _A.CLOCK_IN, _A.AVAILABLE, _A.UNAVAILABLE)
# These acts are done at once, so few words may be left unexplained. An absence has its reasons.
_STRAY_WORDS = {_A.UNAVAILABLE: 6, _A.HELP: 1, _A.THANKS: 1}
_USUAL_STRAY_WORDS = 2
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
    if len(cues.unknown) > max(_STRAY_WORDS.values()):
        return None
    act = next(iter(_acts(cues)), None)
    if act is None or len(cues.unknown) > _STRAY_WORDS.get(act, _USUAL_STRAY_WORDS):
        return None
    if act in (_A.HELP, _A.THANKS):
        # A greeting that leads up to something else is not the message.
        return None if cues.has(*_HINTS) else Everyday(act=act)
    return Everyday(act=act, when=_when(text, cues))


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
    found = _stated(cues) | _asked(cues)
    found.update(act for act in _ORDER if act not in _STATEMENTS and cues.has(act))
    if {_A.AVAILABLE, _A.UNAVAILABLE} <= found:
        # "Estoy disponible, pero mañana no puedo" is for a person to sort out.
        return []
    if _A.UNAVAILABLE in found:
        found -= {_A.MY_SHIFTS, _A.CLOCK_OUT}
    return [act for act in _ORDER if act in found]


def _stated(cues: Cues) -> set[EverydayAct]:
    """What the writer says of themselves."""
    found: set[EverydayAct] = set()
    if cues.has("who", "someone_else"):
        return found
    for cue in cues.named(*_STATEMENTS, "away", "back", "will_return"):
        if cues.is_asked(cue) or not _is_about_writer(cues, cue):
            continue
        act = next((act for act in _STATEMENTS if cue.means(act)), None)
        if cues.follows(cue, "not", _A.UNAVAILABLE, within=4):
            act = _A.UNAVAILABLE if act is _A.AVAILABLE else None
        elif cue.means("back"):
            act = _A.AVAILABLE
        elif cue.means("away") and not cues.has("back"):
            act = _A.UNAVAILABLE
        elif cue.means("will_return") and cues.has("time"):
            # "Vuelvo el lunes" is away until then.
            act = _A.UNAVAILABLE
        found.update([act] if act else [])
    return found


def _is_about_writer(cues: Cues, cue: Cue) -> bool:
    """False for "hay asado en el cuartel" and "no puedo abrir el portón"."""
    before, after = cues.unknown_around(cue)
    if cue.means("away", _A.UNAVAILABLE):
        is_unable_to = (
            cues.runs_on(cue.end) and not cues.at(cue.end) and cues.words[cue.end].is_infinitive
        )
        return not is_unable_to and (before + after <= 1 or cues.has("time"))
    return not before and after <= (cue.end - cue.first > 1)


def _asked(cues: Cues) -> set[EverydayAct]:
    """What the writer wants to be told."""
    is_question = cues.has("who", "question") or any(word.in_question for word in cues.words)
    # A topic by itself, as in "turnos", asks about it.
    is_bare = not cues.unknown and all(cue.means("topic", "filler", "time") for cue in cues.all)
    found = set()
    if cues.has("shift") and (is_question or is_bare):
        found.add(_A.MY_SHIFTS if cues.has("mine") and not cues.has("who") else _A.WHO_IS_ON_DUTY)
    elif cues.has("who") and cues.has("station", _A.AVAILABLE, _A.CLOCK_IN):
        found.add(_A.WHO_IS_ON_DUTY)
    if cues.has("unit") and (is_question or is_bare or cues.has(_A.AVAILABLE)):
        found.add(_A.UNITS)
    if cues.has("call") and (is_question or is_bare) and len(cues.unknown) <= 1:
        found.add(_A.ACTIVE_CALLS)
    return found


def _when(text: str, cues: Cues) -> str:
    """The run of words that tells a day, a time or a length of time: its end, if there are two."""

    def is_time(index: int) -> bool:
        return cues.words[index].number is not None or cues.is_at(index, "time")

    runs = []
    for _clause, indexes in groupby(
        range(len(cues.words)),
        key=lambda i: (cues.clause_of(i), is_time(i) or cues.is_at(i, "link")),
    ):
        run = list(indexes)
        if times := [index for index in run if is_time(index)]:
            is_end = cues.is_at(run[0], "until") or cues.is_at(run[0] - 1, "will_return")
            runs.append((is_end, times[-1] - run[0], run[0], times[-1] + 1))
    if not runs:
        return ""
    _is_end, _length, first, end = max(runs)
    # In "vuelvo el lunes" the verb is what makes Monday the end.
    return cues.cut(text, first - cues.is_at(first - 1, "will_return"), end)
