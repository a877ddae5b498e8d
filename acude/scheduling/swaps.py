"""Handing one dated stretch of a shift to someone else."""

from sqlalchemy import select

from acude.errors import ConflictError, NotAllowedError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.details import member_in_hand
from acude.people.members import active_members
from acude.people.qualifications import qualifications_by_member
from acude.people.roles import Permission
from acude.people.tables import Department, Member
from acude.scheduling import notices
from acude.scheduling.pauses import pauses_in
from acude.scheduling.skills import name_skills, skills_of
from acude.scheduling.spans import Span
from acude.scheduling.stints import cut_short, overlapping, stints_in
from acude.scheduling.tables import Plan, Shift, Stint, Swap, SwapState
from acude.scheduling.weeks import occurrences
from acude.storage.transaction import Transaction

_OPEN = (SwapState.OFFERED, SwapState.TAKEN)


def is_open(tx: Transaction, swap: Swap) -> bool:
    return swap.state in _OPEN and swap.stint_id is not None and swap.starts_at > tx.now


async def open_swaps(tx: Transaction, department_id: int) -> list[Swap]:
    swaps = await tx.all(
        select(Swap)
        .where(Swap.department_id == department_id, Swap.starts_at > tx.now)
        .order_by(Swap.starts_at, Swap.id)
    )
    return [swap for swap in swaps if is_open(tx, swap)]


async def _open_swap(tx: Transaction, actor: Actor, swap_id: int) -> tuple[Swap, Stint]:
    swap = await tx.find(Swap, swap_id, department_id=actor.department.id)
    if swap.stint_id is None or not is_open(tx, swap):
        raise ConflictError(_("That shift is no longer on offer."))
    return swap, await tx.load(Stint, swap.stint_id)


async def obstacles(tx: Transaction, stint: Stint, members: list[Member]) -> dict[int, str]:
    """Why each of those who cannot take the stint cannot."""
    department = await tx.load(Department, stint.department_id)
    required = (await tx.load(Plan, stint.plan_id)).required
    held = await qualifications_by_member(tx, department.id)
    day = department.local(stint.ends_at).date()
    giver = await tx.load(Member, stint.member_id)
    needed = skills_of(giver, held[giver.id], required, day)
    busy = {other.member_id for other in await stints_in(tx, department.id, stint.span)}
    busy |= {pause.member_id for pause in await pauses_in(tx, department.id, stint.span)}
    found = {}
    for member in members:
        if member.id in busy or not member.active or not member.is_crew:
            found[member.id] = _(
                "{name} is not free then: on shift, paused, or not crew.",
                name=member.name,
            )
        elif missing := needed - skills_of(member, held[member.id], required, day):
            found[member.id] = _(
                "That shift needs what {name} lacks: {skills}.",
                name=member.name,
                skills=name_skills(sorted(missing)),
            )
    return found


async def _check_taker(tx: Transaction, stint: Stint, taker: Member) -> None:
    if problem := (await obstacles(tx, stint, [taker])).get(taker.id):
        raise ConflictError(problem)


async def offer_swap(tx: Transaction, actor: Actor, *, stint_id: int) -> list[Member]:
    """Returns who was told: those of its station who could take it, or else all who could."""
    stint = await tx.find(Stint, stint_id, department_id=actor.department.id)
    await member_in_hand(tx, actor, stint.member_id)
    if stint.starts_at <= tx.now:
        raise ConflictError(_("That shift has already begun."))
    if any(swap.stint_id == stint.id for swap in await open_swaps(tx, stint.department_id)):
        raise ConflictError(_("That shift is already on offer."))
    swap = await tx.create(
        Swap(
            department_id=stint.department_id,
            stint_id=stint.id,
            giver_id=stint.member_id,
            starts_at=stint.starts_at,
            ends_at=stint.ends_at,
        )
    )
    record(tx, actor, "swap_offered", swap=swap.id, member=swap.giver_id)
    members = await active_members(tx, stint.department_id)
    unable = await obstacles(tx, stint, members)
    able = [member for member in members if member.id not in unable]
    told = [member for member in able if member.station_id == stint.station_id] or able
    await notices.remind(tx, told, notices.SWAP_OFFERED, swap=swap.id)
    return told


async def withdraw_swap(tx: Transaction, actor: Actor, *, swap_id: int) -> Swap:
    swap, _stint = await _open_swap(tx, actor, swap_id)
    await member_in_hand(tx, actor, swap.giver_id)
    swap.state = SwapState.WITHDRAWN
    record(tx, actor, "swap_withdrawn", swap=swap.id, member=swap.giver_id)
    if swap.taker_id:
        await notices.tell_one(tx, swap.taker_id, notices.SWAP_DECIDED, swap=swap.id, done=False)
    return swap


async def take_swap(tx: Transaction, actor: Actor, *, swap_id: int) -> Swap:
    taker = await member_in_hand(tx, actor)
    swap, stint = await _open_swap(tx, actor, swap_id)
    if swap.taker_id == taker.id:
        return swap
    if swap.taker_id:
        raise NotAllowedError(_("Someone else has already taken it."))
    await _check_taker(tx, stint, taker)
    swap.state, swap.taker_id = SwapState.TAKEN, taker.id
    record(tx, actor, "swap_taken", swap=swap.id, member=taker.id)
    await notices.tell_chiefs(tx, swap.department_id, notices.SWAP_TAKEN, swap=swap.id)
    await notices.cover_changed(tx, swap.department_id)
    return swap


async def remind_chiefs(tx: Transaction, department_id: int) -> None:
    for swap in await open_swaps(tx, department_id):
        if swap.taker_id:
            await notices.tell_chiefs(tx, department_id, notices.SWAP_TAKEN, swap=swap.id)


async def decide_swap(
    tx: Transaction, actor: Actor, *, swap_id: int, approve: bool, taker_id: int | None = None
) -> Swap:
    """Refused, it goes back on offer. `taker_id` is the taker whom the chief was shown."""
    actor.require(Permission.ADMINISTER)
    swap, stint = await _open_swap(tx, actor, swap_id)
    if swap.taker_id is None or taker_id not in (None, swap.taker_id):
        raise ConflictError(_("That has already been decided."))
    taker, giver = await tx.load(Member, swap.taker_id), await tx.load(Member, swap.giver_id)
    if approve:
        await _check_taker(tx, stint, taker)
        swap.state, stint.member_id, stint.shift_id = SwapState.APPROVED, taker.id, None
    else:
        swap.state, swap.taker_id = SwapState.OFFERED, None
    record(tx, actor, "swap_approved" if approve else "swap_refused", swap=swap.id, member=taker.id)
    told = [taker, giver] if approve else [taker]
    await notices.tell(tx, told, notices.SWAP_DECIDED, swap=swap.id, done=approve)
    await notices.cover_changed(tx, swap.department_id)
    return swap


async def move_swapped(tx: Transaction, plan: Plan, shift: Shift, timezone: str) -> None:
    """A shift has new hours: the dates that it gave away follow, and their takers are told."""
    ahead = Span(max(plan.starts_at, tx.now), plan.ends_at)
    given = overlapping(Swap, plan.department_id, ahead).where(Swap.state == SwapState.APPROVED)
    swaps, hours = await tx.all(given), occurrences(shift.week, plan.span, timezone)
    # By the first swap of each: a later one only passed the same hours on.
    firsts = {swap.stint_id: swap for swap in sorted(swaps, key=lambda one: -one.id)}
    for stint_id, swap in firsts.items():
        if stint_id is None or swap.giver_id != shift.member_id:
            continue
        stint = await tx.load(Stint, stint_id)
        was = stint.span
        shared = {
            min(s.end, was.end) - max(s.start, was.start): s for s in hours if s.overlaps(was)
        }
        span = shared[max(shared)] if shared else None
        if span and was.start <= tx.now:
            span = span._replace(start=was.start)
        if span == was:
            continue
        spans = [[moment.isoformat() for moment in one] for one in (was, span) if one]
        await notices.tell_one(tx, stint.member_id, notices.SWAP_MOVED, spans=spans)
        if span is None:
            await cut_short(tx, Stint.id == stint_id)
        else:
            for row in (stint, *(other for other in swaps if other.stint_id == stint_id)):
                row.starts_at, row.ends_at = span
