"""Reading a typed radio message, such as `B-1 6-3`."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from sqlalchemy import select

from acude.dispatch.core.call_types import code_key
from acude.dispatch.scene.tables import RadioAction, RadioCode
from acude.fleet.tables import Unit, UnitState
from acude.fleet.units import unit_key
from acude.storage.transaction import Transaction
from acude.text import natural_order

T = TypeVar("T")

STATE_OF = {
    RadioAction.EN_ROUTE: UnitState.EN_ROUTE,
    RadioAction.ON_SCENE: UnitState.ON_SCENE,
    RadioAction.TO_HOSPITAL: UnitState.TO_HOSPITAL,
    RadioAction.AT_HOSPITAL: UnitState.AT_HOSPITAL,
    RadioAction.HANDED_OVER: UnitState.HANDED_OVER,
    RadioAction.RETURNING: UnitState.RETURNING,
    RadioAction.RESTOCKING: UnitState.RESTOCKING,
    RadioAction.IN_QUARTERS: UnitState.IN_QUARTERS,
    RadioAction.AVAILABLE: UnitState.AVAILABLE,
    RadioAction.REFUSED: UnitState.REFUSED,
    RadioAction.OUT_OF_SERVICE: UnitState.OUT_OF_SERVICE,
    RadioAction.IN_SERVICE: UnitState.AVAILABLE,
}

_LONGEST_NAME = 4


@dataclass(frozen=True)
class RadioLine:
    units: list[Unit]
    code: RadioCode | None
    rest: str


async def all_radio_codes(tx: Transaction, department_id: int) -> list[RadioCode]:
    codes = await tx.all(select(RadioCode).where(RadioCode.department_id == department_id))
    return sorted(codes, key=lambda code: natural_order(code.code))


def leading_units(text: str, fleet: Sequence[Unit]) -> tuple[list[Unit], str]:
    """The units that a line starts with, and the rest of it."""
    by_key = {unit_key(unit.name): unit for unit in fleet}
    units, tokens = [], text.split()
    while found := _longest(tokens, by_key, unit_key):
        units.append(found[0])
        tokens = found[1]
        if len(tokens) > 1 and tokens[0] in ("y", "and") and _longest(tokens[1:], by_key, unit_key):
            tokens = tokens[1:]
    return list(dict.fromkeys(units)), " ".join(tokens)


def read_radio_line(text: str, fleet: Sequence[Unit], codes: Sequence[RadioCode]) -> RadioLine:
    """Units, a code and whatever follows; the units may also come after the code."""
    known = {code_key(code.code): code for code in codes if code.active}
    units, rest = leading_units(text, fleet)
    tokens = re.sub(r"(?i)^(?:clave|c[oó]digo|code)\s+", "", rest).split()
    found = _longest(tokens, known, code_key)
    if found is None:
        return RadioLine(units, None, rest)
    code, rest = found[0], " ".join(found[1]).lstrip(",:;-–— ")
    if not units:
        units, rest = leading_units(rest, fleet)
    return RadioLine(units, code, rest)


def _longest(
    tokens: list[str], by_key: Mapping[str, T], key: Callable[[str], str]
) -> tuple[T, list[str]] | None:
    # A first word that is a whole code stands alone: in "6-1 0 personas" the 0 is no part of it.
    if tokens and re.search(r"\d\W\d", tokens[0]) and key(tokens[0]) in by_key:
        return by_key[key(tokens[0])], tokens[1:]
    for length in range(min(len(tokens), _LONGEST_NAME), 0, -1):
        if (head := key(" ".join(tokens[:length]))) in by_key:
            return by_key[head], tokens[length:]
    return None
