"""Maydays, evacuations, roll calls and orders, passed between the departments on one scene.

Each is sent as a timer under the other department, which then acts on its own call.
"""

from collections.abc import Awaitable, Callable, Collection, Iterable
from datetime import datetime

from acude.dispatch.aid import crossing
from acude.dispatch.aid.crossing import Mate, scene_mates
from acude.dispatch.aid.links import is_anothers, requests_of
from acude.dispatch.aid.tables import AidState
from acude.dispatch.aid.telling import tell_of
from acude.dispatch.core import events
from acude.dispatch.core.cards import redraw_cards
from acude.dispatch.core.incidents import assignments_of
from acude.dispatch.core.tables import Assignment, Incident
from acude.dispatch.scene import evacuation, instructions, mayday, roll_calls
from acude.dispatch.scene.access import commanded_incident
from acude.dispatch.scene.archive import after_merges
from acude.dispatch.scene.tables import Instruction, Mayday
from acude.dispatch.scene.telling import refuse_repeat
from acude.fleet.tables import Unit, UnitState
from acude.people.actors import Actor, record, system_actor
from acude.people.tables import Department, Member
from acude.storage.schema import Json
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

NEWS_TIMER = "aid_scene"
_AT_WORK = (UnitState.DISPATCHED, UnitState.EN_ROUTE, UnitState.ON_SCENE, UnitState.RESTOCKING)


async def _send(tx: Transaction, mates: Iterable[Mate], news: str, **facts: object) -> None:
    for mate in mates:
        await set_timer(
            tx,
            NEWS_TIMER,
            department_id=mate.department_id,
            due_at=tx.now,
            payload={"incident": mate.incident_id, "news": news, **facts},
        )


def _sender(incident: Incident, member_id: int | None) -> Json:
    return {"department": incident.department_id, "incident": incident.id, "member": member_id}


async def _department_of(tx: Transaction, sender: Json) -> str:
    """The log cannot be erased, so it names the other department and none of its people."""
    return (await tx.load(Department, sender["department"])).name


async def share_mayday(tx: Transaction, raised: events.MaydayRaised) -> None:
    own = await tx.load(Mayday, raised.mayday_id)
    await _send(
        tx,
        await scene_mates(tx, raised.incident),
        "mayday",
        mayday=own.id,
        text=own.text,
        at=own.raised_at.isoformat(),
    )


async def share_mayday_position(tx: Transaction, moved: events.MaydayMoved) -> None:
    await _send(tx, await scene_mates(tx, moved.incident), "mayday_moved", mayday=moved.mayday_id)


async def share_mayday_answer(tx: Transaction, answered: events.MaydayAnswered) -> None:
    """A helper's answer stops only its own ringing, since the scene's command must still hear."""
    incident, own = answered.incident, await tx.load(Mayday, answered.mayday_id)
    await _send(
        tx,
        await scene_mates(tx, incident),
        "mayday_answered",
        mayday=own.origin_id or own.id,
        by=_sender(incident, own.acknowledged_by_id),
        withdrawn=own.is_withdrawn,
        ends=own.is_withdrawn or not await is_anothers(tx, incident),
    )


async def share_evacuation(tx: Transaction, ordered: events.EvacuationOrdered) -> None:
    by = _sender(ordered.incident, ordered.by_id)
    mates = await scene_mates(tx, ordered.incident)
    await _send(tx, mates, "evacuate", by=by, at=tx.now.isoformat())


async def share_roll_call(tx: Transaction, called: events.RollCalled) -> None:
    helpers = [mate for mate in await scene_mates(tx, called.incident) if mate.is_helper]
    await _send(tx, helpers, "roll_call")


async def share_roll_result(tx: Transaction, reported: events.RollReported) -> None:
    hosts = [mate for mate in await scene_mates(tx, reported.incident) if mate.is_host]
    await _send(tx, hosts, "roll_result", is_grave=reported.is_grave)


async def visiting_units(tx: Transaction, incident: Incident) -> list[tuple[str, str]]:
    """The name and the department of each unit that a neighbour has on the call."""
    replies = [
        await crossing.reply_to(tx, request)
        for request in await requests_of(tx, incident)
        if request.state is AidState.ACCEPTED
    ]
    return [(u.name, r.department) for r in replies for u in r.units if u.state in _AT_WORK]


async def instruct_visitors(
    tx: Transaction, actor: Actor, *, incident_id: int, text: str, names: Collection[str] = ()
) -> list[str]:
    """To the neighbours' units of those names, or to all of them. Returns whom it goes to."""
    incident = await commanded_incident(tx, actor, incident_id)
    text = instructions.checked_text(text)
    targets = [pair for pair in await visiting_units(tx, incident) if not names or pair[0] in names]
    labels = [f"{name} ({department})" for name, department in targets]
    if targets:
        about = {"name": ", ".join(labels), "text": text}
        await refuse_repeat(tx, actor, incident, "aid_order", **about)
        record(tx, actor, "aid_order", incident_id=incident.id, **about)
        origin = _sender(incident, actor.member_id)
        helpers = [mate for mate in await scene_mates(tx, incident) if mate.is_helper]
        units = [name for name, _department in targets]
        await _send(tx, helpers, "order", text=text, units=units, origin=origin)
    return labels


async def share_order_result(tx: Transaction, reported: events.OrderReported) -> None:
    order = await tx.load(Instruction, reported.instruction_id)
    unit = await tx.load(Unit, (await tx.load(Assignment, order.assignment_id)).unit_id)
    if origin := order.origin:
        await _send(
            tx,
            [Mate(department_id=origin["department"], incident_id=origin["incident"])],
            "order_result",
            heard=order.acknowledged_at is not None,
            name=unit.name,
            text=order.text,
            department=(await tx.load(Department, order.department_id)).name,
            sender=origin["member"],
        )


async def _hear_mayday(tx: Transaction, system: Actor, incident: Incident, news: Json) -> None:
    distress = await crossing.distress_behind(tx, news["mayday"])
    name = " · ".join(filter(None, (distress.department, distress.unit)))
    record(tx, system, "aid_mayday", incident_id=incident.id, name=name, text=news["text"])
    await mayday.take_up(
        tx,
        incident,
        origin_id=news["mayday"],
        text=news["text"],
        at=datetime.fromisoformat(news["at"]),
    )


async def _hear_position(tx: Transaction, _system: Actor, incident: Incident, news: Json) -> None:
    if own := await mayday.known_as(tx, incident.department_id, news["mayday"]):
        await mayday.pass_on_position(tx, own)


async def _hear_answer(tx: Transaction, system: Actor, incident: Incident, news: Json) -> None:
    if own := await mayday.known_as(tx, incident.department_id, news["mayday"]):
        kind = "mayday_withdrawn" if news["withdrawn"] else "aid_mayday_heard"
        record(tx, system, kind, incident_id=incident.id, name=await _department_of(tx, news["by"]))
        await mayday.answered_elsewhere(
            tx,
            own,
            by=await crossing.signature_of(tx, news["by"]),
            withdrawn=news["withdrawn"],
            ends=news["ends"],
        )


async def _hear_evacuation(tx: Transaction, system: Actor, incident: Incident, news: Json) -> None:
    if incident.is_open:
        record(
            tx,
            system,
            "aid_evacuate",
            incident_id=incident.id,
            name=await _department_of(tx, news["by"]),
        )
        at = datetime.fromisoformat(news["at"])
        await evacuation.evacuate(tx, system, incident, at=at, sender=news["by"])


async def _hear_roll_call(tx: Transaction, system: Actor, incident: Incident, _news: Json) -> None:
    if incident.is_active and not await roll_calls.has_just_begun(tx, incident):
        await roll_calls.call_the_roll(tx, system, incident)


async def _hear_roll(tx: Transaction, _system: Actor, incident: Incident, news: Json) -> None:
    await roll_calls.tell_command_of_roll(tx, incident, is_grave=news["is_grave"])
    await redraw_cards(tx, incident)


async def _hear_order(tx: Transaction, system: Actor, incident: Incident, news: Json) -> None:
    targets = [
        (held, unit)
        for held, unit in await assignments_of(tx, incident)
        if unit.name in news["units"] and not held.is_back
    ]
    await instructions.instruct(tx, system, incident, targets, news["text"], origin=news["origin"])


async def _hear_result(tx: Transaction, _system: Actor, incident: Incident, news: Json) -> None:
    sender = [await tx.load(Member, news["sender"])] if news["sender"] else []
    kind = "aid_order_heard" if news["heard"] else "aid_order_unheard"
    await tell_of(
        tx, incident, kind, sender, **{key: news[key] for key in ("name", "text", "department")}
    )


# The names are stored in timers.
_HEARERS: dict[str, Callable[[Transaction, Actor, Incident, Json], Awaitable[None]]] = {
    "mayday": _hear_mayday,
    "mayday_moved": _hear_position,
    "mayday_answered": _hear_answer,
    "evacuate": _hear_evacuation,
    "roll_call": _hear_roll_call,
    "roll_result": _hear_roll,
    "order": _hear_order,
    "order_result": _hear_result,
}


async def hear_news(tx: Transaction, timer: Timer) -> None:
    incident = await after_merges(tx, timer.payload["incident"])
    system = await system_actor(tx, timer.department_id)
    await _HEARERS[timer.payload["news"]](tx, system, incident, timer.payload)
