"""The asker's side: asking, withdrawing, and hearing how it goes."""

from collections import defaultdict
from datetime import timedelta

from acude.dispatch.aid import crossing
from acude.dispatch.aid.crossing import Reply
from acude.dispatch.aid.links import is_anothers, requests_of
from acude.dispatch.aid.tables import AID_STATE_NAMES, AidRequest, AidState
from acude.dispatch.aid.telling import tell_of
from acude.dispatch.calls.intake import record_incident
from acude.dispatch.core.cards import redraw_cards
from acude.dispatch.core.incidents import get_open_incident
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.positions import redraw_positions
from acude.errors import ConflictError, InvalidError, NotFoundError
from acude.fleet.tables import UnitState
from acude.i18n import _
from acude.people.actors import Actor, record, system_actor
from acude.people.roles import Permission
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction
from acude.text import clean, one_line, within

SILENCE_TIMER = "aid_silence"
IDLE_TIMER = "aid_idle"
UNANSWERED_AFTER = timedelta(minutes=3)
IDLE_AFTER = timedelta(minutes=5)
MAX_NEED = 200
MAX_NOTE = 1000
# Each rings another department's phones.
MAX_REQUESTS = 50

# What a unit's new state is logged as, and whether that is worth a ring.
_UNIT_NEWS = {
    UnitState.DISPATCHED: ("aid_units_sent", True),
    UnitState.EN_ROUTE: ("aid_units_en_route", False),
    UnitState.ON_SCENE: ("aid_units_on_scene", True),
    UnitState.RETURNING: ("aid_units_returning", False),
    UnitState.REFUSED: ("aid_units_off", True),
    UnitState.AVAILABLE: ("aid_units_off", True),
}
_COMING = (None, UnitState.DISPATCHED, UnitState.EN_ROUTE)


async def ask_for_aid(
    tx: Transaction, actor: Actor, *, incident_id: int, helper_id: int, need: str, note: str = ""
) -> AidRequest:
    """A department that is already helping may be asked for more."""
    incident = await get_open_incident(tx, actor, incident_id)
    helper = (await crossing.other_departments(tx, incident.department_id)).get(helper_id)
    if helper is None:
        raise NotFoundError(_("Choose the department to ask."))
    need = within(one_line(need), MAX_NEED, name=_("What is needed"))
    note = within(clean(note), MAX_NOTE, name=_("Note"))
    if not need:
        raise InvalidError(_("Say what is needed, such as: 2 tankers."))
    if await is_anothers(tx, incident):
        raise ConflictError(_("This call is another department's. Only they can ask for more aid."))
    earlier = await requests_of(tx, incident)
    if any(r.helper_id == helper_id and r.state is AidState.WAITING for r in earlier):
        raise ConflictError(
            _("{department} has been asked, and is yet to answer.", department=helper)
        )
    if len(earlier) >= MAX_REQUESTS:
        raise ConflictError(_("A call may ask for aid {limit} times.", limit=MAX_REQUESTS))
    for silent in earlier:
        if silent.helper_id == helper_id and silent.state is AidState.UNANSWERED:
            await _withdraw(tx, silent)
    if incident.number is None:
        await record_incident(tx, actor, incident_id=incident.id)
    incident.has_aid = True
    request = await tx.create(
        AidRequest(
            department_id=incident.department_id,
            incident_id=incident.id,
            helper_id=helper_id,
            need=need,
            note=note,
            asked_at=tx.now,
        )
    )
    record(tx, actor, "aid_asked", incident_id=incident.id, department=helper, need=need)
    await crossing.nudge_helper(tx, request)
    await _watch(tx, request, SILENCE_TIMER, UNANSWERED_AFTER)
    await redraw_cards(tx, incident)
    return request


async def withdraw_aid(
    tx: Transaction, actor: Actor, *, incident_id: int, request_id: int
) -> AidRequest:
    """Releasing a department that accepted also withdraws whatever more it was asked for."""
    incident = await get_open_incident(tx, actor, incident_id, to=Permission.DISPATCH)
    requests = await requests_of(tx, incident)
    request = next((r for r in requests if r.id == request_id), None)
    if request is None:
        raise NotFoundError(_("That does not exist, or no longer does."))
    if not request.is_live:
        raise settled(request.state)
    is_release = request.state is AidState.ACCEPTED
    for other in requests:
        if other is request or (
            is_release and other.is_live and other.helper_id == request.helper_id
        ):
            await _withdraw(tx, other)
    helper = (await crossing.reply_to(tx, request)).department
    record(tx, actor, "aid_withdrawn", incident_id=incident.id, department=helper)
    await redraw_cards(tx, incident)
    return request


def settled(state: AidState) -> ConflictError:
    return ConflictError(_("That is already settled: {state}.", state=_(AID_STATE_NAMES[state])))


async def _withdraw(tx: Transaction, request: AidRequest) -> None:
    request.state = AidState.WITHDRAWN
    await crossing.nudge_helper(tx, request)


async def _watch(tx: Transaction, request: AidRequest, kind: str, wait: timedelta) -> None:
    await set_timer(
        tx,
        kind,
        department_id=request.department_id,
        due_at=tx.now + wait,
        payload={"request": request.id},
    )


async def hear_helper(tx: Transaction, timer: Timer) -> None:
    """The time for an answer is kept here too, so that it runs out whatever befalls the helper."""
    request = await tx.load(AidRequest, timer.payload["request"])
    incident = await tx.load(Incident, request.incident_id)
    reply = await crossing.reply_to(tx, request)
    before, about = (request.state, request.units_seen), {"department": reply.department}
    is_silent = reply.state is AidState.UNANSWERED or (
        reply.state is AidState.WAITING and timer.kind == SILENCE_TIMER
    )
    if request.state is AidState.WAITING and is_silent:
        request.state = AidState.UNANSWERED
        await tell_of(tx, incident, "aid_unanswered", **about)
    elif request.is_pending and reply.answered_at:
        await _take_answer(tx, incident, request, reply)
    await _follow_units(tx, incident, request, reply)
    if request.state is AidState.ACCEPTED and reply.state is AidState.ENDED:
        request.state = AidState.ENDED
        await tell_of(tx, incident, "aid_helper_left", **about)
    elif (
        request.state is AidState.ACCEPTED and timer.kind == IDLE_TIMER and not reply.is_dispatched
    ):
        await tell_of(tx, incident, "aid_idle", **about)
    has_only_moved = before == (request.state, request.units_seen)
    await (redraw_positions if has_only_moved else redraw_cards)(tx, incident)


async def _take_answer(
    tx: Transaction, incident: Incident, request: AidRequest, reply: Reply
) -> None:
    request.answered_at, request.reason = reply.answered_at, reply.reason
    about = {"department": reply.department, "need": request.need}
    if reply.state is AidState.DECLINED:
        request.state = AidState.DECLINED
        await tell_of(tx, incident, "aid_was_declined", text=reply.reason, **about)
        return
    request.state = AidState.ADDED if reply.state is AidState.ADDED else AidState.ACCEPTED
    await tell_of(tx, incident, "aid_was_accepted", **about)
    await _watch(tx, request, IDLE_TIMER, IDLE_AFTER)


async def _follow_units(
    tx: Transaction, incident: Incident, request: AidRequest, reply: Reply
) -> None:
    if request.state is not AidState.ACCEPTED:
        return
    news = defaultdict[tuple[str, bool], list[str]](list)
    for unit in reply.units:
        before = request.units_seen.get(unit.name)
        if unit.state != before and unit.state in _UNIT_NEWS:
            kind, rings = _UNIT_NEWS[unit.state]
            # A unit that turns back before it has arrived leaves a gap that must be filled.
            is_gap = unit.state is UnitState.RETURNING and before in _COMING
            news[kind, rings or is_gap].append(unit.name)
    request.units_seen = {unit.name: unit.state for unit in reply.units}
    system = await system_actor(tx, incident.department_id)
    for (kind, rings), names in news.items():
        about = {"department": reply.department, "text": ", ".join(names)}
        if rings:
            await tell_of(tx, incident, kind, **about)
        else:
            record(tx, system, kind, incident_id=incident.id, **about)
