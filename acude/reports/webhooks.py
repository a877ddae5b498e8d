"""Telling other programs what happens. Events come from the log, so a dispatch pays nothing."""

import base64
import hmac
import ipaddress
import secrets
from collections.abc import Iterable
from datetime import timedelta
from urllib.parse import urlsplit

from sqlalchemy import select

from acude.dispatch.core.incidents import call_type_of
from acude.dispatch.core.tables import Incident
from acude.errors import ConflictError, InvalidError
from acude.fleet.tables import Unit
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.tables import Department, Member
from acude.reports.tables import Webhook
from acude.settings import Settings
from acude.storage.log import LogEntry
from acude.storage.outbox import Channel, Notice, Outgoing, Priority, enqueue
from acude.storage.schema import Json
from acude.storage.transaction import Transaction
from acude.text import within

MAX_WEBHOOKS = 10
LIFETIME = timedelta(hours=24)
_SECRET_PREFIX = "whsec_"
_TEST = "webhook_tested"
_UNIT_STATES = "refused en_route on_scene returning restocking in_quarters available out_of_service"
# The public name of each kind of log entry that is sent.
_EVENTS = {
    "created": "incident.created",
    "called_out": "incident.dispatched",
    "edited": "incident.updated",
    "note": "incident.note",
    **{
        state: f"incident.{state}"
        for state in (
            "in_progress",
            "closed",
            "finished",
            "signed",
            "cancelled",
            "aborted",
            "merged",
        )
    },
    "accepted": "callout.accepted",
    "declined": "callout.declined",
    "unit_sent": "unit.dispatched",
    "unit_released": "unit.released",
    **{f"unit_{state}": f"unit.{state}" for state in _UNIT_STATES.split()},
}
EVENTS = tuple(_EVENTS.values())


async def all_webhooks(tx: Transaction, department_id: int) -> list[Webhook]:
    return await tx.all(
        select(Webhook).where(Webhook.department_id == department_id).order_by(Webhook.id)
    )


async def add_webhook(
    tx: Transaction, actor: Actor, *, url: str, events: Iterable[str] = ()
) -> Webhook:
    """An event is a whole name, or a family such as `unit`. With none, it gets them all."""
    actor.require(Permission.ADMINISTER)
    wanted = sorted(set(events))
    if unknown := [name for name in wanted if not any(_covers(name, event) for event in EVENTS)]:
        raise InvalidError(
            _(
                "There is no event “{name}”. There are: {names}.",
                name=unknown[0][:40],
                names=", ".join(EVENTS),
            )
        )
    if len(await all_webhooks(tx, actor.department.id)) >= MAX_WEBHOOKS:
        raise ConflictError(_("A department may have {limit} webhooks.", limit=MAX_WEBHOOKS))
    url = _checked(url.strip(), tx.settings)
    entry = record(tx, actor, "webhook_added", host=urlsplit(url).hostname)
    await tx.flush()
    return await tx.create(
        Webhook(
            department_id=actor.department.id,
            url=url,
            secret=_SECRET_PREFIX + base64.b64encode(secrets.token_bytes(24)).decode(),
            events=wanted,
            cursor=entry.id,
            created_at=tx.now,
        )
    )


async def remove_webhook(tx: Transaction, actor: Actor, *, webhook_id: int) -> None:
    actor.require(Permission.ADMINISTER)
    webhook = await tx.find(Webhook, webhook_id, department_id=actor.department.id)
    record(tx, actor, "webhook_removed", host=urlsplit(webhook.url).hostname)
    await tx.delete(webhook)


async def ping_webhook(tx: Transaction, actor: Actor, *, webhook_id: int) -> None:
    actor.require(Permission.ADMINISTER)
    webhook = await tx.find(Webhook, webhook_id, department_id=actor.department.id)
    entry = record(tx, actor, _TEST, host=urlsplit(webhook.url).hostname)
    await tx.flush()
    await enqueue(tx, [_outgoing(webhook, entry)])


async def last_delivery(tx: Transaction, webhook: Webhook) -> Notice | None:
    query = select(Notice).where(Notice.address == address_of(webhook), Notice.attempts > 0)
    return await tx.first(query.order_by(Notice.id.desc()))


def _checked(url: str, settings: Settings) -> str:
    try:
        parts = urlsplit(within(url, 500, name="URL"))
        host, is_valid = parts.hostname or "", parts.port != 0 and url.isprintable()
        is_valid = is_valid and parts.scheme in ("http", "https") and " " not in url
    except ValueError:
        host, is_valid = "", False
    if not host or not is_valid:
        raise InvalidError(_("Give a web address that starts with https://"))
    if is_private(host) and not settings.private_webhooks:
        raise InvalidError(
            _(
                "{host} is on a private network. To allow that, set ACUDE_PRIVATE_WEBHOOKS=true.",
                host=host,
            )
        )
    return url


def is_private(host: str) -> bool:
    """Of an address. A name is judged when it is looked up, at each delivery."""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        # Spellings such as 127.1 are addresses to the system, though not to Python.
        return host == "localhost" or host.replace(".", "").isdigit()
    return not (getattr(address, "ipv4_mapped", None) or address).is_global


def _covers(name: str, event: str) -> bool:
    return name in (event, event.partition(".")[0])


def address_of(webhook: Webhook) -> str:
    """In the outbox. Never its URL, which may hold a secret, nor an id alone, which is reused."""
    return f"{urlsplit(webhook.url).hostname} #{webhook.id}.{webhook.created_at:%y%m%d%H%M%S}"


async def unsent_entries(tx: Transaction, webhook: Webhook) -> list[LogEntry]:
    # The time only lets the index be used. Ids give the order: a department's writers take turns.
    since = (await tx.load(LogEntry, webhook.cursor)).at - timedelta(hours=1)
    return await tx.all(
        select(LogEntry)
        .where(LogEntry.department_id == webhook.department_id, LogEntry.at >= since)
        .where(LogEntry.id > webhook.cursor)
        .order_by(LogEntry.id)
        .limit(500)
    )


async def queue_events(tx: Transaction, webhook: Webhook) -> None:
    notices = []
    for entry in await unsent_entries(tx, webhook):
        webhook.cursor = entry.id
        event = _EVENTS.get(entry.kind)
        is_wanted = event and any(_covers(name, event) for name in webhook.events or [event])
        if is_wanted and await _was_public(tx, entry):
            notices.append(_outgoing(webhook, entry))
    await enqueue(tx, notices)


async def _was_public(tx: Transaction, entry: LogEntry) -> bool:
    """Nothing is told of a call while it is being taken."""
    if entry.incident_id is None:
        return "unit" in entry.data
    created = (LogEntry.incident_id == entry.incident_id, LogEntry.kind == "created")
    return bool(await tx.count(LogEntry, *created, LogEntry.id <= entry.id))


def _outgoing(webhook: Webhook, entry: LogEntry) -> Outgoing:
    return Outgoing(
        department_id=webhook.department_id,
        kind=_EVENTS.get(entry.kind, "ping"),
        payload={"webhook": webhook.id, "entry": entry.id},
        channel=Channel.WEBHOOK,
        address=address_of(webhook),
        priority=Priority.REMINDER,
        lifetime=LIFETIME,
    )


async def event_body(tx: Transaction, notice: Notice) -> Json:
    """The incident is as it stands now. Callers' details are left to the API."""
    entry = await tx.load(LogEntry, notice.payload["entry"])
    data: Json = {"department": (await tx.load(Department, entry.department_id)).name}
    if entry.incident_id:
        incident = await tx.load(Incident, entry.incident_id)
        call_type = await call_type_of(tx, incident)
        copied = ("id", "state", "severity", "address", "district", "lat", "lon")
        data["incident"] = {name: getattr(incident, name) for name in copied} | {
            "number": incident.reference,
            "code": call_type.code if call_type else None,
            "type": call_type.name if call_type else None,
            "received_at": incident.received_at.isoformat(),
        }
    if "unit" in entry.data:
        data["unit"] = (await tx.load(Unit, entry.data["unit"])).name
    if notice.kind.startswith("callout.") and entry.member_id:
        member = await tx.load(Member, entry.member_id)
        data["member"] = {"member_id": member.ref, "name": member.name}
    data |= {name: entry.data[name] for name in ("text", "reason") if name in entry.data}
    return {"type": notice.kind, "timestamp": entry.at.isoformat(), "data": data}


def signed_headers(webhook: Webhook, event_id: str, sent_at: int, body: bytes) -> dict[str, str]:
    """As the Standard Webhooks specification has them."""
    key = base64.b64decode(webhook.secret.removeprefix(_SECRET_PREFIX))
    signature = hmac.digest(key, f"{event_id}.{sent_at}.".encode() + body, "sha256")
    return {
        "webhook-id": event_id,
        "webhook-timestamp": str(sent_at),
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
