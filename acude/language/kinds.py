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
_BURNING = {
    **{kind: kind for kind in ("structure", "vehicle", "vegetation", "rubbish")},
    **{"wires": "electrical_fire", "electrical": "electrical_fire"},
}
# Of several things that happen at once, the first here gives the call its type.
_WITHOUT_FIRE = (
    *("aircraft", "attack", "crash", "hazmat", "gas", "explosion", "collapse", "electrical"),
    *("flood", "bees"),
)
EVENTS = (
    *("fire", "smoke", "rekindle", "tree", "rescue", "trapped", "medical", "hurt", "accident"),
    *_WITHOUT_FIRE,
)
_HIGH_RISE_FLOORS = 4


def kinds_told(told: list[str], *, floors: int = 0) -> list[str]:
    """The kinds that fit the cues of a text, which are given in its order. The best is first."""

    def has(*names: str) -> bool:
        return any(name in told for name in names)

    if has("rekindle"):
        return ["rekindle"]
    if has("fire", "smoke"):
        if has("crash", "aircraft"):
            return ["aircraft" if has("aircraft") else "crash", "vehicle"]
        leaks = [] if has("fire") else [kind for kind in ("hazmat", "gas") if has(kind)]
        is_high = floors >= _HIGH_RISE_FLOORS
        return leaks + ["high_rise" if k == "structure" and is_high else k for k in _fires(told)]
    if has("wires") and has("explosion", "fell", "faulty") and not has("crash", "gas"):
        return ["electrical"]
    if has("accident") and not has("home", "medical", "aircraft", "hazmat"):
        return ["crash"]
    if has("fell") and has("vehicle") and not has("plant", "tree", "structure", "collapse"):
        return ["crash"]
    if kind := next((kind for kind in _WITHOUT_FIRE if has(kind)), None):
        if kind in ("collapse", "flood") and has("trapped"):
            return [kind, "person"]
        return ["gas", "structure"] if kind == "gas" and has("explosion") else [kind]
    if has("lift") and has("trapped", "faulty", "rescue", "person"):
        return ["lift"]
    # Dispatchers say only "pastizal" or "estructural".
    return _rescues(told) or (_fires(told) if has("burns") else [])


def _fires(told: list[str]) -> list[str]:
    """What burns is what is named first. With nothing named, it could be a house or grass."""
    burning = list(dict.fromkeys(_BURNING[cue] for cue in told if cue in _BURNING))
    if burning[:1] == ["electrical_fire"] and "structure" in burning:
        return ["structure", "electrical_fire"]
    if burning:
        return burning[:2]
    if "venue" in told or "indoors" in told or ("inside" in told and "person" in told):
        return ["structure"]
    return ["vegetation"] if "plant" in told else ["fire", "structure", "vegetation"]


def _rescues(told: list[str]) -> list[str]:
    def has(*names: str) -> bool:
        return any(name in told for name in names)

    if has("tree") or (has("plant") and has("fell") and not has("person", "animal")):
        return ["tree", "person"] if has("trapped", "hurt") else ["tree"]
    if has("structure") and has("fell") and not has("animal", "depth"):
        is_a_fall = has("person") and told.index("person") < told.index("structure")
        if not is_a_fall and not has("aloft"):
            return ["collapse"]
    is_stuck = has("trapped", "rescue") or (has("depth") and has("fell", "animal", "person"))
    if has("animal") and not has("bitten"):
        is_first = not has("person") or told.index("animal") < told.index("person")
        is_in_trouble = is_stuck or has("aloft", "fell", "wild", "hurt")
        if is_in_trouble and (is_first or not has("trapped", "hurt")):
            return ["animal"]
    if is_stuck or (has("aloft") and has("person") and not has("fell")):
        return ["person", "medical"] if has("medical") else ["person"]
    if has("medical", "hurt", "accident") or (has("fell") and has("person")):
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
