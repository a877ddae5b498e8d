"""From a kind of emergency to the department's call types, by what their names speak of."""

from acude.language.vocabulary import KnownType, Vocabulary

# For each kind, what a call type's name should speak of, from the best fit to the last resort.
# A "!" asks for a name that speaks of nothing else.
_FITS = {
    "structure": ("fire structure", "structure !", "fire !"),
    "high_rise": ("structure high_rise", "fire structure", "structure !", "fire !"),
    "chemical_fire": ("fire structure hazmat", "fire structure", "structure !", "fire !"),
    "shack_fire": ("fire structure shack", "fire structure", "structure !", "fire !"),
    "public_fire": ("fire structure public", "fire structure", "structure !", "fire !"),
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
    "service": ("service", "rescue !"),
    "evacuation": ("evacuation", "service", "rescue !"),
    "bees": ("bees", "service", "rescue animal", "rescue !"),
}


def codes_for(kinds: list[str], text: str, vocabulary: Vocabulary) -> list[str]:
    """The department's code for each kind, and then any that fits one of them just as well."""
    if not kinds:
        return []
    about, details = vocabulary.spoken_of(text)
    found = [_best(_fitting(kind, vocabulary.call_types), about, details) for kind in kinds]
    ranked = [*(best[0] for best in found if best), *(best[-1] for best in found if best)]
    return list(dict.fromkeys(known.code for known in ranked))


def _fitting(kind: str, types: list[KnownType]) -> list[KnownType]:
    """The types of the best fit that the department has, without those that lie under another."""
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
            keys = {known.key for known in fitting}
            return [
                known
                for known in fitting
                if not any(known.key[:length] in keys for length in range(1, len(known.key)))
            ]
    return []


def _best(
    types: list[KnownType], about: frozenset[str], details: frozenset[str]
) -> list[KnownType]:
    """The type that the text bears out best, and a second if nothing in it tells them apart."""
    if len(types) < 2:
        return types
    shared = frozenset.intersection(*(known.about for known in types))
    borne_out = shared | about | {"special", "vehicle"}

    def distance(known: KnownType) -> tuple[int, int, bool]:
        return len(known.about - borne_out), -len(known.details & details), "special" in known.about

    first, second = sorted(
        types, key=lambda known: (distance(known), not known.is_usual, len(known.details))
    )[:2]
    return [first, second] if distance(first) == distance(second) else [first]
