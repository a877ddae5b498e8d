"""What every alert's message carries, and acknowledging one."""

from dataclasses import replace

from acude.dispatch.alerts import failures
from acude.dispatch.alerts.insisting import acknowledge_alert, is_superseded, may_acknowledge
from acude.dispatch.alerts.rules import RULES
from acude.dispatch.alerts.tables import Alert
from acude.dispatch.callouts import stand_downs
from acude.dispatch.core.tables import Incident
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import on_button, wording
from acude.i18n import _
from acude.people.actors import actor_for
from acude.people.tables import Member
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


async def names_of(tx: Transaction, member_ids: list[int]) -> str:
    return phrases.listing([await phrases.name_of(tx, n) for n in member_ids], 600)


async def is_silenced(tx: Transaction, notice: Notice) -> bool:
    alert = await tx.load(Alert, notice.payload["alert"])
    return not alert.is_ringing or await is_superseded(tx, notice)


async def as_ring(tx: Transaction, notice: Notice, message: Message) -> Message:
    """The feature's own words, then who could not be reached, and a button to acknowledge."""
    alert = await tx.load(Alert, notice.payload["alert"])
    member = await tx.load(Member, notice.member_id or 0)
    reader = await actor_for(tx, member, channel=notice.channel)
    lines, rows = list(message.lines), list(message.buttons)
    unreached = [n for n in alert.unreached if n != member.id]
    # An alert that rings the crews has its own way of telling command.
    if unreached and RULES[alert.kind].widens and await may_acknowledge(tx, reader, alert):
        lines.append(_("📵 Could not be reached: {names}", names=await names_of(tx, unreached)))
    if not RULES[alert.kind].has_own_answer:
        rows.append([button(_("👍 I will see to it"), "alert_heard", alert.id, style="success")])
    return replace(message, lines=lines, buttons=rows)


@on_button("alert_heard")
async def acknowledge(chat: Chat, alert_id: int) -> None:
    alert = await acknowledge_alert(chat.tx, chat.actor, alert_id=alert_id)
    title = _(RULES[alert.kind].title)
    await chat.confirm(_("It has stopped ringing, and is in your hands: {title}", title=title))


@wording(failures.WORK_FAILING.kind)
async def word_work_failing(tx: Transaction, notice: Notice) -> Message | None:
    features = await failures.failing_features(tx, notice.department_id)
    lines = [_(failures.FEATURE_NAMES[feature]) for feature in features]
    if kinds := await failures.stuck_kinds(tx, notice.department_id or 0):
        lines.append(_("Deadlines and reminders: {kinds}.", kinds=", ".join(kinds)))
    if not lines:
        return None
    advice = _("It keeps trying. Meanwhile, watch the open calls yourself and use the radio.")
    return Message([Bold(f"⚠️ {_(failures.WORK_FAILING.title)}"), *lines, advice])


@wording(stand_downs.STAND_DOWN_LOST.kind)
async def word_stand_down_lost(tx: Transaction, notice: Notice) -> Message | None:
    alert = await tx.load(Alert, notice.payload["alert"])
    missed = [await tx.load(Member, n) for n in await stand_downs.still_not_told(tx, alert)]
    if not missed:
        return None
    names = [f"{member.name} {member.phone or ''}".strip() for member in missed]
    incident = await tx.load(Incident, notice.payload["incident"])
    return Message(
        [
            Bold(f"📵 {_(stand_downs.STAND_DOWN_LOST.title)} · {phrases.short_title(incident)}"),
            _("They may still be on their way: {names}", names=phrases.listing(names, 1200)),
            _("Try them by radio or by phone."),
        ]
    )
