from datetime import datetime
from enum import StrEnum

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from acude.i18n import N_
from acude.storage.schema import Json, Owned


class AidState(StrEnum):
    WAITING = "waiting"
    # It may still be answered.
    UNANSWERED = "unanswered"
    ACCEPTED = "accepted"
    # Accepted by a department that was already helping there: its units show on the first one.
    ADDED = "added"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    ENDED = "ended"


PENDING = (AidState.WAITING, AidState.UNANSWERED)
LIVE = (*PENDING, AidState.ACCEPTED)

AID_STATE_NAMES = {
    AidState.WAITING: N_("awaiting an answer"),
    AidState.UNANSWERED: N_("not answered"),
    AidState.ACCEPTED: N_("aid accepted"),
    AidState.ADDED: N_("aid accepted"),
    AidState.DECLINED: N_("aid declined"),
    AidState.WITHDRAWN: N_("request withdrawn"),
    AidState.ENDED: N_("aid ended"),
}


class _Side(Owned):
    __abstract__ = True

    state: Mapped[AidState] = mapped_column(default=AidState.WAITING)
    asked_at: Mapped[datetime]
    answered_at: Mapped[datetime | None]
    # Given for declining.
    reason: Mapped[str] = mapped_column(default="")

    @property
    def is_pending(self) -> bool:
        return self.state in PENDING

    @property
    def is_live(self) -> bool:
        return self.state in LIVE


class AidRequest(_Side):
    """Help that this department asked of another."""

    __tablename__ = "aid_requests"
    __table_args__ = (Index(None, "department_id", "asked_at"),)

    incident_id: Mapped[int] = mapped_column(ForeignKey("incidents.id"), index=True)
    helper_id: Mapped[int] = mapped_column(ForeignKey("departments.id"))
    need: Mapped[str]
    note: Mapped[str]
    # The state last logged of each of the helper's units, by name.
    units_seen: Mapped[Json] = mapped_column(default=dict)


class AidCall(_Side):
    """A request, in the hands of the department that was asked."""

    __tablename__ = "aid_calls"
    __table_args__ = (Index(None, "department_id", "state"),)

    request_id: Mapped[int] = mapped_column(ForeignKey("aid_requests.id"), unique=True)
    # This department's own incident, made on accepting.
    incident_id: Mapped[int | None] = mapped_column(ForeignKey("incidents.id"), index=True)
    # That incident was merged into a call of this department's, which the asker does not steer.
    is_merged: Mapped[bool] = mapped_column(default=False)
    # The `crossing.Brief` last followed. It is emptied when the aid is over.
    brief: Mapped[Json] = mapped_column(default=dict)
    # Those made before alerts had a table. Its alert counts the rest.
    rings: Mapped[int] = mapped_column(default=0)
