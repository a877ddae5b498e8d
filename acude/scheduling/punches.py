"""Turning a reader's punches into stays. Each is kept, and one that fits none awaits review."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from sqlalchemy import select, update

from acude.i18n import N_
from acude.people.actors import Actor, record, system_actor
from acude.people.members import members_with_role, ref_key
from acude.people.reach import notify
from acude.people.roles import Permission, Role
from acude.people.tables import Member
from acude.scheduling import notices
from acude.scheduling.attendance import (
    JUST_NOW,
    begin_stay,
    end_stay,
    renew_stay,
    stay_during,
)
from acude.scheduling.tables import Oddity, Punch, Reader, Stay
from acude.storage.outbox import Priority
from acude.storage.transaction import Transaction

# How far ahead of ours a reader's clock may run.
CLOCK_SLACK = timedelta(minutes=10)
# A reader that loses its clock starts again from the year that it was made, or from 2000.
_OLDEST = timedelta(days=366)
# A finger put down twice.
_DOUBLE_TOUCH = timedelta(seconds=60)
# An entry and an exit further apart than this are not taken for one past stay.
_LONGEST_PAIR = timedelta(days=3)
_GATHER_ODDITIES = timedelta(hours=1)

ODDITY_NAMES = {
    Oddity.UNKNOWN_PIN: N_("no active member has that number"),
    Oddity.ALREADY_IN: N_("entry during an open stay"),
    Oddity.NO_ENTRY: N_("exit with no entry"),
    Oddity.NO_EXIT: N_("past entry with no exit"),
    Oddity.REPEATED: N_("touched twice"),
    Oddity.IN_THE_FUTURE: N_("the reader's clock is ahead"),
    Oddity.TOO_OLD: N_("over a year old: check the reader's clock"),
    Oddity.UNREADABLE: N_("unreadable time"),
}


@dataclass(frozen=True)
class Touch:
    """A punch as a reader reports it."""

    pin: str
    stamp: str
    # On the reader's wall clock; None if the stamp is no time.
    wall_time: datetime | None
    is_entry: bool | None


def _moment(wall_time: datetime, timezone: str, now: datetime) -> datetime:
    """In the hour that a clock change repeats, the later reading that has already come."""
    first, second = (
        wall_time.replace(tzinfo=ZoneInfo(timezone), fold=fold).astimezone(UTC) for fold in (0, 1)
    )
    return second if first < second <= now + CLOCK_SLACK else first


async def take_punches(tx: Transaction, reader_id: int, touches: Sequence[Touch]) -> None:
    """One that has come before changes nothing. They may come late, and in any order."""
    reader = await tx.load(Reader, reader_id)
    actor = replace(await system_actor(tx, reader.department_id), channel="reader")
    reader.heard_at = tx.now
    known = await tx.execute(
        select(Punch.pin, Punch.stamp).where(
            Punch.reader_id == reader.id, Punch.stamp.in_({touch.stamp for touch in touches})
        )
    )
    seen = {(pin, stamp) for pin, stamp in known}
    pins = await tx.execute(
        select(Member.reader_pin, Member.id).where(
            Member.department_id == reader.department_id, Member.active
        )
    )
    owners = {ref_key(pin): member_id for pin, member_id in pins if pin}
    punches = []
    for touch in touches:
        if (touch.pin, touch.stamp) in seen:
            continue
        seen.add((touch.pin, touch.stamp))
        wall_time = touch.wall_time
        punch = Punch(
            department_id=reader.department_id,
            reader_id=reader.id,
            pin=touch.pin,
            stamp=touch.stamp,
            at=_moment(wall_time, actor.department.timezone, tx.now) if wall_time else tx.now,
            is_entry=None if reader.alternates else touch.is_entry,
            member_id=owners.get(ref_key(touch.pin)),
            oddity=None if wall_time else Oddity.UNREADABLE,
        )
        punches.append(punch)
    for punch in sorted(punches, key=lambda punch: punch.at):
        punch.oddity = punch.oddity or await _apply(tx, actor, reader, punch)
        punch.reviewed_at = tx.now if punch.oddity is Oddity.REPEATED else None
        tx.add(punch)
    if any(punch.oddity and not punch.reviewed_at for punch in punches):
        await notify(
            tx,
            await members_with_role(tx, reader.department_id, Role.CHIEF),
            notices.ODD_PUNCHES,
            {},
            priority=Priority.REMINDER,
            slot=f"punches:{reader.department_id}",
            merge_for=_GATHER_ODDITIES,
        )


async def _apply(tx: Transaction, actor: Actor, reader: Reader, punch: Punch) -> Oddity | None:
    if punch.member_id is None:
        return Oddity.UNKNOWN_PIN
    if punch.at > tx.now + CLOCK_SLACK:
        return Oddity.IN_THE_FUTURE
    if punch.at < tx.now - _OLDEST:
        return Oddity.TOO_OLD
    member = await tx.load(Member, punch.member_id)
    own = select(Punch).where(Punch.member_id == member.id)
    before = await tx.first(own.where(Punch.at <= punch.at).order_by(Punch.at.desc()))
    is_repeat = before and punch.at - before.at < _DOUBLE_TOUCH
    if before and is_repeat and punch.is_entry in (None, before.is_entry):
        punch.is_entry = before.is_entry
        return Oddity.REPEATED
    stay = await stay_during(tx, member.id, punch.at, None)
    is_inside = stay is not None and stay.in_at <= punch.at
    awaiting_exit = before if before and before.oddity is Oddity.NO_EXIT else None
    if punch.is_entry is None:
        was_forgotten = stay is not None and stay.counts_until < punch.at
        punch.is_entry = was_forgotten if is_inside else awaiting_exit is None

    if stay and is_inside:
        return await _within_stay(tx, actor, stay, punch)
    if not punch.is_entry:
        is_paired = awaiting_exit and await _pair(tx, actor, reader, member, awaiting_exit, punch)
        return None if is_paired else Oddity.NO_ENTRY
    after = await tx.first(own.where(Punch.at > punch.at).order_by(Punch.at))
    if (
        after
        and after.oddity is Oddity.NO_ENTRY
        and await _pair(tx, actor, reader, member, punch, after)
    ):
        return None
    if stay:
        return Oddity.NO_EXIT
    await begin_stay(tx, actor, member, reader.station_id, punch.at)
    return None


async def _within_stay(tx: Transaction, actor: Actor, stay: Stay, punch: Punch) -> Oddity | None:
    if stay.out_at:
        return Oddity.ALREADY_IN if punch.is_entry else Oddity.NO_ENTRY
    is_fresh = tx.now - punch.at <= JUST_NOW
    if punch.is_entry:
        # Refused as an entry, but it does show that they are there.
        if is_fresh and stay.station_id == (await tx.load(Reader, punch.reader_id)).station_id:
            await renew_stay(tx, actor, stay, punch.at)
        return Oddity.ALREADY_IN
    end_stay(tx, actor, stay, punch.at)
    if is_fresh:
        await notices.cover_changed(tx, stay.department_id)
    return None


async def _pair(
    tx: Transaction, actor: Actor, reader: Reader, member: Member, entry: Punch, leaving: Punch
) -> bool:
    """Make a past stay of two punches that came apart, or after a later stay."""
    if leaving.at - entry.at > _LONGEST_PAIR or await stay_during(
        tx, member.id, entry.at, leaving.at
    ):
        return False
    entry.oddity = leaving.oddity = None
    await begin_stay(tx, actor, member, reader.station_id, entry.at, leaving.at)
    return True


async def odd_punches(tx: Transaction, department_id: int) -> list[Punch]:
    """Those that nobody has reviewed, the newest first."""
    return await tx.all(
        select(Punch)
        .where(Punch.department_id == department_id, Punch.oddity.is_not(None))
        .where(Punch.reviewed_at.is_(None))
        .order_by(Punch.at.desc(), Punch.id.desc())
    )


async def review_punches(tx: Transaction, actor: Actor, *, punch_ids: Collection[int]) -> None:
    actor.require(Permission.ADMINISTER)
    ours = (Punch.department_id == actor.department.id, Punch.id.in_(punch_ids))
    await tx.execute(update(Punch).where(*ours).values(reviewed_at=tx.now))
    record(tx, actor, "punches_reviewed", punches=sorted(punch_ids))
