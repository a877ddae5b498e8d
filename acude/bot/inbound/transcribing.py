"""Transcribing stored voice notes, one at a time, and handing the words back to the inbox."""

import logging
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

from sqlalchemy import select

from acude.bot.background import BackgroundTasks
from acude.dispatch.files import voice_notes
from acude.dispatch.files.hints import LocalWords, hints_from, local_words
from acude.dispatch.files.tables import Attachment
from acude.dispatch.public.tables import CitizenReport, ReportState
from acude.handlers.core.incoming import Incoming
from acude.handlers.router import Toast
from acude.i18n import Language, speaking
from acude.people.tables import Department
from acude.speech.models import model_folder
from acude.speech.process import ProcessDiedError, SpeechError, SpeechProcess, Transcript
from acude.storage import inbox
from acude.storage.database import Database
from acude.storage.inbox import Arrival, Update
from acude.storage.outbox import Channel
from acude.storage.transaction import Transaction
from acude.storage.uploads import Upload, on_disk

logger = logging.getLogger(__name__)

SOURCE = "speech"
MOST_ATTEMPTS = 3
# A note that has waited this long for its turn is left to a person.
LONGEST_WAIT = timedelta(minutes=5)
# The process gives its memory back after this long with nothing to do.
IDLE = timedelta(minutes=5)

# Members come first, since strangers could fill the queue.
_WAITING = (
    select(Attachment)
    .where(Attachment.transcribe_since.is_not(None))
    .order_by(Attachment.member_id.is_(None), Attachment.id)
)


class Transcriber(BackgroundTasks):
    """One node runs it, so a note needs no lease, and a restart takes it up again at once."""

    def __init__(self, database: Database, *, is_ours: Callable[[], bool]) -> None:
        super().__init__(database, topic=voice_notes.TOPIC)
        self._is_ours = is_ours
        self._process = SpeechProcess(model_folder(database.settings.data_dir), gives_way=True)
        # By note: its transcript, or None if there will be none.
        self._results: dict[int, Transcript | None] = {}
        self._last_used: datetime | None = None

    async def run(self) -> None:
        try:
            await super().run()
        finally:
            await self._process.aclose()

    async def step(self) -> datetime | None:
        for note_id in list(self._results):
            # If this fails, the note is still waiting and is tried again.
            await self._record(note_id, self._results.pop(note_id))
        if self.tasks or self._results:
            return None
        async with self.database.read() as tx:
            note = await tx.first(_WAITING) if self._is_ours() else None
        if note is None:
            return await self._rest()
        is_late = note.transcribe_since and tx.now - note.transcribe_since > LONGEST_WAIT
        if is_late or note.transcription_attempts >= MOST_ATTEMPTS:
            await self._record(note.id, None)
            return tx.now
        async with self.database.write(note.department_id) as tx:
            (await tx.load(Attachment, note.id)).transcription_attempts += 1
        async with self.database.read() as tx:
            audio = await on_disk(tx, (await tx.load(Upload, note.upload_id or 0)).digest)
            language = (await tx.load(Department, note.department_id)).options.language
            local = await local_words(tx, note.department_id)
        self.start(self._transcribe(note.id, audio, language, local))
        return None

    async def _rest(self) -> datetime | None:
        if self._last_used and self.clock.now() >= self._last_used + IDLE:
            self._last_used = None
            await self._process.aclose()
        return self._last_used and self._last_used + IDLE

    async def _transcribe(
        self, note_id: int, audio: Path, language: Language, local: LocalWords
    ) -> None:
        try:
            with speaking(language):
                hints = await hints_from(self.database.settings, local)
            heard = await self._process.transcribe(audio, language=language, hints=hints)
            self._results[note_id] = heard
        except SpeechError as error:
            logger.warning("Voice note %s was not transcribed: %s", note_id, error)
            if not isinstance(error, ProcessDiedError):
                self._results[note_id] = None
        finally:
            self._last_used = self.clock.now()

    async def _record(self, note_id: int, heard: Transcript | None) -> None:
        async with self.database.write() as tx:
            note = await tx.load(Attachment, note_id)
            await tx.lock(note.department_id)
            await tx.refresh(note)
            if note.transcribe_since is None:
                return
            department = await tx.load(Department, note.department_id)
            with speaking(department.options.language):
                if heard and heard.text:
                    await voice_notes.transcript_arrived(tx, note, heard.shown)
                    await _hand_back(tx, note, department, heard.text)
                else:
                    await voice_notes.transcription_failed(tx, note)


async def _hand_back(tx: Transaction, note: Attachment, department: Department, text: str) -> None:
    """Store the words as their speaker's own message."""
    report = await tx.load(CitizenReport, note.report_id) if note.report_id else None
    # Words for a report that has been closed would open another.
    if not note.address or (report and report.state is ReportState.DISMISSED):
        return
    bot_id = department.bot_id if note.channel is Channel.TELEGRAM else None
    # A command can only be typed.
    payload = {"attachment": note.id, "text": text.lstrip("/ ")}
    await inbox.store(tx, SOURCE, [Arrival(str(note.id), note.address, payload, bot_id)])


class TranscriptSource:
    async def read(self, tx: Transaction, update: Update) -> Incoming:
        note = await tx.load(Attachment, update.payload["attachment"])
        return Incoming(
            channel=note.channel,
            bot_id=update.bot_id,
            address=update.sender,
            sender=update.sender,
            at=note.sent_at,
            text=update.payload["text"],
            is_transcript=True,
            is_forwarded=note.is_forwarded,
            about_message=note.about_message,
        )

    def acknowledge(self, arrival: Arrival, toast: Toast) -> None:
        """No provider waits for an answer."""
