"""What a month of WhatsApp would cost a department, worked out before it is switched on."""

from datetime import timedelta

from acude.dispatch.core.tables import Callout, Incident, Severity
from acude.i18n import _
from acude.people.members import active_members
from acude.people.reach import has_telegram
from acude.people.tables import Department
from acude.storage.transaction import Transaction

# US dollars, WhatsApp's charge and Twilio's together. It differs by country.
PRICE = 0.025
# The page, its answer, the receipt, and a note or a stand-down.
MESSAGES_A_PAGE = 4
# A shift's proposal and its reminders.
MESSAGES_A_MEMBER = 8
# For a department that has no month behind it.
ASSUMED_CALLS, ASSUMED_PAGED, ASSUMED_HIGH = 30, 15, 0.3


async def month_of_whatsapp(
    tx: Transaction, department: Department, *, calls: int | None = None
) -> list[str]:
    """The estimate and how it was made, from the last 30 days unless `calls` is given."""
    members = await active_members(tx, department.id)
    with_phone = [member for member in members if member.phone]
    on_telegram = has_telegram(tx.settings, department)
    only = sum(not (on_telegram and member.telegram_id) for member in with_phone)
    recent = (
        Incident.department_id == department.id,
        Incident.dispatched_at > tx.now - timedelta(days=30),
    )
    taken = await tx.count(Incident, *recent)
    pages = await tx.count(Callout, Callout.incident_id == Incident.id, *recent)
    urgent = await tx.count(Incident, *recent, Incident.severity == Severity.HIGH)
    calls = (taken or ASSUMED_CALLS) if calls is None else calls
    paged = pages / taken if pages else min(len(members), ASSUMED_PAGED)
    high = urgent / taken if taken else ASSUMED_HIGH
    # Those who have Telegram get by WhatsApp only the page of a high-severity call.
    each_page = (only * MESSAGES_A_PAGE + (len(with_phone) - only) * high) / max(len(members), 1)
    messages = round(calls * paged * each_page + only * MESSAGES_A_MEMBER)
    return [
        _(
            "A month of WhatsApp would cost about US${cost}, for {messages} messages.",
            cost=f"{messages * PRICE:.2f}",
            messages=messages,
        ),
        _(
            "That supposes {calls} calls, {paged} people paged for each, {only} members with no "
            "Telegram, and US${price} a message. The number's rent is apart.",
            calls=calls,
            paged=round(paged),
            only=only,
            price=PRICE,
        ),
    ]
