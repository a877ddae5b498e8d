"""What each timer of a running incident does when it is due."""

from acude.dispatch.scene import (
    asking,
    instructions,
    mayday,
    movements,
    positions,
    roll_calls,
    signing,
)
from acude.storage.timers import TimerHandler

SCENE_TIMERS: dict[str, TimerHandler] = {
    asking.REVIEW_TIMER: asking.review_run_card,
    instructions.UNHEARD_TIMER: instructions.warn_of_unheard,
    mayday.RING_TIMER: mayday.ring_again,
    movements.NOT_READY_TIMER: movements.remind_not_ready,
    positions.REFRESH_TIMER: positions.show_positions,
    roll_calls.NEXT_TIMER: roll_calls.call_on_time,
    roll_calls.OVERDUE_TIMER: roll_calls.report_overdue,
    signing.SIGN_TIMER: signing.remind_to_sign,
}
