"""What a call tells besides its type and place: who is in danger, the floor, a phone."""

import re

from acude.language.kinds import BUILDING_FIRES
from acude.language.phrases import Cue, Cues
from acude.language.places import Place

_PHONE = re.compile(
    r"(?<![\w.,/#-])(?:\+\d{1,3}[ -]?)?(?:\(\d{1,4}\) ?)?\d(?:[ -]?\d){6,12}(?![\w/]|[.,]\d)"
)
_ORDINALS = tuple(f"ordinal_{number}" for number in range(1, 11))
_HIGHEST_FLOOR = 70
# A larger number before "heridos" is the door of the address.
_MOST_PEOPLE = 30
_MOST_MENTIONS = 4


def phone_in(text: str, cues: Cues, taken: set[int]) -> str:
    """The first phone number, whose words are added to `taken`."""
    for found in _PHONE.finditer(text):
        indexes = [
            i for i, word in enumerate(cues.words) if found.start() <= word.start < found.end()
        ]
        if not indexes or "#" in cues.words[indexes[0]].gap:
            continue
        is_announced = "+" in found[0] or any(
            cues.is_at(indexes[0] - n, "phone") for n in (1, 2, 3)
        )
        groups = [cues.words[index].text for index in indexes]
        # In "Prat 450 987654321" the door comes first.
        if not is_announced and len(groups[-1]) >= 8 and len(groups[0]) > 1:
            taken.add(indexes[-1])
            return groups[-1]
        if is_announced or (len("".join(groups)) >= 8 and max(map(len, groups)) >= 3):
            taken.update(indexes)
            return found[0]
    return ""


def floor_in(text: str, cues: Cues, taken: set[int]) -> tuple[str, int]:
    """The floor that it happens on, and the most floors that the building is known to have."""
    floor, highest = "", 0
    for cue in cues.named("floor", "floors", "named_floor"):
        if cue.means("named_floor"):
            floor = floor or cues.cut(text, cue.first, cue.end)
            continue
        for index in _beside_floor(cues, cue):
            if (number := _number_at(cues, index)) and number < _HIGHEST_FLOOR:
                taken.update(range(min(index, cue.first), max(index + 1, cue.end)))
                highest = max(highest, number)
                floor = floor or (str(number) if cue.means("floor") else "")
                break
    # "Edificio de 5 pisos con fuego en el tercero".
    alone = [cue for cue in cues.named(*_ORDINALS) if cues.follows(cue, "at", within=2)]
    if highest and alone and not floor:
        floor = str(_number_at(cues, alone[0].first))
        taken.add(alone[0].first)
    return floor, highest


def _beside_floor(cues: Cues, cue: Cue) -> list[int]:
    """Where its number may be, the likelier first: "2do piso", "piso 2", "2 pisos"."""
    before = cue.first - 1 - cues.is_at(cue.first - 1, "ordinal_ending")
    sides = [before] if cues.runs_on(cue.first) and before >= 0 else []
    if cue.means("floor") and cues.runs_on(cue.end):
        is_ordinal = before < cue.first - 1 or cues.is_at(before, *_ORDINALS)
        sides.insert(len(sides) if is_ordinal else 0, cue.end)
    return sides


def _number_at(cues: Cues, index: int) -> int | None:
    ordinal = (number for number, name in enumerate(_ORDINALS, 1) if cues.is_at(index, name))
    return cues.words[index].number or next(ordinal, None)


def danger_in(text: str, cues: Cues, told: list[Cue], kinds: list[str]) -> str:
    """The words that say who is trapped, hurt or inside."""
    people = [cue for cue in told if cue.means("person")]
    spans: list[list[int]] = []
    for sign in sorted(_signs(cues, told, people, kinds), key=lambda cue: cue.first)[:20]:
        near = [sign] + [
            cue
            for cue in people
            if abs(sign.first - cue.first) <= 5
            and cues.clause_of(cue.first) == cues.clause_of(sign.first)
        ]
        first, end = min(cue.first for cue in near), max(cue.end for cue in near)
        first -= _is_counted(cues, first)
        if spans and first <= spans[-1][1] + 1:
            spans[-1][1] = max(end, spans[-1][1])
        else:
            spans.append([first, end])
    return ", ".join(" ".join(cues.cut(text, *span).split()) for span in spans[:_MOST_MENTIONS])


def _signs(cues: Cues, told: list[Cue], people: list[Cue], kinds: list[str]) -> list[Cue]:
    def named(*names: str) -> list[Cue]:
        return [cue for cue in told if cue.means(*names) and not cues.is_asked(cue)]

    if kinds == ["animal"]:
        return []
    signs = named("hurt", "medical", "victim")
    # Cables hang and cars get stuck, too.
    is_a_thing = not people and (named("animal") or kinds[:1] in (["electrical"], ["tree"]))
    signs += [] if is_a_thing and "crash" not in kinds else named("trapped")
    if people:
        signs += named("rescue", "exposed")
    if not cues.has("all_out") and kinds[:1] != ["bees"]:
        signs += [
            cue
            for cue in named("inside")
            # In "hay feligreses adentro" the unknown word is likely to be people.
            if people
            or cue.means("still_inside")
            or (cue.first - 1 in cues.unknown and cues.follows(cue, "there_is", within=3))
        ]
        signs += [
            c for c in people if c.means("frail") and cues.follows(c, "with", "there_is", within=3)
        ]
    if kinds[:1] in (["person"], ["lift"], ["medical"], ["flood"]) and people:
        signs += named("fell", "rescue", "depth", "aloft")[:1]
        return signs or ([] if kinds == ["flood"] else people[:1])
    if kinds[:1] == ["crash"]:
        signs += named("struck") + (named("fell") if people else [])
    if kinds[:1] == ["collapse"] and people:
        signs += named("aloft")
    if kinds and kinds[0] in (*BUILDING_FIRES, "collapse") and not cues.has("all_out"):
        signs += [cue for cue in people if cues.follows(cue, "there_is", within=2)]
    return signs


def _is_counted(cues: Cues, first: int) -> bool:
    if not cues.runs_on(first):
        return False
    number = cues.words[first - 1].number
    is_count = number is not None and number < _MOST_PEOPLE and not cues.is_at(first - 2, "street")
    return is_count or cues.is_at(first - 1, "some")


def landmark_in(text: str, cues: Cues, found: list[Place], best: Place | None) -> str:
    """A second place, by which the first can be found: "frente al hospital"."""
    for place in found:
        is_named = cues.is_at(place.first, "venue", "spot") and place.score > 2
        if best and not best.first <= place.first < best.end and (place.is_landmark or is_named):
            near = [cue.first for cue in cues.named("near") if 0 <= place.first - cue.end <= 2]
            return cues.cut(text, min([place.first, *near]), place.end)
    return ""
