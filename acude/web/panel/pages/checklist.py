"""The way from an empty installation to a test page, and where the panel opens."""

from dataclasses import dataclass

from sqlalchemy import select
from starlette.responses import Response

from acude.dispatch.core.tables import Callout, CallType
from acude.dispatch.drills.paging import latest_drill
from acude.fleet.tables import Unit
from acude.i18n import N_, _
from acude.people.members import active_members
from acude.people.reach import is_reachable
from acude.people.roles import Permission
from acude.people.tables import Account, Station
from acude.web.panel.health import channel_health
from acude.web.panel.menu import Menu, Section
from acude.web.panel.routes import page
from acude.web.panel.visit import Visit


@dataclass(frozen=True)
class Step:
    title: str
    advice: str
    path: str
    is_done: bool


async def steps_of(visit: Visit) -> list[Step]:
    tx, ours = visit.tx, visit.department.id
    members = await active_members(tx, ours)
    reached = sum(is_reachable(member, tx.settings, visit.department) for member in members)
    unreviewed = await tx.count(
        CallType, CallType.department_id == ours, CallType.active & CallType.needs_review
    )
    has_password = (Account.member_id == visit.member.id, Account.password_hash.is_not(None))
    return [
        Step(
            _("Choose a password"),
            _("With one you can come in when chat is down."),
            "/panel/account",
            bool(await tx.count(Account, *has_password)),
        ),
        Step(
            _("Connect the bot"),
            _("Ask @BotFather on Telegram for a new bot, and paste its token."),
            "/panel/channels",
            any(light.tone == "good" for light in channel_health(visit)),
        ),
        Step(
            _("Add the stations"),
            _("With their positions, the nearest units are proposed."),
            "/panel/stations",
            bool(await tx.count(Station, Station.department_id == ours)),
        ),
        Step(
            _("Bring in the roster"),
            _("Import the spreadsheet that you already have, or add people one by one."),
            "/panel/members",
            len(members) > 1,
        ),
        Step(
            _("Add the units"),
            _("Say what each serves as, and who drives it."),
            "/panel/units",
            bool(await tx.count(Unit, Unit.department_id == ours)),
        ),
        Step(
            _("Check the call types"),
            _("With a severity that nobody has confirmed: {count}.", count=unreviewed),
            "/panel/call-types",
            not unreviewed,
        ),
        Step(
            _("Invite the members"),
            _("Can be paged: {reached} of {count}.", reached=reached, count=len(members)),
            "/panel/invitations",
            len(members) > 1 and reached * 2 > len(members),
        ),
        Step(
            _("Send a test page"),
            _("See who answers, and who could not be reached."),
            "/panel/drill",
            bool(
                await latest_drill(tx, ours)
                or await tx.first(select(Callout.id).where(Callout.department_id == ours))
            ),
        ),
    ]


@page("/start", needs=Permission.ADMINISTER, menu=Menu(Section.SYSTEM, N_("First steps"), 10))
async def checklist(visit: Visit) -> Response:
    return visit.render("checklist.html", steps=await steps_of(visit))


@page("", needs=Permission.SIGN_IN)
async def home(visit: Visit) -> Response:
    """The console, except for the chief of a department that has never paged anyone."""
    if not visit.actor.may(Permission.RESPOND):
        return visit.redirect("/panel/buildings")
    is_new = visit.actor.may(Permission.ADMINISTER) and not (await steps_of(visit))[-1].is_done
    return visit.redirect("/panel/start" if is_new else "/panel/console")
