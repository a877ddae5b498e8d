"""A bulletin in words."""

from acude.dispatch.core.tables import Incident
from acude.dispatch.public import bulletins
from acude.dispatch.public.tables import Bulletin, Stage
from acude.handlers.core import phrases
from acude.handlers.core.message import Bold, Message
from acude.handlers.core.registry import wording
from acude.i18n import _
from acude.people.tables import Department
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


def withdrawn() -> str:
    return _("This notice was withdrawn.")


def place_of(bulletin: Bulletin) -> str:
    return bulletin.place or _("Place not published")


def headline(bulletin: Bulletin) -> str:
    if bulletin.stage is Stage.WITHDRAWN:
        return withdrawn()
    over = [_("Over")] if bulletin.stage is Stage.OVER else []
    return " · ".join(filter(None, [*over, bulletin.what, bulletin.place]))


async def as_post(tx: Transaction, bulletin: Bulletin) -> Message:
    if bulletin.stage is Stage.WITHDRAWN or not await bulletins.is_public(tx, bulletin):
        return Message([withdrawn()])
    department = await tx.load(Department, bulletin.department_id)
    incident = await tx.load(Incident, bulletin.incident_id)
    when = phrases.clock_time(department, incident.dispatched_at or bulletin.at)
    icon = "🏁" if bulletin.stage is Stage.OVER else bulletin.icon or "🚒"
    facts = filter(None, (bulletin.units, when, department.name))
    return Message([Bold(f"{icon} {headline(bulletin)}"), " · ".join(facts)])


@wording(bulletins.POST)
async def word_post(tx: Transaction, notice: Notice) -> Message | None:
    latest = (await bulletins.bulletins_of(tx, notice.payload["incident"]))[-1]
    post = await as_post(tx, latest)
    return None if post.text == withdrawn() and notice.provider_id is None else post
