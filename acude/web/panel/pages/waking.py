"""Who would sleep through a call."""

from starlette.responses import Response

from acude.dispatch.waking.quotas import quotas
from acude.dispatch.waking.sleepers import invite_sleepers, sleepers
from acude.handlers.waking.notices import way_name
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.web.panel.menu import Menu, Section
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit


@page("/waking", needs=Permission.REPORTS, menu=Menu(Section.PEOPLE, N_("Who would wake"), 26))
async def who_would_wake(visit: Visit) -> Response:
    found = await sleepers(visit.tx, visit.actor)
    return visit.render(
        "waking.html",
        sleepers=found,
        proved=sum(one.verdict.is_proved for one in found),
        quotas=await quotas(visit.tx),
        way_name=way_name,
        may_invite=visit.actor.may(Permission.ENROL),
    )


@action("/waking", needs=Permission.ENROL, again=who_would_wake)
async def invite(visit: Visit) -> Response:
    count = await invite_sleepers(visit.tx, visit.actor)
    return visit.redirect("/panel/waking", _("Asked to set up an alarm: {count}.", count=count))
