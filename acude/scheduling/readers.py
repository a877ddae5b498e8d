"""The fingerprint readers that a department allows."""

import re

from sqlalchemy import select

from acude.errors import ConflictError, InvalidError, NotFoundError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.tables import Station
from acude.scheduling.tables import Reader
from acude.storage.transaction import Transaction
from acude.text import one_line, shorten


def serial_key(serial: str) -> str:
    return one_line(serial).upper()


async def readers_of(tx: Transaction, department_id: int) -> list[Reader]:
    query = select(Reader).where(Reader.department_id == department_id, Reader.active)
    return await tx.all(query.order_by(Reader.serial))


async def allowed_reader(tx: Transaction, serial: str) -> Reader | None:
    """In any department: the serial is all that a reader says of itself."""
    return await tx.first(select(Reader).where(Reader.serial == serial_key(serial), Reader.active))


async def add_reader(
    tx: Transaction, actor: Actor, *, serial: str, station_id: int, alternates: bool = False
) -> Reader:
    """Adding it again moves it to that station."""
    actor.require(Permission.ADMINISTER)
    station = await tx.find(Station, station_id, department_id=actor.department.id)
    key = serial_key(serial)
    if not re.fullmatch(r"[A-Z0-9_.-]{1,64}", key):
        raise InvalidError(
            _(
                "“{text}” is not a serial number: up to 64 letters and digits, as on "
                "the reader's label.",
                text=shorten(serial, 70),
            )
        )
    reader = await tx.first(select(Reader).where(Reader.serial == key))
    if reader and reader.department_id != station.department_id:
        if reader.active:
            raise ConflictError(_("That reader belongs to another department."))
        # Its punches stay with the department that had it.
        reader.serial, reader = f"{key} {reader.id}", None
        await tx.flush()
    reader = reader or Reader(department_id=station.department_id, serial=key)
    reader.station_id, reader.alternates, reader.active = station.id, alternates, True
    await tx.create(reader)
    record(tx, actor, "reader_added", reader=reader.id, station=station.id)
    return reader


async def remove_reader(tx: Transaction, actor: Actor, *, serial: str) -> None:
    actor.require(Permission.ADMINISTER)
    reader = await allowed_reader(tx, serial)
    if reader is None or reader.department_id != actor.department.id:
        raise NotFoundError(_("There is no reader “{text}”.", text=shorten(serial, 70)))
    reader.active = False
    record(tx, actor, "reader_removed", reader=reader.id)
