"""Plain requests to Twilio, for all that is not a send: lists of messages, and templates."""

import base64
from typing import Any, Self

import aiohttp

from acude.bot.network import client_session, why_unreachable
from acude.bot.twilio.errors import describe
from acude.settings import Settings
from acude.storage.schema import Json

_API, _CONTENT_API = "https://api.twilio.com", "https://content.twilio.com"


class TwilioError(Exception):
    """Its text is the reason. The status is 0 if Twilio itself did not answer."""

    def __init__(self, reason: str, status: int = 0) -> None:
        super().__init__(reason)
        self.status = status


class TwilioApi:
    def __init__(self, settings: Settings) -> None:
        self.root = root = settings.twilio_api_url
        self.messages_url = (
            f"{root}/2010-04-01/Accounts/{settings.twilio_account_sid}/Messages.json"
        )
        # Whatever stands in for one of Twilio's hosts stands in for both.
        self.content_url = f"{_CONTENT_API if root == _API else root}/v1"
        token = settings.twilio_auth_token.get_secret_value() if settings.twilio_auth_token else ""
        login = base64.b64encode(f"{settings.twilio_account_sid}:{token}".encode()).decode()
        self._session = client_session(
            root,
            headers={"Authorization": f"Basic {login}"},
            timeout=aiohttp.ClientTimeout(total=settings.send_timeout_seconds),
        )

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_raised: object) -> None:
        await self._session.close()

    async def request(self, method: str, url: str, **options: Any) -> Json:
        try:
            async with self._session.request(
                method, url, allow_redirects=False, **options
            ) as response:
                status, body = response.status, await response.json(content_type=None)
        except ValueError:
            body = None
        except (aiohttp.ClientError, TimeoutError) as error:
            raise TwilioError(why_unreachable(error)) from None
        if not isinstance(body, dict):
            raise TwilioError("something other than Twilio answered")
        if status >= 300:
            said = str(body.get("message") or f"HTTP {status}")
            raise TwilioError(describe(body.get("code"), said[:200]), status)
        return body

    async def check_account(self) -> None:
        """The least request that needs the account's credentials."""
        await self.request("GET", self.messages_url, params={"PageSize": 1})
