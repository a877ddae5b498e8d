"""aiohttp behind python-telegram-bot: ten times less work a send than its default."""

import contextlib
import json
import os
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from typing import Any, cast

import aiohttp
from telegram import Bot
from telegram.error import InvalidToken, NetworkError, TelegramError, TimedOut
from telegram.request import BaseRequest, RequestData
from yarl import URL

from acude.bot.network import NOT_CONNECTED, client_session, why_unreachable
from acude.clock import SteadyClock
from acude.errors import ConflictError, InvalidError
from acude.i18n import _
from acude.settings import Settings

# The library's opt-in to waits as timedelta; without it, reading one warns.
os.environ.setdefault("PTB_TIMEDELTA", "true")

CONNECT_SECONDS = 5
_TELL_THE_TIME = ("/getUpdates", "/getWebhookInfo", "/getMe")
_as_json = json.JSONEncoder(separators=(",", ":")).encode


class AiohttpRequest(BaseRequest):
    """Makes the Bot API's requests.

    It raises `TimedOut` only when the request may have arrived, and `NetworkError` for any
    reply that is not Telegram's own, so that a proxy's 403 is never read as a blocked chat.
    """

    def __init__(self, *, timeout: float, clock: SteadyClock | None = None) -> None:
        """The clock, if given, is told the time of Telegram's replies."""
        self._clock = clock
        self._timeout = timeout
        self._session: aiohttp.ClientSession | None = None

    @property
    def read_timeout(self) -> float:
        return self._timeout

    async def initialize(self) -> None:
        """The session opens at the first request."""

    async def shutdown(self) -> None:
        if self._session:
            await self._session.close()

    async def do_request(
        self,
        url: str,
        method: str,
        request_data: RequestData | None = None,
        read_timeout: Any = None,
        write_timeout: Any = None,
        connect_timeout: Any = None,
        pool_timeout: Any = None,
    ) -> tuple[int, bytes]:
        self._session = self._session or client_session(url)
        seconds = read_timeout if isinstance(read_timeout, int | float) else self._timeout
        timeout = aiohttp.ClientTimeout(total=seconds, connect=min(CONNECT_SECONDS, seconds / 2))
        form = _form(request_data) if request_data else None
        try:
            async with self._session.request(
                method, url, data=form, timeout=timeout, allow_redirects=False
            ) as response:
                status, body = response.status, await response.read()
        except NOT_CONNECTED as error:
            raise NetworkError(why_unreachable(error)) from None
        except (aiohttp.ClientError, TimeoutError) as error:
            raise TimedOut(why_unreachable(error)) from None
        if method == "POST" and not is_from_telegram(status, body):
            raise NetworkError(f"something other than Telegram answered (HTTP {status})")
        if self._clock and url.endswith(_TELL_THE_TIME):
            with contextlib.suppress(ValueError, TypeError):
                self._clock.compare(parsedate_to_datetime(response.headers.get("Date", "")))
        return status, body


def is_from_telegram(status: int, body: bytes) -> bool:
    """Whether a reply has the Bot API's form, and is not a proxy's or a captive portal's."""
    if status == 200 and body.startswith(b'{"ok":true') and body.endswith(b"}"):
        return True
    try:
        reply = json.loads(body.decode(errors="replace"))
    except ValueError:
        return False
    if not isinstance(reply, dict):
        return False
    if status == 200:
        return reply.get("ok") is True and "result" in reply
    return reply.get("ok") is False and "error_code" in reply


def _form(request: RequestData) -> aiohttp.FormData | aiohttp.BytesPayload:
    if not request.contains_files:
        # yarl encodes in C; the standard library's encoder is a tenth of a page's whole cost.
        encoded = URL.build(query=request.json_parameters).raw_query_string.encode()
        return aiohttp.BytesPayload(encoded, content_type="application/x-www-form-urlencoded")
    form = aiohttp.FormData(request.json_parameters, quote_fields=False)
    for field, (name, content, media_type) in request.multipart_data.items():
        form.add_field(field, content, filename=name, content_type=media_type)
    return form


@dataclass(frozen=True)
class _Fields:
    """As much of a `RequestData` as `do_request` reads."""

    json_parameters: dict[str, str]
    contains_files = False


async def call(bot: Bot, method: str, *, seconds: float | None = None, **fields: Any) -> Any:
    """Plain JSON in and out, with the library's errors. Its objects cost more than the request."""
    given = {name: value for name, value in fields.items() if value is not None}
    form = _Fields({n: v if isinstance(v, str) else _as_json(v) for n, v in given.items()})
    url = f"{bot.base_url}/{method}"
    return await bot.request.post(url, cast(RequestData, form), read_timeout=seconds)


def make_bot(settings: Settings, token: str, request: AiohttpRequest) -> Bot:
    return Bot(
        token,
        base_url=f"{settings.telegram_api_url}/bot",
        base_file_url=f"{settings.telegram_api_url}/file/bot",
        request=request,
        get_updates_request=request,
    )


async def checked_username(settings: Settings, token: str) -> str:
    request = AiohttpRequest(timeout=5)
    try:
        return (await make_bot(settings, token, request).get_me()).username or ""
    except InvalidToken:
        raise InvalidError(
            _("Telegram does not accept the token. Copy it again from @BotFather.")
        ) from None
    except TelegramError as failure:
        problem = _("Telegram could not be reached to ask for the bot's name.")
        raise ConflictError(f"{problem} {failure.message}") from None
    finally:
        await request.shutdown()
