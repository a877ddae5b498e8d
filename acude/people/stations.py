"""Stations and their group chats."""

from sqlalchemy import select

from acude.errors import NotFoundError
from acude.i18n import _
from acude.people.actors import Actor, record, system_actor
from acude.people.departments import served_by
from acude.people.roles import Permission
from acude.people.tables import Station
from acude.storage.transaction import Transaction
from acude.text import fold, natural_order, words


def station_key(name: str) -> str:
    return " ".join(words(name)) or fold(name)


async def all_stations(tx: Transaction, department_id: int) -> list[Station]:
    stations = await tx.all(select(Station).where(Station.department_id == department_id))
    return sorted(stations, key=lambda station: natural_order(station.name))


async def station_named(tx: Transaction, department_id: int, name: str) -> Station:
    stations = await all_stations(tx, department_id)
    for station in stations:
        if station_key(station.name) == station_key(name):
            return station
    raise NotFoundError(
        _(
            "There is no station “{name}”. There are: {names}.",
            name=name,
            names=", ".join(station.name for station in stations) or "—",
        )
    )


async def link_group(
    tx: Transaction, actor: Actor, *, station_id: int, chat_id: int, topic: int | None = None
) -> Station:
    actor.require(Permission.ENROL)
    station = await tx.find(Station, station_id, department_id=actor.department.id)
    station.telegram_group, station.telegram_topic = chat_id, topic
    record(tx, actor, "group_linked", station=station.id)
    return station


async def move_group(
    tx: Transaction, bot_id: int | None, *, chat_id: int, new_chat_id: int | None
) -> list[Station]:
    """Follow a group that became a supergroup, or forget one that removed the bot."""
    stations = await tx.all(
        select(Station).where(Station.telegram_group == chat_id, served_by(bot_id, Station))
    )
    for station in stations:
        station.telegram_group, station.telegram_topic = new_chat_id, None
        kind = "group_moved" if new_chat_id else "group_lost"
        record(tx, await system_actor(tx, station.department_id), kind, station=station.id)
    return stations
