"""What each kind of timer for the public does when it is due."""

from acude.dispatch.public import bulletins, callers, reports, timers
from acude.storage.timers import TimerHandler

PUBLIC_TIMERS: dict[str, TimerHandler] = {
    reports.RING_TIMER: reports.ring_again,
    callers.CHECK_TIMER: callers.check_link,
    callers.FORGET_TIMER: callers.forget_callers,
    timers.MATCH_TIMER: callers.match_caller,
    timers.PUBLISH_TIMER: bulletins.publish,
}
