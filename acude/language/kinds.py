"""From what a text tells to a kind of emergency, and from that to the department's call types."""

from collections.abc import Collection

from acude.language.vocabulary import KnownType, Vocabulary

# For each kind, what a call type's name should speak of, from the best fit to the last resort.
# A "!" asks for a name that speaks of nothing else.
_FITS = {
    "structure": ("fire structure", "structure !", "fire !"),
    "high_rise": ("structure high_rise", "fire structure", "structure !", "fire !"),
    "vehicle": ("fire vehicle", "vehicle !", "fire !"),
    "vegetation": ("fire vegetation", "vegetation", "fire rubbish", "fire !"),
    "rubbish": ("fire rubbish", "rubbish", "fire vegetation", "vegetation", "fire !"),
    "fire": ("fire !", "fire structure", "structure !"),
    "rekindle": ("rekindle", "fire structure", "fire !"),
    "electrical_fire": ("fire electrical", "electrical", "fire !", "fire structure"),
    "electrical": ("electrical", "service", "fire !"),
    "crash": ("crash", "rescue vehicle", "rescue !", "rescue person"),
    "aircraft": ("aircraft crash", "aircraft", "crash"),
    "gas": ("gas", "hazmat", "service", "evacuation"),
    "hazmat": ("hazmat", "gas", "service", "evacuation"),
    "explosion": ("explosion", "fire structure", "fire !"),
    "attack": ("attack", "explosion", "evacuation", "hazmat"),
    "lift": ("lift", "rescue person", "rescue !"),
    "person": ("rescue person", "rescue !"),
    "animal": ("rescue animal", "animal", "rescue !", "service"),
    "medical": ("medical", "rescue person", "rescue !"),
    "flood": ("flood", "collapse", "service", "evacuation", "rescue !"),
    "collapse": ("collapse", "rescue person", "rescue !", "flood"),
    "tree": ("tree", "service", "rescue !"),
    "bees": ("bees", "service", "rescue animal", "rescue !"),
}
_BURNING = ("structure", "vehicle", "vegetation", "rubbish", "electrical")
# Of several things that happen at once, the first here gives the call its type.
_WITHOUT_FIRE = (
    *("aircraft", "attack", "crash", "hazmat", "gas", "explosion", "collapse", "electrical"),
    *("flood", "bees", "lift"),
)
EVENTS = (
    *("fire", "smoke", "rekindle", "tree", "rescue", "trapped", "medical", "hurt", "accident"),
    *(kind for kind in _WITHOUT_FIRE if kind != "lift"),
)
_HIGH_RISE_FLOORS = 4


def kinds_told(told: list[str], *, floors: int = 0) -> list[str]:
    """The kinds that fit the cues of a text, which are given in its order. The best is first."""
    has = set(told).__contains__
    if has("rekindle"):
        return ["rekindle"]
    if has("fire") or has("smoke"):
        kinds = _fires(told)
        if has("crash") or has("aircraft"):
            return ["aircraft" if has("aircraft") else "crash", "vehicle"]
        if not has("fire") and (leak := [kind for kind in ("hazmat", "gas") if has(kind)]):
            return [*leak, *kinds][:2]
        is_high = floors >= _HIGH_RISE_FLOORS
        return ["high_rise" if kind == "structure" and is_high else kind for kind in kinds]
    if has("explosion") and has("wires"):
        return ["electrical"]
    if has("accident") and not any(map(has, ("home", "medical"))):
        return ["crash"]
    if has("fell") and has("vehicle") and not has("plant"):
        return ["crash"]
    if has("wires") and (has("fell") or has("faulty")) and not has("crash"):
        return ["electrical"]
    for kind in _WITHOUT_FIRE:
        if has(kind) and (
            kind != "lift" or has("trapped") or has("faulty") or has("rescue") or has("person")
        ):
            if kind in ("collapse", "flood") and has("trapped"):
                return [kind, "person"]
            return ["gas", "structure"] if kind == "gas" and has("explosion") else [kind]
    return _rescues(told)


def _fires(told: list[str]) -> list[str]:
    burning = ["electrical" if cue == "wires" else cue for cue in told]
    burning = list(dict.fromkeys(cue for cue in burning if cue in _BURNING))
    if not burning:
        burning = ["structure"] if {"venue", "indoors"} & set(told) else []
    if not burning and "plant" in told:
        burning = ["vegetation"]
    if burning[:1] == ["electrical"] and "structure" in burning:
        burning = ["structure", "electrical"]
    return ["electrical_fire" if k == "electrical" else k for k in burning[:2]] or ["fire"]


def _rescues(told: list[str]) -> list[str]:
    has = set(told).__contains__
    if has("tree") or (has("plant") and has("fell") and not has("person") and not has("animal")):
        return ["tree"]
    if has("structure") and has("fell") and not has("person") and not has("hurt"):
        if not has("animal") and not has("depth"):
            return ["collapse"]
    is_stuck = has("trapped") or has("rescue") or has("depth") and (has("fell") or has("animal"))
    if has("animal") and not has("hurt") and (is_stuck or has("aloft") or has("fell")):
        first = next(cue for cue in told if cue in ("animal", "person"))
        if first == "animal" or not has("trapped"):
            return ["animal"]
    if is_stuck:
        return ["person", "medical"] if has("medical") else ["person"]
    if has("medical") or has("hurt") or (has("fell") and has("person")) or has("accident"):
        return ["crash", "medical"] if has("vehicle") and has("hurt") else ["medical"]
    return []


def codes_for(kinds: list[str], stems: Collection[str], vocabulary: Vocabulary) -> list[str]:
    """The department's code for each kind. `stems` are the text's words, to settle a tie."""
    found = (_best_type(kind, stems, vocabulary.call_types) for kind in kinds)
    return list(dict.fromkeys(known.code for known in found if known))


def _best_type(kind: str, stems: Collection[str], types: list[KnownType]) -> KnownType | None:
    for fit in _FITS[kind]:
        needed = set(fit.split()) - {"!"}
        fitting = [
            known
            for known in types
            if (known.about == needed if "!" in fit else needed <= known.about)
            # "Estructural con materiales peligrosos" is for a fire, and not for a spill.
            and not ("structure" in known.about and kind in ("hazmat", "gas"))
        ]
        if fitting:
            return min(
                fitting,
                key=lambda known: (
                    len(known.about),
                    len(known.key),
                    -len(known.name_words.intersection(stems)),
                ),
            )
    return None
