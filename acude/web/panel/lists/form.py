"""A set of fields as a form: filled from values, or read from what was sent."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from acude.errors import InvalidError, RefusalError
from acude.i18n import _
from acude.text import shorten
from acude.web.panel.lists.fields import Field, Scope
from acude.web.panel.visit import Visit


@dataclass
class Input:
    field: Field
    scope: Scope
    texts: list[str]
    is_locked: bool = False
    error: str = ""
    # A digest of what is stored, which the form sends back as what its editor saw.
    stored: str = ""

    @property
    def text(self) -> str:
        return "".join(self.texts[:1])


@dataclass
class Form:
    """Draw it with `{{ fields.all(form) }}`. After a refusal it holds what was typed."""

    inputs: list[Input]
    # By field name; only of a form that was sent.
    values: dict[str, Any]

    def checked(self) -> dict[str, Any]:
        """What to store, or a refusal if any field is wrong."""
        if wrong := [_(entry.field.label) for entry in self.inputs if entry.error]:
            raise InvalidError(_("Nothing was saved. Check: {fields}.", fields=", ".join(wrong)))
        stored: dict[str, Any] = {}
        for entry in self.inputs:
            if not entry.is_locked:
                stored |= entry.field.stored(self.values[entry.field.name])
        return stored


async def form_of(
    visit: Visit, fields: Sequence[Field], current: Mapping[str, Any] | None = None
) -> Form:
    """`current` holds the values by field name, and is None for something new."""
    form = Form([], {})
    for field in fields:
        if not field.widget or field.only == ("stored" if current is None else "new"):
            continue
        scope = await field.scope(visit.tx, visit.department)
        value = field.default if current is None else current[field.name]
        entry = Input(field, scope, field.texts(value, scope), field.fixed and current is not None)
        form.inputs.append(entry)
        if current is not None and field.widget != "upload":
            entry.stored = _digest(field, entry.texts)
        if visit.request.method == "POST" and not entry.is_locked:
            try:
                _take_sent(visit, entry, value)
                form.values[field.name] = field.parse(entry.texts, scope)
                if field.required and form.values[field.name] in (None, "", [], {}):
                    entry.error = _("This is needed.")
            except RefusalError as refusal:
                entry.error = str(refusal)
    return form


def _digest(field: Field, texts: Sequence[str]) -> str:
    shown = sorted(texts) if field.widget == "choices" else list(texts)
    return hashlib.sha256(repr(shown).encode()).hexdigest()[:12]


def _take_sent(visit: Visit, entry: Input, current: Any) -> None:
    """Take what was typed, unless it would undo a change made since the form was drawn."""
    field, stored_texts = entry.field, entry.texts
    entry.texts = visit.texts(field.name)
    seen = visit.text(f"seen.{field.name}")
    if not entry.stored or seen in ("", entry.stored):
        return
    typed = _digest(field, field.texts(field.parse(entry.texts, entry.scope), entry.scope))
    if typed == seen:
        entry.texts = stored_texts
    elif typed != entry.stored:
        entry.error = _(
            "Someone else has just changed this to “{text}”. Save again to replace it.",
            text=shorten(str(field.cell(current, entry.scope)), 200) or "—",
        )
