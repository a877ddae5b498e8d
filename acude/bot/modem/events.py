"""Reading what the modem received: messages and delivery reports."""

import contextlib
import re
from datetime import datetime, timedelta

from sqlalchemy import select

from acude.bot.modem.pdu import Report
from acude.bot.outbound.outcomes import record_state
from acude.errors import InvalidError
from acude.handlers.core.incoming import Incoming
from acude.handlers.router import Toast
from acude.people.phones import parse_phone
from acude.people.tables import Department
from acude.storage.inbox import Arrival, Update
from acude.storage.outbox import Channel, Notice, NoticeState
from acude.storage.transaction import Transaction
from acude.text import clean

# A message is valid for ten minutes, so an older one with the same reference is not meant.
_REPORT_WITHIN = timedelta(hours=1)


class ModemSource:
    async def read(self, tx: Transaction, update: Update) -> Incoming | None:
        if "reference" in update.payload:
            await _record_report(tx, update)
            return None
        sender, text = await _phone_of(tx, update.sender), clean(update.payload["text"])
        if not (sender and text):
            return None
        written = update.payload["at"]
        at = min(datetime.fromisoformat(written), tx.now) if written else update.received_at
        return Incoming(channel=Channel.MODEM, address=sender, sender=sender, at=at, text=text)

    def acknowledge(self, arrival: Arrival, toast: Toast) -> None:
        """It was deleted from the SIM when it was stored."""


async def _phone_of(tx: Transaction, sender: str) -> str | None:
    """None for a short code or a name: the network's own notices must get no reply."""
    if re.fullmatch(r"\+\d{8,15}", sender):
        return sender
    country = await tx.first(select(Department.country).order_by(Department.id))
    with contextlib.suppress(InvalidError):
        return parse_phone(sender, country) if country else None
    return None


async def _record_report(tx: Transaction, update: Update) -> None:
    payload = update.payload
    report = Report(payload["reference"], update.sender, payload["status"])
    # A quick report comes before the reference is stored; after a restart, only that is left.
    is_meant = Notice.provider_id == str(report.reference)
    notice = await tx.first(
        select(Notice)
        .where(Notice.department_id.in_(select(Department.id)), Notice.channel == Channel.MODEM)
        .where(Notice.created_at > tx.now - _REPORT_WITHIN)
        .where(Notice.id == payload["notice"] if payload["notice"] else is_meant)
        .order_by(Notice.id.desc())
    )
    # Networks spell the number in their own ways.
    if notice and notice.department_id and notice.address[-6:] == report.recipient[-6:]:
        await tx.lock(notice.department_id)
        await tx.refresh(notice)
        update.department_id = notice.department_id
        if report.is_delivered:
            await record_state(tx, notice, NoticeState.DELIVERED)
        else:
            error = f"the network could not deliver it (status {report.status})"
            await record_state(tx, notice, NoticeState.FAILED, error=error)
