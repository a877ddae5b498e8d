"""The vocabulary that a department's messages are read with."""

from sqlalchemy import literal, select, union_all

from acude.dispatch.core.tables import CallType
from acude.fleet.tables import Unit, UnitType
from acude.language.vocabulary import Local, Vocabulary, vocabulary_for
from acude.people.tables import Department
from acude.storage.transaction import Transaction


async def vocabulary_of(tx: Transaction, department: Department) -> Vocabulary:
    """One query. The vocabulary is built again only when something in it has changed."""
    lists = union_all(
        select(literal("call"), CallType.id, CallType.code, CallType.name).where(
            CallType.department_id == department.id, CallType.active
        ),
        select(literal("type"), UnitType.id, UnitType.code, UnitType.name).where(
            UnitType.department_id == department.id
        ),
        select(literal("unit"), Unit.id, Unit.name, literal("")).where(
            Unit.department_id == department.id
        ),
    )
    rows = sorted(tuple(row) for row in await tx.execute(lists))
    options = department.options
    return vocabulary_for(
        Local(
            language=options.language,
            country=department.country,
            call_types=tuple((code, name) for kind, _id, code, name in rows if kind == "call"),
            unit_types=tuple((code, name) for kind, _id, code, name in rows if kind == "type"),
            units=tuple(name for kind, _id, name, _none in rows if kind == "unit"),
            accept_word=options.accept_word,
            decline_word=options.decline_word,
        )
    )
