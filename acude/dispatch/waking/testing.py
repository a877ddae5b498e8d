"""A wake test: the member's alarms sound, and they say which they heard."""

import secrets
from datetime import UTC, datetime, timedelta

from sqlalchemy import delete, select

from acude.dispatch.core.tables import Severity
from acude.dispatch.waking.alarms import TEST_ALARM, alarm_notice, hush_notice
from acude.dispatch.waking.quotas import check_quotas_soon, quotas
from acude.dispatch.waking.tables import WakeTest
from acude.errors import ConflictError, NotAllowedError
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.people.alarms import alarms_of
from acude.people.reach import notify
from acude.people.tables import Department, Member
from acude.storage.outbox import Channel, Notice, enqueue
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

SOUND_TIMER = "wake_test"
QUESTION = "wake_test_question"
# Time to mute the phone and put it down.
_SOON = timedelta(seconds=30)
# The question waits, so that it can tell of an alarm that the service refused.
_ASK_AFTER = timedelta(seconds=5)
ANSWER_WITHIN = timedelta(minutes=10)
NIGHT_FROM, NIGHT_UNTIL = 2, 5


async def waiting_test(tx: Transaction, member: Member) -> WakeTest | None:
    is_waiting = WakeTest.member_id == member.id, WakeTest.sounded_at.is_(None)
    return await tx.first(select(WakeTest).where(*is_waiting))


async def cancel_test(tx: Transaction, member: Member) -> None:
    await tx.execute(
        delete(WakeTest).where(WakeTest.member_id == member.id, WakeTest.sounded_at.is_(None))
    )


async def ask_for_test(tx: Transaction, member: Member, *, at_night: bool) -> WakeTest:
    """Only a member asks for their own. It takes the place of one that has not sounded."""
    if not alarms_of(member, tx.settings):
        raise ConflictError(_("Set up an alarm first: /alarm"))
    if not await _affordable_alarms(tx, member):
        raise ConflictError(_("The few alarms that are left are kept for calls. Test later."))
    await cancel_test(tx, member)
    department = await tx.load(Department, member.department_id)
    due_at = _some_time_tonight(department, tx.now) if at_night else tx.now + _SOON
    test = await tx.create(
        WakeTest(department_id=department.id, member_id=member.id, at_night=at_night, due_at=due_at)
    )
    payload = {"test": test.id, "due_at": due_at.isoformat()}
    await set_timer(tx, SOUND_TIMER, department_id=department.id, due_at=due_at, payload=payload)
    return test


def _some_time_tonight(department: Department, now: datetime) -> datetime:
    local = department.local(now)
    start = local.replace(hour=NIGHT_FROM, minute=0, second=0, microsecond=0)
    minutes = secrets.randbelow(60 * (NIGHT_UNTIL - NIGHT_FROM))
    return (start + timedelta(days=start <= local, minutes=minutes)).astimezone(UTC)


async def _affordable_alarms(tx: Transaction, member: Member) -> dict[Channel, str]:
    low = {quota.channel for quota in await quotas(tx) if quota.is_low}
    return {c: address for c, address in alarms_of(member, tx.settings).items() if c not in low}


async def sound_test(tx: Transaction, timer: Timer) -> None:
    test = await tx.get(WakeTest, timer.payload["test"])
    # SQLite may give a cancelled test's id to the next one.
    if test is None or test.sounded_at or test.due_at.isoformat() != timer.payload["due_at"]:
        return
    member = await tx.load(Member, test.member_id)
    alarms = await _affordable_alarms(tx, member)
    # They agreed to be woken then, and not whenever the service came back.
    if not alarms or tx.now - timer.due_at > ANSWER_WITHIN:
        await tx.delete(test)
        return
    test.sounded_at, test.sounded = tx.now, {str(c): address for c, address in alarms.items()}
    payload = {"test": test.id, "severity": Severity.HIGH, "tag": f"t{secrets.token_hex(8)}"}
    await enqueue(
        tx,
        [
            alarm_notice(TEST_ALARM, test.department_id, member.id, to, test.slot, payload)
            for to in alarms.items()
        ],
    )
    await notify(tx, [member], QUESTION, {"test": test.id}, slot=test.slot, merge_for=_ASK_AFTER)
    await check_quotas_soon(tx, test.department_id)


async def alarms_sent(tx: Transaction, test: WakeTest) -> list[Notice]:
    return await tx.all(select(Notice).where(Notice.slot == test.slot, Notice.kind == TEST_ALARM))


async def answer_test(
    tx: Transaction, actor: Actor, *, test_id: int, heard: str, at: datetime
) -> WakeTest:
    """`heard` is one channel that sounded, or empty for none. Each press adds one."""
    test = await tx.find(WakeTest, test_id, department_id=actor.department.id)
    if test.member_id != actor.member_id or test.sounded_at is None:
        raise NotAllowedError(_("That page is someone else's."))
    if heard and at - test.sounded_at > ANSWER_WITHIN:
        raise ConflictError(_("That test is over: a call would not have waited. Try again: /alarm"))
    if test.answered_at is None:
        alarms = await alarms_sent(tx, test)
        await enqueue(tx, [hush_notice(a) for a in alarms if a.channel is Channel.PUSHOVER])
    test.answered_at = test.answered_at or at
    test.heard = sorted({*test.heard, heard} & set(test.sounded)) if heard else []
    record(tx, actor, "wake_tested", heard=test.heard, at_night=test.at_night)
    return test
