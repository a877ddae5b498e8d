from datetime import datetime

from sqlalchemy import ForeignKey, false
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.outbox import Channel
from acude.storage.schema import Owned
from acude.storage.uploads import Upload


class Attachment(Owned):
    """A file sent to the bot. It is downloaded once it is known who should get it."""

    __tablename__ = "attachments"

    incident_id: Mapped[int | None] = mapped_column(ForeignKey("incidents.id"), index=True)
    report_id: Mapped[int | None] = mapped_column(ForeignKey("citizen_reports.id"), index=True)
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    # Where it came from, and so where to say how it went.
    channel: Mapped[Channel]
    address: Mapped[str]
    reference: Mapped[str]
    name: Mapped[str]
    caption: Mapped[str]
    sent_at: Mapped[datetime]

    # The next attempt to download it; during one, the end of its lease.
    due_at: Mapped[datetime | None] = mapped_column(index=True)
    attempts: Mapped[int] = mapped_column(default=0)
    upload_id: Mapped[int | None] = mapped_column(ForeignKey(Upload.id))
    error: Mapped[str | None]

    is_voice: Mapped[bool] = mapped_column(default=False, server_default=false())
    # How it was sent, which holds for its transcript too.
    is_forwarded: Mapped[bool] = mapped_column(default=False, server_default=false())
    about_message: Mapped[str | None]
    # Set while it waits for its transcript.
    transcribe_since: Mapped[datetime | None] = mapped_column(index=True)
    transcription_attempts: Mapped[int] = mapped_column(default=0, server_default="0")
    transcript: Mapped[str] = mapped_column(default="", server_default="")
