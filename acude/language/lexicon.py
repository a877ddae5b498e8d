"""A language's words, loaded from the files in `words/`. docs/words.md gives their format."""

import re
import tomllib
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

from acude.language.phrases import Phrasebook, expand
from acude.language.spelling import Speller, plain, sound

FOLDER = Path(__file__).parent / "words"
TOPICS = (
    *("answers", "cries", "calls", "type_names", "type_details", "unit_names", "scene"),
    *("everyday", "long_calls", "labels"),
)


@dataclass(frozen=True)
class Lexicon:
    speller: Speller
    books: dict[str, Phrasebook]


@cache
def read_file(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8-sig"))


def files_of(language: str) -> list[Path]:
    return [FOLDER / "any.toml", *sorted((FOLDER / language).glob("*.toml"))]


@cache
def spoken_numbers() -> dict[str, int]:
    """The words for numbers, in every language."""
    tables = (read_file(path).get("numbers", {}) for path in sorted(FOLDER.rglob("*.toml")))
    return {plain(word): number for table in tables for word, number in table.items()}


def _rank(path: Path, country: str) -> int:
    """Every country's words are understood. Where they clash, one's own country is right."""
    if not path.stem.isupper():
        return 1
    return 2 if path.stem == country else 0


def _form(word: str, language: str) -> str:
    if word.startswith("<"):
        return word
    if word.endswith("*"):
        # A beginning sounds as it does before a vowel, and "oo" would be heard as one.
        beginning = plain(word[:-1])
        return sound(beginning + ("a" if beginning.endswith("o") else "o"), language)[:-1] + "*"
    return sound(plain(word), language)


def _listed(phrases: str) -> list[str]:
    return [phrase.strip() for phrase in re.split(r"[,\n]", phrases) if phrase.strip()]


@lru_cache(maxsize=32)
def lexicon_for(language: str, country: str) -> Lexicon:
    form_of = cache(partial(_form, language=language))
    books = {topic: Phrasebook() for topic in TOPICS}
    known: set[str] = set()
    sets = defaultdict[str, list[str]](list)
    short: dict[str, str] = {}
    numbers: dict[str, int] = {}
    for path in files_of(language):
        content, rank = read_file(path), _rank(path, country)
        for name, members in content.get("sets", {}).items():
            sets[f"<{name}>"] += map(form_of, _listed(members))
        for whole, forms in content.get("short", {}).items():
            short.update(dict.fromkeys(map(plain, _listed(forms)), plain_words(whole)))
        numbers |= {plain(word): number for word, number in content.get("numbers", {}).items()}
        for topic, book in books.items():
            for name, phrases in content.get(topic, {}).items():
                for phrase in _listed(phrases):
                    for wording in expand(phrase, form_of):
                        book.add(wording, name, rank)
                        known.update(wording)
    return Lexicon(Speller(language, known=known, sets=sets, short=short, numbers=numbers), books)


def plain_words(phrase: str) -> str:
    return " ".join(map(plain, phrase.split()))
