"""What the words in a file mean: ranks, states and sorts of vehicle. They are data, in `words/`."""

import re
import tomllib
from enum import StrEnum
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from acude.errors import InvalidError
from acude.people.roles import Role, in_order, parse_roles
from acude.text import words

_FOLDER = Path(__file__).parent / "words"
# "CBP" follows every rank in Peru, and "BV" some in Argentina.
_SUFFIXES = re.compile(r" (cbp|bv)\b")
_RANK_FILLER = {
    *("y", "e", "and", "a", "o", "de", "del", "la", "activo", "activa", "honorario", "honoraria"),
    *("primer", "primero", "primera", "segundo", "segunda", "tercer", "tercero", "tercera"),
}


class State(StrEnum):
    WORKING = "working"
    BROKEN = "broken"
    UNKNOWN = "unknown"
    RETIRED = "retired"


_MARKS = {**dict.fromkeys("✓✔✅☑", State.WORKING), **dict.fromkeys("✗✘✖❌⛔", State.BROKEN)}


@cache
def _data(name: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


@cache
def given_names() -> frozenset[str]:
    return frozenset((_FOLDER / "given_names.txt").read_text(encoding="utf-8").split())


@cache
def _any_of(*groups: str) -> re.Pattern[str]:
    patterns = (pattern for group in groups for pattern in _data("states")[group])
    return re.compile(rf"\b(?:{'|'.join(sorted(patterns, key=len, reverse=True))})\b")


def _said(text: str) -> str:
    return " ".join(words(text))


@lru_cache(maxsize=1000)
def state_of(text: str) -> State | None:
    """None if the words are not known."""
    said = _said(re.sub(r"^([01])[.,]0+$", r"\1", text))
    if text.strip("\ufe0f") in _MARKS:
        return _MARKS[text.strip("\ufe0f")]
    if not said or _any_of("unknown").fullmatch(said):
        return State.UNKNOWN
    if _any_of("retired").search(said):
        return State.RETIRED
    works, rest = _any_of("working").search(said), _any_of("working", "neutral").sub("", said)
    if works and not rest.strip():
        return State.WORKING
    if _any_of("faults", "broken").search(said) or _any_of("denials").fullmatch(rest.strip()):
        return State.BROKEN
    return None


def tells_of_fault(remark: str) -> bool:
    return bool(_any_of("faults").search(_said(remark)))


def is_about_paint(text: str) -> bool:
    return bool(_any_of("paint").search(_said(text)))


@cache
def _ranks(country: str) -> list[tuple[str, str]]:
    """Each with its role, the longest first."""
    tables = (_data("ranks")["everywhere"], _data("ranks").get(country, {}))
    found = {rank: role for table in tables for role, ranks in table.items() for rank in ranks}
    return sorted(found.items(), key=lambda item: -len(item[0]))


@lru_cache(maxsize=1000)
def roles_of(title: str, country: str) -> list[str] | None:
    """None if any of its words is not known: a "jefe de cocina" is no chief."""
    rest, roles = _SUFFIXES.sub("", f" {_said(title)} "), []
    for rank, role in _ranks(country):
        if f" {rank} " in rest:
            rest = rest.replace(f" {rank} ", " ")
            roles.append(Role(role).value)
    if left := [word for word in rest.split() if word not in _RANK_FILLER and word.isalpha()]:
        try:
            roles += parse_roles(" ".join(left))
        except InvalidError:
            return None
    return in_order(roles) or None


def sort_of_vehicle(text: str) -> str | None:
    said = " ".join(re.sub(r"^auto(?=\w{4})|s$", "", word) for word in words(text))
    for sort, names in _data("unit_types").items():
        if any(re.search(rf"\b{re.sub(r's(?= |$)', '', name)}\b", said) for name in names):
            return sort
    return None
