"""What is particular to groups: other bots, anonymous admins, topics and the bot's rights."""

import re
from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.core.tables import Assignment, Card
from acude.fleet.tables import Unit
from acude.handlers.callouts import notices
from acude.handlers.core.chat import REPLY, reply_to
from acude.handlers.core.incoming import Incoming
from acude.handlers.core.message import Message, button
from acude.handlers.core.registry import COMMANDS, split_command
from acude.handlers.members.strangers import language_at
from acude.i18n import _, speaking
from acude.people.departments import served_by
from acude.people.tables import Station
from acude.storage.bots import bot_username
from acude.storage.inbox import Update
from acude.storage.outbox import Channel, Notice, Outgoing, Priority, enqueue
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

_ADDRESSED = re.compile(r"/\s?[^\s@]+@(\w+)")
_OWNING_UP = re.compile(r"0:as_me:(\d{1,18})", re.ASCII)
_OWNED_WITHIN = timedelta(minutes=10)


def topic_of(message: Json) -> int | None:
    """Outside a forum the same field names a chain of replies, where nothing can be posted."""
    return message.get("message_thread_id") if message.get("is_topic_message") else None


async def is_for_another_bot(tx: Transaction, bot_id: int | None, text: str) -> bool:
    addressed = _ADDRESSED.match(text)
    ours = await bot_username(tx, bot_id) if addressed else None
    return bool(addressed and ours and addressed[1].lower() != ours.lower())


async def ask_who_wrote(tx: Transaction, update: Update, incoming: Incoming) -> None:
    """An anonymous admin writes under the group's name, but presses a button under their own."""
    typed = split_command(incoming.text)
    if typed and typed[0] in COMMANDS:
        with speaking(await language_at(tx, update.bot_id)):
            asked = _("You wrote anonymously. Tap, so that I know who you are.")
            offer = Message([asked], [[button(_("It was me"), "as_me", update.id)]])
        await reply_to(tx, incoming, offer, member=None)


async def owned_command(tx: Transaction, press: Incoming) -> str | None:
    """The anonymous command that this press claims, which then runs with the presser's rights."""
    claim = _OWNING_UP.fullmatch(press.button or "")
    earlier = await tx.get(Update, int(claim[1])) if claim else None
    if earlier is None or press.at - earlier.received_at > _OWNED_WITHIN:
        return None
    message = earlier.payload.get("message", {})
    is_theirs = "sender_chat" in message and str(message["chat"]["id"]) == press.address
    return message.get("text") if is_theirs else None


async def rights_changed(tx: Transaction, bot_id: int | None, change: Json) -> None:
    """The bot was added to a group, silenced there, or removed from it."""
    chat, standing = change["chat"], change["new_chat_member"]
    if standing["status"] in ("kicked", "left"):
        await notices.group_moved(tx, bot_id, chat_id=chat["id"], new_chat_id=None)
    elif standing.get("can_send_messages") is False:
        await notices.group_refuses(tx, bot_id, chat_id=chat["id"], reason="not enough rights")
    elif change["old_chat_member"]["status"] in ("kicked", "left") and chat["type"] != "channel":
        await _greet(tx, bot_id, chat["id"])


async def _greet(tx: Transaction, bot_id: int | None, chat_id: int) -> None:
    """In privacy mode a bare command may never reach us, and a press always does."""
    username = await bot_username(tx, bot_id)
    with speaking(await language_at(tx, bot_id)):
        text = _(
            "A chief or officer can have a station's calls shown here. For one topic, send "
            "/link@{bot} in it.",
            bot=username or "",
        )
        greeting = Message([text], [[button(_("Link a station"), "link_here")]])
    notice = Outgoing(
        department_id=None,
        bot_id=bot_id,
        kind=REPLY,
        payload=greeting.to_json(),
        channel=Channel.TELEGRAM,
        address=str(chat_id),
        priority=Priority.STRANGER,
    )
    await enqueue(tx, [notice])


async def topic_for(tx: Transaction, notice: Notice) -> int | None:
    """A reply goes to the topic that asked, and anything else to the station's."""
    if not re.fullmatch(r"-\d+", notice.address):
        return None
    if "in_topic" in notice.payload:
        asked_in: int | None = notice.payload["in_topic"]
        return asked_in
    stations = await tx.all(
        select(Station)
        .where(Station.telegram_group == int(notice.address), served_by(notice.bot_id, Station))
        .order_by(Station.id)
    )
    if len(stations) > 1 and "card" in notice.payload:
        # A call has one card in a group: in the topic of the first of its stations to be sent.
        first = await tx.first(
            select(Unit.station_id)
            .join(Assignment, Assignment.unit_id == Unit.id)
            .join(Card, Card.incident_id == Assignment.incident_id)
            .where(Card.id == notice.payload["card"], Unit.station_id.in_(s.id for s in stations))
            .order_by(Assignment.id)
        )
        stations.sort(key=lambda station: station.id != first)
    return stations[0].telegram_topic if stations else None
