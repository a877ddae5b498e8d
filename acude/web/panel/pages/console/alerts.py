"""The alerts that the console shows as banners."""

from dataclasses import dataclass

from acude.dispatch.alerts.insisting import may_acknowledge, ringing_alerts
from acude.dispatch.alerts.rules import RULES
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.scene.mayday import open_maydays
from acude.dispatch.scene.tables import Mayday
from acude.handlers.alerts import names_of
from acude.handlers.callouts.notices import own_words
from acude.handlers.scene.accounted import who_calls
from acude.storage.outbox import Channel, Notice
from acude.web.panel.visit import Visit


@dataclass(frozen=True)
class Banner:
    alert: Alert
    lines: list[str]


@dataclass(frozen=True)
class Ringing:
    # Of the alerts that are answered by acknowledging them. The others have their own banners.
    banners: list[Banner]
    # Each with who called it.
    maydays: list[tuple[Mayday, str]]
    # By an alert's kind and subject, the names of those whom it could not reach.
    unreached: dict[str, str]


async def ringing_for(visit: Visit) -> Ringing:
    tx, ours = visit.tx, visit.department.id
    banners, unreached = [], {}
    for alert in await ringing_alerts(tx, ours):
        if not await may_acknowledge(tx, visit.actor, alert):
            continue
        if alert.unreached and RULES[alert.kind].widens:
            unreached[f"{alert.kind} {alert.subject}"] = await names_of(tx, alert.unreached)
        if not RULES[alert.kind].has_own_answer and (lines := await _lines(visit, alert)):
            banners.append(Banner(alert, lines))
    maydays = [(m, (await who_calls(tx, m)).who) for m in await open_maydays(tx, ours)]
    return Ringing(banners, maydays, unreached)


async def _lines(visit: Visit, alert: Alert) -> list[str]:
    """What it says in chat."""
    unsent = Notice(
        department_id=alert.department_id,
        member_id=visit.member.id,
        kind=alert.kind,
        payload={**alert.payload, "alert": alert.id, "ring": alert.rings},
        channel=Channel.TELEGRAM,
        created_at=alert.raised_at,
    )
    message = await own_words(visit.tx, unsent)
    return list(filter(None, message.lines)) if message else []
