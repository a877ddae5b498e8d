from datetime import datetime

from sqlalchemy import JSON
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Owned


class GeneralAlert(Owned):
    """A time, such as a storm, for which members wait at their stations."""

    __tablename__ = "general_alerts"

    reason: Mapped[str]
    declared_at: Mapped[datetime]
    ended_at: Mapped[datetime | None]
    # The ids of the members who said that they would be at their station.
    standing_by: Mapped[list[int]] = mapped_column(JSON, default=list)
