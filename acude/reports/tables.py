from datetime import datetime

from sqlalchemy import ForeignKey, Index, false
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.outbox import Channel
from acude.storage.schema import Json, Owned


class PastIncident(Owned):
    """From a department's earlier log. What it names is text, so none of it can be dispatched."""

    __tablename__ = "past_incidents"
    __table_args__ = (Index(None, "department_id", "received_at"),)

    number: Mapped[str]
    code: Mapped[str]
    # The name of the call type, if the code was one of the department's.
    type: Mapped[str]
    station: Mapped[str]
    address: Mapped[str]
    district: Mapped[str]
    details: Mapped[str]
    lat: Mapped[float | None]
    lon: Mapped[float | None]
    # Each has "unit", "station", and whichever of the four times below it had, in ISO form.
    responses: Mapped[list[Json]]

    received_at: Mapped[datetime]
    # Whether the log gave only its day, so that nothing can be measured from it.
    is_untimed: Mapped[bool] = mapped_column(default=False, server_default=false())
    # The first unit's, and the last one's return.
    dispatched_at: Mapped[datetime | None]
    en_route_at: Mapped[datetime | None]
    on_scene_at: Mapped[datetime | None]
    available_at: Mapped[datetime | None]


class ReportOrder(Owned):
    """A document to be made and sent to chats. It is deleted as its notices are queued."""

    __tablename__ = "report_orders"

    report: Mapped[str]
    format: Mapped[str]
    # A report's period and text; a final sheet's incident.
    arguments: Mapped[Json]
    # Who asked for it. With nobody, it goes only if it has something to say.
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    channel: Mapped[Channel]
    # Each has "address", and "member" unless it is a group.
    readers: Mapped[list[Json]]


class Webhook(Owned):
    __tablename__ = "webhooks"

    url: Mapped[str]
    # Kept as it is, since each delivery is signed with it.
    secret: Mapped[str]
    # Names of events, or of their families; empty for all.
    events: Mapped[list[str]]
    # The last log entry that was queued for it.
    cursor: Mapped[int]
    created_at: Mapped[datetime]
