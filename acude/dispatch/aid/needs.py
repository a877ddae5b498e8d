"""Reading which units a request asks for, to propose those in place of the run card's."""

import re
from collections.abc import Iterable

from acude.dispatch.core.tables import Incident
from acude.dispatch.proposal.corps import corps_for
from acude.dispatch.proposal.picking import pick_units
from acude.dispatch.proposal.proposing import pageable_members
from acude.dispatch.proposal.selection import select_units
from acude.fleet.tables import UnitType
from acude.fleet.units import all_unit_types, all_units
from acude.people.actors import Actor
from acude.storage.transaction import Transaction
from acude.text import words

_COUNTS = {"dos": 2, "tres": 3, "cuatro": 4, "two": 2, "three": 3, "four": 4}


def units_wanted(need: str, types: Iterable[UnitType]) -> dict[str, int]:
    """By type code, from text such as "2 cisternas y una bomba"."""
    said, wanted = " ".join(words(need)), {}
    # The longest first, so that a "forest engine" is not also an "engine".
    for kind in sorted(types, key=lambda kind: -len(kind.name)):
        name = " ".join(f"{word}(?:e?s)?" for word in words(kind.name))
        count = rf"(?:(\d{{1,2}}|{'|'.join(_COUNTS)}) (?:x )?)?"
        if name and (found := re.search(rf"\b{count}{name}\b", said)):
            wanted[kind.code] = _COUNTS.get(found[1]) or int(found[1] or 1)
            said = said.replace(found[0], "|", 1)
    return wanted


async def propose_what_is_needed(
    tx: Transaction, actor: Actor, incident: Incident, need: str
) -> None:
    """The run card stands if the text names no type of which a unit is free."""
    wanted = units_wanted(need, await all_unit_types(tx, incident.department_id))
    free = [unit for unit in await all_units(tx, incident.department_id) if unit.is_available]
    members = await pageable_members(tx, incident)
    corps = await corps_for(tx, incident, members)
    if units := (await select_units(tx, corps, wanted, free, members)).units:
        await pick_units(tx, actor, incident_id=incident.id, unit_ids=[unit.id for unit in units])
