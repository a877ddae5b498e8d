"""What each timer of mutual aid does when it is due."""

from acude.dispatch.aid import asking, crossing, giving, ringing
from acude.storage.timers import TimerHandler

AID_TIMERS: dict[str, TimerHandler] = {
    crossing.FOR_HELPER_TIMER: giving.hear_asker,
    crossing.FOR_ASKER_TIMER: asking.hear_helper,
    asking.SILENCE_TIMER: asking.hear_helper,
    asking.IDLE_TIMER: asking.hear_helper,
    ringing.RING_TIMER: ringing.ring_again,
}
