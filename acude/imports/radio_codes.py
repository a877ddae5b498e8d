"""The list of radio codes: the statuses and orders that a department types instead of saying."""

from acude.dispatch.core.call_types import all_call_types, code_key
from acude.dispatch.scene.asking import unit_type_named
from acude.dispatch.scene.radio_codes import all_radio_codes
from acude.dispatch.scene.tables import RadioAction, RadioCode
from acude.errors import InvalidError, NotFoundError
from acude.i18n import _
from acude.imports.code_cells import parse_code
from acude.imports.code_meanings import is_same_wording, radio_codes
from acude.imports.kind import Kind
from acude.imports.plan import Plan
from acude.imports.radio_meanings import guess_action
from acude.imports.report import Context, Parser, Record, Report, read_records, without_repeats
from acude.people.tables import Department
from acude.sheets.columns import Column, Layout
from acude.sheets.reading import Table
from acude.sheets.values import digits_restored, parse_yes_no
from acude.storage.transaction import Transaction
from acude.text import words

_COLUMNS = (
    Column("code", "clave, código, clave radial, cod, key", limit=40),
    Column(
        "meaning",
        "name, significado, descripción, description, nombre, definición, glosa",
        limit=300,
    ),
    Column("action", "acción, función"),
    Column("argument", "argumento, valor, value", limit=100),
    Column("active", "activo, activa, vigente"),
)


def _parse_action(text: str) -> RadioAction:
    try:
        return RadioAction("_".join(words(text)))
    except ValueError:
        guessed, _argument = guess_action(text)
        if guessed is RadioAction.MESSAGE:
            raise InvalidError(
                _(
                    "“{text}” is not an action. Use: {names}.",
                    text=text,
                    names=", ".join(RadioAction),
                )
            ) from None
        return guessed


def _parse(table: Table, report: Report, _context: Context) -> list[Record]:
    parsers: dict[str, Parser] = {
        "code": parse_code,
        "action": _parse_action,
        "argument": digits_restored,
        "active": parse_yes_no,
    }
    records = read_records(table, report, parsers, required=["code", "meaning"])
    return without_repeats(
        records, report, lambda record: code_key(record.values["code"]), naming=["code"]
    )


async def _guess(plan: Plan, meaning: str) -> dict[str, object]:
    action, argument = guess_action(meaning)
    # A meaning that only names a type of unit asks for one.
    if action is RadioAction.MESSAGE and len(words(meaning)) == 1 and len(meaning) > 5:
        action, argument = RadioAction.SEND_UNIT, meaning
    if action is RadioAction.SEND_UNIT:
        try:
            argument = (await unit_type_named(plan.tx, plan.department.id, argument)).code
        except NotFoundError:
            action, argument = RadioAction.MESSAGE, ""
    return {"action": action, "argument": argument}


async def _plan(plan: Plan, records: list[Record]) -> None:
    department_id = plan.department.id
    known = {code_key(code.code): code for code in await all_radio_codes(plan.tx, department_id)}
    calls = {code_key(t.code) for t in await all_call_types(plan.tx, department_id) if t.active}
    meanings = {code_key(r.values["code"]): r.values["meaning"] for r in records}
    # One file may hold both kinds, and is split the same way as when it is imported as call types.
    radio = (radio_codes(meanings, calls) or set(meanings)) - calls
    for record in records:
        values = record.values
        key = code_key(values["code"])
        existing = known.get(key)
        if key in calls or (key not in radio and "action" not in values):
            why = _(
                "{code} is a call type, not a radio code",
                code=values["code"],
            )
            plan.report.skipped.append((record.number, why))
            continue
        if "action" not in values and not (
            existing and is_same_wording(existing.meaning, values["meaning"])
        ):
            values = await _guess(plan, values["meaning"]) | values
            if values["action"] is not (existing.action if existing else RadioAction.MESSAGE):
                note = _(
                    "{code} “{meaning}” is taken as: {action}",
                    **values,
                )
                plan.report.notes.append((record.number, note))
        await plan.put(record.number, values["code"], RadioCode, existing, values)


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    codes = await all_radio_codes(tx, department.id)
    return [[getattr(code, column.name) for column in _COLUMNS] for code in codes]


RADIO_CODES = Kind(
    name="radio-codes",
    table=RadioCode,
    layout=Layout(_COLUMNS, required=[["code"], ["meaning"]]),
    parse=_parse,
    plan=_plan,
    exported=[column.name for column in _COLUMNS],
    export=_export,
)
