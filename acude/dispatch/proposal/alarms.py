"""The units that a dispatched incident still needs, for an alarm level or of a type."""

from collections.abc import Mapping, Sequence

from acude.dispatch.core.incidents import units_on
from acude.dispatch.core.run_cards import Breadth, response_for
from acude.dispatch.core.tables import Incident
from acude.dispatch.proposal.corps import corps_for
from acude.dispatch.proposal.muster import muster_of
from acude.dispatch.proposal.proposing import pageable_members
from acude.dispatch.proposal.selection import Selection, select_response, select_units
from acude.fleet.tables import Unit
from acude.fleet.units import all_units
from acude.i18n import _
from acude.storage.transaction import Transaction


async def units_for_level(tx: Transaction, incident: Incident, level: int) -> Selection:
    """The difference between the level's card and the units already on the incident."""
    response = await response_for(tx, incident, level)
    sent = await units_on(tx, incident)
    available = [u for u in await all_units(tx, incident.department_id) if u.is_available]
    members = await pageable_members(tx, incident)
    corps = await corps_for(tx, incident, members)
    return await select_response(tx, corps, response, available, members, sent=sent)


async def units_of_types(
    tx: Transaction, incident: Incident, counts: Mapping[str, int]
) -> Selection:
    available = [u for u in await all_units(tx, incident.department_id) if u.is_available]
    members = await pageable_members(tx, incident)
    sent = await units_on(tx, incident)
    home = sent[0].station_id if sent else None
    corps = await corps_for(tx, incident, members)
    return await select_units(tx, corps, dict(counts), available, members, home_station_id=home)


async def stand_ins(tx: Transaction, incident: Incident, units: Sequence[Unit]) -> dict[Unit, Unit]:
    """For each of the units, the best other of its type whose seats could be filled, if any."""
    kinds = {kind for unit in units for kind in unit.types[:1]}
    fleet = await all_units(tx, incident.department_id) if kinds else []
    fleet = [unit for unit in fleet if unit.is_available and kinds.intersection(unit.types)]
    if not fleet:
        return {}
    members = await pageable_members(tx, incident)
    muster = await muster_of(tx, incident)
    corps, crews = muster.corps, muster.hoped().crews
    # Neither those who will not come, nor those whom the call's other units need.
    taken = {member.id for callout, member in muster.roll if not callout.may_come}
    taken |= {p.id for _trip, u in muster.trips if u not in units for p in crews[u.id].people}
    able = [member for member in members if member.id not in taken]
    found: dict[Unit, Unit] = {}
    for unit in units:
        free = [other for other in fleet if other not in found.values()]
        # One of the same station would have the same people, unless they may drive only that one.
        free = [o for o in free if o.station_id != unit.station_id or o.id in corps.listed_drivers]
        best = await select_units(tx, corps, dict.fromkeys(unit.types[:1], 1), free, able)
        if best.units and not best.short:
            found[unit] = best.units[0]
    return found


async def describe_level(tx: Transaction, incident: Incident, level: int) -> str:
    names = {
        Breadth.CARD: _("Alarm {level}", level=level),
        Breadth.FULL_STATION: _("Full station"),
        Breadth.GENERAL_ALARM: _("General alarm"),
    }
    return names[(await response_for(tx, incident, level)).breadth]
