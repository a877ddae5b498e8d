"""Starting a drill, answering it, and reading how it went."""

from statistics import median

from sqlalchemy import select

from acude.dispatch.drills import paging as drills
from acude.dispatch.drills.tables import Drill, DrillPage
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.message import Bold, Message, PageParts, button, in_rows
from acude.handlers.core.registry import command, on_button, wording
from acude.handlers.core.said import Said
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.people.stations import all_stations
from acude.people.tables import Department
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

_NAMES_LENGTH = 1200


@command("simulacro", "drill", N_("Send everyone a test page"), shown_to=Permission.DISPATCH)
async def offer_drill(chat: Chat, _rest: str) -> None:
    chat.actor.require(Permission.DISPATCH)
    latest = await drills.latest_drill(chat.tx, chat.department_id)
    if latest and latest.ended_at is None:
        await chat.reply(await _result(chat.tx, latest))
        return
    stations = await all_stations(chat.tx, chat.department_id)
    rows = [[button(_("🧪 Everyone"), "drill", 0, style="primary")]]
    if len(stations) > 1:
        rows += in_rows((button(s.name, "drill", s.id) for s in stations[:60]), 3)
    if latest:
        rows.append([button(_("The last drill"), "drill_result", latest.id)])
    question = _("A test page rings like a real one, and shows whom it cannot reach. Who gets it?")
    await chat.reply(Message([question], rows))


@on_button("drill")
async def start(chat: Chat, station_id: int) -> None:
    drill = await drills.start_drill(chat.tx, chat.actor, station_id=station_id or None)
    await chat.reply(await _result(chat.tx, drill), in_place=True)


@on_button("drill_result")
async def show_result(chat: Chat, drill_id: int) -> None:
    drill = await drills.get_drill(chat.tx, chat.actor, drill_id)
    await chat.reply(await _result(chat.tx, drill), in_place=True)


@wording(drills.PAGE)
async def word_page(tx: Transaction, notice: Notice) -> Message | None:
    page = await tx.load(DrillPage, notice.payload["drill_page"])
    if page.answered_at or await drills.has_real_call(tx, page.department_id):
        return None
    what = _("DRILL, not an emergency")
    stay = _("Do not go anywhere")
    answer = _("Just answer, so that we know that it reached you")
    received = button(_("Received"), "drill_answer", page.id, style="success")
    parts = PageParts(
        what=what, where=what, report_to=stay, details=answer, accept=received, decline=received
    )
    return Message([Bold(f"🧪 {what}"), f"{stay}. {answer}."], [[received]], page=parts)


@on_button("drill_answer")
async def answer(chat: Chat, page_id: int) -> None:
    await drills.answer_drill(chat.tx, chat.actor, page_id=page_id)
    await chat.reply(_("🧪 Drill: received, thank you."), in_place=True)


async def take_answer(chat: Chat, said: Said) -> bool:
    """Any answer at all shows that the drill's page arrived."""
    tx = chat.tx
    if said.is_a_reply or said.callouts or said.answer is None:
        return False
    page = await tx.first(
        select(DrillPage)
        .join(Drill, Drill.id == DrillPage.drill_id)
        .where(
            DrillPage.member_id == chat.member.id,
            DrillPage.answered_at.is_(None),
            Drill.started_at > tx.now - drills.LASTS * 6,
        )
        .order_by(DrillPage.id.desc())
    )
    if page is None:
        return False
    await answer(chat, page.id)
    return True


@wording(drills.RESULT)
async def word_result(tx: Transaction, notice: Notice) -> Message:
    return await _result(tx, await tx.load(Drill, notice.payload["drill"]))


@wording(drills.SKIPPED)
async def word_skipped(tx: Transaction, notice: Notice) -> Message:
    return Message(
        [_("🧪 This week's drill was skipped: a call or another drill is open. Send /drill later.")]
    )


async def _result(tx: Transaction, drill: Drill) -> Message:
    started = (await tx.load(Department, drill.department_id)).local(drill.started_at)
    roll = await drills.roll_of_drill(tx, drill)
    seconds = [
        (p.answered_at - drill.started_at).total_seconds() for p, _m in roll if p.answered_at
    ]
    title = _("🧪 Drill over") if drill.ended_at else _("🧪 Drill running")
    count = _("🟢 Answered: {count} of {total}", count=len(seconds), total=len(roll))
    if seconds:
        count += " · " + _("half within {seconds} s", seconds=round(median(seconds)))
    lines = [Bold(f"{title} · {started:%d/%m %H:%M}"), count]
    silent = [(page, member) for page, member in roll if page.answered_at is None]
    groups = {
        _("📵 Could not be reached"): [m.name for p, m in silent if p.unreachable],
        _("💸 Not tried, to save the day's budget"): [m.name for p, m in silent if p.over_budget],
        _("🔴 No answer") if drill.ended_at else _("⏳ Waiting"): [
            m.name for p, m in silent if p.is_waiting
        ],
    }
    for label, names in groups.items():
        if names:
            lines.append(f"{label} ({len(names)}): {phrases.listing(names, _NAMES_LENGTH)}")
    if drill.ended_at:
        return Message(lines)
    lines.append(_("The result comes within 10 minutes."))
    return Message(lines, [[button(_("🔄 Refresh"), "drill_result", drill.id)]])
