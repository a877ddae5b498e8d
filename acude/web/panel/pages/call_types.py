"""Call types, and the questions that lead to them."""

import re
from typing import Any

from acude.dispatch.core.call_types import SEVERITY_NAMES, all_call_types, code_key, is_within
from acude.dispatch.core.questions import all_questions
from acude.dispatch.core.tables import DEFAULT_MINIMUM_CREW, DEFAULT_SEVERITY, CallType, Question
from acude.dispatch.radio.sequences import assign_sequence
from acude.dispatch.radio.tables import Occasion
from acude.errors import InvalidError
from acude.i18n import N_, _
from acude.imports.questions import MAX_ANSWERS
from acude.people.changes import remove_row
from acude.storage.schema import Json
from acude.storage.transaction import Transaction
from acude.text import fold, one_line, within
from acude.web.panel.lists.fields import (
    Choice,
    Counts,
    Field,
    Flag,
    Labels,
    Lines,
    Number,
    Scope,
    Text,
)
from acude.web.panel.lists.listing import Listing, Values, removal, store
from acude.web.panel.menu import Menu, Section
from acude.web.panel.pages.fleet import unit_type_names
from acude.web.panel.visit import Visit


async def _save_type(visit: Visit, call_type: CallType | None, values: Values) -> None:
    # Whoever saves the form has seen its severity.
    await store(visit, CallType, call_type, values | {"needs_review": False})


async def _remove_type(visit: Visit, call_type: CallType) -> None:
    await assign_sequence(
        visit.tx, visit.actor, occasion=Occasion.CALL_TYPE, subject_id=call_type.id, tone_ids=[]
    )
    await remove_row(visit.tx, visit.actor, call_type)


Listing(
    slug="call-types",
    menu=Menu(Section.DISPATCH, N_("Call types"), 10),
    about=N_(
        "What each code means, how severe it is and what it needs. High severity pages everyone."
    ),
    table=CallType,
    rows=all_call_types,
    kind="codes",
    fields=[
        Text("code", N_("Code"), required=True, limit=40, unique=code_key, fixed=True, listed=True),
        Text("name", N_("Name"), required=True, listed=True),
        Choice(
            "severity",
            N_("Severity"),
            options=SEVERITY_NAMES,
            default=DEFAULT_SEVERITY,
            required=True,
            listed=True,
        ),
        Number(
            "minimum_crew",
            N_("Minimum crew"),
            high=500,
            default=DEFAULT_MINIMUM_CREW,
            required=True,
            listed=True,
        ),
        Lines("skills", N_("Qualifications that someone in the crew must hold, one to a line")),
        Text("icon", N_("Emoji"), limit=8),
        Counts("run_card", N_("Units to send"), options=unit_type_names, listed=True),
        Flag("sensitive", N_("Sensitive: never published")),
        Flag("active", N_("In use"), default=True, listed=True),
    ],
    save=_save_type,
    actions=[removal(_remove_type)],
).register()


class Answers(Field):
    """Pairs of boxes: what the caller says, and the codes that it leads to."""

    widget = "answers"

    def texts(self, value: Any, scope: Scope) -> list[str]:
        return [text for a in value or () for text in (a["label"], ", ".join(a["codes"]))]

    def cell(self, value: Any, scope: Scope) -> str:
        return " · ".join(answer["label"] for answer in value)

    def parse(self, texts: list[str], scope: Scope) -> list[Json]:
        pairs = [pair for pair in zip(texts[::2], texts[1::2], strict=False) if any(pair)]
        if len(pairs) > MAX_ANSWERS:
            raise InvalidError(_("A question can have at most {limit} answers.", limit=MAX_ANSWERS))
        return [self._answer(one_line(label), codes, scope) for label, codes in pairs]

    def _answer(self, label: str, text: str, scope: Scope) -> Json:
        codes = [code for code in re.split(r"[\s,;|]+", text) if code]
        if not label or not codes:
            raise InvalidError(_("Each answer needs its text and at least one code."))
        for code in codes:
            if not any(is_within(known, code) for known in scope.labels):
                raise InvalidError(
                    _("“{code}” is not one of this department's call types.", code=code[:40])
                )
        return {"label": within(label, 60, name=_("Answer")), "codes": codes}


async def _codes(tx: Transaction, department_id: int) -> Labels:
    return {t.code: t.name for t in await all_call_types(tx, department_id)}


Listing(
    slug="questions",
    menu=Menu(Section.DISPATCH, N_("Questions"), 20),
    about=N_(
        "Asked in this order, skipping those that would narrow nothing, until "
        "one call type is left."
    ),
    table=Question,
    rows=all_questions,
    kind="questions",
    fields=[
        Text("text", N_("Question"), required=True, unique=fold, listed=True),
        Answers(
            "answers",
            N_("Answers"),
            help=N_("A code stands for its whole family: 10-0 includes 10-0-1."),
            options=_codes,
            required=True,
            listed=True,
        ),
    ],
    order_by="position",
    actions=[removal()],
).register()
