"""A person's Telegram, as a test uses it: read, type, press."""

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
        return [m for m in self.inbox if any(":go:" in b["callback_data"] for b in m.buttons)][-1]

    def got(self, words):
        return [message for message in self.inbox if words in message.text]

    async def say(self, text, *, reply_to=None):
        self.person.say(text, chat=self.chat, reply_to=reply_to)
        await self._brigade.settle()
        return self.last if self.inbox else None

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
            exact = [b for b in message.buttons if fold(b["text"]) == fold(label)]
            if found := exact or [b for b in message.buttons if fold(label) in fold(b["text"])]:
                return message, found[0]["callback_data"]
        shown = [[b["text"] for b in m.buttons] for m in ([on] if on else self.inbox[-3:])]
        raise AssertionError(f"no button {label!r} among {shown}; last texts: {self.texts[-2:]}")

    async def press(self, *labels, on=None):
        """Each in turn, on the newest message that has it. Returns the message pressed last."""
        for label in labels:
            message, data = self.find_button(label, on)
            await self.forge(message, data)
        return message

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


def labels(message):
    return [button["text"] for button in message.buttons]
