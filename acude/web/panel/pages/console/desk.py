"""The console's page: every call in hand, and one of them in full."""

import asyncio

from sqlalchemy import select
from starlette.responses import FileResponse, Response

from acude import __version__
from acude.dispatch.core.call_types import active_call_types, all_call_types, split_code
from acude.dispatch.core.choices import choices_of
from acude.dispatch.core.incidents import get_incident, list_incidents
from acude.dispatch.core.states import OPEN, STATE_NAMES
from acude.dispatch.core.tables import Assignment, Incident
from acude.dispatch.files.attachments import get_attachment
from acude.dispatch.location.geocoding import station_positions
from acude.dispatch.public.reports import waiting_reports
from acude.dispatch.scene.signing import awaiting_signature
from acude.fleet.states import UNIT_STATE_NAMES
from acude.fleet.units import all_units
from acude.geo.locating import suggest
from acude.geo.maps import loaded_map
from acude.handlers.core import phrases
from acude.i18n import N_
from acude.people.members import all_members
from acude.people.roles import Permission
from acude.people.stations import all_stations
from acude.places.nicknames import nicknames_of
from acude.storage.uploads import Upload, on_disk
from acude.web.panel.aid import aid_for
from acude.web.panel.events import Streams
from acude.web.panel.health import bridge_health, channel_health
from acude.web.panel.menu import Menu, Section
from acude.web.panel.pages.console.alerts import ringing_for
from acude.web.panel.pages.console.call import call_for
from acude.web.panel.pages.console.lasting import lasting_for
from acude.web.panel.pages.console.waiting import waiting_for
from acude.web.panel.rendering import compile_folder
from acude.web.panel.routes import page
from acude.web.panel.scene import scene_of
from acude.web.panel.visit import Visit

PATH = "/panel/console"
_MOST_TO_SIGN = 5


def look_of(incident: Incident) -> str:
    if not incident.is_open:
        return "ended"
    if incident.dispatched_at:
        return "sent"
    return "alerted" if choices_of(incident).alerted_units else "taking"


async def _calls_in_hand(visit: Visit) -> list[Incident]:
    """The open ones, and those that have ended with a unit still out or a signature to give."""
    tx, ours = visit.tx, visit.department.id
    holding = select(Assignment.incident_id).where(
        Assignment.department_id == ours, Assignment.released_at.is_(None)
    )
    calls = [
        *reversed(await list_incidents(tx, visit.actor, OPEN)),
        *await tx.all(select(Incident).where(Incident.id.in_(holding))),
        *await awaiting_signature(tx, visit.actor, limit=_MOST_TO_SIGN),
    ]
    return list(dict.fromkeys(calls))


@page("/console", needs=Permission.RESPOND, menu=Menu(Section.TOP, N_("Console"), 10))
@page("/console/{incident_id:int}", needs=Permission.RESPOND)
async def console(visit: Visit, incident_id: int | None = None) -> Response:
    tx, actor, ours = visit.tx, visit.actor, visit.department.id
    await asyncio.to_thread(compile_folder, "console/")
    chosen = None if incident_id is None else await get_incident(tx, actor, incident_id)
    calls = await _calls_in_hand(visit)
    stations, units = await all_stations(tx, ours), await all_units(tx, ours)
    members = {member.id: member for member in await all_members(tx, ours)}
    types = {call_type.id: call_type for call_type in await all_call_types(tx, ours)}
    call = await call_for(visit, chosen, units) if chosen else None
    aid = await aid_for(visit, chosen)
    dispatches = actor.may(Permission.DISPATCH)
    return visit.render(
        "console/desk.html",
        version=__version__,
        dispatches=dispatches,
        calls=calls if chosen in (None, *calls) else [*calls, chosen],
        call=call,
        aid=aid,
        lasting=await lasting_for(visit, chosen),
        waiting=await waiting_for(visit, chosen),
        stations=stations,
        units=units,
        members=members,
        types=types,
        ringing=await ringing_for(visit),
        reports=await waiting_reports(tx, actor) if dispatches else [],
        channels=[light for light in channel_health(visit) if light.tone != "plain"],
        bridges=await bridge_health(visit),
        scene=scene_of(
            tx,
            stations=stations,
            tracked=units if dispatches else call.units if call and call.commands else [],
            calls=calls,
            chosen=chosen,
            visiting=aid.tracked,
            routed=call.units if call else [],
            trailed=[ride.unit for ride in call.rides] if call and call.commands else [],
            may_pin=dispatches and chosen is not None and chosen.is_open,
            call_path=PATH,
        ),
        look_of=look_of,
        phrases=phrases,
        state_names=STATE_NAMES,
        unit_state_names=UNIT_STATE_NAMES,
    )


@page("/events", needs=Permission.RESPOND)
async def events(visit: Visit) -> Response:
    streams: Streams = visit.request.app.state.streams
    return streams.of(visit.database, visit.department.id)


@page("/console/suggestions", needs=Permission.DISPATCH)
async def suggestions(visit: Visit) -> Response:
    tx, ours = visit.tx, visit.department.id
    call_type, text = split_code(visit.text("address")[:200], await active_call_types(tx, ours))
    nicknames = await nicknames_of(tx, ours)
    stations = await station_positions(tx, ours)
    await visit.release()
    town = loaded_map(tx.settings.data_dir, ours)
    found = (
        await asyncio.to_thread(
            suggest, text, town, nicknames=nicknames, limit=6, stations=stations
        )
        if text
        else []
    )
    labels = list(dict.fromkeys(candidate.label for candidate in found))
    code = f"{call_type.code} " if call_type else ""
    return visit.render("console/suggestions.html", labels=labels, code=code)


@page("/files/{attachment_id:int}", needs=Permission.RESPOND)
async def attached_file(visit: Visit, attachment_id: int) -> Response:
    attachment = await get_attachment(visit.tx, visit.actor, attachment_id)
    upload = await visit.find(Upload, attachment.upload_id or 0)
    is_media = upload.media_type.startswith(("image/", "audio/", "video/"))
    return FileResponse(
        await on_disk(visit.tx, upload.digest),
        media_type=upload.media_type,
        filename=upload.name,
        content_disposition_type="inline" if is_media else "attachment",
        headers={"Cache-Control": "private, max-age=3600"},
    )
