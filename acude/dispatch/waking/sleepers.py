"""Which ways reach each member, when each was last proved, and who would sleep through a call."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import Enum

from sqlalchemy import func, select

from acude.dispatch.core.tables import Callout
from acude.dispatch.waking.tables import WakeTest
from acude.dispatch.waking.testing import ANSWER_WITHIN, NIGHT_FROM, NIGHT_UNTIL
from acude.i18n import N_
from acude.people.actors import Actor, record
from acude.people.alarms import alarms_of, is_within_hours
from acude.people.members import active_members
from acude.people.reach import notify, paging_channels, routes_to
from acude.people.roles import Permission
from acude.people.tables import Department, Member
from acude.storage.outbox import Channel, Priority
from acude.storage.transaction import Transaction

INVITATION = "wake_invitation"
# Phones are replaced, and their updates take permissions away.
_PROOF_LASTS = timedelta(days=180)


class Verdict(Enum):
    """The worst first."""

    NO_ALARM = N_("No alarm: a muted phone stays silent")
    FAILED = N_("The last test was not heard")
    NOT_AT_NIGHT = N_("The alarm is off at night")
    UNPROVED = N_("The alarm has no recent test")
    BY_DAY = N_("Proved by day")
    AT_NIGHT = N_("Proved at night")

    @property
    def is_proved(self) -> bool:
        return self in (Verdict.BY_DAY, Verdict.AT_NIGHT)


@dataclass(frozen=True)
class Sleeper:
    member: Member
    # Each way that reaches them, and when they last answered a page or a test by it.
    ways: dict[Channel, datetime | None]
    verdict: Verdict


async def sleepers(tx: Transaction, actor: Actor) -> list[Sleeper]:
    """All who ride to calls, the likeliest to sleep through one first."""
    actor.require(Permission.REPORTS)
    crew = [member for member in await active_members(tx, actor.department.id) if member.is_crew]
    found = await describe(tx, actor.department, crew)
    return sorted(found, key=lambda one: (list(Verdict).index(one.verdict), one.member.name))


async def describe(
    tx: Transaction, department: Department, members: Sequence[Member]
) -> list[Sleeper]:
    ids = [member.id for member in members]
    answers = await tx.execute(
        select(Callout.member_id, Callout.answered_by, func.max(Callout.answered_at))
        .where(Callout.member_id.in_(ids))
        .group_by(Callout.member_id, Callout.answered_by)
    )
    answered = {(member_id, channel): at for member_id, channel, at in answers}
    is_over = WakeTest.answered_at.is_not(None) | (WakeTest.sounded_at < tx.now - ANSWER_WITHIN)
    tests = defaultdict[int, list[WakeTest]](list)
    for test in await tx.all(
        select(WakeTest).where(WakeTest.member_id.in_(ids), is_over).order_by(WakeTest.sounded_at)
    ):
        tests[test.member_id].append(test)
    found, channels = [], paging_channels(tx.settings, department)
    for member in members:
        ways = {c: answered.get((member.id, c)) for c in routes_to(member, channels)}
        if member.telegram_blocked:
            ways.pop(Channel.TELEGRAM, None)
        alarms = alarms_of(member, tx.settings)
        ways |= dict.fromkeys(alarms)
        for test in tests[member.id]:
            ways |= {c: test.sounded_at for c in _tried(test, alarms) if c in test.heard}
        found.append(Sleeper(member, ways, _verdict(member, alarms, tests[member.id], tx.now)))
    return found


def _tried(test: WakeTest, alarms: dict[Channel, str]) -> set[Channel]:
    """Of the alarms that they have now, those that the test sounded."""
    return {c for c, address in alarms.items() if test.sounded.get(c) == address}


def _verdict(
    member: Member, alarms: dict[Channel, str], tests: list[WakeTest], now: datetime
) -> Verdict:
    if not alarms:
        return Verdict.NO_ALARM
    recent = [test for test in tests if _tried(test, alarms) and now - test.due_at < _PROOF_LASTS]
    heard = [test for test in recent if _tried(test, alarms) & set(test.heard)]
    nights = [test for test in recent if test.at_night]
    # Hearing it by day does not undo having slept through it.
    if any(test not in heard for test in (*recent[-1:], *nights[-1:])):
        return Verdict.FAILED
    if not all(is_within_hours(member, hour) for hour in range(NIGHT_FROM, NIGHT_UNTIL)):
        return Verdict.NOT_AT_NIGHT
    return Verdict.AT_NIGHT if nights else Verdict.BY_DAY if heard else Verdict.UNPROVED


async def invite_sleepers(tx: Transaction, actor: Actor) -> int:
    """Ask, without a sound, those with no proved alarm to set one up. Returns how many."""
    actor.require(Permission.ENROL)
    wanted = [one.member for one in await sleepers(tx, actor) if not one.verdict.is_proved]
    await notify(tx, wanted, INVITATION, {}, priority=Priority.ALERT, merge_for=timedelta(0))
    record(tx, actor, "wake_invited", count=len(wanted))
    return len(wanted)
