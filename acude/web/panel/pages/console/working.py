"""Working a dispatched call to its signature, from what is heard on the radio if need be."""

from starlette.responses import Response

from acude.dispatch.agencies.requests import move_agency, request_agency
from acude.dispatch.agencies.tables import AgencyKind, AgencyState
from acude.dispatch.alerts.insisting import acknowledge_alert
from acude.dispatch.callouts.answers import MAX_MINUTES, record_answer, volunteer
from acude.dispatch.callouts.notes import add_note
from acude.dispatch.calls import ending
from acude.dispatch.calls.granting import decide_request
from acude.dispatch.calls.sending import replace_unit
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import command, crews, roll_calls, signing
from acude.dispatch.scene.evacuation import order_evacuation
from acude.dispatch.scene.mayday import acknowledge_mayday
from acude.dispatch.scene.movements import report_unit
from acude.fleet.odometer import parse_km
from acude.fleet.tables import UnitState
from acude.people.roles import Permission
from acude.sheets.values import parse_integer
from acude.web.panel.pages.console.acts import act, id_in, option_in
from acude.web.panel.pages.console.taking import stay
from acude.web.panel.routes import action
from acude.web.panel.visit import Visit

ANYONE = Permission.RESPOND


@act("respond", ANYONE)
async def respond(visit: Visit, incident: Incident) -> None:
    await volunteer(
        visit.tx, visit.actor, incident_id=incident.id, accept=bool(visit.text("going"))
    )


@act("heard")
async def heard(visit: Visit, incident: Incident) -> None:
    minutes = visit.text("minutes")
    await record_answer(
        visit.tx,
        visit.actor,
        incident_id=incident.id,
        member_id=id_in(visit, "member"),
        accept=bool(visit.text("going")),
        minutes=parse_integer(minutes, low=0, high=MAX_MINUTES) if minutes else None,
    )


@act("replace-unit")
async def send_instead(visit: Visit, incident: Incident) -> None:
    units = {"unit_id": id_in(visit, "unit"), "other_id": id_in(visit, "other")}
    await replace_unit(visit.tx, visit.actor, incident_id=incident.id, **units)


@act("note", Permission.ADD_NOTES)
async def note(visit: Visit, incident: Incident) -> None:
    await add_note(visit.tx, visit.actor, incident_id=incident.id, text=visit.raw("text"))


@act("report", ANYONE)
async def report(visit: Visit, incident: Incident) -> None:
    """The button that frees a unit has asked about its water, fuel and supplies."""
    await report_unit(
        visit.tx,
        visit.actor,
        unit_id=id_in(visit, "unit"),
        state=option_in(visit, "state", UnitState),
        incident_id=incident.id,
        checked=bool(visit.text("checked")),
        reason=visit.text("reason"),
    )


@action("/console/free-unit", needs=Permission.DISPATCH)
async def free_unit(visit: Visit) -> Response:
    unit_id = id_in(visit, "unit")
    await report_unit(
        visit.tx, visit.actor, unit_id=unit_id, state=UnitState.AVAILABLE, checked=True
    )
    return stay(visit)


@act("crew", ANYONE)
async def crew(visit: Visit, incident: Incident) -> None:
    tx, actor, seat = visit.tx, visit.actor, visit.text("seat")
    who = {
        "incident_id": incident.id,
        "unit_id": id_in(visit, "unit"),
        "member_id": id_in(visit, "member"),
    }
    if seat == "driver":
        await crews.name_driver(tx, actor, **who)
    elif seat == "leader":
        await crews.name_leader(tx, actor, **who)
    else:
        await crews.set_aboard(tx, actor, **who, aboard=seat != "off")


@act("odometer", ANYONE)
async def odometer(visit: Visit, _incident: Incident) -> None:
    await crews.give_odometer(
        visit.tx,
        visit.actor,
        unit_id=id_in(visit, "unit"),
        km=parse_km(visit.text("km")),
        confirmed=bool(visit.text("confirmed")),
    )


@act("commander", ANYONE)
async def commander(visit: Visit, incident: Incident) -> None:
    member_id = id_in(visit, "member")
    await command.name_commander(
        visit.tx, visit.actor, incident_id=incident.id, member_id=member_id
    )


@act("size-up", ANYONE)
async def size_up(visit: Visit, incident: Incident) -> None:
    await command.give_size_up(
        visit.tx, visit.actor, incident_id=incident.id, text=visit.raw("text")
    )


@act("under-control", ANYONE)
async def under_control(visit: Visit, incident: Incident) -> None:
    await command.mark_under_control(visit.tx, visit.actor, incident_id=incident.id)


@act("decide")
async def decide(visit: Visit, _incident: Incident) -> None:
    request_id, approve = id_in(visit, "request"), bool(visit.text("approve"))
    await decide_request(visit.tx, visit.actor, request_id=request_id, approve=approve)


@act("request-agency", ANYONE)
async def ask_for_agency(visit: Visit, incident: Incident) -> None:
    kind = option_in(visit, "kind", AgencyKind)
    await request_agency(
        visit.tx, visit.actor, incident_id=incident.id, kind=kind, reason=visit.text("reason")
    )


@act("move-agency", ANYONE)
async def advance_agency(visit: Visit, _incident: Incident) -> None:
    to = option_in(visit, "to", AgencyState)
    await move_agency(visit.tx, visit.actor, call_id=id_in(visit, "agency"), to=to)


@act("roll-call", ANYONE)
async def roll_call(visit: Visit, incident: Incident) -> None:
    await roll_calls.start_roll_call(visit.tx, visit.actor, incident_id=incident.id)


@act("account-for", ANYONE)
async def account_for(visit: Visit, _incident: Incident) -> None:
    line_id, present = id_in(visit, "line"), bool(visit.text("present"))
    await roll_calls.account_for(visit.tx, visit.actor, line_id=line_id, present=present)


@act("evacuate", ANYONE)
async def evacuate(visit: Visit, incident: Incident) -> None:
    await order_evacuation(visit.tx, visit.actor, incident_id=incident.id)


@action("/console/mayday", needs=ANYONE)
async def mayday(visit: Visit) -> Response:
    await acknowledge_mayday(visit.tx, visit.actor, mayday_id=id_in(visit, "mayday"))
    return stay(visit)


@action("/console/alert", needs=ANYONE)
async def alert(visit: Visit) -> Response:
    await acknowledge_alert(visit.tx, visit.actor, alert_id=id_in(visit, "alert"))
    return stay(visit)


@act("close", ANYONE)
async def close(visit: Visit, incident: Incident) -> None:
    """The button has asked whether the commander that it names gave the word."""
    agrees = visit.number("commander") == incident.commander_id
    await ending.close_incident(
        visit.tx, visit.actor, incident_id=incident.id, commander_agrees=agrees
    )


@act("cancel", ANYONE)
async def cancel(visit: Visit, incident: Incident) -> None:
    reason = visit.text("reason")
    await ending.cancel_incident(visit.tx, visit.actor, incident_id=incident.id, reason=reason)


@act("sign", ANYONE)
async def sign(visit: Visit, incident: Incident) -> None:
    await signing.sign_incident(
        visit.tx,
        visit.actor,
        incident_id=incident.id,
        summary=visit.raw("summary"),
        materials=visit.raw("materials"),
    )


@act("correct", ANYONE)
async def correct(visit: Visit, incident: Incident) -> None:
    text, reason = visit.text("text"), visit.text("reason")
    await signing.correct_incident(
        visit.tx, visit.actor, incident_id=incident.id, text=text, reason=reason
    )
