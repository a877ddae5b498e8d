"""How each channel is doing, and its settings."""

import os
from dataclasses import dataclass

from dotenv import dotenv_values, set_key
from pydantic import SecretStr, ValidationError
from starlette.responses import Response

from acude.bot.telegram.http import checked_username
from acude.dispatch.core.own_bots import parse_token, set_own_bot
from acude.errors import InvalidError, NotAllowedError
from acude.i18n import N_, _
from acude.people.actors import record
from acude.people.budget import spent_today
from acude.people.departments import all_departments
from acude.people.roles import Permission
from acude.settings import Settings
from acude.storage.bots import bot_username
from acude.web.panel.health import channel_health
from acude.web.panel.menu import Menu, Section
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit

# The providers' own addresses are left out: whoever set one would be sent the tokens.
_LABELS = {
    "telegram_token": N_("Telegram bot token, from @BotFather"),
    "public_url": N_("Public address of this service"),
    "twilio_account_sid": N_("Twilio account SID"),
    "twilio_auth_token": N_("Twilio auth token"),
    "twilio_whatsapp_from": N_("WhatsApp number"),
    "twilio_callout_template": N_("WhatsApp template for pages"),
    "twilio_notice_template": N_("WhatsApp template for notices"),
    "twilio_sms_from": N_("SMS number"),
    "twilio_voice_from": N_("Number for voice calls"),
    "modem_number": N_("Number of the modem's SIM"),
    "pushover_token": N_("Pushover application token"),
}
_SECRET = ("telegram_token", "twilio_auth_token", "pushover_token")


@dataclass(frozen=True)
class Setting:
    name: str
    label: str
    # What the next start will use.
    value: str
    is_secret: bool
    # Set by the environment, or by a file that wins over ours.
    is_locked: bool
    is_waiting: bool


def _variable(name: str) -> str:
    return f"ACUDE_{name.upper()}"


def _settings(running: Settings) -> list[Setting]:
    ours = running.data_dir / ".env"
    saved = dotenv_values(ours, encoding="utf-8-sig")
    stronger = dict(os.environ)
    if ours.resolve().parent != ours.cwd():
        stronger = {
            k: v or "" for k, v in dotenv_values(".env", encoding="utf-8-sig").items()
        } | stronger
    found = []
    for name, label in _LABELS.items():
        held = getattr(running, name) or ""
        now = held.get_secret_value() if isinstance(held, SecretStr) else held
        is_locked = bool(stronger.get(_variable(name)))
        value = now if is_locked else saved.get(_variable(name), now) or ""
        found.append(Setting(name, label, value, name in _SECRET, is_locked, value != now))
    return found


async def is_alone(visit: Visit) -> bool:
    """Channels serve the whole installation, so no one of several departments may change them."""
    return len(await all_departments(visit.tx)) == 1


async def require_alone(visit: Visit) -> None:
    if not await is_alone(visit):
        raise NotAllowedError(
            _("Several departments share these channels. Ask whoever runs the service.")
        )


def store_settings(visit: Visit, values: dict[str, str]) -> None:
    """They take effect at the next start."""
    path = visit.tx.settings.data_dir / ".env"
    path.touch(mode=0o600)
    for name, value in values.items():
        set_key(path, _variable(name), value)
    record(visit.tx, visit.actor, "settings_changed", names=list(values))


@page("/channels", needs=Permission.ADMINISTER, menu=Menu(Section.SYSTEM, N_("Channels"), 30))
async def channels(visit: Visit) -> Response:
    alone = await is_alone(visit)
    return visit.render(
        "channels.html",
        channels=channel_health(visit, alarms_too=True),
        bot=await bot_username(visit.tx, visit.department.bot_id),
        spent=await spent_today(visit.tx, visit.department),
        settings=_settings(visit.tx.settings) if alone else [],
        offers_own_bot=not alone or visit.department.bot_id is not None,
    )


@action("/channels/bot", needs=Permission.ADMINISTER, again=channels, writes=False)
async def save_bot(visit: Visit) -> Response:
    token = parse_token(visit.text("token"))
    await visit.release()
    username = await checked_username(visit.database.settings, token)
    async with visit.writing() as writing:
        waiting = await set_own_bot(writing.tx, writing.actor, token=token, username=username)
    advice = _(
        "Members who must open it before it can page them: {count}. Add it to your groups too.",
        count=waiting,
    )
    return visit.redirect("/panel/channels", advice if waiting else _("Saved."))


@action("/channels", needs=Permission.ADMINISTER, again=channels)
async def save_channels(visit: Visit) -> Response:
    await require_alone(visit)
    before = _settings(visit.tx.settings)
    wanted = {s.name: s.value if s.is_locked else _typed(visit, s) for s in before}
    if not wanted["twilio_account_sid"]:
        wanted["twilio_auth_token"] = visit.text("twilio_auth_token")
    checked = _checked(wanted)
    changed = [s.name for s in before if not s.is_locked and checked[s.name] != s.value]
    if changed:
        store_settings(visit, {name: checked[name] for name in changed})
    return visit.redirect("/panel/channels", _("Saved."))


def _typed(visit: Visit, setting: Setting) -> str:
    """A secret is never sent to the browser, so an empty box leaves it as it is."""
    return visit.text(setting.name) or (setting.value if setting.is_secret else "")


def _checked(wanted: dict[str, str]) -> dict[str, str]:
    """Refuses whatever would keep the service from starting again."""
    for name, value in wanted.items():
        if len(value) > 300 or any(character in value for character in " $'\"\\"):
            raise InvalidError(
                _("{name}: copy it alone, with no spaces or quotes.", name=_(_LABELS[name]))
            )
    try:
        settings = Settings(**{name: value or None for name, value in wanted.items()})  # type: ignore[arg-type]
    except ValidationError as error:
        problem = error.errors()[0]
        names = [f"{_(_LABELS.get(str(name), str(name)))}: " for name in problem["loc"]]
        raise InvalidError("".join(names) + problem["msg"].removeprefix("Value error, ")) from None
    return wanted | {n: getattr(settings, n) or "" for n in wanted if n not in _SECRET}
