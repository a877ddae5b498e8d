"""Everyone's usual week."""

from collections import defaultdict

from starlette.responses import Response

from acude.i18n import N_, _
from acude.people.members import active_members
from acude.people.roles import Permission
from acude.people.stations import all_stations
from acude.people.tables import Member
from acude.scheduling.availability import availabilities, availability_of, set_availability
from acude.web.panel.lists.form import Form, form_of
from acude.web.panel.menu import Menu, Section
from acude.web.panel.pages.shifts.fields import HOURS_HELP, WeeklyHours, render_weeks
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit

_ONE = "/availability/{member_id:int}"


@page(
    "/availability", needs=Permission.ADMINISTER, menu=Menu(Section.SHIFTS, N_("Availability"), 30)
)
async def everyone(visit: Visit) -> Response:
    tx, department_id = visit.tx, visit.department.id
    crews = defaultdict[int | None, list[Member]](list)
    for member in await active_members(tx, department_id):
        crews[member.station_id].append(member)
    stations = [(s.name, crews[s.id]) for s in await all_stations(tx, department_id)]
    stations.append((_("No station"), crews[None]))
    stated = await availabilities(tx, department_id)
    return render_weeks(visit, "shifts/availability.html", stations=stations, stated=stated)


async def _form(visit: Visit, member: Member) -> Form:
    stated = await availability_of(visit.tx, member.id)
    week = stated and (stated.next_week if stated.next_from else stated.week)
    field = WeeklyHours("week", N_("Days and hours"), help=HOURS_HELP)
    return await form_of(visit, [field], {"week": week})


@page(_ONE, needs=Permission.ADMINISTER)
async def one(visit: Visit, member_id: int) -> Response:
    member = await visit.find(Member, member_id)
    advice = _("If they have shifts, the change waits until those end.")
    form = await _form(visit, member)
    return visit.render(
        "shifts/ask.html", title=member.name, advice=advice, form=form, back="/panel/availability"
    )


@action(_ONE, needs=Permission.ADMINISTER, again=one)
async def save(visit: Visit, member_id: int) -> Response:
    week = (await _form(visit, await visit.find(Member, member_id))).checked()["week"]
    await set_availability(visit.tx, visit.actor, member_id=member_id, week=week or [])
    return visit.redirect("/panel/availability", _("Saved."))
