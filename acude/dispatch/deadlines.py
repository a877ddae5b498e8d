"""What each kind of dispatch timer does when it is due."""

from acude.dispatch.aid.deadlines import AID_TIMERS
from acude.dispatch.callouts import paging, pre_alert, silence, station_arrivals
from acude.dispatch.calls import intake
from acude.dispatch.readiness import gaps
from acude.dispatch.scene.deadlines import SCENE_TIMERS
from acude.scheduling.notices import ARRIVAL_TIMER, COVER_CHANGED_TIMER
from acude.storage.timers import TimerHandler

TIMERS: dict[str, TimerHandler] = {
    intake.REMINDER_TIMER: intake.remind_of_intake,
    pre_alert.LAPSE_TIMER: pre_alert.lapse,
    paging.DEADLINE_TIMER: silence.expire_callouts,
    paging.SILENCE_TIMER: silence.try_next_channel,
    silence.ASK_AGAIN_TIMER: silence.ask_again,
    ARRIVAL_TIMER: station_arrivals.note_arrival,
    COVER_CHANGED_TIMER: gaps.watch_for_gaps,
    **SCENE_TIMERS,
    **AID_TIMERS,
}
