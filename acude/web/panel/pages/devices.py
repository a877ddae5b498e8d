"""Vehicle trackers and fingerprint readers."""

from collections.abc import Sequence

from starlette.responses import Response

from acude.fleet import trackers
from acude.fleet.tables import Unit
from acude.fleet.units import all_units
from acude.i18n import N_, _
from acude.people.stations import all_stations
from acude.scheduling import readers
from acude.scheduling.tables import Reader
from acude.web.panel.lists.fields import Choice, Flag, Shown, Text, names_of
from acude.web.panel.lists.listing import Listing, RowAction, Values, removal
from acude.web.panel.menu import Menu, Section
from acude.web.panel.secrets import address_of, show_once
from acude.web.panel.visit import Visit


async def _tracked(visit: Visit, units: Sequence[Unit]) -> dict[int, Values]:
    return {u.id: {"tracked": u.tracker_hash, "heard": visit.when(u.positioned_at)} for u in units}


async def _add_tracker(visit: Visit, unit: Unit) -> Response:
    secret = await trackers.add_tracker(visit.tx, visit.actor, unit_id=unit.id)
    advice = _(
        "Give it to the tracker as its device id, with {url} as its server.",
        url=address_of(visit, "/track"),
    )
    return show_once(visit, unit.name, secret, advice)


async def _remove_tracker(visit: Visit, unit: Unit) -> None:
    await trackers.remove_tracker(visit.tx, visit.actor, unit_id=unit.id)


Listing(
    slug="trackers",
    menu=Menu(Section.FLEET, N_("Trackers"), 70),
    about=N_("A tracker, or a phone left in the cab, puts its unit on the map."),
    builds_on="units",
    table=Unit,
    rows=all_units,
    fields=[
        Text("name", N_("Unit"), listed=True),
        Flag("tracked", N_("Has a tracker"), listed=True),
        Shown("heard", N_("Last position")),
    ],
    computed=_tracked,
    can_add=False,
    can_edit=False,
    actions=[
        RowAction(
            "add",
            N_("Add a tracker"),
            _add_tracker,
            suits=lambda unit: not unit.tracker_hash,
            listed=True,
        ),
        RowAction(
            "revoke",
            N_("Revoke"),
            _remove_tracker,
            N_("Whatever uses it stops working at once. Revoke?"),
            suits=lambda unit: unit.tracker_hash,
            listed=True,
        ),
    ],
).register()


async def _heard(visit: Visit, rows: Sequence[Reader]) -> dict[int, Values]:
    return {reader.id: {"heard": visit.when(reader.heard_at)} for reader in rows}


async def _save_reader(visit: Visit, reader: Reader | None, values: Values) -> None:
    serial = reader.serial if reader else values.pop("serial")
    await readers.add_reader(visit.tx, visit.actor, serial=serial, **values)


async def _remove_reader(visit: Visit, reader: Reader) -> None:
    await readers.remove_reader(visit.tx, visit.actor, serial=reader.serial)


Listing(
    slug="readers",
    menu=Menu(Section.SYSTEM, N_("Fingerprint readers"), 55),
    about=N_(
        "In a reader's cloud server (ADMS) menu, give this service's address. "
        "Each member's number on it goes on their page."
    ),
    builds_on="stations",
    table=Reader,
    rows=readers.readers_of,
    fields=[
        Text("serial", N_("Serial number"), required=True, limit=64, fixed=True, listed=True),
        Choice(
            "station_id", N_("Station"), options=names_of(all_stations), required=True, listed=True
        ),
        Flag(
            "alternates",
            N_("Punches alternate"),
            help=N_("Nobody presses its keys: punches are in, out, in, out."),
            listed=True,
        ),
        Shown("heard", N_("Last heard from")),
    ],
    computed=_heard,
    save=_save_reader,
    actions=[removal(_remove_reader)],
).register()
