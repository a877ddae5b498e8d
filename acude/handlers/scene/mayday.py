"""Raising a mayday, and answering one."""

import re
from contextlib import suppress

from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import notices
from acude.dispatch.scene.archive import incident_numbered
from acude.dispatch.scene.mayday import acknowledge_mayday, raise_mayday
from acude.dispatch.scene.positions import last_fix_of
from acude.dispatch.scene.seats import ride_of
from acude.dispatch.scene.tables import Mayday
from acude.errors import RefusalError
from acude.fleet.tables import Unit
from acude.geo.points import point_or_none
from acude.handlers.card.screens import pressed_on_card, show_again
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import command, listener, on_button, wording
from acude.handlers.core.tables import Conversation
from acude.handlers.core.which_call import split_number
from acude.handlers.location.position import map_link
from acude.i18n import N_, _
from acude.people.tables import Department, Member
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

SAID = re.compile(r"(?is)[\s¡!]*(?:may\s?day\b[\s,.!]*)+(.*)")


@command("mayday", "mayday", N_("You are in danger: alert command now"), works_in_groups=True)
async def call_for_help(chat: Chat, text: str) -> None:
    number, rest = split_number(text)
    incident_id = None
    # A wrong number must not stop it.
    with suppress(RefusalError):
        if number:
            incident_id, text = (await incident_numbered(chat.tx, chat.actor, number)).id, rest
    mayday = await raise_mayday(chat.tx, chat.actor, text=text, incident_id=incident_id)
    if chat.member.is_crew:
        # So that a pin sent next is taken as where they are.
        await chat.expect_nothing()
    lines = [
        Bold(_("🆘 MAYDAY sent. It rings until someone answers.")),
        _("Call it on the radio too. If you can, share your location here."),
    ]
    await chat.reply(Message(lines, [[button(_("It was a mistake"), "mayday_heard", mayday.id)]]))


@listener(1)
async def hear_mayday(chat: Chat, _awaited: Conversation | None) -> bool:
    """With no slash, and whatever else was being typed."""
    if said := SAID.fullmatch(chat.incoming.text):
        await call_for_help(chat, said[1])
    return said is not None


async def _last_position(tx: Transaction, mayday: Mayday, unit: Unit | None) -> list[str]:
    department = await tx.load(Department, mayday.department_id)
    fix = await last_fix_of(tx, mayday.member_id) if mayday.member_id else None
    if (
        fix
        and fix.incident_id == mayday.incident_id
        and (fix.incident_id or fix.at >= mayday.raised_at)
    ):
        time = phrases.clock_time(department, fix.at)
        margin = f" ±{fix.accuracy_m:.0f} m" if fix.accuracy_m else ""
        return [_("📍 Last position, at {time}", time=time) + margin, map_link(fix.position)]
    if unit and unit.positioned_at and (position := point_or_none(unit.lat, unit.lon)):
        time = f"{department.local(unit.positioned_at):%d/%m %H:%M}"
        return [
            _("📍 None of their own. {unit} was here at {time}", unit=unit.name, time=time),
            map_link(position),
        ]
    return [_("📍 No position is known")]


@wording(notices.MAYDAY)
async def word_mayday(tx: Transaction, notice: Notice) -> Message | None:
    mayday = await tx.load(Mayday, notice.payload["mayday"])
    if mayday.acknowledged_at:
        return None
    ride = await ride_of(tx, mayday.member_id)
    unit = await tx.load(Unit, ride.unit_id) if ride and not ride.is_back else None
    incident = await tx.load(Incident, mayday.incident_id) if mayday.incident_id else None
    sender = await tx.load(Member, mayday.member_id) if mayday.member_id else None
    department = await tx.load(Department, mayday.department_id)
    title = [
        "🆘🆘 MAYDAY",
        sender.name if sender else None,
        unit.name if unit else None,
        phrases.where(incident) if incident else None,
    ]
    footer = [
        phrases.clock_time(department, mayday.raised_at),
        phrases.number_of(incident) if incident else None,
        sender.phone if sender else None,
    ]
    lines = [
        Bold(" · ".join(filter(None, title))),
        *filter(None, [mayday.text]),
        *await _last_position(tx, mayday, unit),
        " · ".join(filter(None, footer)),
    ]
    return Message(
        lines, [[button(_("🆘 MAYDAY received"), "mayday_heard", mayday.id, style="danger")]]
    )


@wording(notices.MAYDAY_POSITION)
async def word_position(tx: Transaction, notice: Notice) -> Message:
    mayday = await tx.load(Mayday, notice.payload["mayday"])
    return Message(
        [
            Bold(f"🆘 {await phrases.name_of(tx, mayday.member_id)}"),
            *await _last_position(tx, mayday, None),
        ]
    )


@on_button("mayday_heard")
async def acknowledge(chat: Chat, mayday_id: int) -> None:
    mayday = await acknowledge_mayday(chat.tx, chat.actor, mayday_id=mayday_id)
    if mayday.incident_id and await pressed_on_card(chat):
        await show_again(chat, mayday.incident_id)
    else:
        # Not in place: the alert holds the position.
        await chat.reply(await _answered(chat.tx, mayday))


async def _answered(tx: Transaction, mayday: Mayday) -> Message:
    sender = await phrases.name_of(tx, mayday.member_id)
    if mayday.member_id and mayday.acknowledged_by_id == mayday.member_id:
        return Message(
            [Bold(_("{name} has withdrawn their mayday. Confirm it by radio.", name=sender))]
        )
    by = (
        (await tx.load(Member, mayday.acknowledged_by_id)).name
        if mayday.acknowledged_by_id
        else "API"
    )
    return Message([Bold(_("🆘 {by} has received the mayday of {name}", by=by, name=sender))])


@wording(notices.MAYDAY_HEARD)
async def word_mayday_heard(tx: Transaction, notice: Notice) -> Message:
    return await _answered(tx, await tx.load(Mayday, notice.payload["mayday"]))
