from datetime import datetime
from enum import StrEnum

from sqlalchemy import JSON, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from acude.dispatch.radio.protocol import OrderState, Sound
from acude.storage.schema import Json, Owned


class Occasion(StrEnum):
    NEW_INCIDENT = "new_incident"
    ATTENTION = "attention"
    STATION = "station"
    CALL_TYPE = "call_type"


class Tone(Owned):
    __tablename__ = "tones"
    __table_args__ = (UniqueConstraint("department_id", "name"),)

    name: Mapped[str]
    # Either a spec, or a WAV and its SHA-256.
    spec: Mapped[str] = mapped_column(default="")
    recording: Mapped[bytes | None] = mapped_column(deferred=True)
    digest: Mapped[str] = mapped_column(default="")
    volume: Mapped[int]
    archived: Mapped[bool] = mapped_column(default=False)

    @property
    def sound(self) -> Sound:
        return Sound(name=self.name, spec=self.spec, recording=self.digest, volume=self.volume)


class ToneSequence(Owned):
    __tablename__ = "tone_sequences"
    __table_args__ = (UniqueConstraint("department_id", "occasion", "subject_id"),)

    occasion: Mapped[Occasion]
    # The station or the call type; 0 on the other occasions.
    subject_id: Mapped[int]
    tone_ids: Mapped[list[int]] = mapped_column(JSON)


class Bridge(Owned):
    __tablename__ = "bridges"
    __table_args__ = (UniqueConstraint("department_id", "name"),)

    name: Mapped[str]
    # With a station, it acts only when that station is sent.
    station_id: Mapped[int | None] = mapped_column(ForeignKey("stations.id"))
    announces: Mapped[bool] = mapped_column(default=False)
    # None once revoked.
    secret_hash: Mapped[str | None] = mapped_column(unique=True)

    seen_at: Mapped[datetime | None]
    is_online: Mapped[bool] = mapped_column(default=False)
    # As it last reported.
    has_audio: Mapped[bool] = mapped_column(default=True)
    relays: Mapped[list[str]] = mapped_column(default=list)
    problems: Mapped[list[str]] = mapped_column(default=list)

    @property
    def is_revoked(self) -> bool:
        return self.secret_hash is None


class RelayRule(Owned):
    __tablename__ = "relay_rules"

    bridge_id: Mapped[int] = mapped_column(ForeignKey("bridges.id"), index=True)
    relay: Mapped[str]
    severities: Mapped[list[str]]
    pattern: Mapped[str]
    quiet_hours: Mapped[str] = mapped_column(default="")
    # If set, it waits this long and acts only if too few have accepted.
    after_seconds: Mapped[int | None]
    # What is too few; the call type's minimum crew unless set.
    fewer_than: Mapped[int | None]


class RadioOrder(Owned):
    """One thing for one bridge to do, once."""

    __tablename__ = "radio_orders"
    __table_args__ = (Index(None, "bridge_id", "expires_at"),)

    # Random, so that a restored database cannot reuse one that a bridge remembers.
    key: Mapped[str] = mapped_column(unique=True)
    bridge_id: Mapped[int] = mapped_column(ForeignKey("bridges.id"))
    incident_id: Mapped[int | None] = mapped_column(ForeignKey("incidents.id"), index=True)
    asked_by_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    programme: Mapped[Json]
    rule_ids: Mapped[list[int]] = mapped_column(JSON, default=list)

    state: Mapped[OrderState] = mapped_column(default=OrderState.WAITING)
    remark: Mapped[str] = mapped_column(default="")
    # Someone asked for silence.
    stopped: Mapped[bool] = mapped_column(default=False)
    # The operator has been told that it did not happen.
    warned: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[datetime]
    expires_at: Mapped[datetime]
