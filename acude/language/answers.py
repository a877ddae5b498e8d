"""Reading an answer to a page. What could be either is a doubt, and never a guess."""

from acude.language.meanings import Answer
from acude.language.phrases import Cue, Cues
from acude.language.vocabulary import Vocabulary

_MOST_MINUTES = 240
# With more unknown words than these, the text is about something else.
_STRAY_WORDS = 12
_STRAY_WORDS_IF_UNSURE = 4
_STRAY_WORDS_IF_WEAK = 2
_FIXED_MINUTES = {"quarter_hour": 15, "half_hour": 30, "one_hour": 60, "one_minute": 1}
_COMING = ("yes", "going", "direct")
_DOUBT = Answer(coming=None)


def read_answer(text: str, vocabulary: Vocabulary) -> Answer | None:
    cues = vocabulary.cues(text, "answers")
    words = cues.words
    if not words or len(cues.unknown) > _STRAY_WORDS:
        return None
    said = [cue for cue in cues.all if not _is_buried(cues, cue)]
    is_digit = words[0].number in (1, 2) and not words[0].in_question
    if is_digit and all(word.is_emoji or word.text == words[0].text for word in words):
        chosen, other = words[0].number == 1, _weigh(cues, said)
        is_agreed = other is None or other.coming is chosen or other.minutes
        return Answer(coming=chosen, generic=True) if is_agreed else _DOUBT
    # From "mentira" or "mejor" on, only what follows counts.
    for change in reversed(cues.named("change")):
        later = _weigh(cues, [cue for cue in said if cue.first >= change.first])
        if later and later.coming is not None and not later.generic:
            return later
    answer = _weigh(cues, said)
    # In "2 voy" the digit and the word disagree.
    if is_digit and answer and not answer.minutes and answer.coming is (words[0].number == 2):
        return _DOUBT
    return answer


def _is_buried(cues: Cues, cue: Cue) -> bool:
    """Whether a word only happens to be in a sentence, as in "el fuego pasó a la casa"."""
    if cue.end - cue.first > 1 or not cue.means(*_COMING, "no", "ok"):
        return False
    before, after = cues.unknown_around(cue)
    if cue.means("loose", "ok"):
        return before + after > cue.means("ok")
    return before > 1 and after > 0


def _weigh(cues: Cues, said: list[Cue]) -> Answer | None:
    stated = [cue for cue in said if not cues.is_asked(cue)]

    def named(*names: str) -> list[Cue]:
        return [cue for cue in stated if cue.means(*names)]

    minutes = _minutes(cues)
    unsure = _DOUBT if len(cues.unknown) <= _STRAY_WORDS_IF_UNSURE else None
    going = named(*_COMING)
    yes = [cue for cue in going if _is_plain_yes(cues, cue)]
    no, excuses = named("no"), named("excuse", "elsewhere")
    is_direct = any(cue.means("direct") for cue in yes)
    coming = Answer(coming=True, minutes=minutes, direct=is_direct)

    if named("doubt"):
        return _DOUBT if yes or no else unsure
    if yes and no:
        # "No alcanzo, voy directo" turns down only the station.
        return coming if is_direct and yes[-1].first > no[-1].first else _DOUBT
    if no:
        is_later = named("later", "delay") or (minutes and not excuses)
        is_partial = is_later or not any(_is_plain_no(cues, cue) for cue in no)
        return _DOUBT if is_partial else Answer(coming=False)
    if yes:
        is_overcome = (
            not excuses or minutes or named("but", "delay") or excuses[-1].end <= yes[-1].first
        )
        return coming if is_overcome and not named("not", "later", "elsewhere") else _DOUBT
    if excuses:
        is_mixed = (minutes and minutes < 60) or named("ok", "delay", "later", "detail")
        is_mixed = is_mixed or any(but.first >= excuses[0].end for but in named("but"))
        if is_mixed or cues.follows(excuses[0], "not") or max(cues.unknown_around(excuses[0])) > 3:
            return unsure
        return Answer(coming=False)
    if named("detail") and minutes and not going and not named("not"):
        return coming
    if named("regret") and named("not", "detail") and not going and not cues.unknown:
        return Answer(coming=False)
    if any(cue.means(*_COMING, "no", "detail", "later", "question") for cue in said):
        return unsure
    return _weigh_weak(cues, named("ok"), named("not"), minutes)


def _weigh_weak(cues: Cues, ok: list[Cue], nots: list[Cue], minutes: int | None) -> Answer | None:
    """An answer with no word of coming or staying: "ok", "no", "10 min"."""
    stray = len(cues.unknown)
    if nots and not (ok or minutes):
        # "No, tengo visitas" is a no, and "no hay agua" is not.
        is_alone = not cues.runs_on(nots[0].first) and not cues.runs_on(nots[0].end)
        is_no = not stray or (is_alone and stray <= _STRAY_WORDS_IF_UNSURE and not cues.has("but"))
        return Answer(coming=False, generic=True) if is_no else None
    if stray > _STRAY_WORDS_IF_WEAK:
        return None
    if nots:
        return _DOUBT
    if minutes and (not stray or cues.has("minutes", "delay")):
        return Answer(coming=True, minutes=minutes, generic=len(cues.words) == 1)
    if cues.has("delay"):
        return _DOUBT if stray else Answer(coming=True)
    if not ok or any(word.number is not None for word in cues.words):
        return None
    is_plain = not stray and not cues.has("but", "towards")
    return Answer(coming=True if is_plain else None, generic=True)


def _is_plain_yes(cues: Cues, cue: Cue) -> bool:
    """Whether it is not denied, and leads to no place or deed but the call: "voy al médico"."""
    if cues.follows(cue, "not", "someone_else", within=2):
        return False
    index = cue.end
    while cues.runs_on(index) and (following := cues.at(index)) and following.means("going"):
        index = following.end
    return not (cues.runs_on(index) and cues.is_at(index, "towards", "elsewhere"))


def _is_plain_no(cues: Cues, no: Cue) -> bool:
    """Whether it is about coming, unlike "no puedo abrir", and is not taken back by a "pero"."""
    if cues.runs_on(no.end) and not cues.at(no.end) and cues.words[no.end].is_infinitive:
        return False
    is_taken_back = any(but.first >= no.end for but in cues.named("but"))
    return not is_taken_back or cues.has("excuse", "wish")


def _minutes(cues: Cues) -> int | None:
    """The last length of time in the text, so that "5 o 10" is 10."""
    found = None
    for index, word in enumerate(cues.words):
        cue = cues.at(index)
        if cue and (fixed := [n for name, n in _FIXED_MINUTES.items() if cue.means(name)]):
            found = fixed[0]
        if cue or not word.number or word.in_question or ":" in word.gap:
            continue
        if cues.is_at(index + 1, "hours"):
            found = word.number * 60
        elif cues.is_at(index + 1, "minutes") or _is_bare_length(cues, index):
            found = word.number
    return found if found and found <= _MOST_MINUTES else None


def _is_bare_length(cues: Cues, index: int) -> bool:
    """Whether a number with no unit is minutes, and no door, code, time of day or distance."""
    words, word = cues.words, cues.words[index]
    if cues.runs_on(index + 1) and (not cues.at(index + 1) or cues.is_at(index + 1, "distance")):
        return False
    if index == 0:
        return len(words) == 1 or (word.number or 0) > 2
    if words[index - 1].number is not None:
        return cues.is_at(index - 2, "in", "delay") and word.gap != "."
    return word.after_pause or cues.is_at(
        index - 1, *_COMING, "in", "delay", "about", "ok", "destination"
    )
