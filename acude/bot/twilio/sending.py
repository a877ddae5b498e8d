"""Sending through Twilio's API."""

import asyncio
import json
from datetime import datetime
from functools import partial
from typing import Any
from urllib.parse import quote

import aiohttp
from twilio.base.exceptions import TwilioRestException
from twilio.http.async_http_client import AsyncTwilioHttpClient
from twilio.rest import Client

from acude.bot.network import NOT_CONNECTED, client_session, why_unreachable
from acude.bot.outbound.contents import Contents, Loader
from acude.bot.outbound.transport import Failed, Outcome, Request, Sent, Unavailable
from acude.bot.sms import sms_page, to_gsm
from acude.bot.twilio import forms, media, whatsapp
from acude.bot.twilio.account import Account
from acude.bot.twilio.errors import ACCOUNT_FAULTS, outcome_of
from acude.bot.twilio.forms import BODY_LIMIT
from acude.bot.twilio.interactive import Interactive, as_interactive, as_plain_text
from acude.bot.twilio.webhooks import STATUS_PATH, VOICE_PATH, callback_url
from acude.handlers.callouts.notices import language_of
from acude.handlers.core.choices import lettered
from acude.handlers.core.message import File, Message, PageParts
from acude.i18n import current_language
from acude.people.phones import dialled_spelling, sms_spelling
from acude.storage.database import Database
from acude.storage.outbox import PAID_CHANNELS, Channel, Notice
from acude.storage.transaction import Transaction
from acude.text import shorten

SMS_LIMIT = 900
# Twilio would otherwise hold a page for ten hours.
VALID_SECONDS = 600
RING_SECONDS = 40


class TwilioTransport:
    channels = PAID_CHANNELS

    def __init__(self, database: Database, account: Account) -> None:
        self._account = account
        self._database = database
        self._settings = settings = database.settings
        self._contents = Contents()
        self._http = AsyncTwilioHttpClient(pool_connections=False)
        self._http.session = client_session(settings.twilio_api_url)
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
            return partial(self._request, notice.channel, fields)
        fields["validity_period"] = VALID_SECONDS
        if notice.channel is Channel.WHATSAPP:
            return await self._whatsapp(tx, notice, message, fields)
        text = (
            await sms_page(tx, notice, message.page)
            if message.page
            else await lettered(tx, notice, message, SMS_LIMIT)
        )
        fields |= {
            "to": sms_spelling(notice.address),
            "from_": settings.twilio_sms_from,
            "body": shorten(to_gsm(text), BODY_LIMIT),
        }
        return partial(self._request, notice.channel, fields)

    async def _send_file(
        self, file: File, load: Loader, fields: dict[str, Any], now: datetime
    ) -> Outcome:
        content = await load()
        if content is None or len(content) > media.LIMITS.get(file.media_type, 0):
            return await self._request(Channel.WHATSAPP, fields)
        loan = await media.lend(self._database, content, file.media_type, now=now)
        # WhatsApp shows a caption only under a picture.
        if file.media_type not in media.PICTURES and (body := fields.pop("body")):
            outcome = await self._request(Channel.WHATSAPP, fields | {"body": body})
            if not isinstance(outcome, Sent):
                return outcome
        address = f"{loan}/{quote(file.name, safe='')}"
        return await self._request(Channel.WHATSAPP, fields | {"media_url": [address]})

    async def _whatsapp(
        self, tx: Transaction, notice: Notice, message: Message, fields: dict[str, Any]
    ) -> Request:
        settings = self._settings
        fields |= {
            "to": f"whatsapp:{notice.address}",
            "from_": f"whatsapp:{settings.twilio_whatsapp_from}",
        }
        if template := await whatsapp.in_template(tx, notice, message):
            return partial(self._request, notice.channel, fields | template)
        # Only a webhook says which button was tapped.
        has_buttons = settings.public_url and self._account.has_content
        if has_buttons and (form := as_interactive(notice, message)):
            text = shorten(as_plain_text(message, BODY_LIMIT), BODY_LIMIT)
            return partial(self._send_interactive, form, current_language(), fields, text)
        fields |= await whatsapp.as_free_text(tx, notice, message)
        if message.file and settings.public_url:
            load = await self._contents.loader(tx, message.file)
            return partial(self._send_file, message.file, load, fields, tx.now)
        return partial(self._request, notice.channel, fields)

    async def _send_interactive(
        self, form: Interactive, language: str, fields: dict[str, Any], text: str
    ) -> Outcome:
        """If the buttons cannot go, the words still do."""
        if sid := await self._account.content_for(form, language):
            content = whatsapp.content_fields(sid, form.variables)
            outcome = await self._request(Channel.WHATSAPP, fields | content)
            if not isinstance(outcome, Failed):
                return outcome
        return await self._request(Channel.WHATSAPP, fields | {"body": text})

    async def _call(self, tx: Transaction, notice: Notice, page: PageParts) -> dict[str, Any]:
        settings = self._settings
        notice.choices = [b.data(notice.department_id) for b in (page.accept, page.decline)]
        twiml = forms.voice_page(
            page,
            language=await language_of(tx, notice),
            answer_url=callback_url(settings, VOICE_PATH, notice.id),
        )
        return {
            "to": dialled_spelling(notice.address),
            "from_": settings.twilio_voice_from or settings.twilio_sms_from,
            "twiml": twiml,
            "timeout": RING_SECONDS,
        }

    async def _request(self, channel: Channel, fields: dict[str, Any]) -> Outcome:
        if reason := self._account.fresh_refusal:
            return Failed(reason)
        create = self._create_call if channel is Channel.VOICE else self._create_message
        try:
            # The SDK ignores its own timeout setting.
            async with asyncio.timeout(self._settings.send_timeout_seconds):
                sent = Sent((await create(**fields)).sid)
        except TwilioRestException as refusal:
            outcome = outcome_of(refusal.status, refusal.code)
            if isinstance(outcome, Failed) and refusal.status == 401:
                self._account.refused(outcome.reason)
            elif isinstance(outcome, Failed) and refusal.code in ACCOUNT_FAULTS:
                self._account.failed_on(channel, outcome.reason)
            return outcome
        except json.JSONDecodeError:
            return Unavailable("something other than Twilio answered")
        except (aiohttp.ClientError, TimeoutError) as error:
            return Unavailable(
                why_unreachable(error), may_have_arrived=not isinstance(error, NOT_CONNECTED)
            )
        self._account.worked_on(channel)
        return sent
