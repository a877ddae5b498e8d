"""Sending through Twilio's API."""

import asyncio
import json
from collections.abc import Awaitable, Callable
from datetime import datetime
from functools import partial
from typing import Any
from urllib.parse import quote

import aiohttp
from twilio.base.exceptions import TwilioRestException
from twilio.http.async_http_client import AsyncTwilioHttpClient
from twilio.rest import Client

from acude.bot.outbound.contents import Contents, Loader
from acude.bot.outbound.transport import Outcome, Request, Sent, Unavailable
from acude.bot.sms import sms_page, to_gsm
from acude.bot.twilio import forms, media
from acude.bot.twilio.errors import outcome_of
from acude.bot.twilio.webhooks import STATUS_PATH, VOICE_PATH, callback_url
from acude.handlers.callouts.notices import language_of
from acude.handlers.core.choices import lettered_buttons, with_letters
from acude.handlers.core.message import File, Message, PageParts
from acude.people.reach import AS_PAGE, whatsapp_window_is_open
from acude.people.tables import Member
from acude.storage.database import Database
from acude.storage.outbox import PAID_CHANNELS, Channel, Notice
from acude.storage.transaction import Transaction
from acude.text import one_line, shorten

BODY_LIMIT = 1600
SMS_LIMIT = 900
# Twilio would otherwise hold a page for ten hours.
VALID_SECONDS = 600
RING_SECONDS = 40


class TwilioTransport:
    channels = PAID_CHANNELS

    def __init__(self, database: Database) -> None:
        self._database = database
        self._settings = settings = database.settings
        self._contents = Contents()
        self._http = AsyncTwilioHttpClient()
        token = settings.twilio_auth_token and settings.twilio_auth_token.get_secret_value()
        client = Client(settings.twilio_account_sid, token, http_client=self._http)
        client.api.base_url = settings.twilio_api_url
        # The SDK imports these on first use, which must not be the first page.
        self._create_message = client.messages.create_async
        self._create_call = client.calls.create_async

    async def close(self) -> None:
        await self._http.close()

    async def prepare(self, tx: Transaction, notice: Notice, message: Message) -> Request:
        settings = self._settings
        fields: dict[str, Any] = {}
        if status_url := callback_url(settings, STATUS_PATH, notice.id):
            fields["status_callback"] = status_url
        if notice.channel is Channel.VOICE and message.page:
            fields |= await self._call(tx, notice, message.page)
            return partial(self._request, self._create_call, fields)
        if message.page is None:
            notice.choices = [b.data(notice.department_id) for b in lettered_buttons(message)]
        if notice.channel is Channel.WHATSAPP:
            fields |= await self._whatsapp(tx, notice, message)
        else:
            text = (
                await sms_page(tx, notice, message.page)
                if message.page
                else with_letters(message, SMS_LIMIT)
            )
            body = shorten(to_gsm(text), BODY_LIMIT)
            fields |= {"to": notice.address, "from_": settings.twilio_sms_from, "body": body}
        fields["validity_period"] = VALID_SECONDS
        is_free_text = notice.channel is Channel.WHATSAPP and "body" in fields
        if message.file and is_free_text and settings.public_url:
            load = await self._contents.loader(tx, message.file)
            return partial(self._send_file, message.file, load, fields, tx.now)
        return partial(self._request, self._create_message, fields)

    async def _send_file(
        self, file: File, load: Loader, fields: dict[str, Any], now: datetime
    ) -> Outcome:
        content = await load()
        if content is None or len(content) > media.LIMITS.get(file.media_type, 0):
            return await self._request(self._create_message, fields)
        loan = await media.lend(self._database, content, file.media_type, now=now)
        # WhatsApp shows a caption only under a picture.
        if file.media_type not in media.PICTURES and (body := fields.pop("body")):
            outcome = await self._request(self._create_message, fields | {"body": body})
            if not isinstance(outcome, Sent):
                return outcome
        address = f"{loan}/{quote(file.name, safe='')}"
        return await self._request(self._create_message, fields | {"media_url": [address]})

    async def _whatsapp(self, tx: Transaction, notice: Notice, message: Message) -> dict[str, Any]:
        settings = self._settings
        ends = {
            "to": f"whatsapp:{notice.address}",
            "from_": f"whatsapp:{settings.twilio_whatsapp_from}",
        }
        member = await tx.load(Member, notice.member_id) if notice.member_id else None
        is_closed = (
            not whatsapp_window_is_open(tx, member) if member else "writes_first" in notice.payload
        )
        if message.page:
            template = settings.twilio_callout_template
            variables = forms.template_variables(message.page, notice.department_id)
        elif is_closed and settings.twilio_notice_template:
            template = settings.twilio_notice_template
            text = " - ".join(filter(None, message.lines))
            variables = {"1": shorten(one_line(text), forms.TEMPLATE_ROOM)}
        elif is_closed and AS_PAGE in notice.payload:
            template = settings.twilio_callout_template
            variables = forms.news_as_page(message, notice.department_id)
        else:
            return ends | {"body": shorten(with_letters(message, BODY_LIMIT), BODY_LIMIT)}
        return ends | {
            "content_sid": template,
            "content_variables": json.dumps(variables, ensure_ascii=False),
        }

    async def _call(self, tx: Transaction, notice: Notice, page: PageParts) -> dict[str, Any]:
        settings = self._settings
        notice.choices = [b.data(notice.department_id) for b in (page.accept, page.decline)]
        twiml = forms.voice_page(
            page,
            language=await language_of(tx, notice),
            answer_url=callback_url(settings, VOICE_PATH, notice.id),
        )
        return {
            "to": notice.address,
            "from_": settings.twilio_voice_from or settings.twilio_sms_from,
            "twiml": twiml,
            "timeout": RING_SECONDS,
        }

    async def _request(
        self, create: Callable[..., Awaitable[Any]], fields: dict[str, Any]
    ) -> Outcome:
        try:
            # The SDK ignores its own timeout setting.
            async with asyncio.timeout(self._settings.send_timeout_seconds):
                return Sent((await create(**fields)).sid)
        except TwilioRestException as refusal:
            return outcome_of(refusal.status, refusal.code)
        except json.JSONDecodeError:
            return Unavailable("something other than Twilio answered")
        except aiohttp.ClientConnectorError as error:
            return Unavailable(f"cannot connect ({type(error).__name__})")
        except (aiohttp.ClientError, TimeoutError) as error:
            return Unavailable(f"no reply ({type(error).__name__})", may_have_arrived=True)
