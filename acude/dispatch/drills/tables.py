from datetime import datetime

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.outbox import Channel
from acude.storage.schema import Owned


class Drill(Owned):
    """A test page. It is no incident, so no statistic or feed can count it."""

    __tablename__ = "drills"

    # None for the weekly one.
    started_by_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    station_id: Mapped[int | None] = mapped_column(ForeignKey("stations.id"))
    started_at: Mapped[datetime]
    ended_at: Mapped[datetime | None]


class DrillPage(Owned):
    __tablename__ = "drill_pages"
    __table_args__ = (UniqueConstraint("drill_id", "member_id"),)

    drill_id: Mapped[int] = mapped_column(ForeignKey("drills.id"))
    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"), index=True)
    # The furthest channel tried.
    channel: Mapped[Channel | None]
    unreachable: Mapped[bool] = mapped_column(default=False)
    over_budget: Mapped[bool] = mapped_column(default=False)
    answered_at: Mapped[datetime | None]

    @property
    def slot(self) -> str:
        return f"drill:{self.id}"

    @property
    def is_waiting(self) -> bool:
        return not (self.answered_at or self.unreachable or self.over_budget)
