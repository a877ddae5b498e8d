"""Services, and which units are due for one."""

from collections.abc import Sequence
from datetime import date

from sqlalchemy import select

from acude.errors import InvalidError
from acude.fleet.driving import unit_in_hand
from acude.fleet.odometer import advance_odometer
from acude.fleet.tables import Servicing, ServicingKind, Unit
from acude.fleet.units import all_units
from acude.i18n import N_, _, speaking
from acude.people.actors import Actor, record
from acude.people.board import keep_posted
from acude.people.recurring import Recurring
from acude.people.tables import Department
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction
from acude.text import one_line, within

KIND_NAMES = {
    ServicingKind.ROUTINE: N_("Routine service"),
    ServicingKind.REPAIR: N_("Repair"),
    ServicingKind.INSPECTION: N_("Inspection"),
}
_BOARD_TOPIC = "service"


def km_since_service(unit: Unit) -> int | None:
    """By the odometer, so over incidents and trips together."""
    since = unit.start_km if unit.serviced_km is None else unit.serviced_km
    return None if since is None or unit.odometer_km is None else max(unit.odometer_km - since, 0)


def is_due(unit: Unit, department: Department) -> bool:
    return (km_since_service(unit) or 0) >= department.options.service_every_km


async def services_of(tx: Transaction, unit: Unit, *, limit: int | None = None) -> list[Servicing]:
    """The newest first."""
    return await tx.all(
        select(Servicing)
        .where(Servicing.unit_id == unit.id)
        .order_by(Servicing.done_on.desc(), Servicing.id.desc())
        .limit(limit)
    )


async def record_service(
    tx: Transaction,
    actor: Actor,
    *,
    unit_id: int,
    kind: ServicingKind,
    done_on: date,
    km: int,
    workshop: str,
    description: str,
    confirmed: bool = False,
) -> Servicing:
    """Only a routine service restarts the count. One of an earlier day may read lower."""
    unit = await unit_in_hand(tx, actor, unit_id)
    today = actor.department.local(tx.now).date()
    if done_on > today or km < 0:
        raise InvalidError(_("A service is recorded once it is done."))
    service = Servicing(
        department_id=unit.department_id,
        unit_id=unit.id,
        member_id=actor.member_id,
        kind=kind,
        done_on=done_on,
        km=km,
        workshop=within(one_line(workshop), 120, name=_("Workshop")),
        description=within(one_line(description), 500, name=_("The description")),
    )
    await _check_order(tx, unit, service)
    if done_on == today or km > (unit.odometer_km or 0):
        advance_odometer(tx, actor, unit, km, confirmed=confirmed)
    await tx.create(service)
    if kind is ServicingKind.ROUTINE and done_on >= (unit.serviced_on or done_on):
        unit.serviced_on, unit.serviced_km = done_on, km
    record(tx, actor, "unit_serviced", unit=unit.id, service=service.id)
    if not is_due(unit, actor.department):
        await _post(tx, actor.department, [unit])
    return service


async def _check_order(tx: Transaction, unit: Unit, service: Servicing) -> None:
    known = [(other.done_on, other.km) for other in await services_of(tx, unit)]
    if unit.serviced_on and unit.serviced_km is not None:
        known.append((unit.serviced_on, unit.serviced_km))
    for day, km in known:
        if (day - service.done_on).days * (km - service.km) < 0:
            raise InvalidError(
                _(
                    "{unit} had {km} km at its service of {date}, and an odometer does not "
                    "run backwards.",
                    unit=unit.name,
                    km=km,
                    date=day,
                )
            )


async def _post(tx: Transaction, department: Department, units: Sequence[Unit]) -> None:
    with speaking(department.options.language):
        texts = {
            unit.id: _(
                "🔧 {unit} is due for service: {km} km since the last.",
                unit=unit.name,
                km=km_since_service(unit),
            )
            if is_due(unit, department)
            else None
            for unit in units
        }
    await keep_posted(tx, department.id, _BOARD_TOPIC, texts)


async def post_units_due(tx: Transaction, department: Department) -> None:
    await _post(tx, department, await all_units(tx, department.id))


async def _each_morning(tx: Transaction, timer: Timer) -> None:
    await post_units_due(tx, await tx.load(Department, timer.department_id))


SERVICE_CHECK = Recurring("services_due", "0 8 * * *", _each_morning)
