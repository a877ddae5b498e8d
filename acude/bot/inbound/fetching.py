"""Downloading a file that someone sent, from its provider's own host and no other."""

import base64
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial

import aiohttp
from yarl import URL

from acude.bot.network import client_session
from acude.errors import InvalidError
from acude.i18n import _
from acude.settings import Settings
from acude.storage.bots import BotKey
from acude.storage.outbox import Channel
from acude.storage.uploads import MAX_BYTES, check_size

DOWNLOAD_SECONDS = 120
_REDIRECTS = 3


class UnavailableError(Exception):
    """It may work later."""


async def fetch_file(
    settings: Settings, channel: Channel, reference: str, bot: BotKey | None
) -> bytes:
    """Raises a refusal if trying again would not help."""
    timeout = aiohttp.ClientTimeout(total=DOWNLOAD_SECONDS, sock_connect=10, sock_read=20)
    token = bot.token if bot else ""
    locate = partial(_from_telegram, token) if channel is Channel.TELEGRAM else _from_twilio
    api = settings.telegram_api_url if channel is Channel.TELEGRAM else settings.twilio_api_url
    try:
        async with (
            client_session(api, timeout=timeout) as session,
            locate(session, settings, reference) as response,
        ):
            return await _within_limit(response)
    except (aiohttp.ClientError, TimeoutError, ValueError) as error:
        # Only its kind: its text may quote the address, which holds the bot's token.
        raise UnavailableError(type(error).__name__) from None


async def _within_limit(response: aiohttp.ClientResponse) -> bytes:
    if response.status != 200:
        raise UnavailableError(f"HTTP {response.status}")
    check_size(response.content_length or 0)
    content = bytearray()
    async for chunk in response.content.iter_chunked(2**16):
        content += chunk
        check_size(len(content))
    return bytes(content)


@asynccontextmanager
async def _from_telegram(
    token: str, session: aiohttp.ClientSession, settings: Settings, file_id: str
) -> AsyncIterator[aiohttp.ClientResponse]:
    api = settings.telegram_api_url
    async with session.post(
        f"{api}/bot{token}/getFile", data={"file_id": file_id}, allow_redirects=False
    ) as response:
        answer = await response.json()
    if "too big" in answer.get("description", ""):
        check_size(MAX_BYTES + 1)
    if not (path := answer.get("result", {}).get("file_path")):
        raise UnavailableError(f"HTTP {response.status}")
    async with session.get(f"{api}/file/bot{token}/{path}", allow_redirects=False) as response:
        yield response


@asynccontextmanager
async def _from_twilio(
    session: aiohttp.ClientSession, settings: Settings, address: str
) -> AsyncIterator[aiohttp.ClientResponse]:
    url = URL(address)
    token = settings.twilio_auth_token.get_secret_value() if settings.twilio_auth_token else ""
    credentials = base64.b64encode(f"{settings.twilio_account_sid}:{token}".encode()).decode()
    for _hop in range(_REDIRECTS + 1):
        is_api = _origin(url) == _origin(URL(settings.twilio_api_url))
        if not is_api and not is_twilio_storage(url):
            break
        headers = {"Authorization": f"Basic {credentials}"} if is_api else {}
        async with session.get(url, headers=headers, allow_redirects=False) as response:
            if "Location" not in response.headers or not 300 <= response.status < 400:
                yield response
                return
            url = url.join(URL(response.headers["Location"]))
    raise InvalidError(_("It is not stored at WhatsApp's provider."))


def _origin(url: URL) -> tuple[str, str | None, int | None]:
    return url.scheme, url.host, url.port


def is_twilio_storage(url: URL) -> bool:
    """Where Twilio's API redirects to."""
    host = url.host or ""
    in_bucket = host == "s3-external-1.amazonaws.com" and url.path.startswith(
        "/media.twiliocdn.com/"
    )
    return (url.scheme, url.port) == ("https", 443) and (
        host.endswith(".twiliocdn.com") or in_bucket
    )
