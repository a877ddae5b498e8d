"""Raising a mayday, and answering one."""

import re
from contextlib import suppress

from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import notices
from acude.dispatch.scene.archive import incident_numbered
from acude.dispatch.scene.distress import Distress
from acude.dispatch.scene.mayday import acknowledge_mayday, raise_mayday
from acude.dispatch.scene.tables import Mayday
from acude.errors import RefusalError
from acude.geo.points import Point
from acude.handlers.card.screens import pressed_on_card, show_again
from acude.handlers.core import ages, phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.core.which_call import split_number
from acude.handlers.location.position import map_link
from acude.handlers.scene.accounted import who_calls
from acude.i18n import N_, _
from acude.people.tables import Department
from acude.storage.fence import Feature, optional
from acude.storage.outbox import Notice
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

_SAID = re.compile(r"(?is)[\s¡!]*(?:may\s?day\b[\s,.!]*)+(.*)")


@command("mayday", "mayday", N_("You are in danger: alert command now"), works_in_groups=True)
async def call_for_help(chat: Chat, text: str) -> None:
    number, rest = split_number(text)
    incident_id = None
    # A wrong number must not stop it.
    with suppress(RefusalError):
        if number:
            incident_id, text = (await incident_numbered(chat.tx, chat.actor, number)).id, rest
    mayday = await raise_mayday(
        chat.tx, chat.actor, text=text, incident_id=incident_id, at=chat.incoming.at
    )
    if chat.member.is_crew:
        # So that a pin sent next is taken as where they are.
        await chat.expect_nothing()
    lines = [
        Bold(_("🆘 MAYDAY sent. It rings until someone answers.")),
        _("Call it on the radio too. If you can, share your location here."),
    ]
    await chat.reply(Message(lines, [[button(_("It was a mistake"), "mayday_heard", mayday.id)]]))


def less_the_word(text: str) -> str:
    """What follows "mayday, mayday", which the alert's own title says."""
    said = _SAID.fullmatch(text)
    return said[1] if said else text


def _last_position(department: Department, distress: Distress) -> list[str]:
    seen = distress.seen
    if seen is None:
        return [_("📍 No position is known")]
    if seen.is_units and distress.name:
        time = f"{department.local(seen.at):%d/%m %H:%M}"
        line = _("📍 None of their own. {unit} was here at {time}", unit=distress.unit, time=time)
    else:
        time = f"{department.local(seen.at):{'%d/%m %H:%M' if seen.is_units else '%H:%M'}}"
        margin = f" ±{seen.accuracy_m:.0f} m" if seen.accuracy_m else ""
        line = _("📍 Last position, at {time}", time=time) + margin
    return [line, *_link(seen.position)]


@optional(Feature.MAP, list)
def _link(position: Point) -> list[str]:
    return [map_link(position)]


@wording(notices.MAYDAY)
async def word_mayday(tx: Transaction, notice: Notice) -> Message | None:
    mayday = await tx.load(Mayday, notice.payload["mayday"])
    if mayday.acknowledged_at:
        return None
    distress = await who_calls(tx, mayday)
    incident = await tx.load(Incident, mayday.incident_id) if mayday.incident_id else None
    department = await tx.load(Department, mayday.department_id)
    title = [
        "🆘🆘 MAYDAY",
        distress.who,
        distress.unit if distress.name else None,
        phrases.where(incident) if incident else None,
    ]
    footer = [
        phrases.clock_time(department, mayday.raised_at),
        phrases.number_of(incident) if incident else None,
        distress.phone,
    ]
    by_button = distress.unit and not distress.name
    lines = [
        Bold(" · ".join(filter(None, title))),
        *ages.age_lines(department, mayday.raised_at, tx.now),
        *([_("The SOS button of its tracker was pressed.")] if by_button else []),
        *filter(None, [mayday.text]),
        *_last_position(department, distress),
        " · ".join(filter(None, footer)),
    ]
    return Message(
        lines, [[button(_("🆘 MAYDAY received"), "mayday_heard", mayday.id, style="danger")]]
    )


@wording(notices.MAYDAY_POSITION)
async def word_position(tx: Transaction, notice: Notice) -> Message:
    mayday = await tx.load(Mayday, notice.payload["mayday"])
    distress, department = (
        await who_calls(tx, mayday),
        await tx.load(Department, mayday.department_id),
    )
    return Message([Bold(f"🆘 {distress.who}"), *_last_position(department, distress)])


@on_button("mayday_heard")
async def acknowledge(chat: Chat, mayday_id: int) -> None:
    mayday = await acknowledge_mayday(chat.tx, chat.actor, mayday_id=mayday_id)
    if mayday.incident_id and await pressed_on_card(chat):
        await show_again(chat, mayday.incident_id)
    else:
        # Not in place: the alert holds the position.
        await chat.reply(await _answered(chat.tx, mayday, {}))


async def _answered(tx: Transaction, mayday: Mayday, elsewhere: Json) -> Message:
    """`elsewhere` says who answered it, if that was in another department."""
    sender = (await who_calls(tx, mayday)).who
    if elsewhere.get("withdrawn", mayday.is_withdrawn):
        return Message(
            [Bold(_("{name} has withdrawn their mayday. Confirm it by radio.", name=sender))]
        )
    by = elsewhere.get("by") or await phrases.name_of(tx, mayday.acknowledged_by_id) or "API"
    return Message([Bold(_("🆘 {by} has received the mayday of {name}", by=by, name=sender))])


@wording(notices.MAYDAY_HEARD)
async def word_mayday_heard(tx: Transaction, notice: Notice) -> Message:
    return await _answered(tx, await tx.load(Mayday, notice.payload["mayday"]), notice.payload)
