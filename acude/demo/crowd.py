"""The members whose phones are not on the page. They answer by themselves."""

import asyncio
import random
from collections.abc import Awaitable, Callable, Collection

from acude.demo.simulators.modem import Text
from acude.demo.simulators.pair import Simulators
from acude.demo.simulators.telegram_chats import ChatMessage, Person
from acude.demo.simulators.twilio import Handset, Item

GOES, DECLINES = 0.55, 0.25


class Crowd:
    def __init__(
        self,
        simulators: Simulators,
        people: list[Person],
        handsets: list[Handset],
        numbers: Collection[str] = (),
    ) -> None:
        self._people = {person.chat.id: person for person in people}
        self.always_going: set[int] = set()
        self._handsets = set(handsets)
        self._chance = random.Random(1)
        self._tasks: set[asyncio.Task[None]] = set()
        simulators.telegram.on_message.append(self._on_telegram)
        simulators.twilio.on_item.append(self._on_twilio)
        self._modem, self._numbers = simulators.modem, numbers
        simulators.modem.on_text.append(self._on_sms)

    @property
    def people(self) -> list[Person]:
        return list(self._people.values())

    async def disperse(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def _on_telegram(self, page: ChatMessage) -> None:
        person = self._people.get(page.chat.id)
        answers = [b["callback_data"] for b in page.buttons if ":answer:" in b["callback_data"]]
        # A card that moves down the chat offers answers too, but does not ring.
        if person is None or not answers or page.is_silent:
            return

        async def answer(goes: bool) -> None:
            # A call that ended meanwhile has taken the buttons away.
            if not page.keyboard:
                return
            person.press(page, answers[0 if goes else -1])
            await asyncio.sleep(self._chance.uniform(1.5, 4))
            if minutes := [b for b in page.buttons if ":minutes:" in b["callback_data"]]:
                person.press(page, self._chance.choice(minutes[:4])["callback_data"])

        self._maybe(answer, surely=page.chat.id in self.always_going)

    def _on_twilio(self, handset: Handset, page: Item) -> None:
        # Those with a working Telegram answer there.
        if handset in self._handsets and page.is_page:

            async def answer(goes: bool) -> None:
                await handset.tap(page, page.buttons[0 if goes else -1][0])

            self._maybe(answer)

    def _on_sms(self, page: Text) -> None:
        if page.from_us and page.number in self._numbers and " 1=" in page.text:

            async def answer(goes: bool) -> None:
                self._modem.write(page.number, "1" if goes else "2")

            self._maybe(answer)

    def _maybe(self, answer: Callable[[bool], Awaitable[None]], *, surely: bool = False) -> None:
        luck, delay = self._chance.random(), self._chance.triangular(2, 25, 5)
        if surely:
            luck, delay = 0, min(delay, 6)

        async def later() -> None:
            await asyncio.sleep(delay)
            await answer(luck < GOES)

        if luck < GOES + DECLINES:
            task = asyncio.create_task(later())
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
