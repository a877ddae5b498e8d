"""Where a caller is, from a link that they open or from their phone's AML message."""

import re
import secrets
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import delete, select

from acude.dispatch.core.cards import alert_operator, show_change
from acude.dispatch.core.incidents import get_open_incident
from acude.dispatch.core.states import OPEN
from acude.dispatch.core.tables import Incident, Severity
from acude.dispatch.location.locating import pin_incident
from acude.dispatch.public.aml import Reading
from acude.dispatch.public.tables import CallerFix, CallerLink
from acude.dispatch.scene.archive import after_merges
from acude.errors import ConflictError, InvalidError, NotFoundError
from acude.geo.points import Point, distance_m
from acude.i18n import _
from acude.people.actors import Actor, record, system_actor
from acude.people.budget import afford
from acude.people.phones import parse_phone, phone_key, whatsapp_spelling
from acude.people.roles import Permission
from acude.people.secrets import hash_secret
from acude.people.tables import Department
from acude.storage.outbox import Channel, Notice, NoticeState, Outgoing, Priority, enqueue
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

LINK = "caller_link"
LINK_FAILED = "caller_link_failed"
LOCATED = "caller_located"
CHECK_TIMER = "caller_link_check"
FORGET_TIMER = "forget_callers"

LINK_PATH = "/l"
LINK_LIFETIME = timedelta(minutes=30)
LINKS_PER_INCIDENT = 5
USES_PER_LINK = 20
CHECK_AFTER = timedelta(seconds=15)
# An AML message waits this long for a call from its number, and is then deleted.
FIX_LIFETIME = timedelta(minutes=30)
_WORTH_TELLING_M = 50


class SentLink(NamedTuple):
    url: str
    phone: str | None
    # None if we could not send it, and the operator has to.
    channel: Channel | None


def channels_to_callers(tx: Transaction) -> list[Channel]:
    """WhatsApp lets us write first only with a template."""
    settings = tx.settings
    usable = {
        Channel.WHATSAPP: settings.twilio_whatsapp_from and settings.twilio_notice_template,
        Channel.SMS: settings.twilio_sms_from,
    }
    return [channel for channel, works in usable.items() if works]


def _dialable(text: str, department: Department) -> str | None:
    try:
        return parse_phone(text, department.country)
    except InvalidError:
        return None


async def send_location_link(tx: Transaction, actor: Actor, *, incident_id: int) -> SentLink:
    incident = await get_open_incident(tx, actor, incident_id)
    if not tx.settings.public_url:
        raise ConflictError(_("Links need a public address: set ACUDE_PUBLIC_URL."))
    if await tx.count(CallerLink, CallerLink.incident_id == incident.id) >= LINKS_PER_INCIDENT:
        raise ConflictError(_("A call takes up to {limit} links.", limit=LINKS_PER_INCIDENT))
    # Short enough for one SMS, and with no character that an app would cut a link at.
    secret = secrets.token_hex(10)
    link = CallerLink(
        department_id=incident.department_id,
        incident_id=incident.id,
        secret_hash=hash_secret(secret),
        expires_at=tx.now + LINK_LIFETIME,
    )
    await tx.create(link)
    record(tx, actor, "caller_link", incident_id=incident.id)
    url = f"{tx.settings.public_url}{LINK_PATH}/{secret}"
    phone = _dialable(incident.caller_phone, actor.department)
    sent_by = await _send(tx, link, url, phone, channels_to_callers(tx)) if phone else None
    return SentLink(url, phone, sent_by)


async def _send(
    tx: Transaction, link: CallerLink, url: str, phone: str, channels: list[Channel]
) -> Channel | None:
    department = await tx.load(Department, link.department_id)
    incident = await tx.load(Incident, link.incident_id)
    is_urgent = incident.severity is Severity.HIGH
    if not channels or not await afford(tx, department, 1, urgent=is_urgent):
        return None
    channel, *others = channels
    notice = Outgoing(
        department_id=link.department_id,
        kind=LINK,
        payload={"url": url, "writes_first": True},
        channel=channel,
        address=whatsapp_spelling(phone) if channel is Channel.WHATSAPP else phone,
        priority=Priority.ALERT,
        slot=f"link:{link.id}:{channel}",
    )
    await enqueue(tx, [notice])
    await set_timer(
        tx,
        CHECK_TIMER,
        department_id=link.department_id,
        due_at=tx.now + CHECK_AFTER,
        payload={"link": link.id, "slot": notice.slot, "phone": phone, "others": others},
    )
    return channel


async def check_link(tx: Transaction, timer: Timer) -> None:
    """Unless it is known to have arrived, try the next channel; with none left, say so."""
    link = await tx.load(CallerLink, timer.payload["link"])
    incident = await tx.load(Incident, link.incident_id)
    notice = await tx.first(select(Notice).where(Notice.slot == timer.payload["slot"]))
    if not notice or link.uses or not incident.is_open or notice.state is NoticeState.DELIVERED:
        return
    others = [Channel(name) for name in timer.payload["others"]]
    resent = await _send(tx, link, notice.payload["url"], timer.payload["phone"], others)
    if not resent and not notice.went_out:
        await alert_operator(tx, incident, LINK_FAILED)


async def link_in_force(tx: Transaction, secret: str) -> CallerLink | None:
    link = await tx.first(select(CallerLink).where(CallerLink.secret_hash == hash_secret(secret)))
    if link is None or link.expires_at <= tx.now or link.uses >= USES_PER_LINK:
        return None
    return link if (await after_merges(tx, link.incident_id)).is_open else None


async def share_position(
    tx: Transaction, *, secret: str, point: Point, accuracy_m: int | None
) -> None:
    link = await link_in_force(tx, secret)
    if link is None:
        raise NotFoundError(_("This link has expired."))
    if not point.is_on_earth:
        raise InvalidError(_("That is not a position."))
    await tx.lock(link.department_id)
    link.uses += 1
    fix = await _store(tx, link.department_id, Reading(point, accuracy_m, None), source="GPS")
    await _attach(tx, await after_merges(tx, link.incident_id), fix)


async def receive_aml(
    tx: Transaction, actor: Actor, *, number: str, reading: Reading
) -> Incident | None:
    """Returns the newest open call from that number. With none, the position waits for one."""
    actor.require(Permission.DISPATCH)
    department = actor.department
    key = _key_of(number, department)
    fix = await _store(tx, department.id, reading, source="AML", key=key)
    calls = await tx.all(
        select(Incident)
        .where(
            Incident.department_id == department.id,
            Incident.state.in_(OPEN),
            Incident.caller_phone != "",
        )
        .order_by(Incident.id.desc())
    )
    theirs = [call for call in calls if key and _key_of(call.caller_phone, department) == key]
    if theirs:
        await _attach(tx, theirs[0], fix)
    else:
        due_at = tx.now + FIX_LIFETIME
        await set_timer(tx, FORGET_TIMER, department_id=department.id, due_at=due_at)
    return theirs[0] if theirs else None


def _key_of(number: str, department: Department) -> str:
    dialable = _dialable(number, department)
    return phone_key(dialable) if dialable else re.sub(r"\D", "", number)


async def _store(
    tx: Transaction, department_id: int, reading: Reading, *, source: str, key: str = ""
) -> CallerFix:
    return await tx.create(
        CallerFix(
            department_id=department_id,
            phone_key=key,
            source=source,
            lat=reading.point.lat,
            lon=reading.point.lon,
            accuracy_m=reading.accuracy_m,
            at=min(reading.at or tx.now, tx.now),
        )
    )


async def match_caller(tx: Transaction, timer: Timer) -> None:
    """The caller's number was typed after their phone had said where it is."""
    incident = await tx.load(Incident, timer.payload["incident"])
    key = _key_of(incident.caller_phone, await tx.load(Department, incident.department_id))
    fix = await tx.first(
        select(CallerFix)
        .where(
            CallerFix.department_id == incident.department_id,
            CallerFix.incident_id.is_(None),
            CallerFix.phone_key == key,
            CallerFix.at > tx.now - FIX_LIFETIME,
        )
        .order_by(CallerFix.at.desc(), CallerFix.id.desc())
    )
    if key and fix and incident.is_open:
        await _attach(tx, incident, fix)


async def forget_callers(tx: Transaction, timer: Timer) -> None:
    await tx.execute(
        delete(CallerFix).where(
            CallerFix.department_id == timer.department_id,
            CallerFix.incident_id.is_(None),
            CallerFix.at <= tx.now - FIX_LIFETIME,
        )
    )


async def latest_fix(tx: Transaction, incident: Incident) -> CallerFix | None:
    return await tx.first(
        select(CallerFix)
        .where(CallerFix.incident_id == incident.id)
        .order_by(CallerFix.at.desc(), CallerFix.id.desc())
    )


async def _attach(tx: Transaction, incident: Incident, fix: CallerFix) -> None:
    """A caller need not be at the emergency, so this moves a call only if it has no place yet."""
    earlier = await latest_fix(tx, incident)
    if earlier and not _is_news(fix, earlier):
        await tx.delete(fix)
        return
    fix.incident_id = incident.id
    system = await system_actor(tx, incident.department_id)
    record(tx, system, "caller_located", incident_id=incident.id, source=fix.source, fix=fix.id)
    if not incident.address and incident.position is None:
        await _pin(tx, system, incident.id, fix)
    await alert_operator(tx, incident, LOCATED, merge_for=timedelta(0))
    await show_change(tx, incident)


def _is_news(fix: CallerFix, earlier: CallerFix) -> bool:
    is_sharper = fix.accuracy_m and fix.accuracy_m * 2 <= (earlier.accuracy_m or 10**6)
    has_moved = distance_m(fix.position, earlier.position) >= _WORTH_TELLING_M
    return fix.at >= earlier.at and bool(is_sharper or has_moved)


async def _pin(tx: Transaction, actor: Actor, incident_id: int, fix: CallerFix) -> None:
    radius_m = fix.accuracy_m or 0
    await pin_incident(tx, actor, incident_id=incident_id, point=fix.position, radius_m=radius_m)


async def use_caller_position(tx: Transaction, actor: Actor, *, fix_id: int) -> int:
    """Returns the incident's id."""
    actor.require(Permission.DISPATCH)
    fix = await tx.find(CallerFix, fix_id, department_id=actor.department.id)
    incident = await get_open_incident(tx, actor, fix.incident_id or 0)
    await _pin(tx, actor, incident.id, fix)
    return incident.id
