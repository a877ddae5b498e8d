"""Taking a call, choosing who goes, and sending them."""

from starlette.responses import Response

from acude.dispatch.callouts import pre_alert
from acude.dispatch.calls import ending, intake, sending
from acude.dispatch.calls.overwrites import changed_meanwhile
from acude.dispatch.calls.whole_stations import send_whole_stations
from acude.dispatch.core.call_types import active_call_types, leading_code, split_code
from acude.dispatch.core.incidents import call_type_of
from acude.dispatch.core.questions import DONT_KNOW
from acude.dispatch.core.tables import Incident, Severity, Source
from acude.dispatch.location import locating
from acude.dispatch.proposal import picking
from acude.dispatch.public import reports
from acude.dispatch.radio import sounding
from acude.handlers.core import phrases
from acude.i18n import _
from acude.people.roles import Permission
from acude.web.panel.lists.fields import parse_point
from acude.web.panel.pages.console.acts import act, id_in, option_in
from acude.web.panel.pages.console.desk import PATH
from acude.web.panel.routes import action
from acude.web.panel.visit import Visit


@action("/console/new", needs=Permission.DISPATCH)
async def new_call(visit: Visit) -> Response:
    return visit.redirect(f"{PATH}/{(await intake.open_intake(visit.tx, visit.actor)).id}")


@action("/console/take-report", needs=Permission.DISPATCH)
async def take_report(visit: Visit) -> Response:
    incident = await reports.take_report(visit.tx, visit.actor, report_id=id_in(visit, "report"))
    return visit.redirect(f"{PATH}/{incident.id}")


@action("/console/dismiss-report", needs=Permission.DISPATCH)
async def dismiss_report(visit: Visit) -> Response:
    await reports.dismiss_report(visit.tx, visit.actor, report_id=id_in(visit, "report"))
    return stay(visit)


def _is_changed(visit: Visit, name: str, stored: object, label: str, shown: str) -> bool:
    """Whether a choice was made here. It is refused if someone else has made another meanwhile."""
    chosen, now = visit.text(name), str(stored or "")
    if f"seen.{name}" not in visit.form:
        return bool(chosen)
    seen = visit.text(f"seen.{name}")
    if chosen and chosen != seen and now not in (seen, chosen):
        raise changed_meanwhile(label, shown)
    return bool(chosen) and chosen != seen


@act("edit")
async def edit(visit: Visit, incident: Incident) -> None:
    """Only the fields that were sent. The address may begin with the call's code, as in chat."""
    texts = {name: visit.raw(name) for name in intake.FIELDS if name in visit.form}
    seen = {name: visit.raw(f"seen.{name}") for name in texts if f"seen.{name}" in visit.form}
    kind = phrases.type_name(await call_type_of(visit.tx, incident))
    has_type = _is_changed(visit, "type", incident.call_type_id, _("Type"), kind)
    severity = phrases.severity_name(incident.severity)
    has_severity = _is_changed(visit, "severity", incident.severity, _("Severity"), severity)
    source = _(phrases.SOURCE_NAMES[incident.source]) if incident.source else ""
    has_source = _is_changed(visit, "source", incident.source, _("Source"), source)
    call_type_id = visit.number("type") if has_type else None
    address = visit.text("address")
    if address and (incident.call_type_id is None or leading_code(address)):
        call_type, rest = split_code(
            address, await active_call_types(visit.tx, visit.department.id)
        )
        if call_type:
            texts["address"], call_type_id = rest, call_type_id or call_type.id
    await intake.edit_incident(
        visit.tx,
        visit.actor,
        incident_id=incident.id,
        texts=texts,
        call_type_id=call_type_id,
        severity=option_in(visit, "severity", Severity) if has_severity else None,
        source=option_in(visit, "source", Source) if has_source else None,
        seen=seen,
    )


@act("answer")
async def answer(visit: Visit, incident: Incident) -> None:
    position = visit.number("position")
    await intake.answer_question(
        visit.tx,
        visit.actor,
        incident_id=incident.id,
        question_id=id_in(visit, "question"),
        position=DONT_KNOW if position is None else position,
    )


@act("ask-again")
async def ask_again(visit: Visit, incident: Incident) -> None:
    await intake.restart_questions(visit.tx, visit.actor, incident_id=incident.id)


@act("pin")
async def pin(visit: Visit, incident: Incident) -> None:
    point = parse_point(visit.text("point"))
    await locating.correct_pin(visit.tx, visit.actor, incident_id=incident.id, point=point)


@act("candidate")
async def candidate(visit: Visit, incident: Incident) -> None:
    point = parse_point(visit.text("point"))
    await locating.choose_candidate(visit.tx, visit.actor, incident_id=incident.id, point=point)


@act("text-alone")
async def text_alone(visit: Visit, incident: Incident) -> None:
    await locating.use_text_alone(visit.tx, visit.actor, incident_id=incident.id)


@act("merge")
async def merge(visit: Visit, incident: Incident) -> str:
    into_id = id_in(visit, "into")
    await intake.merge_call(visit.tx, visit.actor, incident_id=incident.id, into_id=into_id)
    return f"{PATH}/{into_id}"


@act("record")
async def record_only(visit: Visit, incident: Incident) -> None:
    await intake.record_incident(visit.tx, visit.actor, incident_id=incident.id)


@act("discard")
async def discard(visit: Visit, incident: Incident) -> str:
    await ending.discard_intake(visit.tx, visit.actor, incident_id=incident.id)
    return PATH


def _pick(visit: Visit) -> tuple[int, bool]:
    """A button says which way it means, so that pressing it twice does no harm."""
    return id_in(visit, "add") or id_in(visit, "drop"), "add" in visit.form


@act("pick-unit")
async def pick_unit(visit: Visit, incident: Incident) -> None:
    unit_id, wanted = _pick(visit)
    await picking.pick_unit(
        visit.tx, visit.actor, incident_id=incident.id, unit_id=unit_id, wanted=wanted
    )


@act("pick-member")
async def pick_member(visit: Visit, incident: Incident) -> None:
    member_id, wanted = _pick(visit)
    await picking.pick_member(
        visit.tx, visit.actor, incident_id=incident.id, member_id=member_id, wanted=wanted
    )


@act("whole-station")
async def whole_station(visit: Visit, incident: Incident) -> None:
    station_ids = [id_in(visit, "station")]
    await send_whole_stations(
        visit.tx, visit.actor, incident_id=incident.id, station_ids=station_ids
    )


@act("pre-alert")
async def put_on_pre_alert(visit: Visit, incident: Incident) -> None:
    await pre_alert.pre_alert_units(visit.tx, visit.actor, incident_id=incident.id)


@act("lift-pre-alert")
async def lift_pre_alert(visit: Visit, incident: Incident) -> None:
    await pre_alert.lift_pre_alert(visit.tx, visit.actor, incident_id=incident.id)


@act("dispatch")
async def dispatch(visit: Visit, incident: Incident) -> None:
    await sending.dispatch_incident(visit.tx, visit.actor, incident_id=incident.id)


@act("send-unit")
async def send_unit(visit: Visit, incident: Incident) -> None:
    unit_ids = [id_in(visit, "add")]
    await sending.dispatch_units(visit.tx, visit.actor, incident_id=incident.id, unit_ids=unit_ids)


@act("page-everyone")
async def page_everyone(visit: Visit, incident: Incident) -> None:
    await sending.page_more(visit.tx, visit.actor, incident_id=incident.id, whole_corps=True)


@act("repeat-tones")
async def repeat_tones(visit: Visit, incident: Incident) -> None:
    await sounding.repeat_dispatch(visit.tx, visit.actor, incident_id=incident.id)


def stay(visit: Visit) -> Response:
    """Back to the call that was shown, after an act that is about no call."""
    shown = visit.number("shown")
    return visit.redirect(f"{PATH}/{shown}" if shown else PATH)


@action("/console/attention", needs=Permission.DISPATCH)
async def attention(visit: Visit) -> Response:
    await sounding.sound_attention(visit.tx, visit.actor)
    return stay(visit)


@action("/console/silence", needs=Permission.DISPATCH)
async def silence(visit: Visit) -> Response:
    await sounding.silence_bridges(visit.tx, visit.actor)
    return stay(visit)
