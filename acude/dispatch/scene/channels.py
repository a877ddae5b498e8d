"""Radio channels. An incident holds one for as long as it is active."""

from sqlalchemy import select

from acude.dispatch.core.states import ACTIVE
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.access import commanded_incident
from acude.dispatch.scene.tables import RadioChannel
from acude.dispatch.scene.telling import announce, everyone_on
from acude.errors import ConflictError, InvalidError, NotFoundError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.storage.transaction import Transaction
from acude.text import one_line, within, words


async def all_channels(tx: Transaction, department_id: int) -> list[RadioChannel]:
    return await tx.all(
        select(RadioChannel)
        .where(RadioChannel.department_id == department_id)
        .order_by(RadioChannel.id)
    )


async def channels_in_use(tx: Transaction, department_id: int) -> dict[str, Incident]:
    active = await tx.all(
        select(Incident).where(Incident.department_id == department_id, Incident.state.in_(ACTIVE))
    )
    return {incident.radio_channel: incident for incident in active if incident.radio_channel}


async def assign_channel(tx: Transaction, actor: Actor, incident: Incident) -> None:
    """The first free one, if there is one."""
    ours = Incident.department_id == incident.department_id
    in_use = select(Incident.radio_channel).where(ours, Incident.state.in_(ACTIVE))
    free = await tx.first(
        select(RadioChannel.name)
        .where(
            RadioChannel.department_id == incident.department_id,
            RadioChannel.assignable,
            RadioChannel.name.not_in(in_use),
        )
        .order_by(RadioChannel.id)
    )
    if free:
        incident.radio_channel = free
        record(tx, actor, "radio_channel", incident_id=incident.id, name=free)


def channel_named(channels: list[RadioChannel], text: str) -> RadioChannel:
    """By its whole name, or by its last word: 2 finds Canal 2."""
    said = words(text)
    found = [channel for channel in channels if words(channel.name) == said] or [
        channel for channel in channels if words(channel.name)[-1:] == said[-1:]
    ]
    if len(found) != 1:
        raise NotFoundError(
            _(
                "There is no channel “{name}”. There are: {names}.",
                name=text,
                names=", ".join(channel.name for channel in channels),
            )
        )
    return found[0]


async def change_channel(tx: Transaction, actor: Actor, *, incident_id: int, name: str) -> str:
    """A department with no list of channels may name any."""
    incident = await commanded_incident(tx, actor, incident_id)
    name = within(one_line(name), 40, name=_("Channel"))
    if not name:
        raise InvalidError(_("Say which channel, as in: /channel 2"))
    channels = await all_channels(tx, incident.department_id)
    listed = channel_named(channels, name) if channels else None
    name = listed.name if listed else name
    holder = (await channels_in_use(tx, incident.department_id)).get(name)
    is_exclusive = listed is not None and listed.assignable
    if name == incident.radio_channel or (holder and is_exclusive):
        raise ConflictError(
            _(
                "Channel “{name}” is already in use, by call {number}.",
                name=name,
                number=(holder or incident).number,
            )
        )
    incident.radio_channel = name
    told = await everyone_on(tx, incident)
    await announce(tx, actor, incident, told, "radio_channel", name=name)
    return name
