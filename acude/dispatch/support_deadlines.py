"""What each kind of timer for agencies and drills does when it is due."""

from acude.dispatch.agencies import requests as agencies
from acude.dispatch.drills import paging as drills
from acude.storage.timers import TimerHandler

SUPPORT_TIMERS: dict[str, TimerHandler] = {
    agencies.REMINDER_TIMER: agencies.remind_of_agency,
    drills.CHECK_TIMER: drills.check_drill,
}
