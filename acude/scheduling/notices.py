"""The kinds of notice that scheduling queues, and how they leave. `handlers/` words each."""

from collections.abc import Iterable

from acude.people.members import members_with_role
from acude.people.reach import notify, text_routes
from acude.people.roles import Role
from acude.people.tables import Member
from acude.storage.outbox import Channel, Priority
from acude.storage.timers import set_timer
from acude.storage.transaction import Transaction

PROPOSAL = "shift_proposal"
REJECTED = "shift_rejected"
SHIFT_CANCELLED = "shift_cancelled"
DRAFT_READY = "plan_drafted"
DUTY_GIVEN = "duty_given"
DUTY_BEGINS = "duty_begins"
PAUSE_ASKED = "pause_asked"
PAUSE_DECIDED = "pause_decided"
PAUSE_OVER = "pause_over"
SWAP_OFFERED = "swap_offered"
SWAP_TAKEN = "swap_taken"
SWAP_DECIDED = "swap_decided"
STILL_THERE = "still_there"
ODD_PUNCHES = "odd_punches"
EXPIRING = "qualification_expiring"
EXPIRIES = "qualifications_expiring"
ROTA_FREED = "rota_freed"
SWAP_MOVED = "swap_moved"
SHIFT_SOON = "shift_soon"

# Timers that fall due at once, for `dispatch/` to act on.
COVER_CHANGED_TIMER = "cover_changed"
ARRIVAL_TIMER = "station_arrival"


async def remind(tx: Transaction, members: Iterable[Member], kind: str, **payload: object) -> None:
    """In the department's own chat app alone, behind everything else."""
    await notify(tx, members, kind, payload, priority=Priority.REMINDER)


async def tell(tx: Transaction, members: Iterable[Member], kind: str, **payload: object) -> None:
    """Something they must know: worth a paid message to those who have no Telegram."""
    everyone = list(members)
    free = [member for member in everyone if Channel.TELEGRAM in await text_routes(tx, member)]
    await remind(tx, free, kind, **payload)
    await notify(tx, [member for member in everyone if member not in free], kind, payload)


async def tell_one(tx: Transaction, member_id: int, kind: str, **payload: object) -> None:
    await tell(tx, [await tx.load(Member, member_id)], kind, **payload)


async def tell_chiefs(tx: Transaction, department_id: int, kind: str, **payload: object) -> None:
    await tell(tx, await members_with_role(tx, department_id, Role.CHIEF), kind, **payload)


async def cover_changed(tx: Transaction, department_id: int) -> None:
    await set_timer(tx, COVER_CHANGED_TIMER, department_id=department_id, due_at=tx.now)
