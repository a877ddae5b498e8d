from datetime import date, datetime
from typing import cast
from zoneinfo import ZoneInfo

from sqlalchemy import ForeignKey, UniqueConstraint, false
from sqlalchemy.orm import Mapped, mapped_column

from acude.people.options import Options
from acude.people.roles import DESK_ROLES, Role
from acude.storage.bots import BotRecord
from acude.storage.schema import Base, Json, Owned


class Department(Base):
    __tablename__ = "departments"

    name: Mapped[str] = mapped_column(unique=True)
    country: Mapped[str]
    timezone: Mapped[str]
    stored_options: Mapped[Json] = mapped_column("options")
    # Where a role differs from its default, as {role: {permission: allowed}}.
    grants: Mapped[Json] = mapped_column(default=dict, server_default="{}")
    created_at: Mapped[datetime]
    # Its own Telegram bot. With none, it uses the one in the settings.
    bot_id: Mapped[int | None] = mapped_column(ForeignKey(BotRecord.id), index=True)

    @property
    def options(self) -> Options:
        """Read for every message, so checked once. The stored ones are replaced, never changed."""
        stored, options = self.__dict__.get("_checked", (None, None))
        if options is None or stored is not self.stored_options:
            options = Options.model_validate(self.stored_options)
            self.__dict__["_checked"] = self.stored_options, options
        return cast(Options, options)

    def local(self, moment: datetime) -> datetime:
        return moment.astimezone(ZoneInfo(self.timezone))


class Station(Owned):
    __tablename__ = "stations"
    __table_args__ = (UniqueConstraint("department_id", "name"),)

    name: Mapped[str]
    address: Mapped[str] = mapped_column(default="")
    lat: Mapped[float | None]
    lon: Mapped[float | None]
    telegram_group: Mapped[int | None]
    # If that group is a forum, where in it the calls go.
    telegram_topic: Mapped[int | None]


class Member(Owned):
    __tablename__ = "members"
    __table_args__ = (
        UniqueConstraint("department_id", "ref"),
        UniqueConstraint("telegram_id", "department_id"),
    )

    # The department's own identifier: a national id or a badge number.
    ref: Mapped[str | None]
    first_name: Mapped[str]
    last_name: Mapped[str]
    station_id: Mapped[int | None] = mapped_column(ForeignKey("stations.id"))
    roles: Mapped[list[str]] = mapped_column(default=lambda: [Role.FIREFIGHTER.value])
    active: Mapped[bool] = mapped_column(default=True)

    phone: Mapped[str | None]
    phone_key: Mapped[str | None] = mapped_column(index=True)
    # The address their WhatsApp messages really come from, and when the last one did.
    whatsapp_address: Mapped[str | None] = mapped_column(index=True)
    whatsapp_seen_at: Mapped[datetime | None]
    telegram_id: Mapped[int | None]
    telegram_blocked: Mapped[bool] = mapped_column(default=False)

    # Their alarms, the least severity that sounds them, and between which local hours.
    ntfy_topic: Mapped[str | None]
    pushover_key: Mapped[str | None]
    wants_ring: Mapped[bool] = mapped_column(default=False, server_default=false())
    wake_severity: Mapped[str] = mapped_column(default="low", server_default="low")
    wake_from: Mapped[int] = mapped_column(default=0, server_default="0")
    wake_until: Mapped[int] = mapped_column(default=0, server_default="0")

    email: Mapped[str | None]
    birth_date: Mapped[date | None]
    address: Mapped[str | None]
    reader_pin: Mapped[str | None]

    # Their current or next duty turn and pause, which `scheduling/` keeps up to date.
    duty_from: Mapped[datetime | None]
    duty_until: Mapped[datetime | None]
    paused_from: Mapped[datetime | None]
    paused_until: Mapped[datetime | None]

    @property
    def name(self) -> str:
        return f"{self.first_name} {self.last_name}".strip()

    def has_role(self, *roles: Role) -> bool:
        return not set(roles).isdisjoint(self.roles)

    @property
    def is_crew(self) -> bool:
        """Whether they ride to calls, as all do but cadets and those who only staff the desk."""
        return not self.roles or not {*DESK_ROLES, Role.CADET}.issuperset(self.roles)

    @property
    def is_only_cadet(self) -> bool:
        return Role.CADET in self.roles and not self.is_crew

    def is_duty_officer(self, now: datetime) -> bool:
        return bool(self.duty_from and self.duty_until and self.duty_from <= now < self.duty_until)

    def roles_at(self, now: datetime) -> list[str]:
        return [*self.roles, Role.OPERATOR] if self.is_duty_officer(now) else self.roles

    def may_be_paged(self, now: datetime) -> bool:
        """Every path to a page asks this."""
        since, until = self.paused_from, self.paused_until
        return self.active and not (since and until and since <= now < until)


class Qualification(Owned):
    __tablename__ = "qualifications"
    __table_args__ = (UniqueConstraint("member_id", "name"),)

    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"))
    name: Mapped[str]
    # The last day on which it holds, if there is one.
    expires_on: Mapped[date | None]
    # Of its coming expiry, and then that it has expired.
    warned: Mapped[bool] = mapped_column(default=False)
    warned_expired: Mapped[bool] = mapped_column(default=False, server_default=false())

    def holds_on(self, day: date) -> bool:
        return self.expires_on is None or day <= self.expires_on


class Posting(Owned):
    """A notice on the department's board."""

    __tablename__ = "postings"

    # What one that a job keeps up is about, such as "service:7"; empty for one put up by hand.
    key: Mapped[str | None]
    text: Mapped[str]
    posted_at: Mapped[datetime]
    removed_at: Mapped[datetime | None]


class Invitation(Owned):
    __tablename__ = "invitations"

    secret_hash: Mapped[str] = mapped_column(unique=True)
    # With no member, whoever opens it becomes a chief.
    member_id: Mapped[int | None] = mapped_column(ForeignKey("members.id"))
    expires_at: Mapped[datetime]
    used_at: Mapped[datetime | None]


class ApiToken(Owned):
    __tablename__ = "api_tokens"

    name: Mapped[str]
    secret_hash: Mapped[str] = mapped_column(unique=True)
    permissions: Mapped[list[str]]
    # With none, its permissions alone say what it may do.
    scopes: Mapped[list[str]] = mapped_column(default=list, server_default="[]")
    created_at: Mapped[datetime]
    revoked_at: Mapped[datetime | None]


class Account(Owned):
    """How a member signs in to the panel."""

    __tablename__ = "accounts"

    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"), unique=True)
    # Unique among all departments, since they share one sign-in page.
    username: Mapped[str] = mapped_column(unique=True)
    password_hash: Mapped[str | None]
    # The one-time link in force, if any.
    link_hash: Mapped[str | None] = mapped_column(unique=True)
    link_expires_at: Mapped[datetime | None]


class PanelSession(Owned):
    __tablename__ = "panel_sessions"

    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"), index=True)
    secret_hash: Mapped[str] = mapped_column(unique=True)
    browser: Mapped[str]
    created_at: Mapped[datetime]
    seen_at: Mapped[datetime]


class Screen(Owned):
    """A television that may show the station screen, and nothing else."""

    __tablename__ = "screens"

    name: Mapped[str]
    # With no station, it shows the whole department.
    station_id: Mapped[int | None] = mapped_column(ForeignKey("stations.id"))
    secret_hash: Mapped[str | None] = mapped_column(unique=True)


class NationalLink(Base):
    """Opens the totals of all departments. It is the installation's, and no department's."""

    __tablename__ = "national_links"

    name: Mapped[str] = mapped_column(unique=True)
    secret_hash: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[datetime]


class LinkRequest(Owned):
    """Another Telegram account's claim to a linked member's number, until it is answered."""

    __tablename__ = "link_requests"

    member_id: Mapped[int] = mapped_column(ForeignKey("members.id"), index=True)
    telegram_id: Mapped[int]
    expires_at: Mapped[datetime]
