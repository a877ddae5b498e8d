"""A person's Telegram, as a test uses it: read, type, press."""

import re

from acude.text import fold


class Phone:
    def __init__(self, brigade, person, chat=None):
        self._brigade = brigade
        self.person = person
        self.chat = chat or person.chat

    def in_group(self, group):
        return Phone(self._brigade, self.person, group)

    @property
    def inbox(self):
        return [message for message in self.chat.messages if message.from_bot]

    @property
    def last(self):
        return self.inbox[-1]

    @property
    def texts(self):
        return [message.text for message in self.inbox]

    @property
    def toast(self):
        return self.person.toasts[-1]

    @property
    def pages(self):
        return [m for m in self.inbox if m.buttons and ":answer:" in m.buttons[0]["callback_data"]]

    @property
    def card(self):
        """The latest message with an incident card's buttons."""
        cards = [m for m in self.inbox if any(_is_a_cards(b) for b in m.buttons)]
        return ([m for m in cards if m not in self.pages] or cards)[-1]

    def got(self, words):
        return [message for message in self.inbox if words in message.text]

    async def say(self, text, *, reply_to=None):
        self.person.say(text, chat=self.chat, reply_to=reply_to)
        await self._brigade.settle()
        return self.last if self.inbox else None

    async def edit(self, message, text):
        self.person.edit(message, text)
        await self._brigade.settle()

    async def forward(self, text):
        self.person.forward(text)
        await self._brigade.settle()

    async def react(self, message, emoji):
        self.person.react(message, emoji)
        await self._brigade.settle()

    async def send_sticker(self, emoji):
        self.person.send_sticker(emoji)
        await self._brigade.settle()

    async def share_location(self, lat, lon, *, live=False):
        self.person.share_location(lat, lon, live=live)
        await self._brigade.settle()

    async def move_to(self, lat, lon, *, at=None):
        self.person.move_to(lat, lon, at=at)
        await self._brigade.settle()

    async def send_file(self, content, media_type="image/jpeg", **more):
        self.person.send_file(content, media_type, **more)
        await self._brigade.settle()

    @property
    def files(self):
        return [message for message in self.inbox if message.file]

    def find_button(self, label, on=None):
        for message in [on] if on else reversed(self.inbox):
            if data := _button_on(message, label):
                return message, data
        shown = [[b["text"] for b in m.buttons] for m in ([on] if on else self.inbox[-3:])]
        raise AssertionError(f"no button {label!r} among {shown}; last texts: {self.texts[-2:]}")

    async def press(self, *labels, on=None):
        """Each in turn, on the newest message that has it, looking under "Más" as a user would.

        Returns the message pressed last.
        """
        for label in labels:
            for message in [on] if on else reversed(self.inbox):
                if not _button_on(message, label):
                    await self.unfold(message)
                if _button_on(message, label):
                    break
            message, data = self.find_button(label, on)
            await self.forge(message, data)
        return message

    async def unfold(self, message):
        """Press "Más", if the message has it."""
        for button in message.buttons:
            if ":unfolded:" in button["callback_data"]:
                await self.forge(message, button["callback_data"])

    async def offered(self, message=None):
        """Every label of a card, those under "Más" too. It is left as it was."""
        message = message or self.card
        folded = labels(message)
        await self.unfold(message)
        if labels(message) == folded:
            return folded
        *unfolded, less = message.buttons
        await self.forge(message, less["callback_data"])
        return [button["text"] for button in unfolded]

    async def forge(self, message, data):
        self.person.press(message, data)
        await self._brigade.settle()

    async def dispatch(self, text, *, severity=None):
        await self.say(f"/llamado {text}")
        card = self.card
        if severity:
            await self.press("Gravedad", severity, on=card)
        await self.press("Despachar", on=card)
        return await self._brigade.latest_incident()


def _is_a_cards(button):
    return ":go:" in button["callback_data"] or ":unfolded:" in button["callback_data"]


def _button_on(message, label):
    exact = [b for b in message.buttons if fold(b["text"]) == fold(label)]
    found = exact or [b for b in message.buttons if fold(label) in fold(b["text"])]
    return found[0]["callback_data"] if found else None


def labels(message):
    return [button["text"] for button in message.buttons]


def letter_for(handset, label, channel="whatsapp"):
    """The letter of that choice, in the newest menu that has it."""
    for item in reversed(handset.received(channel)):
        if found := re.search(rf"([A-Z])\) [^\n)]*{re.escape(label)}", item.text):
            return found[1]
    raise AssertionError(f"no choice {label!r} in {[item.text for item in handset.items[-3:]]}")


async def choose(brigade, handset, label):
    """Pick a choice on WhatsApp, in the newest message that has it. Returns the last reply."""
    for item in reversed(handset.received("whatsapp")):
        if found := [words for words, _id in item.buttons if label in words]:
            await handset.tap(item, found[0])
            break
    else:
        await handset.write("whatsapp", letter_for(handset, label))
    await brigade.settle()
    return handset.received("whatsapp")[-1]
