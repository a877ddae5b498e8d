"""What the console shows of mutual aid."""

from dataclasses import dataclass

from acude.dispatch.aid.crossing import Plea, Reply, SharedUnit, plea_of, reply_to
from acude.dispatch.aid.links import is_anothers, requests_of
from acude.dispatch.aid.ringing import pending_calls
from acude.dispatch.aid.tables import AID_STATE_NAMES, AidRequest
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.access import commands
from acude.people.departments import has_several
from acude.people.roles import Permission
from acude.web.panel.visit import Visit


@dataclass(frozen=True, kw_only=True)
class Aid:
    # Waiting for our answer, by the id to answer with.
    wanted: dict[int, Plea]
    # Of the call that is shown.
    asked: list[tuple[AidRequest, Reply]]
    may_ask: bool
    # Those to put on the map, by the name to give each.
    tracked: dict[str, SharedUnit]

    state_names = AID_STATE_NAMES


async def aid_for(visit: Visit, incident: Incident | None) -> Aid:
    tx, actor = visit.tx, visit.actor
    may_answer = actor.may(Permission.DISPATCH) and await has_several(tx)
    calls = await pending_calls(tx, actor) if may_answer else []
    pleas = {call.id: await plea_of(tx, call.request_id) for call in calls}
    requests = await requests_of(tx, incident) if incident else []
    asked = [(request, await reply_to(tx, request)) for request in requests]
    return Aid(
        wanted={call_id: plea for call_id, plea in pleas.items() if plea.brief},
        asked=asked,
        may_ask=bool(
            may_answer and incident and incident.is_open and not await is_anothers(tx, incident)
        ),
        tracked={
            f"{unit.name} · {reply.department}": unit
            for _request, reply in asked
            for unit in reply.units
            if incident and commands(actor, incident)
        },
    )
