"""The phones on the page: what each shows, and what a visitor can do with it."""

from dataclasses import dataclass
from typing import Protocol

from acude.demo.simulators.files import ChatFile
from acude.demo.simulators.provider import Fields
from acude.demo.simulators.telegram_chats import Chat, ChatMessage, Person
from acude.demo.simulators.twilio import Handset

_SHOWN = 40


class Phone(Protocol):
    def screen(self) -> Fields: ...

    async def say(self, text: str) -> None: ...

    async def press(self, message_id: str, data: str) -> None: ...

    async def send_file(self, content: bytes, media_type: str, name: str) -> None: ...


def _shown(file: ChatFile | None) -> Fields | None:
    if file is None:
        return None
    return {"url": f"/demo/files/{file.id}", "form": file.form, "name": file.name}


@dataclass(frozen=True)
class TelegramPhone:
    person: Person
    chat: Chat

    def screen(self) -> Fields:
        toasts = self.person.toasts if self.chat is self.person.chat else []
        return {
            "app": "telegram",
            "toast": {"count": len(toasts), "text": toasts[-1] if toasts else ""},
            "messages": [self._bubble(message) for message in self.chat.messages[-_SHOWN:]],
        }

    @staticmethod
    def _bubble(message: ChatMessage) -> Fields:
        return {
            "id": str(message.id),
            "mine": not message.from_bot,
            "at": message.at.isoformat(),
            "text": "📍 {latitude:.5f}, {longitude:.5f}".format(**message.location)
            if message.location
            else message.text,
            "file": _shown(message.file),
            "marks": [e for e in message.entities if e["type"] in ("bold", "text_link")],
            "rings": message.from_bot and not message.is_silent,
            "buttons": [
                [
                    {"label": b["text"], "data": b["callback_data"], "style": b.get("style")}
                    for b in row
                ]
                for row in message.keyboard
            ],
        }

    async def say(self, text: str) -> None:
        self.person.say(text, chat=self.chat)

    async def press(self, message_id: str, data: str) -> None:
        if message := self.chat.find(message_id):
            self.person.press(message, data)

    async def send_file(self, content: bytes, media_type: str, name: str) -> None:
        is_picture = media_type.startswith("image/")
        self.person.send_file(content, media_type, name="" if is_picture else name)


@dataclass(frozen=True)
class WhatsAppPhone:
    """Its SMS and calls show in the same thread, labelled."""

    handset: Handset

    def screen(self) -> Fields:
        labels = {"sms": "SMS", "voice": "📞"}
        bubbles = []
        for item in self.handset.items[-_SHOWN:]:
            keys = [("1", "1"), ("2", "2")] if item.keys_url else item.buttons
            choices = [{"label": words, "data": words} for words, _id in keys]
            bubbles.append(
                {
                    "id": item.sid,
                    "mine": not item.from_us,
                    "at": item.at.isoformat(),
                    "text": item.text,
                    "file": _shown(item.file),
                    "label": labels.get(item.channel),
                    "marks": [],
                    "rings": item.is_page or bool(item.keys_url),
                    "buttons": [choices[n : n + 2] for n in range(0, len(choices), 2)],
                }
            )
        return {"app": "whatsapp", "toast": {"count": 0, "text": ""}, "messages": bubbles}

    async def say(self, text: str) -> None:
        await self.handset.write("whatsapp", text)

    async def press(self, message_id: str, data: str) -> None:
        for item in self.handset.items:
            if item.sid == message_id and item.keys_url:
                await self.handset.press_key(item, data)
            elif item.sid == message_id and data in dict(item.buttons):
                await self.handset.tap(item, data)
                return

    async def send_file(self, content: bytes, media_type: str, name: str) -> None:
        await self.handset.send_file(content, media_type, name=name)
