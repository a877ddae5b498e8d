"""What each kind of radio timer does when it is due."""

from acude.dispatch.radio import orders, reports, sounding
from acude.storage.timers import TimerHandler

RADIO_TIMERS: dict[str, TimerHandler] = {
    orders.CHECK_TIMER: reports.check_order,
    sounding.SHORT_CREW_TIMER: sounding.switch_if_short,
}
