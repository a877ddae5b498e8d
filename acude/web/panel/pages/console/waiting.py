"""What the console shows of the queue and of a general alert."""

from dataclasses import dataclass

from acude.dispatch.calls import queue
from acude.dispatch.calls.general_alert import general_alert_of
from acude.dispatch.calls.sending_on import Diversion, diversions_for
from acude.dispatch.calls.tables import GeneralAlert
from acude.dispatch.core.tables import Incident
from acude.fleet.tables import Unit
from acude.handlers.storms.offers import diversion_line
from acude.people.roles import Permission
from acude.web.panel.visit import Visit


@dataclass(frozen=True)
class Waiting:
    calls: list[Incident]
    offers: dict[Incident, Unit]
    general_alert: GeneralAlert | None
    # For the call that is shown: each with what it would leave, in words.
    diversions: list[tuple[Diversion, str]]
    may_queue: bool


async def waiting_for(visit: Visit, chosen: Incident | None) -> Waiting:
    tx, ours = visit.tx, visit.department.id
    calls = await queue.waiting_calls(tx, ours)
    diversions, may_queue = [], False
    if chosen and chosen.is_open and visit.actor.may(Permission.DISPATCH):
        diversions = [(one, diversion_line(one)) for one in await diversions_for(tx, chosen)]
        is_unsent = not (chosen.queued_at or chosen.dispatched_at)
        may_queue = is_unsent and await queue.found_no_unit(tx, chosen)
    offers = dict(await queue.offers_for(tx, calls))
    return Waiting(calls, offers, await general_alert_of(tx, ours), diversions, may_queue)
