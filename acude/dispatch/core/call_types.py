"""Call types: their codes, their families, and reading one from what an operator types."""

import re
from collections.abc import Iterable, Sequence

from sqlalchemy import select

from acude.dispatch.core.tables import CallType, Severity
from acude.errors import InvalidError
from acude.i18n import N_, _
from acude.storage.transaction import Transaction
from acude.text import fold, natural_order, words

SEVERITY_NAMES = {
    Severity.LOW: N_("low"),
    Severity.MEDIUM: N_("medium"),
    Severity.HIGH: N_("high"),
}
_SEVERITY_SPELLINGS = {
    Severity.LOW: ("low", "baja", "bajo", "leve"),
    Severity.MEDIUM: ("medium", "media", "medio", "moderada", "moderado"),
    Severity.HIGH: ("high", "alta", "alto", "grave"),
}


def parse_severity(text: str) -> Severity:
    for severity, spellings in _SEVERITY_SPELLINGS.items():
        if fold(text) in spellings:
            return severity
    raise InvalidError(_("“{text}” is not a severity. Use low, medium or high.", text=text))


def code_key(code: str) -> str:
    """10-0-1, 10.0.1 and 10 – 0 – 1 are one code."""
    return "-".join(words(code))


def is_within(code: str, family: str) -> bool:
    return f"{code_key(code)}-".startswith(f"{code_key(family)}-")


def ancestors(code: str) -> list[str]:
    """Keys of the families above a code, nearest first."""
    parts = words(code)
    return ["-".join(parts[:length]) for length in range(len(parts) - 1, 0, -1)]


def topmost(types: Iterable[CallType]) -> list[CallType]:
    """Those that are not inside another of them."""
    by_key = {code_key(call_type.code): call_type for call_type in types}
    return [t for t in by_key.values() if not any(key in by_key for key in ancestors(t.code))]


async def all_call_types(tx: Transaction, department_id: int) -> list[CallType]:
    types = await tx.all(select(CallType).where(CallType.department_id == department_id))
    return sorted(types, key=lambda call_type: natural_order(call_type.code))


async def active_call_types(tx: Transaction, department_id: int) -> list[CallType]:
    return [call_type for call_type in await all_call_types(tx, department_id) if call_type.active]


async def call_type_coded(tx: Transaction, department_id: int, code: str) -> CallType:
    for call_type in await active_call_types(tx, department_id):
        if code_key(call_type.code) == code_key(code):
            return call_type
    raise unknown_code(code[:40])


def unknown_code(code: str) -> InvalidError:
    return InvalidError(_("“{code}” is not one of this department's call types.", code=code))


def split_code(text: str, types: Sequence[CallType]) -> tuple[CallType | None, str]:
    """The call type that a line starts with, if any, and the rest of the line."""
    by_key = {code_key(call_type.code): call_type for call_type in types}
    tokens = re.sub(r"(?i)^(?:clave|c[oó]digo|code)\s+(?=\d)", "", text).split()
    found: tuple[CallType | None, str] = (None, text)
    for length in range(1, min(len(tokens), 8) + 1):
        head, rest = " ".join(tokens[:length]), " ".join(tokens[length:])
        if call_type := by_key.get(code_key(head)):
            # The dash of "-33.45, -70.66" is no punctuation.
            found = (call_type, re.sub(r"^(?:(?![-–]\d{1,3}[.,°º]\d)[-,:;–— ])+", "", rest))
            # In "10-0 1 Norte 345" the 1 belongs to the street.
            if length == 1 and len(words(head)) > 1:
                break
    return found


def leading_code(text: str) -> str | None:
    """The start of a line that is shaped like a code, and so is no part of an address."""
    match = re.match(r"\d{1,3}(?:[-–.]\d{1,3})+(?=\s|$)", text)
    return match[0] if match else None
