"""The wording of a shift that is about to begin, was missed, or was left by someone disabled."""

from acude.dispatch.core.tables import Incident
from acude.dispatch.readiness import no_shows, roster
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import show
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.registry import on_button, wording
from acude.handlers.shifts.phrases import span_text, station_name
from acude.i18n import _
from acude.people.tables import Department
from acude.scheduling import notices
from acude.scheduling.attendance import say_at_station
from acude.scheduling.skills import name_skills
from acude.scheduling.tables import Stint
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


async def _when_and_where(tx: Transaction, stint: Stint) -> str:
    when = span_text(await tx.load(Department, stint.department_id), stint.span)
    return f"{when} · {await station_name(tx, stint.station_id)}" if stint.station_id else when


def _cannot(stint: Stint) -> Button:
    return button(_("I cannot"), "shift_coming", stint.id, False, style="danger")


@wording(notices.SHIFT_SOON)
async def word_reminder(tx: Transaction, notice: Notice) -> Message | None:
    stint = await tx.get(Stint, notice.payload["stint"])
    if stint is None or stint.member_id != notice.member_id or stint.starts_at <= tx.now:
        return None
    title = Bold(_("🗓 Your shift begins soon"))
    return Message([title, await _when_and_where(tx, stint)], [[_cannot(stint)]])


@wording(no_shows.ARE_YOU_COMING.kind)
async def word_question(tx: Transaction, notice: Notice) -> Message | None:
    stint = await no_shows.missed_stint(tx, notice.payload["stint"])
    if stint is None:
        return None
    coming = button(_("I am on my way"), "shift_coming", stint.id, True, style="success")
    there = button(_("I am at the station"), "shift_there", stint.id)
    title = Bold(_("🗓 Your shift has begun. Are you coming?"))
    return Message([title, await _when_and_where(tx, stint)], [[coming, _cannot(stint)], [there]])


@on_button("shift_coming")
async def answer(chat: Chat, stint_id: int, coming: bool) -> None:
    stint = await no_shows.answer_for_shift(chat.tx, chat.actor, stint_id=stint_id, coming=coming)
    when = await _when_and_where(chat.tx, stint)
    if coming:
        await show(chat, Message([Bold(_("👍 Say /in when you arrive")), when], [[_cannot(stint)]]))
    else:
        undo = button(_("I can after all"), "shift_coming", stint.id, True)
        title = Bold(_("You are not counted on. If the crew is short, I will look for cover."))
        await show(chat, Message([title, when], [[undo]]))


@on_button("shift_there")
async def arrive(chat: Chat, stint_id: int) -> None:
    stint = await no_shows.answer_for_shift(chat.tx, chat.actor, stint_id=stint_id, coming=True)
    await say_at_station(chat.tx, chat.actor, station_id=stint.station_id)
    await show(chat, Message([Bold(_("🏠 At the station")), await _when_and_where(chat.tx, stint)]))


@wording(no_shows.UNCOVERED.kind)
async def word_uncovered(tx: Transaction, notice: Notice) -> Message | None:
    stint = await no_shows.missed_stint(tx, notice.payload["stint"])
    lacks = await no_shows.lacks_without(tx, stint) if stint else ()
    if stint is None or not lacks:
        return None
    name = await phrases.name_of(tx, stint.member_id)
    lines = [
        Bold(_("⚠️ {name} has not come to their shift", name=name)),
        f"{await _when_and_where(tx, stint)} · {_('lacks {lacks}', lacks=name_skills(lacks))}",
    ]
    return Message(lines, [[button(_("See readiness"), "readiness", 0)]])


@wording(notices.ROTA_FREED)
async def word_rota_freed(tx: Transaction, notice: Notice) -> Message:
    name = await phrases.name_of(tx, notice.payload["member"])
    lines: list[str] = [Bold(_("🗓 {name} is disabled, and off the rota", name=name))]
    if days := notice.payload["days"]:
        listed = phrases.listing(days, 300)
        lines.append(_("With no duty officer: {days}. Name one with /duty.", days=listed))
    if count := notice.payload["shifts"]:
        lines.append(_("Shifts left empty: {count}.", count=count))
    return Message(lines, [[button(_("See readiness"), "readiness", 0)]])


@wording(roster.TAKEN_OFF)
async def word_taken_off(tx: Transaction, notice: Notice) -> Message:
    incident = await tx.load(Incident, notice.payload["incident"])
    title = _("🛑 Do not come to {number}", number=phrases.number_of(incident))
    return Message([Bold(title), _("You are no longer an active member. Ask your chief.")])
