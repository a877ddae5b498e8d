"""Splitting a whole name into first names and surnames."""

from acude.text import fold

# These belong with the word after them: "de la Cruz", "San Martín".
_PARTICLES = {"de", "del", "la", "las", "los", "san", "santa", "van", "von", "da", "dos", "di", "y"}


def split_name(name: str, *, surname_first: bool = False) -> tuple[str, str]:
    """Where there is no comma, three words or more are taken to hold two surnames."""
    if "," in name:
        last, _comma, first = (part.strip() for part in name.partition(","))
        return (first, last) if first else (last, "")
    parts: list[str] = []
    for word in name.split():
        if parts and fold(parts[-1].split()[-1]) in _PARTICLES:
            parts[-1] += f" {word}"
        else:
            parts.append(word)
    surnames = min(len(parts) - 1, 2)
    if surname_first:
        return " ".join(parts[surnames:]), " ".join(parts[:surnames])
    cut = len(parts) - surnames
    return " ".join(parts[:cut]), " ".join(parts[cut:])
