"""An invented brigade, brought in through the same imports as a real one."""

import asyncio
import random
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from acude.demo import town
from acude.demo.ground import ground_lists
from acude.demo.history import earlier_log
from acude.dispatch.presets import found_department
from acude.geo.maps import current_map
from acude.i18n import Language
from acude.imports.choices import Choices
from acude.imports.kind import import_table
from acude.imports.kinds import KINDS
from acude.people.actors import Actor
from acude.people.tables import Department
from acude.people.tokens import create_token
from acude.sheets.writing import as_csv
from acude.storage.database import Database
from acude.storage.transaction import Transaction

NAME = "Bomberos de Villa Canelo"
STATIONS = ("Primera Compañía", "Segunda Compañía", "Tercera Compañía")
GROUP_ID = -4_000_000_001
_UNITS = (("B-1", "Q-1"), ("B-2", "R-2", "M-2"), ("B-3", "Z-3", "H-3"))
_CREW_ROLES = (
    "driver",
    "officer",
    "firefighter",
    "firefighter",
    "driver",
    "firefighter",
    "firefighter",
    "firefighter",
)
_FIRST_NAMES = (
    "Camila Diego Javiera Matías Paula Tomás Daniela Felipe Rocío Andrés Inés Óscar Sofía "
    "Iván Elisa Hugo Noemí Bruno Lucía Raúl Teresa Simón Olga Mateo"
)
_SURNAMES = (
    "Muñoz Díaz Contreras Silva Morales Fuentes Araya Espinoza Tapia Reyes Castro Pizarro "
    "Vega Núñez Riquelme Cortés Vera Bravo Salazar Orellana Huenchul Parra Lagos Cáceres"
)


@dataclass(frozen=True)
class Volunteer:
    ref: str
    name: str
    roles: str
    station: str | None
    phone: str | None
    telegram_id: int | None


def generate_volunteers(seed: int = 132) -> list[Volunteer]:
    """The first four are those whose phones the page shows."""
    chance = random.Random(seed)
    count = len(STATIONS) * len(_CREW_ROLES)
    names = [
        f"{a} {b}"
        for a, b in zip(
            chance.sample(_FIRST_NAMES.split(), count),
            chance.sample(_SURNAMES.split(), count),
            strict=True,
        )
    ]
    names[:3] = "Ana Rojas", "Luis Soto", "Marta Quilodrán"
    volunteers = [Volunteer("100", "Carla Medina", "operator", None, "+56955500100", 100)]
    for position, name in enumerate(names):
        number = 101 + position
        station, seat = divmod(position, len(_CREW_ROLES))
        # One has only WhatsApp, and the last has no way to be reached at all.
        is_last = position == count - 1
        volunteers.append(
            Volunteer(
                ref=str(number),
                name=name,
                roles="chief" if (station, seat) == (1, 1) else _CREW_ROLES[seat],
                station=STATIONS[station],
                phone=None if is_last else f"+56955500{number}",
                telegram_id=None if is_last or position == 2 else number,
            )
        )
    return volunteers


async def found_brigade(
    database: Database, volunteers: list[Volunteer], language: Language
) -> tuple[int, str]:
    """Returns the department's id and an API token."""
    async with database.write() as tx:
        department = await found_department(
            tx, name=NAME, country="CL", timezone="America/Santiago", language=language
        )
        token = await create_token(tx, Actor.console(department), name="demo")

    lists = {
        "stations": as_csv(
            ("name", "telegram_group", "lat", "lon"),
            zip(STATIONS, (GROUP_ID, None, None), *zip(*town.STATIONS, strict=True), strict=True),
        ),
        "members": as_csv(
            ("id", "name", "roles", "station", "phone", "telegram_id"),
            ((v.ref, v.name, v.roles, v.station, v.phone, v.telegram_id) for v in volunteers),
        ),
        "units": as_csv(
            ("name", "type", "station"),
            (
                (unit, unit[0], station)
                for station, units in zip(STATIONS, _UNITS, strict=True)
                for unit in units
            ),
        ),
        **ground_lists(STATIONS),
        "history": earlier_log(department.local(tx.now), dict(zip(STATIONS, _UNITS, strict=True))),
    }
    await import_lists(database, department.id, lists)
    await asyncio.to_thread(town.install_town, database.settings.data_dir, department.id)
    await current_map(database.settings.data_dir, department.id)
    return department.id, token


async def console_of(tx: Transaction, department_id: int) -> Actor:
    return Actor.console(await tx.load(Department, department_id))


async def import_lists(database: Database, department_id: int, lists: Mapping[str, bytes]) -> None:
    console = partial(console_of, department_id=department_id)
    for kind, data in lists.items():
        report = await import_table(database, console, KINDS[kind], data, Choices(exact=True))
        if report.is_stopped:
            raise RuntimeError(f"the demo's {kind} do not import: {report.errors or report.needs}")
