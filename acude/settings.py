"""Settings of the installation. What differs between departments is in the database."""

import re
from pathlib import Path
from typing import Literal, Self

from platformdirs import user_data_path
from pydantic import Field, SecretStr, ValidationError, field_validator, model_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from acude.errors import InvalidError
from acude.i18n import Language, _


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="ACUDE_",
        env_ignore_empty=True,
        env_file_encoding="utf-8-sig",
        extra="ignore",
        str_strip_whitespace=True,
    )

    data_dir: Path = Field(default_factory=lambda: user_data_path("acude", appauthor=False))
    database_url: SecretStr | None = None
    public_url: str | None = None
    language: Language = "es"

    telegram_token: SecretStr | None = None
    telegram_api_url: str = "https://api.telegram.org"
    # Telegram posts to the public address, instead of being polled.
    telegram_webhooks: bool = False

    twilio_account_sid: str | None = None
    twilio_auth_token: SecretStr | None = None
    twilio_whatsapp_from: str | None = None
    twilio_sms_from: str | None = None
    twilio_voice_from: str | None = None
    twilio_callout_template: str | None = None
    twilio_notice_template: str | None = None
    twilio_api_url: str = "https://api.twilio.com"

    # Nothing is posted to it until a member sets up an alarm. "off" offers none.
    ntfy_url: str | None = "https://ntfy.sh"
    ntfy_token: SecretStr | None = None
    # The public server's allowance. 0 for a server that has none.
    ntfy_daily_messages: int = Field(default=250, ge=0)
    pushover_token: SecretStr | None = None
    pushover_api_url: str = "https://api.pushover.net"

    # A serial port, or any pyserial URL.
    modem_port: str | None = None
    # The SIM's own number, for the contact card.
    modem_number: str | None = None

    # A Nominatim server, asked when the map does not know an address. Unset, none is.
    geocoder_url: str | None = None
    # The longest that a call dispatched by the API waits for the map.
    locate_wait_seconds: float = Field(default=0.1, ge=0, le=10)
    # Tiles for the panel's maps, such as https://host/{z}/{x}/{y}.png. Unset, the map is drawn.
    map_tiles_url: str | None = None

    # Where dispatches are posted, separated by spaces. It needs the `apprise` extra.
    apprise_urls: SecretStr | None = None

    private_webhooks: bool = False

    # The watchdog, the nightly backup and retention.
    housekeeping: bool = True
    backup_dir: Path | None = None
    backups_kept: int = Field(default=7, ge=0)
    monitor_url: SecretStr | None = None
    metrics_token: SecretStr | None = None
    log_format: Literal["text", "json"] = "text"
    # 0 keeps them for ever.
    keep_positions_days: int = Field(default=90, ge=0, le=36_500)
    keep_callers_days: int = Field(default=730, ge=0, le=36_500)
    keep_queue_days: int = Field(default=90, ge=0, le=36_500)
    keep_occupants_days: int = Field(default=30, ge=0, le=36_500)

    callout_timeout_seconds: float = Field(default=180, gt=0, le=86_400)
    send_timeout_seconds: float = Field(default=10, gt=0, le=120)
    sends_in_flight: int = Field(default=10, ge=2, le=500)

    @field_validator("data_dir")
    @classmethod
    def _home_expanded(cls, path: Path) -> Path:
        return path.expanduser()

    @field_validator(
        "public_url",
        "telegram_api_url",
        "twilio_api_url",
        "geocoder_url",
        "map_tiles_url",
        "pushover_api_url",
    )
    @classmethod
    def _web_address(cls, url: str | None) -> str | None:
        if url and not re.match(r"https?://[^/\s]+", url):
            raise ValueError(_("must start with http:// or https://"))
        return url and url.rstrip("/")

    @field_validator("ntfy_url")
    @classmethod
    def _web_address_or_off(cls, url: str | None) -> str | None:
        return None if url and url.lower() == "off" else cls._web_address(url)

    @field_validator("monitor_url")
    @classmethod
    def _secret_web_address(cls, url: SecretStr | None) -> SecretStr | None:
        cls._web_address(url.get_secret_value() if url else None)
        return url

    @field_validator("telegram_token")
    @classmethod
    def _token_fits_in_a_url(cls, token: SecretStr | None) -> SecretStr | None:
        if token and not re.fullmatch(r"[\w:-]+", token.get_secret_value().strip(), re.ASCII):
            raise ValueError(_("copy the token alone, as @BotFather gave it"))
        return token and SecretStr(token.get_secret_value().strip())

    @field_validator("twilio_whatsapp_from")
    @classmethod
    def _bare_number(cls, sender: str | None) -> str | None:
        return sender and sender.removeprefix("whatsapp:")

    @model_validator(mode="after")
    def _twilio_is_whole(self) -> Self:
        given = (self.twilio_account_sid, self.twilio_auth_token)
        senders = (self.twilio_whatsapp_from, self.twilio_sms_from, self.twilio_voice_from)
        if any(given + senders) and not all(given):
            raise ValueError(
                _("Twilio needs both ACUDE_TWILIO_ACCOUNT_SID and ACUDE_TWILIO_AUTH_TOKEN")
            )
        return self

    @model_validator(mode="after")
    def _webhooks_have_an_address(self) -> Self:
        if self.telegram_webhooks and not self.public_url:
            raise ValueError(_("ACUDE_TELEGRAM_WEBHOOKS needs ACUDE_PUBLIC_URL"))
        return self

    @property
    def secrets(self) -> list[str]:
        """Values that must never reach a log."""
        whole = (self.telegram_token, self.twilio_auth_token, self.metrics_token, self.monitor_url)
        alarms = (self.ntfy_token, self.pushover_token)
        found = [secret.get_secret_value() for secret in (*whole, *alarms) if secret]
        if self.apprise_urls:
            found += self.apprise_urls.get_secret_value().split()
        if self.database_url:
            found += re.findall(r"://[^:/@]*:(.+)@", self.database_url.get_secret_value())
        return found


def load_settings() -> Settings:
    """The environment wins over `./.env`, which wins over the data folder's `.env`."""
    try:
        data_dir = _DataFolder(_env_file=".env").data_dir.expanduser()
        return Settings(_env_file=(data_dir / ".env", ".env"))
    except UnicodeDecodeError:
        raise InvalidError(_("Save the .env file as UTF-8.")) from None
    except ValidationError as error:
        # Pydantic's own text quotes the value, which may be a secret.
        problems = [
            "".join(f"ACUDE_{name}: ".upper() for name in problem["loc"])
            + problem["msg"].removeprefix("Value error, ")
            for problem in error.errors()
        ]
        raise InvalidError("\n".join(problems)) from None


class _DataFolder(BaseSettings):
    """Read first and alone: the other settings may be complete only with that folder's file."""

    model_config = Settings.model_config

    data_dir: Path = Field(default_factory=lambda: user_data_path("acude", appauthor=False))
