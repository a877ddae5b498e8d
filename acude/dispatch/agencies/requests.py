"""Asking for the police, an ambulance, a utility or investigators. The operator phones them."""

from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.agencies.tables import Agency, AgencyCall, AgencyKind, AgencyState
from acude.dispatch.alerts.insisting import insist
from acude.dispatch.alerts.rules import Circle, Rule
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.core.cards import operators_of, show_change
from acude.dispatch.core.incidents import get_incident, get_open_incident
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.access import commands
from acude.dispatch.scene.seats import people_on
from acude.dispatch.scene.telling import command_of, tell_members
from acude.errors import ConflictError, InvalidError, NotAllowedError
from acude.i18n import N_, _
from acude.people.actors import Actor, record
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.timers import Timer
from acude.storage.transaction import Transaction
from acude.text import natural_order, one_line, within, words

WANTED = "agency_wanted"
MOVED = "agency_moved"
# Only databases of earlier releases hold timers of this kind.
REMINDER_TIMER = "agency_reminder"
MAX_REASON = 300

KIND_NAMES = {
    AgencyKind.POLICE: N_("Police"),
    AgencyKind.AMBULANCE: N_("Ambulance"),
    AgencyKind.ELECTRICITY: N_("Power company"),
    AgencyKind.GAS: N_("Gas company"),
    AgencyKind.WATER: N_("Water company"),
    AgencyKind.INVESTIGATORS: N_("Investigators"),
    AgencyKind.OTHER: N_("Other agency"),
}
STATE_NAMES = {
    AgencyState.REQUESTED: N_("to be called"),
    AgencyState.NOTIFIED: N_("notified"),
    AgencyState.ON_SCENE: N_("at the scene"),
    AgencyState.RELEASED: N_("free to go"),
}
# The first kind with a matching word wins, so "Policía de Investigaciones" is the police.
_SPELLINGS = {
    AgencyKind.POLICE: "police policia policial carabineros comisaria gendarmeria sheriff",
    AgencyKind.AMBULANCE: "ambulance ambulancia ambulancias samu same ems salud paramedicos",
    AgencyKind.ELECTRICITY: "electricity electric power electricidad electrica electrico luz "
    "energia",
    AgencyKind.GAS: "gas",
    AgencyKind.WATER: "water agua aguas sanitaria acueducto",
    AgencyKind.INVESTIGATORS: "investigators investigation peritos perito peritaje investigadores "
    "investigacion investigaciones",
    AgencyKind.OTHER: "other otro otra otros",
}


async def _is_to_be_called(tx: Transaction, alert: Alert) -> bool:
    call = await tx.load(AgencyCall, alert.payload["call"])
    return (
        await tx.load(Incident, call.incident_id)
    ).is_open and call.state is AgencyState.REQUESTED


async def _operators(tx: Transaction, alert: Alert) -> list[Member]:
    return await operators_of(tx, await tx.load(Incident, alert.payload["incident"]))


AGENCY_WANTED = Rule(
    kind=WANTED,
    title=N_("An agency is still to be called"),
    is_needed=_is_to_be_called,
    first=_operators,
    widens={Circle.OPERATORS: 3, Circle.DUTY_OFFICER: 4, Circle.CHIEFS: 6},
    every=timedelta(minutes=2),
    quick_rings=6,
    slowly=timedelta(minutes=15),
    has_own_answer=True,
)


def kind_in(text: str) -> AgencyKind | None:
    said = set(words(text))
    return next((kind for kind, known in _SPELLINGS.items() if said & set(known.split())), None)


async def all_agencies(tx: Transaction, department_id: int) -> list[Agency]:
    agencies = await tx.all(select(Agency).where(Agency.department_id == department_id))
    return sorted(agencies, key=lambda a: (list(AgencyKind).index(a.kind), natural_order(a.name)))


async def contacts_for(tx: Transaction, call: AgencyCall) -> list[Agency]:
    if call.agency_id:
        return [await tx.load(Agency, call.agency_id)]
    agencies = await all_agencies(tx, call.department_id)
    return [agency for agency in agencies if agency.active and agency.kind is call.kind]


async def agency_calls_of(tx: Transaction, incident: Incident) -> list[AgencyCall]:
    return await tx.all(
        select(AgencyCall).where(AgencyCall.incident_id == incident.id).order_by(AgencyCall.id)
    )


async def agencies_to_release(tx: Transaction, incident: Incident) -> list[AgencyCall]:
    calls = await agency_calls_of(tx, incident)
    return [call for call in calls if call.state is not AgencyState.RELEASED]


async def deals_with_agencies(tx: Transaction, actor: Actor, incident: Incident) -> bool:
    """Anyone on the call may need an ambulance, whatever their rank."""
    if commands(actor, incident) or actor.may(Permission.COMMAND):
        return True
    return actor.member in await people_on(tx, incident)


async def _require_part(tx: Transaction, actor: Actor, incident: Incident) -> None:
    if not await deals_with_agencies(tx, actor, incident):
        raise NotAllowedError(_("That is for those on this call, an officer or the operator."))


async def request_agency(
    tx: Transaction,
    actor: Actor,
    *,
    incident_id: int,
    kind: AgencyKind = AgencyKind.OTHER,
    agency_id: int | None = None,
    reason: str = "",
) -> AgencyCall:
    """By kind, or one from the list. Asking again takes a reason, such as a second casualty."""
    incident = await get_open_incident(tx, actor, incident_id, to=Permission.RESPOND)
    await _require_part(tx, actor, incident)
    reason = within(one_line(reason), MAX_REASON, name=_("Reason"))
    name = _(KIND_NAMES[kind])
    if agency_id is not None:
        agency = await tx.find(Agency, agency_id, department_id=incident.department_id)
        kind, name = agency.kind, agency.name
    elif kind is AgencyKind.OTHER:
        raise InvalidError(_("Choose an agency from the list."))
    for earlier in await agencies_to_release(tx, incident):
        is_same = earlier.kind is kind and agency_id in (None, earlier.agency_id)
        if is_same and reason in ("", earlier.reason):
            raise ConflictError(
                _(
                    "Already requested. {name}: {state}. For another, send the command "
                    "with a reason.",
                    name=earlier.name,
                    state=_(STATE_NAMES[earlier.state]),
                )
            )
    call = await tx.create(
        AgencyCall(
            department_id=incident.department_id,
            incident_id=incident.id,
            kind=kind,
            agency_id=agency_id,
            name=name,
            reason=reason,
            requested_by_id=actor.member_id,
            requested_at=tx.now,
        )
    )
    record(tx, actor, "agency_requested", incident_id=incident.id, name=name, reason=reason)
    # An operator who asks for it has the number before them, and is only reminded.
    is_own = [actor.member] == await operators_of(tx, incident)
    await _ask_operator(tx, call, after=AGENCY_WANTED.every if is_own else None)
    await show_change(tx, incident)
    return call


async def _ask_operator(
    tx: Transaction, call: AgencyCall, *, after: timedelta | None = None
) -> None:
    await insist(
        tx,
        AGENCY_WANTED,
        department_id=call.department_id,
        subject=f"agency:{call.id}",
        incident_id=call.incident_id,
        payload={"call": call.id},
        after=after,
    )


async def resume_ringing(tx: Transaction, timer: Timer) -> None:
    await _ask_operator(tx, await tx.load(AgencyCall, timer.payload["call"]), after=timedelta(0))


async def move_agency(
    tx: Transaction, actor: Actor, *, call_id: int, to: AgencyState, agency_id: int | None = None
) -> AgencyCall:
    """Only forward, though steps may be skipped. It works after the incident has ended, too."""
    call = await tx.find(AgencyCall, call_id, department_id=actor.department.id)
    incident = await get_incident(tx, actor, call.incident_id)
    await _require_part(tx, actor, incident)
    if to is AgencyState.RELEASED and not (
        commands(actor, incident) or actor.may(Permission.COMMAND)
    ):
        raise NotAllowedError(_("An officer or the operator releases an agency."))
    order = list(AgencyState)
    if order.index(to) <= order.index(call.state):
        state = _(STATE_NAMES[call.state])
        raise ConflictError(_("Nothing changed. {name}: {state}.", name=call.name, state=state))
    contacts = [a for a in await contacts_for(tx, call) if agency_id in (None, a.id)]
    if len(contacts) == 1:
        call.agency_id, call.name = contacts[0].id, contacts[0].name
    call.state = to
    setattr(call, f"{to}_at", tx.now)
    record(tx, actor, f"agency_{to}", incident_id=incident.id, name=call.name)
    asker = [await tx.load(Member, call.requested_by_id)] if call.requested_by_id else []
    concerned = [*asker, *await command_of(tx, incident)]
    await tell_members(tx, incident, concerned, MOVED, {"call": call.id}, but=actor.member_id)
    await show_change(tx, incident)
    return call
