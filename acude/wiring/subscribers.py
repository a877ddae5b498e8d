"""Who reacts to each of a call's events, in order. An optional feature is `Fenced`."""

from acude.dispatch.aid import links, same_scene
from acude.dispatch.alerts import rules
from acude.dispatch.callouts import no_internet, old_calls
from acude.dispatch.calls import queue, sending
from acude.dispatch.core import events
from acude.dispatch.core.optional import Fenced
from acude.dispatch.public import timers as public
from acude.dispatch.public import waiting
from acude.dispatch.radio import sounding
from acude.dispatch.scene import seats, tours
from acude.dispatch.waking import alarms
from acude.storage.fence import Feature
from acude.wiring.alerts import ALERTS


def connect() -> None:
    rules.register(ALERTS)
    events.subscribe(
        {
            events.Changed: [
                old_calls.release_if_decided,
                queue.follow_change,
                alarms.hush_answered,
                Fenced(Feature.AID, links.pass_on, needs_aid=True),
            ],
            events.Paged: [no_internet.check_soon, alarms.sound_alarms],
            events.Dispatched: [Fenced(Feature.PUBLISHING, public.publish_dispatch)],
            events.StationsCalled: [
                Fenced(Feature.RADIO, sounding.sound_tones, stale_after=sounding.STALE),
                Fenced(Feature.SIRENS, sounding.switch_relays, stale_after=sounding.STALE),
            ],
            events.Declined: [seats.give_up_seat, sending.resume_waves],
            events.WentHome: [tours.go_home],
            events.QueueMoved: [Fenced(Feature.PUBLISHING, waiting.tell_callers)],
            events.CallerPhoneGiven: [Fenced(Feature.MAP, public.match_caller_soon)],
            events.MaydayRaised: [Fenced(Feature.AID, same_scene.share_mayday, needs_aid=True)],
            events.MaydayMoved: [
                Fenced(Feature.AID, same_scene.share_mayday_position, needs_aid=True)
            ],
            events.MaydayAnswered: [
                Fenced(Feature.AID, same_scene.share_mayday_answer, needs_aid=True)
            ],
            events.EvacuationOrdered: [
                Fenced(Feature.AID, same_scene.share_evacuation, needs_aid=True)
            ],
            events.RollCalled: [Fenced(Feature.AID, same_scene.share_roll_call, needs_aid=True)],
            events.RollReported: [
                Fenced(Feature.AID, same_scene.share_roll_result, needs_aid=True)
            ],
            events.OrderReported: [
                Fenced(Feature.AID, same_scene.share_order_result, needs_aid=True)
            ],
            events.Merged: [Fenced(Feature.AID, links.follow_merge, needs_aid=True)],
        }
    )
