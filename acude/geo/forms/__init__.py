"""How each country writes its addresses, read from the files beside this one.

All the files apply everywhere, since people move and maps cross borders. `common.toml` says what
each list means.
"""

import tomllib
from pathlib import Path
from typing import Any

FILES: dict[str, dict[str, Any]] = {
    path.stem: tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).parent.glob("*.toml"))
}


def listed(name: str) -> list[Any]:
    """One list of every file, joined."""
    return [entry for forms in FILES.values() for entry in forms.get(name, ())]


def word_set(name: str) -> frozenset[str]:
    return frozenset(word for entry in listed(name) for word in entry.split())


def spellings(name: str) -> dict[str, str]:
    """From each word of an entry to the entry's first."""
    return {word: entry.split()[0] for entry in listed(name) for word in entry.split()}
