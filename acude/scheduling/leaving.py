"""Freeing the shifts and duty turns of members who have been disabled."""

from sqlalchemy import select

from acude.people.actors import Actor, record
from acude.people.tables import Member
from acude.scheduling import notices
from acude.scheduling.duty import turns_ahead
from acude.scheduling.shifts import standing_shifts, withdraw
from acude.scheduling.stints import cut_short
from acude.scheduling.tables import DutyTurn, ShiftState, Stint
from acude.storage.transaction import Transaction


async def free_from_rota(tx: Transaction, actor: Actor) -> None:
    """The chiefs are told what is left with nobody."""
    on_duty = select(DutyTurn.member_id).where(DutyTurn.ends_at > tx.now)
    on_shift = select(Stint.member_id).where(Stint.ends_at > tx.now)
    for member in await tx.all(
        select(Member)
        .where(Member.department_id == actor.department.id, ~Member.active)
        .where(Member.id.in_(on_duty) | Member.id.in_(on_shift))
    ):
        turns = await turns_ahead(tx, member)
        for turn in turns:
            await tx.delete(turn)
        member.duty_from = member.duty_until = None
        shifts = await tx.count(Stint, Stint.member_id == member.id, Stint.ends_at > tx.now)
        for shift, _plan in await standing_shifts(tx, member.id):
            await withdraw(tx, shift, ShiftState.CANCELLED)
        await cut_short(tx, Stint.member_id == member.id)
        record(tx, actor, "rota_freed", member=member.id)
        await notices.tell_chiefs(
            tx,
            member.department_id,
            notices.ROTA_FREED,
            member=member.id,
            days=[str(turn.day) for turn in turns],
            shifts=shifts,
        )
