"""Telling that two names mean one thing, however each was spelt."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Generic, Protocol, TypeVar

from rapidfuzz.distance import OSA

from acude.imports.plan import Plan
from acude.imports.report import Record
from acude.text import fold, words


class _HasName(Protocol):
    @property
    def name(self) -> str: ...


T = TypeVar("T")
Named = TypeVar("Named", bound=_HasName)
Key = tuple[str, ...]

_ORDINALS = {
    word: str(number)
    for number, spellings in enumerate(
        (
            *("primera primero primer uno first i", "segunda segundo dos second ii"),
            *("tercera tercero tercer tres third iii", "cuarta cuarto cuatro fourth iv"),
            *(
                "quinta quinto cinco fifth",
                "sexta sexto seis sixth",
                "septima septimo setima siete",
            ),
            *("octava octavo ocho", "novena noveno nueve", "decima decimo diez"),
            *("undecima undecimo", "duodecima duodecimo"),
        ),
        1,
    )
    for word in spellings.split()
}
_TENS = {"decima": 10, "decimo": 10, "vigesima": 20, "vigesimo": 20}
_ORDINAL_ENDING = re.compile(
    r"(?<=\d)\.?(?:[ªº°]|(?:era?|r[ao]|d[ao]|t[ao]|m[ao]|v[ao]|n[ao]|st|nd|rd|th|a)\b)"
)
_STATION_WORDS = {
    *("compania", "cia", "cuartel", "estacion", "station", "company", "bomberos", "de", "n", "no"),
    *("nro", "numero"),
}
# Among more names than this, only a respelling is looked for.
_MOST_COMPARED = 2000
_UNIT_WORDS = {"unidad", "movil", "carro", "unit", "n", "no", "nro"}


def name_key(text: str) -> Key:
    """Its words and numbers, without case, accents, punctuation or leading zeros."""
    plain = re.sub(r"(?<=[^\W\d])['’´`.](?=[^\W\d])|(?<=\d)[.,]0$", "", text)
    parts = (part for word in words(plain) for part in re.findall(r"\d+|\D+", word))
    return tuple(part.lstrip("0") or "0" for part in parts) or (fold(text),)


def station_key(text: str) -> Key:
    """One key for "1ª Cía.", "PRIMERA" and "Compañía N° 1"."""
    said = re.sub(
        r"\b(decim[ao]|vigesim[ao])(?=[a-z])", r"\1 ", fold(_ORDINAL_ENDING.sub(" ", text.lower()))
    )
    key: list[str] = []
    tens = 0
    for word in name_key(said):
        if tens and word in _ORDINALS:
            key[-1] = str(tens + int(_ORDINALS[word]))
        elif word not in _STATION_WORDS:
            key.append(str(_TENS.get(word) or _ORDINALS.get(word, word)))
        tens = _TENS.get(word, 0)
    return tuple(key) or name_key(text)


def unit_key(text: str) -> Key:
    """One key for "B-1", "b 01" and "Unidad B1"."""
    key = name_key(text)
    return tuple(word for word in key if word not in _UNIT_WORDS or key[:1] == ("n",)) or key


def is_typo(one: Sequence[str], other: Sequence[str]) -> bool:
    """Whether they differ only by one slip, in a word of five letters or more."""
    if len(one) != len(other):
        return False
    differing = [(a, b) for a, b in zip(one, other, strict=True) if a != b]
    if len(differing) != 1:
        return False
    a, b = differing[0]
    return (a + b).isalpha() and max(len(a), len(b)) >= 5 and OSA.distance(a, b) == 1


def better_spelling(stored: str, given: str) -> str:
    """The file's, unless it is the stored one in capitals, or with its accents lost."""

    def care(text: str) -> int:
        return (not text.isupper() and not text.islower()) + (not text.isascii())

    return stored if name_key(stored) == name_key(given) and care(given) < care(stored) else given


class Namesakes(Generic[T]):
    """The things that a department has, to be found by a name as a file spells it."""

    def __init__(
        self,
        plan: Plan,
        topic: str,
        known: Mapping[str, T],
        key: Callable[[str], Key] = name_key,
        resembles: Callable[[Key, Key], bool] = is_typo,
    ) -> None:
        self._terms, self._topic = plan.report.terms, topic
        self._key, self._resembles = key, resembles
        self._things: dict[str, T] = {}
        self._by_key: dict[Key, str] = {}
        self._exact: dict[str, str] = {}
        self._spoken_for: set[str | None] = set()
        for name, thing in known.items():
            self.add(name, thing)

    def add(self, name: str, thing: T) -> None:
        self._things[name] = thing
        self._exact[fold(name)] = name
        self._by_key.setdefault(self._key(name), name)

    def reserve(self, names: Iterable[str]) -> None:
        """What one row of a list names outright, another row cannot mean."""
        self._spoken_for = set(map(self._plainly, names))

    def _plainly(self, name: str) -> str | None:
        return self._exact.get(fold(name)) or self._by_key.get(self._key(name))

    def find(self, name: str, row: int) -> T | None:
        """One that is only similar is asked about."""
        found = self._plainly(name)
        if found is None and len(self._by_key) <= _MOST_COMPARED:
            key = self._key(name)
            alike = {
                known: known
                for other, known in self._by_key.items()
                if known not in self._spoken_for and self._resembles(key, other)
            }
            found = self._terms.same_as(self._topic, name, alike, row=row)
        return None if found is None else self._things[found]


def matched(
    plan: Plan,
    records: Sequence[Record],
    known: Iterable[Named],
    key: Callable[[str], Key] = name_key,
    resembles: Callable[[Key, Key], bool] = is_typo,
) -> list[Named | None]:
    """For each record, the stored row of its `name`, whose spelling it keeps if that is better."""
    rows = {row.name: row for row in known}
    names = Namesakes(plan, "name", rows, key, resembles)
    names.reserve(record.values["name"] for record in records)
    found = [names.find(record.values["name"], record.number) for record in records]
    for record, row in zip(records, found, strict=True):
        if row:
            record.values["name"] = better_spelling(row.name, record.values["name"])
    return found
