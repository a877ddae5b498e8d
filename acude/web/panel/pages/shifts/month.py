"""The month: who is on shift, on duty and paused each day."""

from calendar import Calendar
from dataclasses import dataclass
from datetime import date, timedelta

from starlette.responses import Response

from acude.i18n import N_, _
from acude.people.members import active_members, all_members
from acude.people.roles import Permission, Role
from acude.people.stations import all_stations
from acude.scheduling import duty
from acude.scheduling.pauses import pauses_in
from acude.scheduling.spans import whole_days
from acude.scheduling.stints import stints_in
from acude.scheduling.tables import DutyTurn, Pause, Stint
from acude.storage.transaction import Transaction
from acude.text import fold
from acude.web.panel.lists.fields import Choices, Day, Labels, parse_day
from acude.web.panel.lists.form import Form, form_of
from acude.web.panel.menu import Menu, Section
from acude.web.panel.pages.shifts.fields import render_weeks
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit


@dataclass(frozen=True)
class Cell:
    day: date
    turn: DutyTurn | None
    stints: list[Stint]
    pauses: list[Pause]


def _day_asked(visit: Visit) -> date:
    asked = visit.text("day")
    return parse_day(asked) if asked else visit.department.local(visit.tx.now).date()


@page("/calendar", needs=Permission.ADMINISTER, menu=Menu(Section.SHIFTS, N_("Calendar"), 10))
async def month(visit: Visit) -> Response:
    from babel.dates import format_date

    tx, department, first = visit.tx, visit.department, _day_asked(visit).replace(day=1)
    station_id = visit.number("station")
    days = list(Calendar().itermonthdates(first.year, first.month))
    span = whole_days(days[0], days[-1], department.timezone)
    stints = [
        s for s in await stints_in(tx, department.id, span) if station_id in (None, s.station_id)
    ]
    pauses = await pauses_in(tx, department.id, span)
    turns = await duty.turns_by_day(tx, department.id, days[0], days[-1])
    cells = [
        Cell(
            day,
            turns.get(day),
            [stint for stint in stints if whole.holds(stint.starts_at)],
            [pause for pause in pauses if pause.span.overlaps(whole)],
        )
        for day in days
        for whole in [whole_days(day, day, department.timezone)]
    ]
    return render_weeks(
        visit,
        "shifts/month.html",
        name=format_date(first, "LLLL y", locale=visit.language),
        first=first,
        before=first - timedelta(days=1),
        after=first + timedelta(days=31),
        today=department.local(tx.now).date(),
        cells=cells,
        names={member.id: member.name for member in await all_members(tx, department.id)},
        stations=await all_stations(tx, department.id),
        station_id=station_id,
    )


async def _officers_first(tx: Transaction, department_id: int) -> Labels:
    members = await active_members(tx, department_id)
    members.sort(key=lambda m: (not m.has_role(Role.OFFICER, Role.CHIEF), fold(m.name)))
    return {member.id: member.name for member in members}


async def _form(visit: Visit) -> Form:
    day = _day_asked(visit)
    turns = await duty.turns_by_day(visit.tx, visit.department.id, day, day)
    fields = [
        Day("first", N_("First day"), required=True),
        Day("last", N_("Last day"), required=True),
        Choices(
            "member_ids",
            N_("Duty officers"),
            help=N_(
                "They take the days in rotation. With none ticked, the days are left with nobody."
            ),
            options=_officers_first,
        ),
    ]
    holders = [turn.member_id for turn in turns.values()]
    return await form_of(visit, fields, {"first": day, "last": day, "member_ids": holders})


@page("/calendar/duty", needs=Permission.ADMINISTER)
async def duty_turns(visit: Visit) -> Response:
    advice = _(
        "A turn starts at {hour}:00 and lasts a day. Its officer may dispatch.",
        hour=visit.department.options.duty_turn_hour,
    )
    form = await _form(visit)
    return visit.render(
        "shifts/ask.html",
        title=_("Duty officers"),
        advice=advice,
        form=form,
        back="/panel/calendar",
    )


@action("/calendar/duty", needs=Permission.ADMINISTER, again=duty_turns)
async def give_turns(visit: Visit) -> Response:
    values = (await _form(visit)).checked()
    await duty.give_turns(visit.tx, visit.actor, **values)
    return visit.redirect(f"/panel/calendar?day={values['first']}", _("Saved."))
