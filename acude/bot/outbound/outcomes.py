"""Recording how a send ended, and deciding whether and when it is tried again."""

import logging
from datetime import timedelta

from acude.bot.outbound.outage import Outage
from acude.bot.outbound.transport import Failed, Moved, Outcome, Sent, Throttled, Unavailable
from acude.dispatch.core.notices import PAGE
from acude.handlers.callouts import notices
from acude.people.reach import DESPITE_BLOCK, set_blocked
from acude.people.tables import Member
from acude.storage import claims
from acude.storage.outbox import Mode, Notice, NoticeState, Priority
from acude.storage.transaction import Transaction

logger = logging.getLogger(__name__)

# A wait this long is evidence enough to start the next channel.
LONG_WAIT_SECONDS = 10
LONGEST_BACKOFF_SECONDS = 2
# Seconds to wait after each attempt that may have arrived; the last is used from then on. One
# prompt repeat is cheap insurance, and the rest are slow, since an answer may be on the way.
PAUSES_IN_DOUBT = (2, 30, 60, 120)
MAYDAY_PAUSES = (1, 2, 3, 5, 5, 10, 10, 15)


async def record_outcome(
    tx: Transaction, notice: Notice, outcome: Outcome, *, digest: str | None, outage: Outage
) -> None:
    match outcome:
        case Sent(provider_id):
            notice.provider_id, notice.digest = provider_id, digest
            await record_state(tx, notice, NoticeState.SENT)
            await _regain_chat(tx, notice)
        case Failed(reason, chat_is_gone):
            await record_state(tx, notice, NoticeState.FAILED, error=reason)
            if chat_is_gone:
                await _lose_chat(tx, notice)
        case Moved(new_address):
            await notices.group_moved(
                tx, notice.bot_id, chat_id=int(notice.address), new_chat_id=int(new_address)
            )
            notice.address, notice.provider_id = new_address, None
            claims.retry(notice, tx.now)
        case Throttled(seconds):
            await _retry(tx, notice, seconds, reason=f"rate limited for {seconds:.0f} s")
        case Unavailable(reason, may_have_arrived):
            # An edit can be repeated freely.
            if may_have_arrived and not (notice.mode is Mode.EDIT and notice.provider_id):
                await _retry_in_doubt(tx, notice, reason, outage)
            else:
                backoff = min(0.25 * 2 ** min(notice.attempts, 10), LONGEST_BACKOFF_SECONDS)
                await _retry(tx, notice, backoff, reason=reason)


async def record_state(
    tx: Transaction, notice: Notice, state: NoticeState, *, error: str | None = None
) -> None:
    if not claims.finish(notice, state, tx.now, error=error):
        return
    if state is NoticeState.FAILED:
        logger.warning(
            "Notice %s (%s by %s) failed: %s", notice.id, notice.kind, notice.channel, error
        )
        await notices.in_trouble(tx, notice, first_time=not notice.stalled)
    else:
        await notices.went_out(tx, notice)


async def stall(tx: Transaction, notice: Notice) -> None:
    """Go on trying, but start the next channel too."""
    if not notice.stalled and notice.finished_at is None:
        notice.stalled = True
        await notices.in_trouble(tx, notice)


async def _retry(tx: Transaction, notice: Notice, seconds: float, *, reason: str) -> None:
    if notice.finished_at is None:
        notice.error = reason
        claims.retry(notice, min(tx.now + timedelta(seconds=seconds), notice.expires_at))
    if seconds >= LONG_WAIT_SECONDS:
        await stall(tx, notice)


async def _retry_in_doubt(tx: Transaction, notice: Notice, reason: str, outage: Outage) -> None:
    """Repeat a send that got no reply.

    A page, a mayday and anything caught in a general outage are tried until they expire.
    """
    notice.doubts += 1
    repeats = len(PAUSES_IN_DOUBT) if notice.priority <= Priority.ALERT else 1
    is_vital = notice.kind == PAGE or notice.priority <= Priority.PAGE
    if notice.doubts > repeats and not is_vital and not outage.is_general:
        if notice.finished_at is None:
            await record_state(tx, notice, NoticeState.FAILED, error=reason)
        return
    is_mayday = notice.priority <= Priority.MAYDAY
    pauses = MAYDAY_PAUSES if is_mayday else PAUSES_IN_DOUBT
    pause = pauses[min(notice.doubts, len(pauses)) - 1]
    await _retry(tx, notice, outage.pause(pause, tx.now), reason=reason)
    if is_mayday or notice.doubts > 1:
        await stall(tx, notice)


async def _lose_chat(tx: Transaction, notice: Notice) -> None:
    if notice.address.startswith("-"):
        await notices.group_moved(tx, notice.bot_id, chat_id=int(notice.address), new_chat_id=None)
    elif notice.member_id:
        member = await tx.load(Member, notice.member_id)
        if str(member.telegram_id) == notice.address:
            await set_blocked(tx, member, blocked=True)


async def _regain_chat(tx: Transaction, notice: Notice) -> None:
    """An urgent message got through to a chat that was thought to be blocked."""
    if notice.member_id and notice.payload.get(DESPITE_BLOCK):
        await set_blocked(tx, await tx.load(Member, notice.member_id), blocked=False)
