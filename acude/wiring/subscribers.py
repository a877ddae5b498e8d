"""Who reacts to each of a call's events, in order."""

from acude.dispatch.aid import links
from acude.dispatch.alerts import rules
from acude.dispatch.core import events
from acude.dispatch.public import timers as public
from acude.dispatch.radio import sounding
from acude.dispatch.scene import seats
from acude.wiring.alerts import ALERTS


def connect() -> None:
    rules.register(ALERTS)
    events.subscribe(
        {
            events.Changed: [links.pass_on],
            events.Dispatched: [public.publish_dispatch],
            events.StationsCalled: [sounding.alert_stations],
            events.Declined: [seats.give_up_seat],
            events.CallerPhoneGiven: [public.match_caller_soon],
            events.Merged: [links.follow_merge],
        }
    )
