"""Reading an answer to a page. What could be either is a doubt, and never a guess."""

from acude.language.meanings import Answer
from acude.language.phrases import Cue, Cues
from acude.language.vocabulary import Vocabulary

_MOST_MINUTES = 240
# With more unknown words than these, the text is about something else.
_STRAY_WORDS = 12
_STRAY_WORDS_IF_UNSURE = 4
_STRAY_WORDS_IF_WEAK = 2
_STRAY_WORDS_AFTER = 2
# Someone who will take longer than this may well mean that they are not coming.
_LATE_MINUTES = 90
# How many words after "voy" may still say where to.
_REACH = 8
_FIXED_MINUTES = {"quarter_hour": 15, "half_hour": 30, "one_hour": 60, "one_minute": 1}
_COMING = ("yes", "going", "direct")
_AGAINST = ("not", "later", "another_day", "elsewhere", "someone_else")
_FAR = ("regret", "another_day", "journey")
_DENIALS = ("no", "not", "someone_else")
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

    # "Voy... mentira" takes back what was said, and puts nothing in its place.
    is_undone = any(all(one.first < cue.first for one in yes + no) for cue in named("undo"))
    # In "ni loco me lo pierdo" two noes make a yes.
    is_doubled = any(cues.follows(cue, *_DENIALS, within=3) for cue in named("staying"))
    if is_doubled or named("doubt") or (is_undone and (yes or no)):
        return _DOUBT if yes or no else unsure
    if yes and no and _is_given_up(cues, yes[-1], no[-1]):
        return Answer(coming=False)
    if yes and no:
        # "No alcanzo, voy directo" turns down only the station.
        return coming if is_direct and yes[-1].first > no[-1].first else _DOUBT
    if no:
        is_later = named("later", "delay") or (minutes and not excuses)
        is_partial = is_later or not any(_is_plain_no(cues, cue) for cue in no)
        return _DOUBT if is_partial else Answer(coming=False)
    if yes:
        return coming if _is_unhedged(cues, stated, yes[-1], minutes) else _DOUBT
    if excuses:
        return Answer(coming=False) if _is_whole_excuse(cues, excuses[0], minutes) else unsure
    if named("detail") and minutes and not going and not named("not"):
        return coming
    if named("regret") and named("not", "detail", "wish") and not going and not cues.unknown:
        return Answer(coming=False)
    if named("town") and named(*_FAR) and not (minutes or named("but", "delay", "not")):
        return Answer(coming=False)
    if any(cue.means(*_COMING, "no", "detail", "later", "question") for cue in said):
        return unsure
    return _weigh_weak(cues, named("ok"), named("not"), minutes)


def _is_given_up(cues: Cues, yes: Cue, no: Cue) -> bool:
    """Whether an apology and a last, plain no follow a yes: "voy... perdón, no puedo"."""
    is_sorry = any(yes.first < cue.first < no.first for cue in cues.named("regret"))
    return is_sorry and no.end == len(cues.words)


def _is_unhedged(cues: Cues, stated: list[Cue], yes: Cue, minutes: int | None) -> bool:
    """Whether nothing else in the text speaks against a yes."""
    # In "no he comido pero voy" the "no" is about something else.
    turn = max((cue.end for cue in cues.named("but") if cue.first < yes.first), default=0)
    if any(cue.means(*_AGAINST) and (cue.first >= turn or not cue.means("not")) for cue in stated):
        return False
    if minutes or cues.has("delay"):
        return (minutes or 0) <= _LATE_MINUTES
    if _may_be_reversed(cues, yes):
        return False
    # An excuse or an apology is overcome only by a yes that comes after it.
    return not any(
        cue.means("excuse", "regret", "wish") and cue.first > yes.first for cue in stated
    )


def _may_be_reversed(cues: Cues, yes: Cue) -> bool:
    """Whether words that are not understood stand where they could turn a yes round."""
    # "Salía pero me retuvieron", "si me relevan voy", "desde la luna llego".
    for turn in cues.named("but", "if", "since"):
        if turn.first > yes.first:
            reach = range(turn.end, len(cues.words))
        else:
            reach = range(0) if turn.means("but") else range(turn.end, yes.first)
        if any(index in reach for index in cues.unknown):
            return True
    if cues.has("laughter") and (cues.unknown or cues.has("excuse", "town")):
        return True
    # After a bare "voy" they may say anything: "voy volviendo de la costa".
    is_bare = not yes.means("yes", "direct") and not cues.has("destination")
    return sum(index >= yes.end for index in cues.unknown) > _STRAY_WORDS_AFTER - is_bare


def _is_whole_excuse(cues: Cues, excuse: Cue, minutes: int | None) -> bool:
    """Whether a reason stands for a no, with no sign that the person comes in spite of it."""
    later = [cue for cue in cues.all if cue.first >= excuse.end]
    last = max(cue.end for cue in cues.named("excuse", "elsewhere"))
    return not (
        (minutes and minutes <= _LATE_MINUTES)
        or cues.has("delay", "later", "hurry", "nearby")
        # "Sí, de viaje, disculpen" agrees to nothing.
        or (cues.has("ok") and not any(cue.means("regret") for cue in later))
        or any(cue.means("but", *_COMING) for cue in later)
        # "Estoy en el trabajo y rajo".
        or any(cue.means("and") and cue.end in cues.unknown for cue in later)
        or _is_denied(cues, excuse)
        or cues.follows(excuse, "someone_else", within=3)
        or cues.unknown_around(excuse)[0] > 3
        or sum(index >= last for index in cues.unknown) > _STRAY_WORDS_AFTER
    )


def _is_denied(cues: Cues, excuse: Cue) -> bool:
    """True for "no estoy ocupado" and "estaba ocupado", and false for "nop estoy ocupado"."""
    index = excuse.first
    while cues.runs_on(index) and (cues.is_at(index - 1, "being") or index - 1 in cues.unknown):
        index -= 1
    is_denial = cues.is_at(index - 1, "not", "was")
    is_exclaimed = cues.is_at(index - 1, "nope")
    return cues.runs_on(index) and is_denial and not is_exclaimed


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
        coming = Answer(coming=True, minutes=minutes, generic=len(cues.words) == 1)
        return coming if minutes <= _LATE_MINUTES and not cues.has("regret") else _DOUBT
    if cues.has("delay"):
        return _DOUBT if stray else Answer(coming=True)
    if cues.has("hurry") and not stray and not cues.has("but", "towards", "regret", "wish"):
        return Answer(coming=True, generic=True)
    if not ok or any(word.number is not None for word in cues.words):
        return None
    is_plain = not stray and not cues.has("but", "towards", "town", "regret", "wish", *_AGAINST)
    return Answer(coming=True if is_plain else None, generic=True)


def _is_plain_yes(cues: Cues, cue: Cue) -> bool:
    """Whether it is not denied, and leads to no place or deed but the call: "voy al médico"."""
    if cues.follows(cue, "not", "someone_else", within=2) or cues.follows(cue, "was", "quoted"):
        return False
    # A "no" counts though another phrase took it in, and an unknown short word in n- may be one.
    before = cues.words[cue.first - 1].text if cues.runs_on(cue.first) else ""
    is_like_no = cue.first - 1 in cues.unknown and before.startswith("n") and len(before) <= 5
    if before == "no" or is_like_no:
        return False
    # "Salí de Lima" and "voy de regreso" tell of some other journey.
    if cue.means("going") and cues.runs_on(cue.end) and cues.is_at(cue.end, "from"):
        return False
    for index in range(cue.end, cue.end + _REACH):
        if not cues.runs_on(index) or cues.is_at(index, "yes", "direct", "and"):
            break
        is_named = cues.runs_on(index + 1) and cues.words[index + 1].number is None
        if cues.is_at(index, "elsewhere", "town") or (cues.is_at(index, "towards") and is_named):
            return False
    return True


def _is_plain_no(cues: Cues, no: Cue) -> bool:
    """Whether it is about coming, unlike "no puedo abrir", and is not taken back by a "pero"."""
    after = no.end + cues.is_at(no.end, "towards")
    is_other = cues.runs_on(after) and not cues.at(after) and cues.words[after].is_infinitive
    if (is_other and not cues.has("excuse")) or (
        cues.runs_on(no.end) and cues.is_at(no.end, "manner")
    ):
        return False
    is_taken_back = any(cue.first >= no.end for cue in cues.named("but", "there"))
    return not is_taken_back or any(cue.first >= no.end for cue in cues.named("excuse", "wish"))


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
