"""The simulators running, and the settings that lead a service to them."""

from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic_settings import BaseSettings, PydanticBaseSettingsSource

from acude.bot.twilio.webhooks import MESSAGE_PATH
from acude.clock import Clock
from acude.demo.simulators.alarms import NtfySimulator, PushoverSimulator
from acude.demo.simulators.modem import ModemSimulator
from acude.demo.simulators.provider import Provider
from acude.demo.simulators.telegram import TelegramSimulator
from acude.demo.simulators.twilio import CALLOUT_TEMPLATE, TwilioSimulator
from acude.settings import Settings


class IsolatedSettings(Settings):
    """Deaf to the environment and to .env files, which may name a real bot or database."""

    # Nothing here is worth keeping, and its clock may jump by days.
    housekeeping: bool = False
    ntfy_url: str | None = None

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return (init_settings,)


@dataclass(frozen=True)
class Simulators:
    telegram: TelegramSimulator
    twilio: TwilioSimulator
    ntfy: NtfySimulator
    pushover: PushoverSimulator
    modem: ModemSimulator

    @property
    def online(self) -> tuple[Provider, ...]:
        """Those that are reached through the internet."""
        return self.telegram, self.twilio, self.ntfy, self.pushover

    @property
    def has_internet(self) -> bool:
        return not self.telegram.is_cut_off

    def set_internet(self, *, works: bool) -> None:
        bots = (self.telegram, *self.telegram.other_bots.values())
        for provider in (*self.online, *bots):
            provider.is_cut_off = not works
        for bot in bots:
            bot.end_poll()

    def modem_settings(self) -> dict[str, Any]:
        return {"modem_port": self.modem.url, "modem_number": self.modem.number}

    def alarm_settings(self) -> dict[str, Any]:
        return {"ntfy_url": self.ntfy.url, "pushover_token": self.pushover.token}

    def settings_for(
        self, data_dir: Path, public_url: str, *, twilio: bool = True
    ) -> dict[str, Any]:
        """Also points Twilio's incoming messages at that address."""
        self.twilio.incoming_url = public_url + MESSAGE_PATH
        always = {
            "data_dir": data_dir,
            "public_url": public_url,
            "telegram_token": self.telegram.token,
            "telegram_api_url": self.telegram.url,
            "twilio_api_url": self.twilio.url,
            "ntfy_url": "off",
            "pushover_api_url": self.pushover.url,
        }
        account = {
            "twilio_account_sid": self.twilio.account_sid,
            "twilio_auth_token": self.twilio.auth_token,
            "twilio_whatsapp_from": f"whatsapp:{self.twilio.number}",
            "twilio_sms_from": self.twilio.number,
            "twilio_callout_template": CALLOUT_TEMPLATE,
        }
        return always | account if twilio else always


@asynccontextmanager
async def running_simulators(clock: Clock) -> AsyncIterator[Simulators]:
    simulators = Simulators(
        TelegramSimulator(clock),
        TwilioSimulator(clock),
        NtfySimulator(clock),
        PushoverSimulator(clock),
        ModemSimulator(clock),
    )
    async with AsyncExitStack() as stack:
        for simulator in simulators.online:
            stack.push_async_callback(simulator.stop)
            await simulator.start()
        await simulators.modem.start()
        stack.push_async_callback(simulators.modem.stop)
        yield simulators
