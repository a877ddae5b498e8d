"""The list of call types."""

from functools import partial
from typing import Any

from acude.dispatch.core.call_types import (
    SEVERITY_NAMES,
    all_call_types,
    ancestors,
    code_key,
    parse_severity,
)
from acude.dispatch.core.questions import all_questions
from acude.dispatch.core.tables import DEFAULT_MINIMUM_CREW, DEFAULT_SEVERITY, CallType, Question
from acude.i18n import _
from acude.imports import judges
from acude.imports.code_cells import codes_from, parse_code, parse_run_card, run_card_text
from acude.imports.code_meanings import has_keyword, is_same_wording, radio_codes
from acude.imports.kind import Kind
from acude.imports.plan import Edit, Plan
from acude.imports.report import Context, Parser, Record, Report, read_records, without_repeats
from acude.imports.unit_types import TypeResolver
from acude.people.tables import Department
from acude.sheets.columns import Column, Layout, matching
from acude.sheets.reading import MissingColumnsError, Table
from acude.sheets.values import parse_integer, parse_yes_no
from acude.storage.transaction import Transaction
from acude.text import natural_order

_COLUMNS = (
    Column(
        "code",
        "clave, código, clave radial, cod, key",
        limit=40,
        judge=matching(r"^\w{1,3}([-.]\w{1,3}){1,3}$"),
        by_content=True,
    ),
    Column(
        "name",
        "meaning, significado, descripción, description, nombre, tipo de llamado, call type, "
        "definición, glosa, detalle, emergencia, tipo, type",
        limit=300,
        judge=judges.phrases,
        by_content=True,
    ),
    Column("severity", "gravedad, severidad, prioridad, priority"),
    Column("minimum_crew", "dotación mínima, dotación, mínimo, personal mínimo, min crew, crew"),
    Column("units", "run card, unidades, carros, móviles, pauta, pauta de despacho"),
    Column("icon", "ícono, emoji", limit=12),
    Column("keywords", "palabras clave", limit=300),
    Column("needs_review", "por revisar"),
    Column("active", "activo, activa, vigente"),
    Column("sensitive", "sensible, reservado, reservada, confidencial, no publicar"),
    Column("is_call", "es llamado"),
)
_RESPONSE = ("severity", "minimum_crew", "run_card", "icon")


def _parse(table: Table, report: Report, context: Context) -> list[Record]:
    parsers: dict[str, Parser] = {
        "code": parse_code,
        "severity": parse_severity,
        "minimum_crew": partial(parse_integer, low=0, high=1000),
        "units": parse_run_card,
        "keywords": lambda text: [word.strip() for word in text.split(",") if word.strip()],
        **dict.fromkeys(("needs_review", "active", "sensitive", "is_call"), parse_yes_no),
    }
    records = read_records(table, report, parsers, required=["code", "name"])
    if "code" not in table.headers:
        records = _with_made_codes(records, table, report, context)
    return without_repeats(
        records, report, lambda record: code_key(record.values["code"]), naming=["code"]
    )


def _with_made_codes(
    records: list[Record], table: Table, report: Report, context: Context
) -> list[Record]:
    """For a table of names alone, if the person agrees that no column holds codes."""
    if context.choices.exact:
        raise MissingColumnsError([["code"]], table)
    doubt = _("No column was read as the code. Should codes be made from the names?")
    options = {"yes": _("Yes")}
    if not report.terms.meaning("list", "code", row=0, options=options, doubt=doubt):
        return []
    for record, code in zip(records, codes_from([r.values["name"] for r in records]), strict=True):
        record.values["code"] = code
    return records


def _call_types_only(
    records: list[Record], known: dict[str, CallType], report: Report
) -> list[Record]:
    radio = radio_codes({code_key(r.values["code"]): r.values["name"] for r in records}, known)
    calls = []
    for record in records:
        values = record.values
        if values.pop("is_call", "severity" in values or code_key(values["code"]) not in radio):
            calls.append(record)
        else:
            report.skipped.append(
                (
                    record.number,
                    _("{code} is a radio or status code, not a call type", code=values["code"]),
                )
            )
    if len(calls) < len(records):
        report.notes.append(
            (0, _("To import a skipped code as a call type, give its row a severity."))
        )
        report.notes.append(
            (
                0,
                _("To type the skipped codes in chat, import this file as radio-codes too."),
            )
        )
    # Families before their members, which take after them.
    return sorted(calls, key=lambda record: natural_order(record.values["code"]))


def _snapshot(call_type: CallType) -> dict[str, Any]:
    return {
        name: getattr(call_type, name)
        for name in ("code", "keywords", "needs_review", "sensitive", *_RESPONSE)
    }


def _model_for(
    values: dict[str, Any], settled: dict[str, dict[str, Any]], before: list[dict[str, Any]]
) -> tuple[dict[str, Any], bool]:
    """What a code with no response of its own takes after, and whether that is its family."""
    for key in ancestors(values["code"]):
        if key in settled:
            return settled[key], True
    for other in before:
        if has_keyword(values["name"], other["keywords"]):
            return other, False
    return {
        "severity": DEFAULT_SEVERITY,
        "minimum_crew": DEFAULT_MINIMUM_CREW,
        "run_card": {},
        "icon": "",
    }, False


def _describe(values: dict[str, Any]) -> str:
    return _(
        "severity {severity}, minimum crew {crew}, units: {units}",
        severity=_(SEVERITY_NAMES[values["severity"]]),
        crew=values["minimum_crew"],
        units=run_card_text(values["run_card"]),
    )


def _settle(
    record: Record,
    existing: CallType | None,
    model: dict[str, Any],
    is_family: bool,
    report: Report,
) -> bool:
    """Fill in what the row leaves out, and say what was assumed. True if it was redefined."""
    values = record.values
    has_severity = "severity" in values
    is_complete = has_severity and "run_card" in values
    if existing and has_severity and values["severity"] is not existing.severity:
        values["needs_review"] = (
            values.get("needs_review", False) and values["name"] != existing.name
        )
    elif has_severity:
        values.setdefault("needs_review", False)
    if existing and is_same_wording(existing.name, values["name"]):
        return False
    about = {
        "code": values["code"],
        "new": values["name"],
        "old": existing.name if existing else "",
    }
    if existing and has_keyword(values["name"], existing.keywords):
        if not is_complete:
            kept = _describe(_snapshot(existing) | values)
            report.notes.append(
                (
                    record.number,
                    _(
                        "{code} was “{old}” and is now “{new}”. It seems the same, so it keeps "
                        "{response}",
                        response=kept,
                        **about,
                    ),
                )
            )
        return False

    if is_complete:
        values.setdefault("icon", "")
    for name in _RESPONSE:
        values.setdefault(name, model[name])
    values.setdefault("keywords", [])
    if model.get("sensitive"):
        values.setdefault("sensitive", True)
    values.setdefault(
        "needs_review", existing is not None or not is_family or model["needs_review"]
    )
    if existing and not is_complete:
        note = _(
            "REVIEW {code}: it meant “{old}” and now means “{new}”, so it starts "
            "afresh. For now it has, {source}, {response}",
            source=_("like {code}", code=model["code"]) if "code" in model else _("by default"),
            response=_describe(values),
            **about,
        )
        report.notes.append((record.number, note))
    elif not has_severity and not is_family:
        report.notes.append(
            (
                record.number,
                _(
                    "REVIEW {code}: it is new; for now it has {response}",
                    response=_describe(values),
                    **about,
                ),
            )
        )
    return existing is not None


async def _plan(plan: Plan, records: list[Record]) -> None:
    known = {code_key(t.code): t for t in await all_call_types(plan.tx, plan.department.id)}
    unit_types = await TypeResolver.load(plan)
    settled = {key: _snapshot(call_type) for key, call_type in known.items()}
    before = [snapshot for snapshot in settled.values() if snapshot["keywords"]]
    redefined, inheriting = set(), 0
    for record in _call_types_only(records, known, plan.report):
        values = record.values
        key = code_key(values["code"])
        if "units" in values:
            card: dict[str, int] = {}
            values["run_card"] = card
            for name, count in values.pop("units"):
                code = await unit_types.resolve(name, row=record.number)
                card[code] = card.get(code, 0) + count
        model, is_family = _model_for(values, settled, before)
        inheriting += is_family and key not in known and "severity" not in values
        if _settle(record, known.get(key), model, is_family, plan.report):
            redefined.add(key)
        settled[key] = settled.get(key, {}) | values
        await plan.put(record.number, values["code"], CallType, known.get(key), values)
    await _drop_from_questions(plan, redefined)
    if inheriting:
        plan.report.notes.append(
            (
                0,
                _(
                    "New codes that take their family's severity and units: {count}.",
                    count=inheriting,
                ),
            )
        )
    if redefined or inheriting:
        plan.report.notes.append(
            (
                0,
                _(
                    "To review them: acude export codes --output codes.xlsx, edit it, and "
                    "import it."
                ),
            )
        )


async def _drop_from_questions(plan: Plan, keys: set[str]) -> None:
    """An answer written for a code's old meaning would lead the operator to the wrong call."""
    dropped = set()
    for question in await all_questions(plan.tx, plan.department.id):
        answers = []
        for answer in question.answers:
            dropped |= {code for code in answer["codes"] if code_key(code) in keys}
            answers.append(
                answer | {"codes": [c for c in answer["codes"] if code_key(c) not in keys]}
            )
        if (left := [answer for answer in answers if answer["codes"]]) != question.answers:
            before = {"answers": question.answers}
            plan.edits.append(Edit(Question, question.id, {}, before, {"answers": left}))
    if dropped:
        codes = ", ".join(sorted(dropped, key=natural_order))
        plan.report.notes.append(
            (
                0,
                _(
                    "The guided questions no longer lead to: {codes}. See: acude export questions",
                    codes=codes,
                ),
            )
        )


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    return [
        [
            *(t.code, t.name, t.severity, t.minimum_crew, run_card_text(t.run_card), t.icon),
            *(", ".join(t.keywords), t.needs_review, t.active, t.sensitive),
        ]
        for t in await all_call_types(tx, department.id)
    ]


CODES = Kind(
    name="codes",
    table=CallType,
    layout=Layout(_COLUMNS, required=[["name"]]),
    parse=_parse,
    plan=_plan,
    exported=[column.name for column in _COLUMNS if column.name != "is_call"],
    export=_export,
)
