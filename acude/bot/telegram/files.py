"""Sending a picture, a voice note or a document, and uploading each only once."""

from typing import Any

from telegram import Bot, InputFile, error
from telegram import Message as TelegramMessage

from acude.bot.outbound.contents import Loader
from acude.handlers.core.message import File

CAPTION_LIMIT = 1024
PHOTO_LIMIT = 10_000_000
UPLOAD_SECONDS = 60
_IDS_KEPT = 200
_FORMS = {"image/jpeg": "photo", "image/png": "photo", "audio/ogg": "voice", "video/mp4": "video"}


class FileSender:
    def __init__(self, bot: Bot) -> None:
        self._bot = bot
        # By a file's key: its form, and Telegram's id for it.
        self._known: dict[str, tuple[str, str]] = {}

    async def send(self, file: File, load: Loader, fields: dict[str, Any]) -> int | None:
        """The message's id, or None if there are no bytes to send."""
        if known := self._known.get(file.key):
            try:
                return (await self._post(*known, fields)).message_id
            except error.BadRequest:
                self._known.pop(file.key, None)
        content = await load()
        if content is None:
            return None
        form = _FORMS.get(file.media_type, "document")
        if form == "photo" and len(content) > PHOTO_LIMIT:
            form = "document"
        upload = InputFile(content, filename=file.name)
        try:
            sent = await self._post(form, upload, fields)
        except error.BadRequest:
            # A photo of odd proportions, or a person who takes no voice notes.
            if form == "document":
                raise
            form, sent = "document", await self._post("document", upload, fields)
        kept = sent.photo[-1] if sent.photo else getattr(sent, form)
        if file.key and kept:
            self._known[file.key] = form, kept.file_id
        if len(self._known) > _IDS_KEPT:
            del self._known[next(iter(self._known))]
        return sent.message_id

    async def _post(
        self, form: str, file: InputFile | str, fields: dict[str, Any]
    ) -> TelegramMessage:
        send = getattr(self._bot, f"send_{form}")
        sent: TelegramMessage = await send(**{form: file}, **fields, read_timeout=UPLOAD_SECONDS)
        return sent
