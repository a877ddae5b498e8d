"""The units that a dispatched incident still needs, for an alarm level or of a type."""

from acude.dispatch.core.incidents import units_on
from acude.dispatch.core.run_cards import Breadth, response_for
from acude.dispatch.core.tables import Incident
from acude.dispatch.proposal.proposing import pageable_members
from acude.dispatch.proposal.selection import Selection, select_response, select_units
from acude.fleet.units import all_units
from acude.i18n import _
from acude.storage.transaction import Transaction


async def units_for_level(tx: Transaction, incident: Incident, level: int) -> Selection:
    """The difference between the level's card and the units already on the incident."""
    response = await response_for(tx, incident, level)
    sent = await units_on(tx, incident)
    available = [u for u in await all_units(tx, incident.department_id) if u.is_available]
    members = await pageable_members(tx, incident)
    return await select_response(tx, incident, response, available, members, sent=sent)


async def units_of_type(
    tx: Transaction, incident: Incident, type_code: str, count: int = 1
) -> Selection:
    available = [u for u in await all_units(tx, incident.department_id) if u.is_available]
    members = await pageable_members(tx, incident)
    sent = await units_on(tx, incident)
    home = sent[0].station_id if sent else None
    return await select_units(
        tx, incident, {type_code: count}, available, members, home_station_id=home
    )


async def describe_level(tx: Transaction, incident: Incident, level: int) -> str:
    names = {
        Breadth.CARD: _("Alarm {level}", level=level),
        Breadth.FULL_STATION: _("Full station"),
        Breadth.GENERAL_ALARM: _("General alarm"),
    }
    return names[(await response_for(tx, incident, level)).breadth]
