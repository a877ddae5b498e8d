"""How often each kind of alert rings, and when it widens."""

from starlette.responses import Response

from acude.dispatch.alerts.pace import LIMITS, pace_of, set_pace, usual_pace
from acude.dispatch.alerts.rules import RULES
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.web.panel.menu import Menu, Section
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit

_MENU = Menu(Section.DISPATCH, N_("Urgent alerts"), 60)


@page("/alerts", needs=Permission.ADMINISTER, menu=_MENU)
async def alerts(visit: Visit) -> Response:
    rows = [
        (
            rule,
            (await pace_of(visit.tx, rule, visit.department.id)).numbers,
            usual_pace(rule).numbers,
        )
        for rule in RULES.values()
    ]
    return visit.render("alerts.html", rows=rows, limits=LIMITS)


@action("/alerts", needs=Permission.ADMINISTER, again=alerts)
async def save_alerts(visit: Visit) -> Response:
    restores = bool(visit.text("restore"))
    for rule in RULES.values():
        numbers = {
            name: None if restores else visit.number(f"{rule.kind}.{name}") for name in LIMITS
        }
        await set_pace(visit.tx, visit.actor, rule=rule, numbers=numbers)
    return visit.redirect("/panel/alerts", _("Saved."))
