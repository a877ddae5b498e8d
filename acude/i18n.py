"""Translation. Source text is English; `locale/<language>/` holds a catalogue per folder."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import Literal

Language = Literal["es", "en"]

_language: ContextVar[Language] = ContextVar("language", default="es")


def _(message: str, /, **values: object) -> str:
    """Translate, then fill in: a value is never read as a template."""
    return catalogue(_language.get()).get(message, message).format(**values)


def N_(message: str) -> str:
    """Mark text that `_` translates later."""
    return message


def current_language() -> Language:
    return _language.get()


@contextmanager
def speaking(language: Language) -> Iterator[None]:
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


@cache
def catalogue(language: Language) -> dict[str, str]:
    # Read from the .po files themselves, so there is no compiled copy to go stale.
    from babel.messages.pofile import read_po

    translations: dict[str, str] = {}
    for path in sorted((Path(__file__).parent / "locale" / language).glob("*.po")):
        with path.open("rb") as file:
            translations |= {str(m.id): str(m.string) for m in read_po(file) if m.id and m.string}
    return translations
