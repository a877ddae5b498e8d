"""What each kind of building timer does when it is due."""

from acude.buildings import emergencies, guidance
from acude.storage.timers import TimerHandler

TIMERS: dict[str, TimerHandler] = {
    guidance.GUIDE_TIMER: guidance.guide_next,
    emergencies.UNATTENDED_TIMER: emergencies.remind_if_unattended,
}
