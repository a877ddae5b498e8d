"""Taking a call, and correcting it at any time until it ends."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import select

from acude.dispatch.callouts.notes import MAX_NOTE, NEWS_FOR_CREWS, add_note
from acude.dispatch.callouts.pre_alert import end_pre_alert
from acude.dispatch.callouts.waves import send_next_waves
from acude.dispatch.calls import overwrites, queue
from acude.dispatch.calls.sending import announce_change, page_as_high_severity
from acude.dispatch.core import events, notices
from acude.dispatch.core.call_types import active_call_types, unknown_code
from acude.dispatch.core.cards import alert_operator, show_change, show_to_operators
from acude.dispatch.core.choices import choices_of, choose
from acude.dispatch.core.incidents import call_type_of, get_open_incident, give_number, move
from acude.dispatch.core.questions import Narrowing, all_questions, narrow
from acude.dispatch.core.sites import Sureness, site_of
from acude.dispatch.core.states import IncidentState
from acude.dispatch.core.tables import CallType, Incident, Question, Severity, Source
from acude.dispatch.location.locating import note_new_address, pin_incident
from acude.errors import ConflictError
from acude.i18n import N_, _
from acude.people.actors import Actor, record, system_actor
from acude.people.roles import Permission
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction
from acude.text import clean, one_line, within

REMINDER_TIMER = "intake_reminder"
REMIND_AFTER = timedelta(minutes=2)


class TextField(NamedTuple):
    label: str
    limit: int
    # Kept from the crew, from groups, and out of the log.
    personal: bool = False


FIELDS = {
    "address": TextField(N_("Address"), 500),
    "people_in_danger": TextField(N_("People in danger"), 200),
    "details": TextField(N_("Details"), 20_000),
    "landmark": TextField(N_("Landmark"), 200),
    "floor": TextField(N_("Floor"), 50),
    "district": TextField(N_("District"), 100),
    "caller_name": TextField(N_("Caller"), 200, personal=True),
    "caller_phone": TextField(N_("Caller's phone"), 50, personal=True),
    "caller_id": TextField(N_("Caller's id"), 50, personal=True),
}
_GRAVITY = (Severity.LOW, Severity.MEDIUM, Severity.HIGH)


async def open_intake(
    tx: Transaction,
    actor: Actor,
    *,
    received_at: datetime | None = None,
    idempotency_key: str | None = None,
) -> Incident:
    actor.require(Permission.DISPATCH)
    incident = await tx.create(
        Incident(
            department_id=actor.department.id,
            operator_id=actor.member_id,
            received_at=received_at or tx.now,
            idempotency_key=idempotency_key,
        )
    )
    record(tx, actor, "call_received", incident_id=incident.id)
    await set_timer(
        tx,
        REMINDER_TIMER,
        department_id=incident.department_id,
        due_at=tx.now + REMIND_AFTER,
        payload={"incident": incident.id},
    )
    return incident


async def incident_with_key(tx: Transaction, actor: Actor, key: str) -> Incident | None:
    actor.require(Permission.DISPATCH)
    return await tx.first(
        select(Incident).where(
            Incident.department_id == actor.department.id, Incident.idempotency_key == key
        )
    )


async def remind_of_intake(tx: Transaction, timer: Timer) -> None:
    """A call left half taken has reached nobody."""
    incident = await tx.load(Incident, timer.payload["incident"])
    if incident.state is not IncidentState.INTAKE:
        return
    if await queue.found_no_unit(tx, incident):
        await queue.join_queue(tx, await system_actor(tx, incident.department_id), incident)
    await alert_operator(tx, incident, notices.NOT_DISPATCHED)


async def edit_incident(
    tx: Transaction,
    actor: Actor,
    *,
    incident_id: int,
    texts: Mapping[str, str] | None = None,
    call_type_id: int | None = None,
    severity: Severity | None = None,
    source: Source | None = None,
    seen: Mapping[str, str] | None = None,
) -> Incident:
    """Change what is given. Once it is dispatched, those responding are told.

    `seen` holds the texts as the editor had them, so that another's newer edit is not lost.
    """
    incident = await get_open_incident(tx, actor, incident_id)
    was_high = incident.severity is Severity.HIGH
    wanted = _changed_texts(incident, _reconciled(incident, texts or {}, seen or {}))
    unseen = {name: text for name, text in wanted.items() if name not in (seen or {})}
    await overwrites.tell_of_overwrites(tx, actor, incident, unseen)
    changes: dict[str, object] = dict(wanted)
    for name, value in changes.items():
        setattr(incident, name, value)
    if "address" in changes:
        note_new_address(tx, incident)
    if changes.get("caller_phone"):
        await events.announce(tx, events.CallerPhoneGiven(incident))
    if severity:
        choose(incident, own_severity=True)
    if call_type_id:
        choose(incident, types_in_doubt=[])
    if call_type_id and call_type_id != incident.call_type_id:
        call_type = await tx.find(CallType, call_type_id, department_id=incident.department_id)
        if not call_type.active:
            raise unknown_code(call_type.code)
        incident.call_type_id = call_type.id
        changes["type"] = call_type.code
        if not choices_of(incident).own_severity:
            severity = call_type.severity
    if severity and severity is not incident.severity:
        incident.severity = changes["severity"] = severity
    if source and source is not incident.source:
        incident.source = changes["source"] = source
    if not changes:
        return incident

    logged = {n: None if n in FIELDS and FIELDS[n].personal else v for n, v in changes.items()}
    record(tx, actor, "edited", incident_id=incident.id, changes=logged)
    if incident.dispatched_at and (news := NEWS_FOR_CREWS & changes.keys()):
        await announce_change(tx, actor, incident, news)
        if incident.severity is Severity.HIGH and not was_high:
            await page_as_high_severity(tx, actor, incident)
        await send_next_waves(tx, incident)
    await show_change(tx, incident)
    return incident


def _reconciled(
    incident: Incident, texts: Mapping[str, str], seen: Mapping[str, str]
) -> dict[str, str]:
    """What to store of texts that were typed while someone else may have been editing."""
    wanted = {}
    for name, typed in texts.items():
        stored = getattr(incident, name)
        if name not in seen or one_line(stored) in (one_line(seen[name]), one_line(typed)):
            wanted[name] = typed
        elif one_line(typed) == one_line(seen[name]):
            continue
        elif name in overwrites.JOINED_BY:
            wanted[name] = overwrites.both(name, stored, typed, seen=seen[name])
        else:
            raise overwrites.changed_meanwhile(_(FIELDS[name].label), stored)
    return wanted


def _changed_texts(incident: Incident, texts: Mapping[str, str]) -> dict[str, str]:
    tidy = {
        name: within(
            clean(text) if name == "details" else one_line(text),
            FIELDS[name].limit,
            name=_(FIELDS[name].label),
        )
        for name, text in texts.items()
    }
    return {name: text for name, text in tidy.items() if text != getattr(incident, name)}


async def narrowing_of(tx: Transaction, incident: Incident) -> Narrowing:
    return narrow(
        await active_call_types(tx, incident.department_id),
        await all_questions(tx, incident.department_id),
        choices_of(incident).answers,
    )


async def answer_question(
    tx: Transaction, actor: Actor, *, incident_id: int, question_id: int, position: int
) -> Narrowing:
    """As soon as the answers point to one family of call types, the incident takes it."""
    incident = await get_open_incident(tx, actor, incident_id)
    await tx.find(Question, question_id, department_id=incident.department_id)
    choose(incident, answers=choices_of(incident).answers | {question_id: position})
    narrowing = await narrowing_of(tx, incident)
    if guess := narrowing.best_guess:
        await edit_incident(tx, actor, incident_id=incident.id, call_type_id=guess.id)
    return narrowing


async def restart_questions(tx: Transaction, actor: Actor, *, incident_id: int) -> None:
    choose(await get_open_incident(tx, actor, incident_id), answers={})


async def record_incident(tx: Transaction, actor: Actor, *, incident_id: int) -> Incident:
    """Give the call its number without sending anyone."""
    incident = await get_open_incident(tx, actor, incident_id)
    await give_number(tx, actor, incident)
    if await queue.found_no_unit(tx, incident):
        await queue.join_queue(tx, actor, incident)
    await show_to_operators(tx, incident)
    await show_change(tx, incident)
    return incident


async def merge_call(tx: Transaction, actor: Actor, *, incident_id: int, into_id: int) -> Incident:
    """A second call about the same emergency: what it adds reaches those responding."""
    call = await get_open_incident(tx, actor, incident_id)
    target = await get_open_incident(tx, actor, into_id)
    if call is target:
        raise ConflictError(_("A call cannot be merged with itself."))
    move(tx, actor, call, IncidentState.MERGED, into=target.id)
    call.merged_into_id = target.id
    await events.announce(tx, events.Merged(call, into=target))
    await end_pre_alert(tx, actor, call)
    record(tx, actor, "second_call", incident_id=target.id, call=call.id)

    said = {name: getattr(call, name) for name in FIELDS if getattr(call, name)}
    gaps = {name: text for name, text in said.items() if not getattr(target, name)}
    news = [
        f"{_(FIELDS[name].label)}: {text}"
        for name, text in said.items()
        if name != "address"
        and not FIELDS[name].personal
        and getattr(target, name) not in ("", text)
    ]
    said_type, own_type = await call_type_of(tx, call), await call_type_of(tx, target)
    takes_type = said_type is not None and (not own_type or _weight(said_type) > _weight(own_type))
    if said_type and said_type is not own_type and not takes_type:
        news.insert(0, f"{said_type.code} {said_type.name}")
    # A second caller's word may raise a call, and never lowers one that is judged or already out.
    is_judged = own_type or target.dispatched_at or choices_of(target).own_severity
    severities = [target.severity] if is_judged else []
    severities += [call.severity] if said_type or choices_of(call).own_severity else []
    severity = max(severities, key=_GRAVITY.index, default=target.severity)
    follows_type = takes_type and not choices_of(target).own_severity
    unasked = said_type.severity if said_type and follows_type else target.severity
    await edit_incident(
        tx,
        actor,
        incident_id=target.id,
        texts=gaps,
        call_type_id=call.call_type_id if takes_type else None,
        severity=None if severity is unasked else severity,
    )
    if call.position and not target.position and site_of(call).sureness is Sureness.PINNED:
        await pin_incident(tx, actor, incident_id=target.id, point=call.position)
    if news:
        note = "\n".join([_("Another caller says:"), *news])
        await add_note(tx, actor, incident_id=target.id, text=note[:MAX_NOTE])
    await show_change(tx, call)
    return target


def _weight(call_type: CallType) -> tuple[int, int, int]:
    """The graver of two types has the higher severity, or else asks for more."""
    units = sum(call_type.run_card.values())
    return _GRAVITY.index(call_type.severity), units, call_type.minimum_crew
