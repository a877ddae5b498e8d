"""Changing one run card."""

from collections.abc import Mapping

from sqlalchemy import select

from acude.dispatch.core.run_card_tables import RunCard, Sector
from acude.dispatch.core.run_cards import check_level
from acude.dispatch.core.tables import DEFAULT_MINIMUM_CREW, CallType
from acude.errors import InvalidError
from acude.fleet.units import all_unit_types
from acude.i18n import _
from acude.people.actors import Actor
from acude.people.changes import add_rows, change_row, remove_row
from acude.people.roles import Permission
from acude.storage.transaction import Transaction


async def set_run_card(
    tx: Transaction,
    actor: Actor,
    *,
    call_type_id: int | None,
    sector_id: int | None,
    level: int,
    units: Mapping[str, int],
    minimum_crew: int | None,
    adds: bool = False,
) -> None:
    """With no call type it is for all of them. With neither units nor crew, the card is removed."""
    actor.require(Permission.ADMINISTER)
    department_id, call_type = actor.department.id, None
    check_level(level)
    if call_type_id:
        call_type = await tx.find(CallType, call_type_id, department_id=department_id)
    if sector_id:
        await tx.find(Sector, sector_id, department_id=department_id)
    if units.keys() - {kind.code for kind in await all_unit_types(tx, department_id)}:
        raise InvalidError(_("The choices changed meanwhile. Check them and save again."))
    if level == 1 and not sector_id:
        if call_type is None or adds:
            raise InvalidError(
                _("A first alarm with no sector needs its code, and all of its units.")
            )
        crew = DEFAULT_MINIMUM_CREW if minimum_crew is None else minimum_crew
        change_row(tx, actor, call_type, {"run_card": dict(units), "minimum_crew": crew})
        return
    place = {"call_type_id": call_type_id, "sector_id": sector_id, "level": level}
    card = await tx.first(select(RunCard).filter_by(department_id=department_id, **place))
    # A card that only asks for more people must not take the units away.
    values = {"units": dict(units), "minimum_crew": minimum_crew, "adds": adds or not units}
    if not units and minimum_crew is None:
        if card:
            await remove_row(tx, actor, card)
    elif card:
        change_row(tx, actor, card, values | {"active": True})
    else:
        await add_rows(tx, actor, [RunCard(**place, **values)])
