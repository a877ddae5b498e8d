"""Naming tones and bridges, and finding one by what someone types."""

from collections.abc import Sequence
from typing import TypeVar

from acude.dispatch.radio.tables import Bridge, Tone
from acude.errors import ConflictError, InvalidError, NotFoundError
from acude.i18n import _
from acude.text import fold, one_line, shorten, within

Named = TypeVar("Named", Tone, Bridge)

MAX_NAME = 60


def free_name(name: str, others: Sequence[Named]) -> str:
    name = within(one_line(name), MAX_NAME, name=_("Name"))
    if not name:
        raise InvalidError(_("It needs a name."))
    if any(fold(other.name) == fold(name) for other in others):
        raise ConflictError(_("The name “{name}” is taken.", name=name))
    return name


def named(name: str, rows: Sequence[Named]) -> Named:
    for row in rows:
        if fold(row.name) == fold(one_line(name)):
            return row
    raise NotFoundError(
        _(
            "There is no “{name}”. There are: {names}.",
            name=shorten(one_line(name), MAX_NAME),
            names=", ".join(row.name for row in rows) or "—",
        )
    )
