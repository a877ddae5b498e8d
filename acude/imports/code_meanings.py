"""Judging rows of a radio code table: which are call types, and which have changed meaning."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from difflib import SequenceMatcher

from acude.text import words

_EMERGENCY = re.compile(
    r"\b(incendio|fuego|amago|llamado (a|por|de|estruct)|rescate (de|en|vehic|animal)|salvamento"
    r"|accidente|choque|colision|volcamiento|atropello|derrame|fuga|emanacion|escape de gas"
    r"|explosion|inundacion|derrumbe|pastizal|materiales peligrosos|hazmat|simulacro"
    r"|fire|rescue|crash|collision|spill|leak|flood)"
)
_RADIO_TRAFFIC = re.compile(
    r"\b(en el lugar|(fuera de|en) servicio$|(en|a|al) (su |el )?cuartel$|disponible$|se retira"
    r"|en camino|situacion controlada|material mayor|frecuencia|repita|indique|dirijase"
    r"|on scene|en route|(out of|in) service$|available$|in quarters|under control|say again)"
)


def radio_codes(meanings: Mapping[str, str], known: Collection[str]) -> set[str]:
    """The keys, among those of a file, that are statuses and orders, and not call types.

    A table numbers like with like, so a family (the first number) is judged as a whole: it holds
    call types if the department's are in it, or if most of its rows describe emergencies.
    """
    texts = {key: " ".join(words(meaning)) for key, meaning in meanings.items()}
    families = defaultdict[str, list[str]](list)
    for key in texts:
        families[_family(key)].append(key)
    of_calls = {_family(key) for key in known} - {""}
    of_calls |= {
        family
        for family, keys in families.items()
        if family and sum(bool(_EMERGENCY.search(texts[key])) for key in keys) * 2 >= len(keys)
    }
    sounds_like_radio = {
        key
        for key, text in texts.items()
        if _RADIO_TRAFFIC.search(text) and not _EMERGENCY.search(text)
    }
    # Without one plain status in it, the file is taken to be all call types.
    if not sounds_like_radio:
        return set()
    return {
        key
        for key in texts
        if (_family(key) and _family(key) not in of_calls)
        or (key in sounds_like_radio and len(texts[key].split()) <= 6)
    }


def _family(key: str) -> str:
    first, dash, _rest = key.partition("-")
    return first if dash and first.isdecimal() else ""


def has_keyword(meaning: str, keywords: Iterable[str]) -> bool:
    said = words(meaning)
    return any(
        all(any(word.startswith(start) for word in said) for start in words(keyword))
        for keyword in keywords
    )


def is_same_wording(old: str, new: str) -> bool:
    """But for spelling and punctuation. A changed figure is a changed meaning."""
    before, after = words(old), words(new)
    return len(before) == len(after) and all(
        a == b
        or (a.isalpha() and min(len(a), len(b)) > 5 and SequenceMatcher(None, a, b).ratio() > 0.85)
        for a, b in zip(before, after, strict=True)
    )
