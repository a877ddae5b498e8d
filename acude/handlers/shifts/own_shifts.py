"""A member's shifts: seeing them, and answering a proposal."""

from datetime import timedelta

from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import ask, show
from acude.handlers.core.message import Bold, Button, Message, button
from acude.handlers.core.phrases import name_of
from acude.handlers.core.prompts import on_prompt
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.shifts.pauses import pause_line
from acude.handlers.shifts.phrases import department_of, plan_dates, span_text, station_name
from acude.i18n import N_, _
from acude.people.details import member_in_hand
from acude.people.members import member_named
from acude.people.roles import Permission
from acude.people.tables import Department
from acude.scheduling import notices
from acude.scheduling.duty import turns_ahead
from acude.scheduling.pauses import open_pauses
from acude.scheduling.shifts import confirm_shift, proposed_shift, reject_shift, standing_shifts
from acude.scheduling.spans import Span
from acude.scheduling.stints import stints_in
from acude.scheduling.tables import Plan, Shift, ShiftState
from acude.scheduling.typed_weeks import describe_week
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

_NEXT_SHOWN = 5


async def _shift_lines(tx: Transaction, shift: Shift) -> list[str]:
    department = await tx.load(Department, shift.department_id)
    dates = plan_dates(department, await tx.load(Plan, shift.plan_id))
    where = [await station_name(tx, shift.station_id)] if shift.station_id else []
    return [" · ".join([dates, *where]), *describe_week(shift.week)]


def _answers(shift: Shift) -> list[Button]:
    return [
        button(_("I confirm"), "shift_yes", shift.id, shift.round, style="success"),
        button(_("I cannot"), "shift_no", shift.id, shift.round, style="danger"),
    ]


async def _proposal(tx: Transaction, shift: Shift, *, again: bool) -> Message:
    title = _("🗓 Your shift still awaits your answer") if again else _("🗓 Shift proposed to you")
    note = _("Every week. Unless you reject it, it begins by itself.")
    return Message([Bold(title), *await _shift_lines(tx, shift), note], [_answers(shift)])


@wording(notices.PROPOSAL)
async def word_proposal(tx: Transaction, notice: Notice) -> Message | None:
    for shift, plan in await standing_shifts(tx, notice.member_id or 0):
        if plan.id == notice.payload["plan"] and shift.awaits_answer:
            return await _proposal(tx, shift, again=notice.payload["again"])
    return None


@on_button("shift_yes")
async def confirm(chat: Chat, shift_id: int, round: int) -> None:
    shift = await confirm_shift(chat.tx, chat.actor, shift_id=shift_id, round=round)
    lines = [Bold(_("✅ Shift confirmed")), *await _shift_lines(chat.tx, shift)]
    await show(chat, Message(lines, [[button(_("My shifts"), "shifts")]]))


@on_button("shift_no")
async def ask_reason(chat: Chat, shift_id: int, round: int) -> None:
    await proposed_shift(chat.tx, chat.actor, shift_id, round)
    question = _("Why not? Type the reason, and your chief can propose something else.")
    await ask(chat, question, "shift_no", shift_id, round, in_place=False)


@on_prompt("shift_no")
async def reject(chat: Chat, shift_id: int, round: int) -> None:
    reason = chat.incoming.text
    await reject_shift(chat.tx, chat.actor, shift_id=shift_id, reason=reason, round=round)
    await show(
        chat, _("Shift rejected, and your chief is told. If your week has changed, update /hours.")
    )


@wording(notices.REJECTED)
async def word_rejected(tx: Transaction, notice: Notice) -> Message | None:
    shift = await tx.load(Shift, notice.payload["shift"])
    if shift.state is not ShiftState.REJECTED:
        return None
    lines = [
        Bold(_("🗓 {name} rejected their shift", name=await name_of(tx, shift.member_id))),
        _("Reason: {reason}", reason=shift.reason),
        *await _shift_lines(tx, shift),
    ]
    again = button(_("Propose another"), "plan_member", shift.plan_id, shift.member_id)
    return Message(lines, [[again, button(_("See the plan"), "plan", shift.plan_id, 0)]])


@wording(notices.SHIFT_CANCELLED)
async def word_cancelled(tx: Transaction, notice: Notice) -> Message:
    dates = plan_dates(await department_of(tx, notice), await tx.load(Plan, notice.payload["plan"]))
    return Message([Bold(_("🗓 Your shift is cancelled")), dates])


@command("turnos", "shifts", N_("Your shifts, pauses and swaps"))
@on_button("shifts")
async def show_shifts(chat: Chat, text: str = "") -> None:
    tx, department = chat.tx, chat.actor.department
    is_named = bool(text) and chat.actor.may(Permission.ADMINISTER)
    named = await member_named(tx, department.id, text.strip(" :")) if is_named else None
    member = named or await member_in_hand(tx, chat.actor)
    shifts = await standing_shifts(tx, member.id)
    lines: list[str] = []
    for shift, _plan in shifts:
        title, *hours = await _shift_lines(tx, shift)
        lines += [Bold(f"🗓 {title}"), *hours, ""]
    ahead = Span(tx.now, tx.now + timedelta(days=60))
    stints = await stints_in(tx, department.id, ahead, member_id=member.id)
    if stints:
        lines.append(Bold(_("Coming up")))
        # A date taken from someone else is in no weekly shift, so it shows however far ahead.
        shown = [s for n, s in enumerate(stints) if n < _NEXT_SHOWN or s.shift_id is None]
        lines += [span_text(department, s.span) + ("" if s.shift_id else " 🔁") for s in shown]
    for turn in (await turns_ahead(tx, member))[:_NEXT_SHOWN]:
        lines.append(_("⭐ Duty officer: {when}", when=span_text(department, turn.span)))
    pauses = await open_pauses(tx, department.id, member_id=member.id)
    lines += [pause_line(department, pause) for pause in pauses]
    if member.id != chat.actor.member_id:
        await show(chat, Message([Bold(member.name), *(lines or [_("No shifts.")])]))
        return
    actions = [
        *([button(_("⏸ Pauses"), "pauses")] if shifts or stints else []),
        button(_("🔁 Swaps"), "swaps", 0),
        button(_("Weekly hours"), "hours"),
    ]
    none = _("You have no shifts. State your availability, so that a plan can count on you.")
    await show(chat, Message(lines or [none], [actions]))
    for shift, _plan in shifts:
        if shift.awaits_answer:
            await chat.reply(await _proposal(tx, shift, again=True))
