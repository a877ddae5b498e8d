"""Asking for a relief, answering, and handing over."""

from datetime import timedelta

from acude.dispatch.core.incidents import call_type_of, get_incident
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene import reliefs
from acude.dispatch.scene.access import attended_incident
from acude.dispatch.scene.tables import Relief
from acude.dispatch.scene.tours import still_out
from acude.errors import InvalidError
from acude.fleet.tables import Unit
from acude.handlers.callouts.own_answer import answer_buttons
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, button, in_rows
from acude.handlers.core.registry import on_button, wording
from acude.handlers.scene.acts import call_command, done
from acude.i18n import N_, _
from acude.people.tables import Department
from acude.scheduling.typed_times import Reading
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

_HOURS_OFFERED = (0, 1, 2, 4)


async def _title(tx: Transaction, relief: Relief) -> str:
    time = phrases.clock_time(await tx.load(Department, relief.department_id), relief.due_at)
    return Bold(_("🔁 Relief at {time}", time=time))


async def plan_lines(tx: Transaction, incident: Incident, relief: Relief) -> list[str]:
    """Who would take whose place, and who would have to stay."""
    swaps, lines = await reliefs.swaps_for(tx, incident, relief), []
    for stay, member in swaps:
        unit = f" ({(await tx.load(Unit, stay.unit_id)).name})" if stay and stay.unit_id else ""
        mark = " 🎖" if stay and stay.member.id == incident.commander_id else ""
        lines.append(f"{stay.member.name if stay else '➕'} → {member.name}{unit}{mark}")
    relieved = {stay.member for stay, _member in swaps if stay}
    if staying := [
        s.member.name for s in await still_out(tx, incident) if s.member not in relieved
    ]:
        lines.append(_("With no relief yet: {names}", names=phrases.listing(staying, 600)))
    return lines


async def _plan(tx: Transaction, incident: Incident, relief: Relief) -> Message:
    counts = _(
        "Asked: {asked}. Coming: {count}.", asked=len(relief.asked), count=len(relief.coming)
    )
    lines = [await _title(tx, relief), phrases.short_title(incident), counts]
    swap = [button(_("🔁 They are here: hand over"), "relieve", relief.id, style="primary")]
    again = [button(_("Who is coming?"), "do", incident.id, "relief")]
    return Message(
        [*lines, *await plan_lines(tx, incident, relief)], [swap if relief.coming else [], again]
    )


def hour_in(chat: Chat, words: str) -> str:
    """The words if they name a time, and otherwise none."""
    try:
        Reading(words, chat.actor.department, chat.tx.now).until()
    except InvalidError:
        return ""
    return words


@call_command("relevo", "relief", N_("Ask for a relief at a set hour, or hand over"))
async def ask_for_relief(chat: Chat, incident: Incident, when: str) -> None:
    tx = chat.tx
    await attended_incident(tx, chat.actor, incident.id)
    relief = await reliefs.relief_of(tx, incident)
    if when:
        at = Reading(when, chat.actor.department, tx.now).until()
        relief = await reliefs.ask_for_relief(tx, chat.actor, incident_id=incident.id, at=at)
    if relief:
        await chat.reply(await _plan(tx, incident, relief))
        return
    hours = (
        button(_("In {hours} h", hours=n) if n else _("Now"), "relief_in", incident.id, n)
        for n in _HOURS_OFFERED
    )
    lines = [Bold(_("For when? Or write the hour: /relief 20:00")), phrases.short_title(incident)]
    await chat.reply(Message(lines, in_rows(hours, 4)))


@on_button("relief_in")
async def ask_in_hours(chat: Chat, incident_id: int, hours: int) -> None:
    incident = await get_incident(chat.tx, chat.actor, incident_id)
    at = chat.tx.now + timedelta(hours=max(min(hours, _HOURS_OFFERED[-1]), 0))
    relief = await reliefs.ask_for_relief(chat.tx, chat.actor, incident_id=incident.id, at=at)
    await chat.reply(await _plan(chat.tx, incident, relief), in_place=True)


async def _question(tx: Transaction, relief: Relief, last_line: str) -> Message:
    incident = await tx.load(Incident, relief.incident_id)
    lines = [
        await _title(tx, relief),
        phrases.headline(incident, await call_type_of(tx, incident)),
        last_line,
    ]
    department = await tx.load(Department, relief.department_id)
    return Message(lines, [answer_buttons(department, "relief_answer", relief.id)])


@wording(reliefs.ASKED)
async def word_asked(tx: Transaction, notice: Notice) -> Message | None:
    relief = await tx.load(Relief, notice.payload["relief"])
    if relief.ended_at or not (await tx.load(Incident, relief.incident_id)).is_active:
        return None
    return await _question(tx, relief, _("Can you be there by then?"))


@on_button("relief_answer")
async def answer(chat: Chat, relief_id: int, coming: bool) -> None:
    relief = await reliefs.answer_relief(
        chat.tx, chat.actor, relief_id=relief_id, member_id=chat.member.id, coming=coming
    )
    said = _("🟢 You are going") if coming else _("🔴 You are not going")
    await chat.reply(await _question(chat.tx, relief, said), in_place=True)


@wording(reliefs.RELIEF_DUE.kind)
async def word_due(tx: Transaction, notice: Notice) -> Message | None:
    relief = await tx.load(Relief, notice.payload["relief"])
    incident = await tx.load(Incident, relief.incident_id)
    return None if relief.ended_at else await _plan(tx, incident, relief)


@on_button("relieve")
async def hand_over(chat: Chat, relief_id: int) -> None:
    swaps = await reliefs.carry_out_relief(chat.tx, chat.actor, relief_id=relief_id)
    incident = await chat.tx.load(Incident, (await chat.tx.load(Relief, relief_id)).incident_id)
    names = phrases.listing([swap.incoming.name for swap in swaps], 150)
    await done(chat, incident, _("🔁 Relieved by {names}", names=names))


@wording(reliefs.TAKEN_OVER)
async def word_taken_over(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    lines = [Bold(_("🔁 You have taken over, and are on the call")), phrases.short_title(incident)]
    return Message(lines, [[phrases.open_button(incident)]]) if incident.is_active else None


@wording(reliefs.CALLED_OFF)
async def word_called_off(tx: Transaction, notice: Notice) -> Message:
    incident = await tx.load(Incident, notice.payload["incident"])
    title = _("🏁 The call is over: no relief is needed")
    return Message([Bold(title), phrases.short_title(incident)])
