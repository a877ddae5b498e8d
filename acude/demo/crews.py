"""The members whose phones are not on the page work their units by themselves.

They know only what their chats show, and press the same buttons as anyone.
"""

import asyncio
import random
import time

from acude.demo.engines import Engines
from acude.demo.simulators.telegram_chats import ChatMessage, Person

_LOOK_EVERY_SECONDS = 0.5
# Scales every hesitation.
PATIENCE = 1.0
# After a press, until its effect shows.
_PAUSE_SECONDS = 3
_MESSAGES_READ = 12
# The visitor drives this one, unless they leave it standing.
_VISITORS_UNIT, _VISITORS_HEAD_START = "B-1", 30


class Crews:
    def __init__(self, people: list[Person], engines: Engines) -> None:
        self._people, self._engines = people, engines
        self._chance = random.Random(2)
        # When each person will press each button that they mean to; None once they have.
        self._due: dict[tuple[int, int, str], float | None] = {}
        self._busy_until: dict[Person, float] = {}

    async def run(self) -> None:
        while True:
            for person in self._people:
                if self._busy_until.get(person, 0) <= time.monotonic():
                    self._look(person)
            await asyncio.sleep(_LOOK_EVERY_SECONDS)

    def _look(self, person: Person) -> None:
        for message in reversed(person.chat.messages[-_MESSAGES_READ:]):
            for button in message.buttons:
                data = button["callback_data"]
                delay = self._hesitation(person, message, button["text"], data.split(":")[1:])
                if delay is None:
                    continue
                key = (person.chat.id, message.id, data)
                due = self._due.setdefault(
                    key, time.monotonic() + PATIENCE * delay * self._chance.uniform(0.8, 1.4)
                )
                if due is not None and due <= time.monotonic():
                    self._due[key] = None
                    self._press(person, message, data)
                    self._busy_until[person] = time.monotonic() + _PAUSE_SECONDS
                    return

    def _hesitation(
        self, person: Person, message: ChatMessage, label: str, action: list[str]
    ) -> float | None:
        """Seconds before they press the button, or None if it is not for them to press now."""
        can_drive = any(":drive:" in button["callback_data"] for button in message.buttons)
        wheel = self._engines.wheels.get(person.chat.id)
        match action:
            case ["drive" | "ride", *_] if wheel:
                return None
            case ["drive", *_]:
                return _VISITORS_HEAD_START if label.endswith(_VISITORS_UNIT) else 3
            case ["ride", *_]:
                return None if can_drive else 4
            case ["roger", *_] | ["account_crew", *_] | ["account", _, "1"]:
                return 5
            case ["step", _, _, "in_quarters", "available"]:
                return 6
            case ["step", _, unit, shown, to] if wheel == int(unit):
                # A lone button is a prompt: the unit has arrived, or is recalled.
                is_prompted = len(message.buttons) == 1 and to in ("on_scene", "returning")
                is_home = to == "in_quarters" and int(unit) in self._engines.home
                if (shown, to) == ("dispatched", "en_route"):
                    return 10
                return 7 if is_prompted else 1 if is_home else None
        return None

    def _press(self, person: Person, message: ChatMessage, data: str) -> None:
        person.press(message, data)
        match data.split(":")[1:]:
            case ["step", _, unit, _, "in_quarters"]:
                person.say(f"/km {self._engines.odometers[int(unit)] + self._chance.randint(2, 5)}")
