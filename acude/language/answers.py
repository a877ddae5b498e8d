"""Reading an answer to a page. What could be either is a doubt, and never a guess."""

from acude.language.meanings import Answer
from acude.language.phrases import Cue, Cues
from acude.language.vocabulary import Vocabulary

_MOST_MINUTES = 240
# With more words than these that are in no cue, the text is about something else.
_STRAY_WORDS = 9
_STRAY_WORDS_IF_WEAK = 2
_FIXED_MINUTES = {"quarter_hour": 15, "half_hour": 30, "one_hour": 60, "one_minute": 1}
_COMING = ("yes", "going", "direct")


def read_answer(text: str, vocabulary: Vocabulary) -> Answer | None:
    cues = vocabulary.cues(text, "answers")
    words, stray = cues.words, len(cues.unknown)
    if not words or stray > _STRAY_WORDS:
        return None
    if len(words) == 1 and words[0].number in (1, 2) and not words[0].in_question:
        return Answer(coming=words[0].number == 1, generic=True)
    if words[0].number in (1, 2) and words[0].text.isdecimal() and not _minutes(cues):
        # "1 voy", "2 no puedo": the digit and the words must agree.
        said = _weigh(cues, cues.all)
        if said and said.coming is (words[0].number == 2):
            return Answer(coming=None)
    # After "mentira" or "mejor", only what follows counts.
    for change in reversed(cues.named("change")):
        later = _weigh(cues, [cue for cue in cues.all if cue.first >= change.end])
        if later and later.coming is not None and not later.generic:
            return later
    return _weigh(cues, cues.all)


def _weigh(cues: Cues, said: list[Cue]) -> Answer | None:
    def named(*names: str) -> list[Cue]:
        return [cue for cue in said if cue.means(*names) and not cues.is_asked(cue)]

    stray, minutes = len(cues.unknown), _minutes(cues)
    going = [cue for cue in named(*_COMING) if not cues.follows(cue, "not", "someone_else")]
    yes = [cue for cue in going if not _goes_elsewhere(cues, cue)]
    no, excuses = named("no"), named("excuse", "elsewhere")
    is_direct = any(cue.means("direct") for cue in yes)
    coming = Answer(coming=True, minutes=minutes, direct=is_direct)
    doubt = Answer(coming=None)

    if named("doubt"):
        return doubt if yes or no or stray <= 4 else None
    if yes and no:
        # "No alcanzo, voy directo" turns down only the station.
        return coming if is_direct and yes[-1].first > no[-1].first else doubt
    if no:
        is_partial = minutes or named("later", "delay") or _ends_in_but(cues, no[-1])
        return doubt if is_partial else Answer(coming=False)
    if yes:
        if named("not", "later", "elsewhere"):
            return doubt
        is_overcome = (
            minutes or named("but", "delay") or (excuses and excuses[-1].end <= yes[-1].first)
        )
        return doubt if excuses and not is_overcome else coming
    if excuses:
        if minutes or named("ok", "delay", "but", "later", "detail"):
            return doubt
        if cues.follows(excuses[0], "not"):
            return doubt
        return Answer(coming=False) if stray <= 4 else None
    if going or named("detail", "later"):
        return coming if minutes and not going and not named("not", "later") else doubt
    if any(cue.means(*_COMING, "no", "question") for cue in said):
        return doubt if stray <= 4 else None
    return _weigh_weak(cues, named("ok"), named("not"), minutes)


def _weigh_weak(cues: Cues, ok: list[Cue], nots: list[Cue], minutes: int | None) -> Answer | None:
    """An answer with no word of coming or staying: "ok", "no", "10 min"."""
    stray = len(cues.unknown)
    if stray > _STRAY_WORDS_IF_WEAK:
        return None
    if nots:
        if ok or minutes:
            return Answer(coming=None)
        is_alone = not stray or not cues.runs_on(nots[0].end)
        return Answer(coming=False, generic=True) if is_alone else None
    if minutes and (not stray or cues.has("minutes", "delay")):
        return Answer(coming=True, minutes=minutes, generic=len(cues.words) == 1)
    if cues.has("delay"):
        return Answer(coming=True) if not stray else Answer(coming=None)
    if ok and not any(word.number is not None for word in cues.words):
        is_plain = not stray and not cues.has("but", "towards")
        return Answer(coming=True if is_plain else None, generic=True)
    return None


def _goes_elsewhere(cues: Cues, cue: Cue) -> bool:
    """Whether "voy" leads on to some place or deed that is not known to be the call."""
    index = cue.end
    while cues.runs_on(index) and (following := cues.at(index)) and following.means("going"):
        index = following.end
    if not cue.means("going") or not cues.runs_on(index):
        return False
    return cues.is_at(index, "towards", "elsewhere")


def _ends_in_but(cues: Cues, no: Cue) -> bool:
    """Whether the no is taken back, in words that are not known: "no puedo, pero me arranco"."""
    return any(but.first >= no.end for but in cues.named("but")) and not cues.has("excuse", "wish")


def _minutes(cues: Cues) -> int | None:
    """The last length of time in the text, so that "5 o 10" is 10."""
    words, found = cues.words, None
    for index, word in enumerate(words):
        cue = cues.at(index)
        if cue and (fixed := [n for name, n in _FIXED_MINUTES.items() if cue.means(name)]):
            found = fixed[0]
        if not word.number or cue or word.in_question or ":" in word.gap:
            continue
        if cues.is_at(index + 1, "hours"):
            found = word.number * 60
        elif cues.is_at(index + 1, "minutes") or _is_bare_length(cues, index):
            found = word.number
    return found if found and found <= _MOST_MINUTES else None


def _is_bare_length(cues: Cues, index: int) -> bool:
    """Whether a number with no unit is minutes, and no door, code, time of day or distance."""
    words, word = cues.words, cues.words[index]
    after = words[index + 1] if cues.runs_on(index + 1) else None
    if after and (not cues.at(index + 1) or cues.is_at(index + 1, "distance")):
        return False
    if index == 0:
        return len(words) == 1 or (word.number or 0) > 2
    if words[index - 1].number is not None:
        return cues.is_at(index - 2, "in", "delay") and word.gap != "."
    if cues.is_at(index - 1, "in", "delay", "about"):
        return True
    return word.after_pause or cues.is_at(index - 1, *_COMING, "ok", "destination")
