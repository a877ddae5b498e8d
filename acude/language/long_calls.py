"""Reading what is said of going home, of a relief, and of taking a patient to hospital."""

from acude.language.meanings import LongCallAct, LongCallReport
from acude.language.units import named_units
from acude.language.vocabulary import Vocabulary


def read_long_call(text: str, vocabulary: Vocabulary) -> LongCallReport | None:
    cues = vocabulary.cues(text, "long_calls")
    found = [
        (act, cue)
        for act in LongCallAct
        for cue in cues.named(act)
        if not cues.follows(cue, "not", within=3) and not cues.is_asked(cue)
    ]
    if not found:
        return None
    act, cue = found[0]
    units = named_units(text, vocabulary)
    named = {index for unit in units for index in range(unit.first, unit.end)}
    others = [
        index
        for index in range(len(cues.words))
        if index not in named and not cues.is_at(index, "filler", act)
    ]
    after = [index for index in others if index >= cue.end]
    if act is LongCallAct.GOING_HOME:
        # "Me retiro del techo" is no going home, and "me retiro, estoy agotada" is.
        is_sure = all(cues.clause_of(i) != cues.clause_of(cue.first) for i in others)
    else:
        is_sure = len(others) == len(after)
    start = after[0] if after else len(cues.words)
    if act in (LongCallAct.TO_HOSPITAL, LongCallAct.AT_HOSPITAL):
        # The phrase's last word begins the place's name.
        start = cue.end - 1
    return LongCallReport(
        act=act,
        units=tuple(dict.fromkeys(unit.name for unit in units if unit.first < cue.first)),
        rest=text[cues.words[start].start :].strip() if start < len(cues.words) else "",
        sure=is_sure,
    )
