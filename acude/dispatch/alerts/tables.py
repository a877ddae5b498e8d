from datetime import datetime

from sqlalchemy import JSON, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Json, Owned


class Alert(Owned):
    """Something urgent that rings until a person acknowledges it, or its cause is gone."""

    __tablename__ = "alerts"
    __table_args__ = (Index(None, "department_id", "ended_at"),)

    # Names its rule, and the kind of notice that it sends.
    kind: Mapped[str]
    # What it is about, such as "mayday:7". It is also its notices' slot.
    subject: Mapped[str]
    incident_id: Mapped[int | None] = mapped_column(ForeignKey("incidents.id"))
    # For the wording of its notices.
    payload: Mapped[Json]
    raised_at: Mapped[datetime]
    rings: Mapped[int] = mapped_column(default=0)
    # Member ids: those of the latest ring, and those of them whom no channel reached.
    rung: Mapped[list[int]] = mapped_column(JSON, default=list)
    unreached: Mapped[list[int]] = mapped_column(JSON, default=list)
    acknowledged_at: Mapped[datetime | None]
    acknowledged_by_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    ended_at: Mapped[datetime | None]

    @property
    def is_ringing(self) -> bool:
        return self.acknowledged_at is None and self.ended_at is None


class AlertSetting(Owned):
    """What a department changed in the pace of one kind of alert."""

    __tablename__ = "alert_settings"
    __table_args__ = (UniqueConstraint("department_id", "kind"),)

    kind: Mapped[str]
    # By the names in `pace.LIMITS`.
    numbers: Mapped[dict[str, int]]
