"""Odometers, services, and trips that are no call."""

from collections.abc import Sequence

from sqlalchemy import select

from acude.errors import ConflictError
from acude.fleet import servicing, trips
from acude.fleet.odometer import parse_km, record_odometer
from acude.fleet.tables import Servicing, ServicingKind, Trip, Unit
from acude.fleet.units import all_units
from acude.i18n import N_, _
from acude.storage.transaction import Transaction
from acude.web.panel.lists.fields import (
    Badge,
    Choice,
    Confirmation,
    Day,
    Field,
    Moment,
    Scope,
    Shown,
    Text,
    names_of,
    unrounded,
)
from acude.web.panel.lists.listing import MOST_RECENT, Listing, Values
from acude.web.panel.menu import Menu, Section
from acude.web.panel.visit import Visit


class Reading(Field):
    def parse_text(self, text: str, scope: Scope) -> int:
        return parse_km(text)


_UNIT = Choice(
    "unit_id", N_("Unit"), options=names_of(all_units), required=True, fixed=True, listed=True
)
_CONFIRMED = Confirmation("confirmed", N_("The reading is right, even if it is far above the last"))


async def _wear(visit: Visit, units: Sequence[Unit]) -> dict[int, Values]:
    def since(unit: Unit) -> Badge | str:
        km = servicing.km_since_service(unit)
        if servicing.is_due(unit, visit.department):
            return Badge(_("{km} km: service due", km=km), "warn")
        return "" if km is None else f"{km} km"

    return {unit.id: {"since": since(unit)} for unit in units}


async def _read_odometer(visit: Visit, unit: Unit | None, values: Values) -> None:
    if unit:
        await record_odometer(
            visit.tx,
            visit.actor,
            unit_id=unit.id,
            km=values["odometer_km"],
            confirmed=values["confirmed"],
        )


Listing(
    slug="odometers",
    menu=Menu(Section.FLEET, N_("Odometers"), 40),
    about=N_("How far each unit has gone, and which are due for service."),
    builds_on="units",
    table=Unit,
    rows=all_units,
    fields=[
        Shown("name", N_("Unit")),
        Reading("odometer_km", N_("Odometer, in km"), required=True, listed=True),
        _CONFIRMED,
        Shown("serviced_on", N_("Last routine service")),
        Shown("since", N_("Driven since")),
    ],
    computed=_wear,
    save=_read_odometer,
    can_add=False,
).register()


async def _services(tx: Transaction, department_id: int) -> list[Servicing]:
    ours = select(Servicing).where(Servicing.department_id == department_id)
    return await tx.all(
        ours.order_by(Servicing.done_on.desc(), Servicing.id.desc()).limit(MOST_RECENT)
    )


async def _record_service(visit: Visit, _service: Servicing | None, values: Values) -> None:
    await servicing.record_service(visit.tx, visit.actor, **values)


Listing(
    slug="services",
    menu=Menu(Section.FLEET, N_("Services and repairs"), 50),
    about=N_("Work done on the units. A routine service restarts the count of kilometres."),
    builds_on="units",
    table=Servicing,
    rows=_services,
    fields=[
        _UNIT,
        Day("done_on", N_("Date"), required=True, listed=True),
        Choice(
            "kind",
            N_("Type"),
            options=servicing.KIND_NAMES,
            default=ServicingKind.ROUTINE,
            required=True,
            listed=True,
        ),
        Reading("km", N_("Odometer, in km"), required=True, listed=True),
        Text("workshop", N_("Workshop"), limit=120, listed=True),
        Text("description", N_("What was done"), limit=500, listed=True),
        _CONFIRMED,
    ],
    save=_record_service,
    can_edit=False,
).register()


async def _trips(tx: Transaction, department_id: int) -> list[Trip]:
    ours = select(Trip).where(Trip.department_id == department_id)
    return await tx.all(
        ours.order_by(Trip.back_at.is_not(None), Trip.out_at.desc()).limit(MOST_RECENT)
    )


async def _save_trip(visit: Visit, trip: Trip | None, values: Values) -> None:
    tx, actor, confirmed = visit.tx, visit.actor, values["confirmed"]
    if trip is None:
        await trips.start_trip(
            tx,
            actor,
            unit_id=values["unit_id"],
            purpose=values["purpose"],
            km=values["out_km"],
            at=values["out_at"],
            confirmed=confirmed,
        )
    elif trip in await trips.trips_of(tx, await visit.find(Unit, trip.unit_id), limit=1):
        at = values["back_at"] and unrounded(values["back_at"], trip.back_at or trip.out_at)
        await trips.end_trip(
            tx, actor, unit_id=trip.unit_id, km=values["back_km"], at=at, confirmed=confirmed
        )
    else:
        raise ConflictError(_("That trip is over, and the unit has made another since."))


Listing(
    slug="trips",
    menu=Menu(Section.FLEET, N_("Trips"), 60),
    about=N_("A unit that is away is not proposed for calls. Open its trip to record the return."),
    builds_on="units",
    table=Trip,
    rows=_trips,
    fields=[
        _UNIT,
        Choice(
            "purpose",
            N_("Purpose"),
            options=trips.PURPOSE_NAMES,
            required=True,
            fixed=True,
            listed=True,
        ),
        Moment("out_at", N_("Left at"), help=N_("If empty, now."), fixed=True, listed=True),
        Reading("out_km", N_("Km on leaving"), required=True, fixed=True, listed=True),
        Moment("back_at", N_("Back at"), help=N_("If empty, now."), only="stored", listed=True),
        Reading("back_km", N_("Km on return"), only="stored", listed=True),
        _CONFIRMED,
    ],
    save=_save_trip,
).register()
