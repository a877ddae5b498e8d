"""What each kind of dispatch timer does when it is due."""

from acude.dispatch import intake, paging, silence
from acude.dispatch.scene.deadlines import SCENE_TIMERS
from acude.storage.timers import TimerHandler

TIMERS: dict[str, TimerHandler] = {
    intake.REMINDER_TIMER: intake.remind_of_intake,
    paging.DEADLINE_TIMER: silence.expire_callouts,
    paging.SILENCE_TIMER: silence.insist,
    silence.ASK_AGAIN_TIMER: silence.ask_again,
    **SCENE_TIMERS,
}
