"""A test page, and its answers as they come."""

from starlette.responses import Response

from acude import __version__
from acude.dispatch.drills.paging import latest_drill, roll_of_drill, start_drill
from acude.dispatch.drills.tables import Drill, DrillPage
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.people.stations import all_stations
from acude.people.tables import Member
from acude.web.panel.menu import Menu, Section
from acude.web.panel.roll import Answer, Roll
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit


def _answer(drill: Drill, sent: DrillPage, member: Member) -> Answer:
    if sent.answered_at:
        return Answer(
            member, "going", f"{(sent.answered_at - drill.started_at).total_seconds():.0f} s"
        )
    if sent.unreachable:
        return Answer(member, "refused", _("not reached"))
    return (
        Answer(member, "refused", _("no answer"))
        if drill.ended_at
        else Answer(member, "waiting", "")
    )


@page("/drill", needs=Permission.DISPATCH, menu=Menu(Section.PEOPLE, N_("Test page"), 25))
async def last_drill(visit: Visit) -> Response:
    drill = await latest_drill(visit.tx, visit.department.id)
    answers = (
        [_answer(drill, *line) for line in await roll_of_drill(visit.tx, drill)] if drill else []
    )
    return visit.render(
        "drill.html",
        drill=drill,
        roll=Roll(answers),
        stations=await all_stations(visit.tx, visit.department.id),
        version=__version__,
    )


@action("/drill", needs=Permission.DISPATCH, again=last_drill)
async def send_drill(visit: Visit) -> Response:
    await start_drill(visit.tx, visit.actor, station_id=visit.number("station"))
    return visit.redirect("/panel/drill")
