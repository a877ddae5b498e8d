"""Linking a station's Telegram group."""

from acude.errors import InvalidError, NotFoundError
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Message, button, in_rows
from acude.handlers.core.registry import command, on_button, wording
from acude.i18n import N_, _
from acude.people import reach
from acude.people.roles import Permission
from acude.people.stations import all_stations, link_group, station_named
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction


@command(
    "vincular",
    "link",
    N_("In a station's group: show its calls there"),
    shown_to=Permission.ENROL,
    works_in_groups=True,
)
@on_button("link_here")
async def offer_stations(chat: Chat, name: str = "") -> None:
    chat.actor.require(Permission.ENROL)
    _require_group(chat)
    if name:
        await link_station(chat, (await station_named(chat.tx, chat.department_id, name)).id)
        return
    stations = await all_stations(chat.tx, chat.department_id)
    if not stations:
        raise NotFoundError(_("There are no stations yet. Run: acude import stations"))
    buttons = [button(station.name, "link", station.id) for station in stations[:90]]
    await chat.reply(Message([_("Which station is this group for?")], in_rows(buttons, 2)))


@on_button("link")
async def link_station(chat: Chat, station_id: int) -> None:
    _require_group(chat)
    chat_id = int(chat.incoming.address)
    station = await link_group(
        chat.tx, chat.actor, station_id=station_id, chat_id=chat_id, topic=chat.incoming.topic
    )
    await chat.reply(
        _("✅ Calls for {station} will show here, live.", station=station.name), in_place=True
    )


def _require_group(chat: Chat) -> None:
    if not chat.incoming.in_group or chat.incoming.channel is not Channel.TELEGRAM:
        raise InvalidError(_("Add me to the station's Telegram group, and send /link there."))


@wording(reach.GROUP_LOST)
async def word_group_lost(tx: Transaction, notice: Notice) -> Message:
    text = _(
        "⚠️ I can no longer write in the group of {station}. Add me again and send /link there.",
        station=notice.payload["station"],
    )
    return Message([text])


@wording(reach.GROUP_REFUSES)
async def word_group_refuses(tx: Transaction, notice: Notice) -> Message:
    text = _(
        "⚠️ Calls do not show in the group of {station}: {reason}. Let me write there, reopen "
        "the topic, or send /link in another.",
        station=notice.payload["station"],
        reason=notice.payload["reason"],
    )
    return Message([text])
