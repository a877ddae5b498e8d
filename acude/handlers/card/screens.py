"""Showing a card, and moving between its screens."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from acude.dispatch.core import notices
from acude.dispatch.core.cards import callout_of, card_in, card_notice, find_card
from acude.dispatch.core.incidents import call_type_of, get_incident
from acude.dispatch.core.tables import Callout, CallType, Card, Incident
from acude.handlers.core import phrases
from acude.handlers.core.chat import Chat
from acude.handlers.core.folding import UNFOLDED, folded
from acude.handlers.core.message import Bold, Button, Message, Style, button
from acude.handlers.core.prompts import CARD_PROMPT
from acude.handlers.core.registry import on_button, wording
from acude.i18n import _
from acude.people.actors import Actor, actor_for
from acude.people.roles import Permission
from acude.people.tables import Department, Member
from acude.storage.outbox import Channel, Mode, Notice, Priority, behind_message, enqueue
from acude.storage.transaction import Transaction

T = TypeVar("T")

MAIN = "main"
PAGE_SIZE = 16


@dataclass(frozen=True, kw_only=True)
class View:
    """What a screen is drawn from."""

    tx: Transaction
    department: Department
    incident: Incident
    call_type: CallType | None
    # Of the card's owner; a group has none.
    permissions: frozenset[Permission]
    actor: Actor | None = None
    # The page that this card stands in for, and whose answers it must go on offering.
    callout: Callout | None = None

    @property
    def title(self) -> str:
        return Bold(phrases.headline(self.incident, self.call_type))

    def act(self, label: str, verb: str, *arguments: object, style: Style | None = None) -> Button:
        return button(label, verb, self.incident.id, *arguments, style=style)

    def go(self, label: str, *screen: object, style: Style | None = None) -> Button:
        return self.act(label, "go", *screen, style=style)

    def back(self, *screen: object) -> list[Button]:
        return [self.go(_("‹ Back"), *screen)]

    def paged(
        self, items: Sequence[T], page: str, *screen: object
    ) -> tuple[Sequence[T], list[Button]]:
        """One page of a long list, and the buttons that lead to its neighbours."""
        last = max(len(items) - 1, 0) // PAGE_SIZE
        number = min(int(page) if page.isdecimal() else 0, last)
        turns = [self.go(_("« Previous"), *screen, number - 1)] if number else []
        if number < last:
            turns.append(self.go(_("More »"), *screen, number + 1))
        return items[number * PAGE_SIZE : (number + 1) * PAGE_SIZE], turns


Draw = Callable[..., Awaitable[Message]]
SCREENS: dict[str, tuple[Draw, Permission | None]] = {}
# The prompt that a screen opens, if it asks for something to be typed.
_PROMPT_OF: dict[str, str] = {}


def screen(
    name: str, *, needs: Permission | None = Permission.DISPATCH, asks: str | None = None
) -> Callable[[Draw], Draw]:
    """The function takes a `View` and the screen's arguments, as text.

    The handler of the prompt that it `asks` takes the call's id and the same arguments.
    """

    def register(draw: Draw) -> Draw:
        SCREENS[name] = (draw, needs)
        if asks:
            _PROMPT_OF[name] = asks
        return draw

    return register


def prompt_of(card: Card) -> list[str]:
    """The prompt that the card's screen opens, and its arguments; empty if it opens none."""
    name, *arguments = card.view or [MAIN]
    return [_PROMPT_OF[name], str(card.incident_id), *arguments] if name in _PROMPT_OF else []


async def card_of(chat: Chat, incident: Incident) -> Card:
    incoming = chat.incoming
    chat.require_private()
    return await card_in(
        chat.tx,
        incident,
        channel=incoming.channel,
        address=incoming.address,
        member_id=chat.member.id,
        takes_page=incoming.channel is Channel.TELEGRAM,
    )


async def pressed_on_card(chat: Chat) -> bool:
    """A page counts, unless its reader had a card before it, as whoever dispatched does."""
    tx, incoming, pressed = chat.tx, chat.incoming, chat.pressed_message
    notice = pressed and await behind_message(tx, incoming.bot_id, incoming.address, pressed)
    if not notice:
        return False
    if notice.kind not in (notices.PAGE, notices.PAGE_UPDATE):
        return notice.kind == notices.CARD
    callout = await tx.load(Callout, notice.payload["callout"])
    card = await find_card(tx, callout.incident_id, channel=notice.channel, address=notice.address)
    return card is None or card.callout_id is not None


async def main_screen(view: View) -> Message:
    """For a screen that no longer applies."""
    return await SCREENS[MAIN][0](view)


async def show(chat: Chat, incident_id: int, *view: object, anew: bool = False) -> None:
    """Put the card on a screen: in place after a press, at the bottom after typing."""
    incident = await get_incident(chat.tx, chat.actor, incident_id)
    card = await card_of(chat, incident)
    card.view = [str(part) for part in view]
    if incident.is_open and (prompt := prompt_of(card)):
        await chat.expect(*prompt)
    elif incident.is_open and not incident.dispatched_at and chat.actor.may(Permission.DISPATCH):
        await chat.expect(CARD_PROMPT, incident.id, explicit=False)
    else:
        await chat.expect_nothing()
    pressed = None if anew else chat.pressed_message
    mode = Mode.EDIT if pressed else Mode.MOVE
    await enqueue(
        chat.tx, [card_notice(card, priority=Priority.REPLY, mode=mode, provider_id=pressed)]
    )


async def show_again(chat: Chat, incident_id: int) -> None:
    """Redraw the screen that the card is on."""
    card = await card_of(chat, await get_incident(chat.tx, chat.actor, incident_id))
    await show(chat, incident_id, *card.view)


@on_button("go")
async def go_to(chat: Chat, incident_id: int, *view: str) -> None:
    _draw, needs = SCREENS.get(view[0] if view else MAIN, SCREENS[MAIN])
    if needs:
        chat.actor.require(needs)
    await show(chat, incident_id, *view)


@on_button(UNFOLDED)
async def unfold(chat: Chat, incident_id: int, *view: str) -> None:
    await show(chat, incident_id, UNFOLDED, *view, anew=not await pressed_on_card(chat))


@on_button("open")
async def open_card(chat: Chat, incident_id: int) -> None:
    await show(chat, incident_id, anew=True)


@wording(notices.CARD)
async def word_card(tx: Transaction, notice: Notice) -> Message | None:
    card = await tx.get(Card, notice.payload["card"])
    if card is None or card.address != notice.address:
        return None
    return await draw_card(tx, card)


async def _page_replaced(tx: Transaction, incident: Incident, card: Card) -> Callout | None:
    """A page that is a message apart gives way to the card once it is answered."""
    if card.callout_id:
        return await tx.load(Callout, card.callout_id)
    if not (card.member_id and card.channel is Channel.TELEGRAM and incident.dispatched_at):
        return None
    callout = await callout_of(tx, incident, card.member_id)
    return None if callout is None or callout.is_unanswered else callout


async def draw_card(tx: Transaction, card: Card) -> Message:
    actor = None
    if card.member_id:
        actor = await actor_for(tx, await tx.load(Member, card.member_id), channel=card.channel)
    permissions = actor.permissions if actor else frozenset[Permission]()
    incident = await tx.load(Incident, card.incident_id)
    view = View(
        tx=tx,
        department=await tx.load(Department, card.department_id),
        incident=incident,
        call_type=await call_type_of(tx, incident),
        permissions=permissions,
        actor=actor,
        callout=await _page_replaced(tx, incident, card),
    )
    is_open = card.view[:1] == [UNFOLDED]
    shown = card.view[1:] if is_open else card.view
    name, *arguments = shown or [MAIN]
    draw, needs = SCREENS.get(name, SCREENS[MAIN])
    # Once the incident ends, only the screens that merely show something remain.
    usable = needs is None or (
        needs in permissions and (incident.is_open or needs is Permission.RESPOND)
    )
    if name not in SCREENS or not usable or len(arguments) >= draw.__code__.co_argcount:
        draw, arguments, shown = SCREENS[MAIN][0], [], []
    return folded(await draw(view, *arguments), incident.id, *shown, is_open=is_open)
