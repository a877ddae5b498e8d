"""What an alarm says, and the messages about tests and quotas."""

from acude.dispatch.core.incidents import call_type_of
from acude.dispatch.core.tables import Callout, Incident
from acude.dispatch.waking import alarms, quotas, sleepers, testing
from acude.dispatch.waking.tables import WakeTest
from acude.handlers.core import phrases
from acude.handlers.core.message import Bold, Message, Rows, button, in_rows
from acude.handlers.core.registry import wording
from acude.handlers.log.history import CHANNEL_NAMES
from acude.i18n import _
from acude.people.tables import Department
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction


def way_name(channel: str) -> str:
    return _(CHANNEL_NAMES[channel])


@wording(alarms.ALARM)
async def word_alarm(tx: Transaction, notice: Notice) -> Message | None:
    if not await alarms.is_needed(tx, notice):
        return None
    callout = await tx.load(Callout, notice.payload["callouts"][0])
    incident = await tx.load(Incident, callout.incident_id)
    department = await tx.load(Department, incident.department_id)
    title = f"{phrases.severity_name(incident.severity).upper()} · {department.name}"
    lines = [phrases.type_name(await call_type_of(tx, incident), 80)]
    # Whoever learns an ntfy topic can read it.
    if notice.channel is Channel.PUSHOVER:
        lines.append(phrases.where(incident))
    return Message([title, *lines, _("Open the chat to answer.")])


@wording(alarms.HUSH)
async def word_hush(tx: Transaction, notice: Notice) -> Message:
    return Message([])


@wording(alarms.TEST_ALARM)
async def word_test_alarm(tx: Transaction, notice: Notice) -> Message | None:
    test = await tx.load(WakeTest, notice.payload["test"])
    lines = [_("Wake test: there is no call"), _("Open the chat to answer.")]
    return None if test.answered_at else Message(lines)


def answer_rows(test: WakeTest) -> Rows:
    ways = [
        button(_("I heard {way}", way=way_name(way)), "wake_heard", test.id, way, style="success")
        for way in test.sounded
        if way not in test.heard
    ]
    none = [] if test.heard else [button(_("Nothing sounded"), "wake_heard", test.id, "")]
    return in_rows([*ways, *none], 1)


@wording(testing.QUESTION)
async def word_question(tx: Transaction, notice: Notice) -> Message:
    test = await tx.load(WakeTest, notice.payload["test"])
    unsent = [
        _("⚠️ Not sent by {way}: {cause}", way=way_name(alarm.channel), cause=alarm.error)
        for alarm in await testing.alarms_sent(tx, test)
        if alarm.error
    ]
    lines = [Bold(_("Wake test: there is no call")), *unsent, _("What did you hear?")]
    return Message(lines, answer_rows(test))


@wording(sleepers.INVITATION)
async def word_invitation(tx: Transaction, notice: Notice) -> Message:
    return Message(
        [_("⏰ A page does not sound on a muted phone. An alarm does, and takes a minute to set.")],
        [[button(_("⏰ My alarm"), "wake")]],
    )


@wording(quotas.WARNING)
async def word_quota(tx: Transaction, notice: Notice) -> Message:
    used, limit, channel = (notice.payload[name] for name in ("used", "limit", "channel"))
    advice = (
        _("They come back each day. One topic for a whole station costs one alarm a call.")
        if channel == Channel.NTFY
        else _("They come back each month, and pushover.net sells more.")
    )
    count = "⚠️ " + _(
        "{way} alarms used: {used} of {limit}", way=way_name(channel), used=used, limit=limit
    )
    return Message([Bold(count), _("Past the limit, pages still go but wake nobody."), advice])
