"""The doctor's questions to the outside. None asks for updates, which would disturb the poller."""

from dataclasses import dataclass
from email.utils import parsedate_to_datetime

import aiohttp

from acude.bot.network import client_session, why_unreachable
from acude.bot.telegram.hooks import is_our_hook
from acude.bot.twilio.api import TwilioApi, TwilioError
from acude.clock import Clock
from acude.i18n import _
from acude.operations.findings import Finding
from acude.settings import Settings
from acude.storage.bots import BotKey
from acude.storage.schema import Json

MAX_DRIFT_SECONDS = 60


@dataclass(frozen=True)
class _Reply:
    status: int
    body: Json
    date: str | None
    # Why there was no answer, if there was none.
    failure: str = ""


async def _get(url: str, settings: Settings) -> _Reply:
    timeout = aiohttp.ClientTimeout(total=settings.send_timeout_seconds)
    try:
        async with client_session(url, timeout=timeout) as session, session.get(url) as response:
            try:
                body = await response.json(content_type=None)
            except ValueError:
                body = None
            return _Reply(
                response.status,
                body if isinstance(body, dict) else {},
                response.headers.get("Date"),
            )
    except (aiohttp.ClientError, TimeoutError) as error:
        return _Reply(0, {}, None, why_unreachable(error))


async def check_telegram(
    settings: Settings, key: BotKey | None, clock: Clock | None = None
) -> list[Finding]:
    """Check a bot's token and webhook. The last finding is about this computer's clock."""
    clock = clock or Clock()
    if key is None:
        return [
            Finding(
                "warning" if settings.twilio_account_sid else "failure",
                "token",
                _("No bot token is set."),
                _("Get one from @BotFather and set ACUDE_TELEGRAM_TOKEN."),
            ),
            _clock(None, clock),
        ]
    base = f"{settings.telegram_api_url}/bot{key.token}"
    me = await _get(f"{base}/getMe", settings)
    time = _clock(me.date, clock)
    if me.body.get("error_code") in (401, 404):
        text = _("Telegram does not accept the token.")
        mend = _("Copy it again from @BotFather into ACUDE_TELEGRAM_TOKEN.")
        if key.id:
            mend = _("Copy it again from @BotFather, and run: acude bot set")
        return [Finding("failure", "token", text, mend), time]
    if not me.body.get("ok"):
        text = f"{_('Telegram does not answer.')} {me.failure}".strip()
        mend = _("Check the internet connection, this computer's date and ACUDE_TELEGRAM_API_URL.")
        if "certificate" in me.failure:
            mend = _(
                "Check this computer's date. If the network inspects HTTPS, put its "
                "certificate's file in SSL_CERT_FILE."
            )
        elif "proxy" in me.failure:
            mend = _("Check the address and the password in HTTPS_PROXY.")
        return [Finding("failure", "token", text, mend), time]
    token = Finding("ok", "token", f"@{me.body['result'].get('username')}")
    return [token, _webhook(await _get(f"{base}/getWebhookInfo", settings), settings, key), time]


def _webhook(reply: _Reply, settings: Settings, key: BotKey) -> Finding:
    if not isinstance(info := reply.body.get("result"), dict):
        text = _("Telegram did not say whether the bot has a webhook.")
        return Finding("warning", "webhook", text, _("Run this again in a minute."))
    is_ours = is_our_hook(settings, key, info.get("url") or "")
    if settings.telegram_webhooks and (is_ours or not info.get("url")):
        return _our_webhook(info)
    if info.get("url") and not is_ours:
        return Finding(
            "failure",
            "webhook",
            _("The bot has a webhook, so its messages go to another program."),
            _(
                "Stop that program and open "
                "https://api.telegram.org/botTOKEN/deleteWebhook with your token, or "
                "give Acude its own bot."
            ),
        )
    return Finding("ok", "webhook", _("No other program receives the bot's messages by webhook."))


def _our_webhook(info: Json) -> Finding:
    if not info.get("url"):
        text = _("The bot's webhook is not set yet.")
        return Finding(
            "failure", "webhook", text, _("Start acude serve. If it is running, read its log.")
        )
    if info.get("pending_update_count") and (cause := info.get("last_error_message")):
        return Finding(
            "failure",
            "webhook",
            _("Telegram cannot deliver to Acude: {cause}", cause=cause),
            _("Set ACUDE_PUBLIC_URL to an HTTPS address that leads to acude serve."),
        )
    return Finding("ok", "webhook", info["url"])


def _clock(theirs: str | None, clock: Clock) -> Finding:
    mend = _("Keep it set by the network: timedatectl set-ntp true")
    try:
        drift = abs(clock.now() - parsedate_to_datetime(theirs or "")).total_seconds()
    except (ValueError, TypeError):
        return Finding(
            "warning", "clock", _("The clock could not be compared with Telegram's."), mend
        )
    if drift > MAX_DRIFT_SECONDS:
        return Finding(
            "failure", "clock", _("The clock is {seconds} s off.", seconds=round(drift)), mend
        )
    return Finding("ok", "clock", _("The clock agrees with Telegram's."))


async def check_twilio(settings: Settings) -> list[Finding]:
    if not settings.twilio_account_sid:
        return [Finding("ok", "template", _("WhatsApp is not in use."))]
    return [await _account(settings), await _public_address(settings), _template(settings)]


async def _account(settings: Settings) -> Finding:
    try:
        async with TwilioApi(settings) as api:
            await api.check_account()
    except TwilioError as error:
        mend = _("In Twilio's console, check the balance, and copy the SID and the token again.")
        if error.status == 401:
            return Finding("failure", "twilio", str(error), mend)
        return Finding("warning", "twilio", str(error), _("Run this again in a minute."))
    return Finding("ok", "twilio", _("Twilio accepts the account."))


async def _public_address(settings: Settings) -> Finding:
    mend = _("Set ACUDE_PUBLIC_URL to an HTTPS address that leads to acude serve.")
    if not settings.public_url:
        text = _("Twilio is polled for answers, so there are no buttons, locations or key presses.")
        return Finding("warning", "polling", text, mend)
    reply = await _get(f"{settings.public_url}/healthz", settings)
    if "channels" not in reply.body:
        # Some routers cannot reach their own public address from inside.
        return Finding(
            "warning",
            "webhook",
            _("From here, Acude does not answer at {url}.", url=settings.public_url),
            mend,
        )
    return Finding("ok", "webhook", _("Acude answers at {url}.", url=settings.public_url))


def _template(settings: Settings) -> Finding:
    if not settings.twilio_whatsapp_from:
        return Finding("ok", "template", _("WhatsApp is not in use."))
    if not (settings.twilio_callout_template or "").startswith("HX"):
        return Finding(
            "failure",
            "template",
            _("WhatsApp cannot page without a template."),
            _("Run acude whatsapp templates, and set the id that it gives you."),
        )
    return Finding(
        "ok", "template", _("A template is set. Only a drill shows that it is approved.")
    )
