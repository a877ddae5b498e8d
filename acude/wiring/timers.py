"""What each kind of timer does when it is due, and the jobs that recur.

A kind is stored in its rows, so a released one keeps its name.
"""

from acude.buildings import emergencies, guidance
from acude.dispatch.agencies import requests as agencies
from acude.dispatch.aid import asking as aid_asking
from acude.dispatch.aid import crossing, giving, ringing, same_scene
from acude.dispatch.alerts import failures, insisting
from acude.dispatch.callouts import (
    no_internet,
    paging,
    pre_alert,
    shortage,
    silence,
    station_arrivals,
    waves,
)
from acude.dispatch.calls import intake, queue
from acude.dispatch.core import optional
from acude.dispatch.drills import paging as drills
from acude.dispatch.public import bulletins, callers
from acude.dispatch.public import reports as citizens
from acude.dispatch.public import timers as public
from acude.dispatch.radio import orders, sounding
from acude.dispatch.radio import reports as bridges
from acude.dispatch.readiness import cover, no_shows, roster
from acude.dispatch.scene import (
    asking,
    instructions,
    mayday,
    movements,
    positions,
    reliefs,
    roll_calls,
    signing,
    tours,
)
from acude.dispatch.waking import quotas, testing
from acude.fleet.servicing import SERVICE_CHECK
from acude.fleet.states import FREED_TIMER
from acude.people import budget, reach
from acude.people.changes import ROSTER_TIMER
from acude.people.recurring import Recurring
from acude.reports.orders import SUMMARIES, send_final_sheet
from acude.scheduling import attendance, duty, pauses, plans
from acude.scheduling.morning import MORNING_ROUND
from acude.scheduling.notices import ARRIVAL_TIMER, COVER_CHANGED_TIMER
from acude.storage.timers import FAILING_TIMER, TimerHandler

TIMERS: dict[str, TimerHandler] = {
    # Alerts.
    insisting.RING_TIMER: insisting.ring_again,
    FAILING_TIMER: failures.raise_alarm,
    optional.RETRY_TIMER: optional.retry,
    # Set by earlier releases. Each hands its ringing over to an alert.
    mayday.RING_TIMER: mayday.resume_ringing,
    agencies.REMINDER_TIMER: agencies.resume_ringing,
    ringing.RING_TIMER: ringing.resume_ringing,
    citizens.RING_TIMER: citizens.resume_ringing,
    emergencies.UNATTENDED_TIMER: emergencies.resume_ringing,
    # Taking a call, and paging.
    intake.REMINDER_TIMER: intake.remind_of_intake,
    FREED_TIMER: queue.review_queue,
    pre_alert.LAPSE_TIMER: pre_alert.lapse,
    paging.DEADLINE_TIMER: silence.expire_callouts,
    paging.SILENCE_TIMER: silence.try_next_channel,
    shortage.DEPARTURE_TIMER: shortage.raise_if_not_left,
    waves.REVIEW_TIMER: waves.review_crews,
    no_internet.CHECK_TIMER: no_internet.page_by_modem_if_cut_off,
    silence.ASK_AGAIN_TIMER: silence.ask_again,
    ARRIVAL_TIMER: station_arrivals.note_arrival,
    budget.WARNING_TIMER: reach.warn_of_budget,
    # Waking.
    testing.SOUND_TIMER: testing.sound_test,
    quotas.CHECK_TIMER: quotas.check_quotas,
    quotas.WARNING: quotas.warn_of_quota,
    # The scene.
    asking.REVIEW_TIMER: asking.review_run_card,
    instructions.UNHEARD_TIMER: instructions.warn_of_unheard,
    movements.NOT_READY_TIMER: movements.remind_not_ready,
    positions.REFRESH_TIMER: positions.show_positions,
    roll_calls.NEXT_TIMER: roll_calls.call_on_time,
    roll_calls.OVERDUE_TIMER: roll_calls.report_overdue,
    signing.SIGN_TIMER: signing.remind_to_sign,
    signing.SHEET_TIMER: send_final_sheet,
    tours.LONG_TIMER: tours.warn_of_long_tours,
    reliefs.CHECK_TIMER: reliefs.check_relief,
    # Mutual aid.
    crossing.FOR_HELPER_TIMER: giving.hear_asker,
    crossing.FOR_ASKER_TIMER: aid_asking.hear_helper,
    aid_asking.SILENCE_TIMER: aid_asking.hear_helper,
    aid_asking.IDLE_TIMER: aid_asking.hear_helper,
    same_scene.NEWS_TIMER: same_scene.hear_news,
    # The public.
    callers.CHECK_TIMER: callers.check_link,
    callers.FORGET_TIMER: callers.forget_callers,
    public.MATCH_TIMER: callers.match_caller,
    public.PUBLISH_TIMER: bulletins.publish,
    # Radio and drills.
    orders.CHECK_TIMER: bridges.check_order,
    sounding.SHORT_CREW_TIMER: sounding.switch_if_short,
    drills.CHECK_TIMER: drills.check_drill,
    # Shifts.
    COVER_CHANGED_TIMER: cover.review_cover,
    ROSTER_TIMER: roster.follow_roster,
    no_shows.REMIND_TIMER: no_shows.remind_of_shift,
    no_shows.CHECK_TIMER: no_shows.ask_the_absent,
    no_shows.COVER_TIMER: no_shows.look_for_cover,
    plans.BEGIN_TIMER: plans.begin_plan,
    plans.FINISH_TIMER: plans.finish_plan,
    pauses.END_TIMER: pauses.resume,
    duty.HANDOVER_TIMER: duty.hand_over,
    attendance.OVERDUE_TIMER: attendance.ask_if_still_there,
    # Buildings.
    guidance.GUIDE_TIMER: guidance.guide_next,
}
RECURRING: list[Recurring] = [MORNING_ROUND, SERVICE_CHECK, SUMMARIES, drills.WEEKLY_DRILL]
# These stand for a date and not for a wait, so they stay where they are when the clock is set.
ON_THE_CALENDAR = [
    plans.BEGIN_TIMER,
    plans.FINISH_TIMER,
    pauses.END_TIMER,
    duty.HANDOVER_TIMER,
    no_shows.REMIND_TIMER,
    no_shows.CHECK_TIMER,
]
