"""`/alarma`: a member chooses how and when to be woken, and tests it."""

from urllib.parse import urlsplit

from acude.dispatch.core.tables import Severity
from acude.dispatch.waking import testing
from acude.dispatch.waking.sleepers import describe
from acude.errors import ConflictError
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Button, Message, Rows, button, in_rows
from acude.handlers.core.prompts import on_prompt
from acude.handlers.core.registry import command, on_button
from acude.handlers.waking.contact_card import CONTACT_CARD, caller_number
from acude.handlers.waking.notices import answer_rows, way_name
from acude.i18n import N_, _
from acude.people.alarms import alarms_of, change_alarms, new_topic, parse_hours, parse_pushover_key
from acude.people.tables import Member
from acude.storage.outbox import Channel

_SEVERITIES = {
    Severity.LOW: N_("Every call"),
    Severity.MEDIUM: N_("Medium and high severity"),
    Severity.HIGH: N_("High severity only"),
}
_WHEN_OFF: dict[Channel, dict[str, object]] = {
    Channel.NTFY: {"ntfy_topic": None},
    Channel.PUSHOVER: {"pushover_key": None},
    Channel.RING: {"wants_ring": False},
}


def _change(chat: Chat, **values: object) -> None:
    change_alarms(chat.tx, chat.actor, chat.member, **values)


def _hours(start: int, end: int) -> str:
    return _("At any hour") if start == end else f"{start:02}:00–{end:02}:00"


def _when(member: Member) -> str:
    severities = _(_SEVERITIES[Severity(member.wake_severity)])
    return f"{severities} · {_hours(member.wake_from, member.wake_until)}"


def _back() -> Button:
    return button(_("⏰ My alarm"), "wake")


def _after_setting_up(channel: Channel) -> Rows:
    test = button(_("Test it now"), "wake_test", False, style="primary")
    return [[test], [button(_("Turn it off"), "wake_off", channel), _back()]]


@command("alarma", "alarm", N_("Wake me even when my phone is muted"))
@on_button("wake")
async def show_alarms(chat: Chat, _rest: str = "") -> None:
    chat.require_private()
    await chat.expect_nothing()
    tx, member, department = chat.tx, chat.member, chat.actor.department
    alarms, (own,) = alarms_of(member, tx.settings), await describe(tx, department, [member])
    offered = {
        Channel.NTFY: (tx.settings.ntfy_url, _("ntfy: free, for Android")),
        Channel.PUSHOVER: (tx.settings.pushover_token, _("Pushover: paid, also for iPhone")),
        Channel.RING: (caller_number(tx.settings), _("A favourite contact")),
    }
    rows = [
        [button(("✅ " if channel in alarms else "") + label, f"wake_{channel}")]
        for channel, (is_there, label) in offered.items()
        if is_there
    ]
    lines: list[str] = [Bold(_("⏰ My alarm")), _(own.verdict.value)]
    if not rows:
        lines.append(_("Your department has no alarm service. Ask your chief."))
    if alarms:
        lines.append(_when(member))
        night = button(_("Test it tonight"), "wake_night")
        if (waiting := await testing.waiting_test(tx, member)) and waiting.at_night:
            night = button(_("Cancel tonight's test"), "wake_cancel")
        rows += [[button(_("Test it now"), "wake_test", False), night]]
        rows += [[button(_("Which calls, and when"), "wake_when")]]
    await chat.reply(Message(lines, rows), in_place=True)


@on_button("wake_ntfy")
async def set_up_ntfy(chat: Chat) -> None:
    chat.require_private()
    if not (server := chat.tx.settings.ntfy_url):
        raise ConflictError(_("Your department has no alarm service. Ask your chief."))
    topic = chat.member.ntfy_topic or new_topic()
    if not chat.member.ntfy_topic:
        _change(chat, ntfy_topic=topic)
    lines = [
        _("1. Install the ntfy app."),
        _("2. In it, tap + and paste the topic below, with “instant delivery” on."),
        _("3. In its settings, turn on “Keep alerting for highest priority”."),
        _("4. Turn the phone's alarm volume up."),
        _("Keep the topic to yourself. On an iPhone, ntfy cannot pass the silent switch."),
    ]
    if urlsplit(server).hostname != "ntfy.sh":
        lines.insert(2, _("Choose “use another server”: {address}", address=server))
    await chat.reply(Message(lines, _after_setting_up(Channel.NTFY)), in_place=True)
    # Alone, so that one long press copies it.
    await chat.reply(topic)


@on_button("wake_pushover")
async def set_up_pushover(chat: Chat) -> None:
    chat.require_private()
    await chat.expect("pushover_key")
    lines = [
        _("1. Install the Pushover app, and create an account."),
        _("2. In its settings, allow Critical Alerts (iPhone) or playing as an alarm (Android)."),
        _("3. Copy your user key, and paste it here."),
    ]
    off = [button(_("Turn it off"), "wake_off", Channel.PUSHOVER)]
    rows = [[*(off if chat.member.pushover_key else []), _back()]]
    await chat.reply(Message(lines, rows), in_place=True)


@on_prompt("pushover_key")
async def take_pushover_key(chat: Chat) -> None:
    _change(chat, pushover_key=parse_pushover_key(chat.incoming.text))
    await chat.expect_nothing()
    await chat.reply(Message([_("Saved.")], _after_setting_up(Channel.PUSHOVER)))


@on_button("wake_ring")
async def set_up_contact(chat: Chat) -> None:
    chat.require_private()
    if not chat.member.phone:
        raise ConflictError(_("The roster has no phone for you. Ask your chief to add it."))
    lines = [
        _("1. Save the contact below."),
        _("2. Android: star it, and let starred contacts through Do Not Disturb."),
        _("iPhone: Edit, Ringtone, and turn on Emergency Bypass."),
    ]
    if chat.tx.settings.modem_port:
        _change(chat, wants_ring=True)
        lines.append(_("It rings to wake you. You need not pick up: answer the page."))
        rows = _after_setting_up(Channel.RING)
    else:
        lines.append(_("It calls only when a high-severity page has had no answer for minutes."))
        rows = [[_back()]]
    await chat.reply(Message(lines, rows), in_place=True)
    await chat.reply_with(CONTACT_CARD, {})


@on_button("wake_off")
async def turn_off(chat: Chat, channel: Channel) -> None:
    if values := _WHEN_OFF.get(channel):
        _change(chat, **values)
    await show_alarms(chat, "")


@on_button("wake_when")
async def choose_when(chat: Chat) -> None:
    member = chat.member
    severities = [
        button(("✅ " if member.wake_severity == each else "") + _(label), "wake_for", each)
        for each, label in _SEVERITIES.items()
    ]
    hours = [button(_("At any hour"), "wake_always"), button(_("Choose hours"), "wake_hours")]
    rows = [*in_rows(severities, 1), hours, [_back()]]
    lines = [Bold(_when(member)), _("Other pages still reach you, with no alarm.")]
    await chat.reply(Message(lines, rows), in_place=True)


@on_button("wake_for")
async def choose_severity(chat: Chat, severity: Severity) -> None:
    _change(chat, wake_severity=severity.value)
    await choose_when(chat)


@on_button("wake_always")
async def choose_any_hour(chat: Chat) -> None:
    await chat.expect_nothing()
    _change(chat, wake_from=0, wake_until=0)
    await choose_when(chat)


@on_button("wake_hours")
async def ask_for_hours(chat: Chat) -> None:
    await chat.expect("wake_hours")
    await chat.reply(_("Write two whole hours, such as: 22 to 8"))


@on_prompt("wake_hours")
async def take_hours(chat: Chat) -> None:
    start, end = parse_hours(chat.incoming.text)
    await chat.expect_nothing()
    _change(chat, wake_from=start, wake_until=end)
    await choose_when(chat)


@on_button("wake_night")
async def ask_for_consent(chat: Chat) -> None:
    question = _(
        "Your alarm will sound once between {hours}, for you and whoever sleeps near. Go ahead?",
        hours=_hours(testing.NIGHT_FROM, testing.NIGHT_UNTIL),
    )
    rows = [[button(_("Yes, wake me"), "wake_test", True, style="primary"), _back()]]
    await chat.reply(Message([question], rows), in_place=True)


@on_button("wake_test")
async def start_test(chat: Chat, at_night: bool) -> None:
    await testing.ask_for_test(chat.tx, chat.member, at_night=at_night)
    said = (
        _("Sleep as usual. When it sounds, you have ten minutes to answer here.")
        if at_night
        else _("Mute your phone and lock it, as you do at night. It sounds in 30 seconds.")
    )
    await chat.reply(Message([said], [[button(_("Cancel"), "wake_cancel")]]))


@on_button("wake_cancel")
async def cancel_test(chat: Chat) -> None:
    await testing.cancel_test(chat.tx, chat.member)
    await show_alarms(chat, "")


@on_button("wake_heard")
async def say_what_was_heard(chat: Chat, test_id: int, heard: str) -> None:
    at = chat.incoming.at
    test = await testing.answer_test(chat.tx, chat.actor, test_id=test_id, heard=heard, at=at)
    if test.heard:
        ways = phrases.listing([way_name(way) for way in test.heard], 200)
        message = Message([_("✅ Proved: {ways}", ways=ways)], answer_rows(test))
    else:
        advice = _("Go through the steps again, and let the app run without battery saving.")
        message = Message([advice], [[_back()]])
    await chat.reply(message, in_place=True)
