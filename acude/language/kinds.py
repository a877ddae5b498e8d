"""From what a text tells to a kind of emergency."""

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
BUILDING_FIRES = ("structure", "high_rise", "chemical_fire", "shack_fire", "public_fire")
_HIGH_RISE_FLOORS = 4


def kinds_told(told: list[str], *, floors: int = 0) -> list[str]:
    """The kinds that fit the cues of a text, which are given in its order. The best is first."""

    def has(*names: str) -> bool:
        return any(name in told for name in names)

    if has("rekindle"):
        return ["rekindle"]
    is_afloat = has("boat") and has("crash", "collapse", "faulty", "trapped") and not has("fire")
    if is_afloat or (has("plunged") and has("person") and not has("vehicle")):
        return ["person"]
    if has("plunged") and has("animal") and not has("vehicle"):
        return ["animal"]
    if has("fire", "smoke"):
        if has("crash", "aircraft"):
            return ["aircraft" if has("aircraft") else "crash", "vehicle"]
        leaks = [] if has("fire") else [kind for kind in ("hazmat", "gas") if has(kind)]
        fires = _fires([*told, "indoors"] if floors else told)
        return leaks + [_building(told, floors) if kind == "structure" else kind for kind in fires]
    is_live = has("explosion", "fell", "faulty") and not has("crash", "gas", "animal")
    if has("wires") and is_live:
        return ["electrical"]
    if has("accident") and not has("home", "medical", "aircraft", "hazmat"):
        return ["crash"]
    is_hit = has("plant", "tree", "structure", "collapse", "fixture", "flood", "animal")
    if has("fell") and has("vehicle") and not is_hit:
        return ["crash"]
    if kind := next((kind for kind in _WITHOUT_FIRE if has(kind)), None):
        if kind == "flood" and has("swept"):
            return ["person", kind]
        if kind in ("collapse", "flood") and has("trapped"):
            return [kind, "person"]
        return ["gas", "structure"] if kind == "gas" and has("explosion") else [kind]
    if has("lift") and has("trapped", "faulty", "rescue", "person"):
        return ["lift"]
    # Dispatchers say only "pastizal" or "estructural".
    if kinds := _rescues(told) or (_fires(told) if has("burns") else []):
        return kinds
    if has("fixture") and has("fell", "faulty"):
        return ["service"]
    return [kind for kind in ("evacuation", "service", "animal") if has(kind)][:1]


def _fires(told: list[str]) -> list[str]:
    """What burns is what is named first. With nothing named, it could be a house or grass."""
    burning = list(dict.fromkeys(_BURNING[cue] for cue in told if cue in _BURNING))
    if burning[:1] == ["electrical_fire"] and "structure" in burning:
        return ["structure", "electrical_fire"]
    if burning:
        return burning[:2]
    if "venue" in told or "indoors" in told or ("inside" in told and "person" in told):
        return ["structure"]
    return (
        ["vegetation"]
        if "plant" in told or "outdoors" in told
        else ["fire", "structure", "vegetation"]
    )


def _building(told: list[str], floors: int) -> str:
    """Some lists have a type for each sort of building on fire."""
    if "hazmat" in told and "fire" in told:
        return "chemical_fire"
    if floors >= _HIGH_RISE_FLOORS:
        return "high_rise"
    if "shack" in told:
        return "shack_fire"
    return "public_fire" if "venue" in told and "structure" not in told else "structure"


def _rescues(told: list[str]) -> list[str]:
    def has(*names: str) -> bool:
        return any(name in told for name in names)

    if has("tree") or (has("plant") and has("fell", "faulty") and not has("person", "animal")):
        return ["tree", "person"] if has("trapped", "hurt") else ["tree"]
    if has("fixture") and not has("person", "animal", "hurt"):
        return []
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
    if has("trapped") and told.count("vehicle") > 1:
        return ["crash", "person"]
    if is_stuck or (has("aloft") and has("person") and not has("fell")):
        if has("choking"):
            return ["medical"]
        return ["person", "medical"] if has("medical") else ["person"]
    if has("medical", "hurt", "accident") or (has("fell") and has("person")):
        return ["crash", "medical"] if has("vehicle") and has("hurt") else ["medical"]
    return []
