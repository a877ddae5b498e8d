"""The guided path's questions: a row for each answer. A file replaces them all."""

import re

from acude.dispatch.core.call_types import all_call_types, is_within, unknown_code
from acude.dispatch.core.questions import all_questions
from acude.dispatch.core.tables import Question
from acude.errors import InvalidError
from acude.i18n import _
from acude.imports.kind import Kind
from acude.imports.plan import Plan
from acude.imports.report import Context, Record, Report, read_records, without_repeats
from acude.people.tables import Department
from acude.sheets.columns import Column, Layout
from acude.sheets.reading import Table
from acude.storage.schema import Json
from acude.storage.transaction import Transaction
from acude.text import fold

MAX_ANSWERS = 20
_COLUMNS = (
    Column("question", "pregunta"),
    Column("answer", "respuesta", limit=60),
    Column("codes", "code, claves, clave, códigos", limit=2000),
)
_NAMES = [column.name for column in _COLUMNS]


def _split(text: str) -> list[str]:
    return [code for code in re.split(r"[\s,;|]+", text) if code]


def _parse(table: Table, report: Report, _context: Context) -> list[Record]:
    records = read_records(table, report, {"codes": _split}, required=_NAMES)
    return without_repeats(
        records, report, lambda r: (fold(r.values["question"]), fold(r.values["answer"]))
    )


async def _plan(plan: Plan, records: list[Record]) -> None:
    types = await all_call_types(plan.tx, plan.department.id)
    wanted: dict[str, Json] = {}
    for record in records:
        values = record.values
        blank = {"position": len(wanted) + 1, "text": values["question"], "answers": []}
        answers = wanted.setdefault(fold(values["question"]), blank)["answers"]
        answers.append({"label": values["answer"], "codes": values["codes"]})
        with plan.report.checking(record.number):
            if len(answers) > MAX_ANSWERS:
                raise InvalidError(
                    _("A question can have at most {limit} answers.", limit=MAX_ANSWERS)
                )
            for code in values["codes"]:
                if not any(is_within(call_type.code, code) for call_type in types):
                    raise unknown_code(code)
    known = {fold(q.text): q for q in await all_questions(plan.tx, plan.department.id)}
    rows = {fold(record.values["question"]): record.number for record in reversed(records)}
    for key, asked in wanted.items():
        await plan.put(rows[key], asked["text"], Question, known.pop(key, None), asked)
    for question in known.values():
        plan.remove(question)
        if question.answers:
            plan.report.updated += 1
            plan.report.notes.append(
                (
                    0,
                    _(
                        "The question “{text}” is not in the file, and is removed.",
                        text=question.text,
                    ),
                )
            )


async def _export(tx: Transaction, department: Department) -> list[tuple[str, str, str]]:
    return [
        (question.text, answer["label"], ", ".join(answer["codes"]))
        for question in await all_questions(tx, department.id)
        for answer in question.answers
    ]


QUESTIONS = Kind(
    name="questions",
    table=Question,
    layout=Layout(_COLUMNS, required=[[name] for name in _NAMES]),
    parse=_parse,
    plan=_plan,
    exported=_NAMES,
    export=_export,
)
