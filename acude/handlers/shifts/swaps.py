"""Offering a shift, taking one, and the chief's approval."""

from datetime import datetime, timedelta

from acude.dispatch.readiness.cover import SWAP_WAITING
from acude.handlers.core.chat import Chat
from acude.handlers.core.dialogue import back, paged, show
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.phrases import name_of
from acude.handlers.core.registry import on_button, wording
from acude.handlers.shifts.pauses import verdicts
from acude.handlers.shifts.phrases import department_of, span_text, station_name
from acude.i18n import _
from acude.people.details import member_in_hand
from acude.people.roles import Permission
from acude.people.tables import Department
from acude.scheduling import notices, swaps
from acude.scheduling.spans import Span
from acude.scheduling.stints import stints_in
from acude.scheduling.tables import Stint, Swap, SwapState
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


async def _when(tx: Transaction, swap: Swap) -> str:
    return span_text(await tx.load(Department, swap.department_id), swap.span)


@on_button("swaps")
async def list_swaps(chat: Chat, page: int) -> None:
    tx, member = chat.tx, await member_in_hand(chat.tx, chat.actor)
    offers = await swaps.open_swaps(tx, chat.department_id)
    buttons = []
    for swap in offers:
        when = await _when(tx, swap)
        if swap.taker_id and chat.actor.may(Permission.ADMINISTER):
            buttons.append(button(_("Decide: {when}", when=when), "swap", swap.id))
        elif swap.giver_id == member.id:
            buttons.append(button(_("Take back: {when}", when=when), "swap_withdraw", swap.id))
        elif swap.taker_id is None:
            buttons.append(button(_("Take: {when}", when=when), "swap_take", swap.id))
    ahead = Span(tx.now, tx.now + timedelta(days=90))
    for stint in await stints_in(tx, chat.department_id, ahead, member_id=member.id):
        if stint.starts_at > tx.now and all(swap.stint_id != stint.id for swap in offers):
            label = _("Offer: {when}", when=span_text(chat.actor.department, stint.span))
            buttons.append(button(label, "swap_offer", stint.id))
    shown, turns = paged(buttons, page, "swaps", size=8)
    if buttons:
        text = _("🔁 A shift that you offer stays yours until the chief approves a taker.")
    else:
        text = _("🔁 There is no shift to offer or to take.")
    await show(chat, Message([text], [*([one] for one in shown), turns, [back("shifts")]]))


@on_button("swap_offer")
async def offer(chat: Chat, stint_id: int) -> None:
    told = await swaps.offer_swap(chat.tx, chat.actor, stint_id=stint_id)
    when = span_text(chat.actor.department, (await chat.tx.load(Stint, stint_id)).span)
    lines = [
        Bold(_("🔁 On offer: {when}", when=when)),
        _("People told, who could take it: {count}.", count=len(told)),
    ]
    await show(chat, Message(lines, [[back("swaps", 0)]]))


@on_button("swap_withdraw")
async def withdraw(chat: Chat, swap_id: int) -> None:
    await swaps.withdraw_swap(chat.tx, chat.actor, swap_id=swap_id)
    await list_swaps(chat, 0)


@wording(notices.SWAP_OFFERED)
async def word_offered(tx: Transaction, notice: Notice) -> Message | None:
    swap = await tx.load(Swap, notice.payload["swap"])
    if not swaps.is_open(tx, swap) or swap.taker_id or swap.stint_id is None:
        return None
    station = await station_name(tx, (await tx.load(Stint, swap.stint_id)).station_id)
    title = _("🔁 {name} offers a shift", name=await name_of(tx, swap.giver_id))
    take = button(_("I will take it"), "swap_take", swap.id, style="success")
    return Message([Bold(title), f"{await _when(tx, swap)} · {station}"], [[take]])


@on_button("swap_take")
async def take(chat: Chat, swap_id: int) -> None:
    swap = await swaps.take_swap(chat.tx, chat.actor, swap_id=swap_id)
    title = Bold(_("I have asked your chief, and will tell you the answer."))
    await show(chat, Message([title, f"🔁 {await _when(chat.tx, swap)}"]))


async def _request_to_chief(tx: Transaction, swap: Swap) -> Message | None:
    if swap.taker_id is None or not swaps.is_open(tx, swap):
        return None
    title = _(
        "🔁 {taker} would take a shift from {giver}",
        taker=await name_of(tx, swap.taker_id),
        giver=await name_of(tx, swap.giver_id),
    )
    return Message(
        [Bold(title), await _when(tx, swap)], [verdicts("swap_decide", swap.id, swap.taker_id)]
    )


@wording(notices.SWAP_TAKEN)
@wording(SWAP_WAITING.kind)
async def word_taken(tx: Transaction, notice: Notice) -> Message | None:
    return await _request_to_chief(tx, await tx.load(Swap, notice.payload["swap"]))


@on_button("swap")
async def show_request(chat: Chat, swap_id: int) -> None:
    chat.actor.require(Permission.ADMINISTER)
    swap = await chat.tx.find(Swap, swap_id, department_id=chat.department_id)
    await show(chat, await _request_to_chief(chat.tx, swap) or _("That has already been decided."))


@on_button("swap_decide")
async def decide(chat: Chat, swap_id: int, taker_id: int, approve: bool) -> None:
    swap = await swaps.decide_swap(
        chat.tx, chat.actor, swap_id=swap_id, approve=approve, taker_id=taker_id
    )
    await show(chat, await _outcome(chat.tx, swap, done=approve))


async def _outcome(tx: Transaction, swap: Swap, *, done: bool) -> Message:
    if done and swap.state is SwapState.APPROVED and swap.taker_id:
        title = _(
            "🔁 Swap approved: the shift goes to {name}", name=await name_of(tx, swap.taker_id)
        )
    else:
        title = _("🔁 No swap: the shift stays with {name}", name=await name_of(tx, swap.giver_id))
    return Message([Bold(title), await _when(tx, swap)])


@wording(notices.SWAP_DECIDED)
async def word_decided(tx: Transaction, notice: Notice) -> Message:
    swap = await tx.load(Swap, notice.payload["swap"])
    return await _outcome(tx, swap, done=notice.payload["done"])


@wording(notices.SWAP_MOVED)
async def word_moved(tx: Transaction, notice: Notice) -> Message:
    department = await department_of(tx, notice)
    spans = (Span(*map(datetime.fromisoformat, ends)) for ends in notice.payload["spans"])
    was, *new = (span_text(department, span) for span in spans)
    if not new:
        return Message([Bold(_("🔁 The shift that you took is cancelled")), was])
    title = Bold(_("🔁 The shift that you took has new hours"))
    return Message([title, *new, _("In place of: {when}", when=was)])
