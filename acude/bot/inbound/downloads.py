"""Bringing in the files that people sent. Each is a row until it is on our disk."""

import asyncio
import logging
from datetime import datetime, timedelta

from sqlalchemy import select

from acude.bot.background import BackgroundTasks
from acude.bot.inbound.fetching import DOWNLOAD_SECONDS, UnavailableError, fetch_file
from acude.dispatch.files import attachments, voice_notes
from acude.dispatch.files.tables import Attachment
from acude.errors import RefusalError
from acude.i18n import Language, _, speaking
from acude.people.tables import Department
from acude.storage.bots import BotKey, key_of
from acude.storage.database import Database
from acude.storage.transaction import Transaction
from acude.storage.uploads import Saved, save_content

logger = logging.getLogger(__name__)

AT_ONCE = 2
LEASE = timedelta(seconds=DOWNLOAD_SECONDS + 10)
PAUSES = (2, 10, 30, 120, 600)

# What was saved, the words of a refusal, or None to try again.
Result = Saved | str | None


class Downloader(BackgroundTasks):
    def __init__(self, database: Database) -> None:
        super().__init__(database, topic=attachments.TOPIC)
        self._results: dict[int, Result] = {}

    async def step(self) -> datetime | None:
        for attachment_id in list(self._results):
            # If this fails, the lease runs out and the file is fetched again.
            result = self._results.pop(attachment_id)
            async with self.database.write() as tx:
                await _record(tx, attachment_id, result)
        if len(self.tasks) >= AT_ONCE:
            return None
        waiting = (
            select(Attachment)
            .where(Attachment.due_at.is_not(None))
            .order_by(Attachment.due_at, Attachment.id)
        )
        async with self.database.read() as tx:
            soonest = await tx.first(waiting)
        if soonest is None or (soonest.due_at and soonest.due_at > tx.now):
            return soonest.due_at if soonest else None
        async with self.database.write(soonest.department_id) as tx:
            due = waiting.where(Attachment.id == soonest.id, Attachment.due_at <= tx.now)
            if not (attachment := await tx.first(due)):
                return tx.now
            attachment.due_at = tx.now + LEASE
            attachment.attempts += 1
            department = await tx.load(Department, attachment.department_id)
            bot = await key_of(tx, department.bot_id)
        self.start(self._download(attachment, department.options.language, bot))
        return tx.now

    async def _download(
        self, attachment: Attachment, language: Language, bot: BotKey | None
    ) -> None:
        settings = self.database.settings
        result: Result = None
        try:
            with speaking(language):
                content = await fetch_file(settings, attachment.channel, attachment.reference, bot)
                result = await asyncio.to_thread(save_content, settings, content)
        except RefusalError as refusal:
            result = str(refusal)
        except (UnavailableError, OSError) as error:
            logger.warning("File %s could not be brought in: %s", attachment.id, error)
        finally:
            self._results[attachment.id] = result


async def _record(tx: Transaction, attachment_id: int, result: Result) -> None:
    attachment = await tx.load(Attachment, attachment_id)
    await tx.lock(attachment.department_id)
    await tx.refresh(attachment)
    if attachment.due_at is None:
        return
    with speaking((await tx.load(Department, attachment.department_id)).options.language):
        if isinstance(result, Saved):
            await attachments.file_arrived(tx, attachment, result)
            if attachment.is_voice:
                await voice_notes.voice_note_arrived(tx, attachment)
        elif result is None and attachment.attempts <= len(PAUSES):
            attachment.due_at = tx.now + timedelta(seconds=PAUSES[attachment.attempts - 1])
        else:
            reason = result or _("It could not be downloaded. Send it again.")
            await attachments.file_failed(tx, attachment, reason)
