"""Reading what a request asks for: "dos bombas y una cisterna", "ambulancia", "segunda alarma"."""

from typing import Literal

from acude.language.meanings import Wanted
from acude.language.phrases import Cue, Cues
from acude.language.units import named_units, types_of
from acude.language.vocabulary import Vocabulary

AGENCIES = ("police", "ambulance", "electricity", "gas", "water", "investigators")
ALARMS: tuple[Literal["general", "station", "alarm"], ...] = ("general", "station", "alarm")
_MOST_OF_A_TYPE = 9
_AND = ("y", "e", "and")


def read_wanted(text: str, vocabulary: Vocabulary) -> Wanted:
    """Whatever is turned down, as in "no la cisterna", is left out."""
    cues, vehicles = vocabulary.cues(text, "scene"), vocabulary.cues(text, "unit_names")
    start = _start_of_request(cues)
    units = [unit for unit in named_units(text, vocabulary) if unit.first >= start]
    named = {index for unit in units for index in range(unit.first, unit.end)}

    def is_wanted(cue: Cue) -> bool:
        is_refused = cues.follows(cue, "not", within=3)
        return cue.first >= start and cue.first not in named and not is_refused

    types = [
        code
        for cue in vehicles.all
        if is_wanted(cue) and not cues.is_at(cue.first, *AGENCIES, "purpose")
        for code in _types(vehicles, cue, vocabulary)[:1] * _how_many(cues, cue)
    ]
    # To ask for water is to ask for a tanker.
    tankers = vocabulary.unit_types.get("tanker", [])
    if not set(tankers) & set(types) and any(
        is_wanted(cue) and not cues.is_at(cue.first, "water", "purpose")
        for cue in vehicles.named("water")
    ):
        types += tankers[:1]
    asked = {name for cue in cues.all if is_wanted(cue) for name in cue.names}
    agencies = tuple(name for name in AGENCIES if name in asked)
    alarm = next((name for name in ALARMS if name in asked), None)
    is_all = not (types or agencies or alarm or units)
    if is_all and not cues.unknown:
        alarm = next((name for name in ALARMS if f"bare_{name}" in asked), None)
        alarm = "station" if "to_station" in asked and len(cues.words) == 1 else alarm
    return Wanted(
        unit_types=tuple(types),
        units=tuple(dict.fromkeys(unit.name for unit in units)),
        people="people" in asked
        or (is_all and not asked.isdisjoint(("reinforcements", "support"))),
        alarm=alarm,
        agencies=agencies,
    )


def _start_of_request(cues: Cues) -> int:
    """Where the asking begins: in "hay gente, manden agua" nobody wants people."""
    asks = cues.named("ask")
    is_last = bool(asks) and all(
        cues.is_at(i, "filler", "more") for i in range(asks[0].end, len(cues.words))
    )
    return min(cue.first for cue in cues.named("ask", *ALARMS)) if asks and not is_last else 0


def _types(vehicles: Cues, cue: Cue, vocabulary: Vocabulary) -> list[str]:
    """A "carro" is a pump, unless its kind follows, as in "carro de rescate"."""
    if cue.means("vehicle", "pump") and vehicles.runs_on(cue.end):
        for index in (cue.end, cue.end + 1):
            if not vehicles.runs_on(index) or vehicles.words[index].text in _AND:
                break
            if (kind := vehicles.at(index)) and not (kind.values("letter_") or kind.means("water")):
                return []
    codes = [] if cue.means("water") else types_of(cue, vocabulary)
    if not codes and cue.means("aerial", "vehicle"):
        return vocabulary.unit_types.get("ladder" if cue.means("aerial") else "pump", [])
    return codes


def _how_many(cues: Cues, cue: Cue) -> int:
    for index in range(cue.first - 1, max(cue.first - 4, -1), -1):
        if cues.words[index].text in _AND or not cues.runs_on(index + 1):
            break
        if number := cues.words[index].number:
            return min(number, _MOST_OF_A_TYPE)
    return 1
