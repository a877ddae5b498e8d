from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Json, Owned


class WakeTest(Owned):
    """A member's alarms, sounded at their own request to see whether they are heard."""

    __tablename__ = "wake_tests"

    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"), index=True)
    at_night: Mapped[bool]
    due_at: Mapped[datetime]
    sounded_at: Mapped[datetime | None]
    # The address of each channel that was sounded. A proof holds for that address alone.
    sounded: Mapped[Json] = mapped_column(default=dict)
    answered_at: Mapped[datetime | None]
    heard: Mapped[list[str]] = mapped_column(default=list)

    @property
    def slot(self) -> str:
        return f"wake_test:{self.id}"
