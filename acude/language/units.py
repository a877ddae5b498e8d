"""Finding the units that a text names: "B-1", "la b1", "be uno", "bomba 1"."""

from typing import NamedTuple

from acude.language.phrases import Cue, Cues
from acude.language.vocabulary import Vocabulary, code_key


class Named(NamedTuple):
    name: str
    first: int
    end: int


def named_units(text: str, vocabulary: Vocabulary) -> list[Named]:
    cues = vocabulary.cues(text, "unit_names")
    found = []
    for cue in cues.all:
        if names := cue.values("unit:"):
            # A unit called "12" is named only at the start, or as "móvil 12".
            if cues.words[cue.first].number is None or cue.first == 0:
                found.append(Named(names[0], cue.first, cue.end))
        elif name := _numbered(cues, cue, vocabulary):
            found.append(Named(name, cue.first, cue.end + 1))
    return [unit for unit in found if not _is_part_of_a_figure(cues, unit)]


def types_of(cue: Cue, vocabulary: Vocabulary) -> list[str]:
    """The department's unit types that a word such as "cisterna" stands for."""
    kinds = (code for kind in sorted(cue.names) for code in vocabulary.unit_types.get(kind, ()))
    return [*cue.values("type:"), *kinds]


def _numbered(cues: Cues, cue: Cue, vocabulary: Vocabulary) -> str | None:
    """The one unit that a kind of vehicle or a spelled letter, and then a number, can be."""
    if not cues.runs_on(cue.end) or (number := cues.words[cue.end].number) is None:
        return None
    keys = {name: code_key(name) for name in vocabulary.local.units}
    fitting = [name for name, key in keys.items() if key[-1:] == (str(number),)]
    letters = [*cue.values("letter_"), *(code.lower() for code in types_of(cue, vocabulary))]
    if cue.means("vehicle") and len(fitting) == 1:
        return fitting[0]
    fitting = [name for name in fitting if keys[name][0] in letters]
    return fitting[0] if len(fitting) == 1 else None


def _is_part_of_a_figure(cues: Cues, unit: Named) -> bool:
    """Whether its number runs on, as in "B-1-2" or in the code "6-3"."""
    following = cues.words[unit.end : unit.end + 1]
    return any(word.gap in ("-", ".") and word.number is not None for word in following)
