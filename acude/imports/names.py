"""Splitting a whole name into first names and surnames."""

from collections.abc import Iterable

from acude.imports.vocabulary import given_names
from acude.text import fold, words

# These belong with the word after them: "de la Cruz", "San Martín".
_PARTICLES = {"de", "del", "la", "las", "los", "san", "santa", "van", "von", "da", "dos", "di", "y"}
# Where most people go by one surname.
_ONE_SURNAME = {"AR", "US", "CA", "GB", "AU", "NZ"}


def _parts(name: str) -> list[str]:
    parts: list[str] = []
    for word in name.split():
        if parts and fold(parts[-1].split()[-1]) in _PARTICLES:
            parts[-1] += f" {word}"
        else:
            parts.append(word)
    return parts


def _is_given(part: str) -> bool:
    """As "Juan" is, or the "del Carmen" of "María del Carmen"."""
    said = words(part)
    return bool(said) and said[-1] in given_names() and said[0] not in ("san", "santa")


def split_name(name: str, *, surname_first: bool = False, country: str = "") -> tuple[str, str]:
    """At the comma, or else where the usual given names end, or else by the country's custom."""
    if "," in name:
        last, _comma, first = (part.strip() for part in name.partition(","))
        return (first, last) if first else (last, "")
    parts = _parts(name)
    if len(parts) < 2:
        return " ".join(parts), ""
    customary = 1 if country in _ONE_SURNAME else 2

    def halves(surnames: int) -> tuple[list[str], list[str]]:
        if surname_first:
            return parts[surnames:], parts[:surnames]
        return parts[:-surnames], parts[-surnames:]

    def likelihood(surnames: int) -> tuple[int, int]:
        first, last = halves(surnames)
        # A surname that is also a given name is common, so of four words two stay surnames.
        is_usual = surnames == customary and len(first) == 2
        fits = (
            sum(1 if _is_given(part) else -1 for part in first) if any(map(_is_given, parts)) else 0
        )
        return fits + (is_usual and len(parts) > 3), -abs(len(last) - customary)

    first_names, last_names = halves(max(range(1, min(len(parts), 3)), key=likelihood))
    return " ".join(first_names), " ".join(last_names)


def are_surname_first(names: Iterable[str]) -> bool:
    """Whether more of a column's names end in a given name than begin with one."""
    ends = [(_is_given(p[0]), _is_given(p[-1])) for n in names if "," not in n and (p := _parts(n))]
    ending, beginning = ends.count((False, True)), ends.count((True, False))
    return ending > 2 * beginning and ending >= max(len(ends) / 3, 2)
