"""A set of fields as a form: filled from values, or read from what was sent."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from acude.errors import InvalidError, RefusalError
from acude.i18n import _
from acude.web.panel.lists.fields import Field, Scope
from acude.web.panel.visit import Visit


@dataclass
class Input:
    field: Field
    scope: Scope
    texts: list[str]
    is_locked: bool = False
    error: str = ""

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
        if visit.request.method == "POST" and not entry.is_locked:
            entry.texts = visit.texts(field.name)
            try:
                form.values[field.name] = field.parse(entry.texts, scope)
                if field.required and form.values[field.name] in (None, "", [], {}):
                    entry.error = _("This is needed.")
            except RefusalError as refusal:
                entry.error = str(refusal)
    return form
