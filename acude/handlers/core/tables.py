from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Owned


class Conversation(Owned):
    """Where a member's next free text goes."""

    __tablename__ = "conversations"

    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"), unique=True)
    # A prompt's name and arguments; empty when nothing is awaited.
    prompt: Mapped[list[str]] = mapped_column(default=list)
    # Whether the member asked to type it, so that even "1" or "no" is meant for the prompt.
    explicit: Mapped[bool] = mapped_column(default=False)
    asked_at: Mapped[datetime | None]
    # For someone in several departments: when they last chose this one.
    chosen_at: Mapped[datetime | None]
