"""Who is at the stations, and the punches that await review."""

from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import paged, show
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.phrases import name_of
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.shifts.phrases import moment_text, station_name
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.scheduling import notices
from acude.scheduling.attendance import open_stays
from acude.scheduling.punches import ODDITY_NAMES, odd_punches, review_punches
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


@command("asistencia", "attendance", N_("Who is at the stations"))
async def show_attendance(chat: Chat, _rest: str) -> None:
    await list_stays(chat, 0)


@on_button("stays")
async def list_stays(chat: Chat, page: int) -> None:
    chat.actor.require(Permission.RESPOND)
    tx = chat.tx
    stays = sorted(await open_stays(tx, chat.department_id), key=lambda s: s.station_id or 0)
    shown, turns = paged(stays, page, "stays", size=30)
    lines: list[str] = []
    for stay in shown:
        if (title := Bold(f"🏠 {await station_name(tx, stay.station_id)}")) not in lines:
            lines.append(title)
        parts = [await name_of(tx, stay.member_id), moment_text(chat.actor.department, stay.in_at)]
        if stay.counts_until <= tx.now:
            parts.append(_("⚠️ may have left"))
        elif stay.on_shift:
            parts.append(_("on shift"))
        lines.append(" · ".join(parts))
    odd = await odd_punches(tx, chat.department_id) if chat.actor.may(Permission.ADMINISTER) else []
    review = [button(_to_review(len(odd)), "punches")] if odd else []
    nobody = _("Nobody is recorded at a station. Entries go with /in.")
    await show(chat, Message(lines or [nobody], [turns, review]))


def _to_review(count: int) -> str:
    return _("Punches to review: {count}", count=count)


@on_button("punches")
async def list_odd_punches(chat: Chat) -> None:
    chat.actor.require(Permission.ADMINISTER)
    odd = sorted(await odd_punches(chat.tx, chat.department_id), key=lambda punch: punch.id)
    lines: list[str] = [Bold(_to_review(len(odd)))]
    shown = odd[:20]
    for punch in shown:
        who = await name_of(chat.tx, punch.member_id) if punch.member_id else f"#{punch.pin}"
        problem = _(ODDITY_NAMES[punch.oddity]) if punch.oddity else ""
        lines.append(f"{punch.stamp} · {who} · {problem}")
    done = [button(_("Mark these as seen"), "punches_seen", p.id) for p in shown[-1:]]
    await show(chat, Message(lines, [done]))


@on_button("punches_seen")
async def mark_seen(chat: Chat, last_id: int) -> None:
    seen = [p.id for p in await odd_punches(chat.tx, chat.department_id) if p.id <= last_id]
    await review_punches(chat.tx, chat.actor, punch_ids=seen)
    await list_odd_punches(chat)


@wording(notices.ODD_PUNCHES)
async def word_odd_punches(tx: Transaction, notice: Notice) -> Message | None:
    odd = await odd_punches(tx, notice.department_id or 0)
    if not odd:
        return None
    return Message([f"🖐 {_to_review(len(odd))}"], [[button(_("Review"), "punches")]])
