"""Twilio's Messages and Calls, with its limits, errors and signed webhooks."""

import asyncio
import base64
import itertools
import re
from collections.abc import Callable, Coroutine
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from email.utils import format_datetime
from typing import Any

import aiohttp
from aiohttp import web
from yarl import URL

from acude.clock import Clock
from acude.demo.simulators import twilio_rules as rules
from acude.demo.simulators.files import ChatFile, form_for
from acude.demo.simulators.provider import Allowance, Fields, Provider, RejectionError
from acude.demo.simulators.twilio_content import ContentApi

CALLOUT_TEMPLATE = "HX" + "c0" * 16
NOTICE_TEMPLATE = "HX" + "a1" * 16
# An account that has these two from before, with wording of its own.
TEMPLATES = {
    CALLOUT_TEMPLATE: rules.Template(
        "Llamado de bomberos: {{1}}\nLugar: {{2}}\n{{3}}\nDetalles: {{4}}\n¿Puedes acudir?",
        (("Voy", "{{5}}"), ("No voy", "{{6}}")),
        {
            "1": "ALTA - 10-0-1",
            "2": "Calle de Ejemplo 123",
            "3": "Preséntate en tu cuartel",
            "4": "-",
            "5": "0",
            "6": "0",
        },
    ),
    NOTICE_TEMPLATE: rules.Template(
        "Novedad de la central de bomberos: {{1}}\nResponde aquí si necesitas más datos.",
        (),
        {"1": "Ejemplo de novedad"},
    ),
}
NEW_PEOPLE_A_DAY = 250
OPT_OUT_WORDS = {"STOP", "STOPALL", "UNSUBSCRIBE", "CANCEL", "END", "QUIT"}


@dataclass(eq=False)
class Item:
    """A message or a call, in either direction."""

    sid: str
    channel: str
    at: datetime
    text: str
    from_us: bool = True
    buttons: list[tuple[str, str]] = field(default_factory=list)
    status_url: str | None = None
    keys_url: str | None = None
    file: ChatFile | None = None
    is_list: bool = False

    @property
    def is_page(self) -> bool:
        return len(self.buttons) == 2 and all(":answer:" in data for _words, data in self.buttons)


@dataclass(eq=False)
class Handset:
    twilio: "TwilioSimulator"
    number: str
    # Where its WhatsApp messages come from, which may be spelled otherwise.
    whatsapp: str | None
    items: list[Item] = field(default_factory=list)
    # An error code for each channel on which nothing arrives.
    undeliverable: dict[str, int] = field(default_factory=dict)
    opted_out: bool = False
    wrote_at: datetime | None = None

    def received(self, channel: str) -> list[Item]:
        return [item for item in self.items if item.channel == channel and item.from_us]

    async def write(
        self, channel: str, text: str, *, file: ChatFile | None = None, **extra: str
    ) -> int:
        """Returns the status with which our webhook answered."""
        twilio = self.twilio
        self.items.append(
            Item(twilio.new_sid("SM"), channel, twilio.clock.now(), text, from_us=False, file=file)
        )
        twilio.changed()
        if channel == "whatsapp":
            self.wrote_at = twilio.clock.now()
            ends = {"From": f"whatsapp:{self.whatsapp}", "To": f"whatsapp:{twilio.number}"}
        else:
            self.opted_out |= text.strip().upper() in OPT_OUT_WORDS
            ends = {"From": self.number, "To": twilio.number, "FromCity": ""}
        form = {"MessageSid": self.items[-1].sid, "Body": text, "NumMedia": "0", **ends, **extra}
        twilio.enter(self.items[-1], ends, "received")
        if not twilio.incoming_url:
            return 200
        return (await twilio.call_webhook(twilio.incoming_url, form))[0]

    async def share_location(self, lat: float, lon: float) -> int:
        return await self.write("whatsapp", "", Latitude=str(lat), Longitude=str(lon))

    async def send_file(
        self, content: bytes, media_type: str = "image/jpeg", *, name: str = "", caption: str = ""
    ) -> int:
        twilio = self.twilio
        file = ChatFile(twilio.new_sid("ME"), form_for(media_type), name, media_type, content)
        twilio.files[file.id] = file
        path = f"/2010-04-01/Accounts/{twilio.account_sid}/Messages/MM0/Media/{file.id}"
        media = {"NumMedia": "1", "MediaUrl0": twilio.url + path, "MediaContentType0": media_type}
        return await self.write("whatsapp", caption, file=file, **media)

    async def tap(self, item: Item, words: str) -> int:
        payload = dict(item.buttons)[words]
        names = ("ListTitle", "ListId") if item.is_list else ("ButtonText", "ButtonPayload")
        tapped = dict(zip(names, (words, payload), strict=True))
        return await self.write(
            "whatsapp", words, file=None, OriginalRepliedMessageSid=item.sid, **tapped
        )

    async def press_key(self, call: Item, digit: str) -> str:
        """Returns what is said next."""
        form = {
            "CallSid": call.sid,
            "To": self.number,
            "CallStatus": "in-progress",
            "Digits": digit,
        }
        _status, twiml = await self.twilio.call_webhook(call.keys_url or "", form)
        return rules.read_twiml(twiml)[0]


class TwilioSimulator(Provider):
    account_sid = "AC" + "5e" * 16
    auth_token = "simulated-auth-token"
    number = "+15005550006"

    def __init__(self, clock: Clock) -> None:
        super().__init__(clock)
        self.incoming_url = ""
        # Stands in for a proxy: the public address that is signed, and where it really leads.
        self.proxy: tuple[str, str] = ("", "")
        self.reports_by_itself = True
        self.handsets: list[Handset] = []
        self.files: dict[str, ChatFile] = {}
        self.content = ContentApi(self, TEMPLATES)
        # Every message, as Twilio lists it.
        self.ledger: list[tuple[Item, Fields]] = []
        self.on_item: list[Callable[[Handset, Item], None]] = []
        self.tasks: set[asyncio.Task[Any]] = set()
        self._ids = itertools.count(1)
        self._reached: dict[Handset, datetime] = {}
        self._allowances = {
            "whatsapp": Allowance(burst=80, per_second=80),
            "voice": Allowance(burst=1, per_second=1),
        }
        self._session: aiohttp.ClientSession | None = None

    def add_handset(self, number: str, *, on_whatsapp: bool = True) -> Handset:
        address = re.sub(r"^\+52(\d{10})$", r"+521\1", re.sub(r"^\+54(\d{10})$", r"+549\1", number))
        self.handsets.append(Handset(self, number, address if on_whatsapp else None))
        return self.handsets[-1]

    def new_sid(self, prefix: str) -> str:
        return f"{prefix}{next(self._ids):032x}"

    def routes(self) -> list[web.RouteDef]:
        account = "/2010-04-01/Accounts/{sid}"
        return [
            web.post(account + "/{resource:Messages|Calls}.json", self._handle),
            web.get(account + "/Messages/{message}/Media/{file}", self._locate_media),
            web.get(account + "/Messages.json", self._list_messages),
            web.get(account + "/Messages/{message}/Media.json", self._list_media),
            *self.content.routes(),
            web.get("/cdn/{file}", self._download),
        ]

    def error_body(self, rejection: RejectionError) -> Fields:
        return {
            "code": rejection.extra.get("code"),
            "message": rejection.description,
            "status": rejection.status,
        }

    async def stop(self) -> None:
        for task in list(self.tasks):
            task.cancel()
        await asyncio.gather(*self.tasks, return_exceptions=True)
        if self._session:
            await self._session.close()
        await super().stop()

    async def call_webhook(self, url: str, form: Fields) -> tuple[int, str]:
        url, _hash, policy = url.partition("#")
        form = {"AccountSid": self.account_sid, **form}
        headers = {"X-Twilio-Signature": rules.signature(self.auth_token, url, form)}
        target = self._behind_proxy(url)
        self._session = self._session or aiohttp.ClientSession()
        status, text = 502, ""
        for _attempt in range(4 if "5xx" in policy else 1):
            try:
                async with self._session.post(target, data=form, headers=headers) as response:
                    status, text = response.status, await response.text()
            except aiohttp.ClientError:
                status = 502
            if status < 500:
                break
        return status, text

    def _behind_proxy(self, url: str) -> URL:
        target = URL(url.replace(*self.proxy, 1), encoded=True)
        if target.host != "127.0.0.1":
            raise ValueError(f"the simulator calls only loopback, not {target.host}")
        return target

    async def _fetch_media(self, url: str) -> ChatFile:
        self._session = self._session or aiohttp.ClientSession()
        async with self._session.get(self._behind_proxy(url)) as response:
            content, media_type = await response.read(), response.content_type
        form = form_for(media_type)
        if response.status != 200 or len(content) > (5 if form == "photo" else 16) * 2**20:
            raise self.violation(400, "Media failed to download, or is too large", code=63019)
        file = ChatFile(self.new_sid("ME"), form, response.url.name, media_type, content)
        self.files[file.id] = file
        return file

    def _is_authorised(self, request: web.Request) -> bool:
        credentials = base64.b64encode(f"{self.account_sid}:{self.auth_token}".encode()).decode()
        return request.headers.get("Authorization") == f"Basic {credentials}"

    def refusal_of(self, request: web.Request) -> web.Response | None:
        if self.is_cut_off:
            return web.Response(status=503, text="<html>No internet</html>")
        if not self._is_authorised(request):
            return web.json_response({"code": 20003, "message": "Authenticate"}, status=401)
        return None

    def enter(self, item: Item, ends: Fields, status: str, error: int | None = None) -> None:
        path = f"/2010-04-01/Accounts/{self.account_sid}/Messages/{item.sid}"
        listed = {
            "sid": item.sid,
            "from": ends["From"],
            "to": ends["To"],
            "body": item.text,
            "direction": "outbound-api" if item.from_us else "inbound",
            "status": status,
            "error_code": error,
            "date_sent": format_datetime(item.at),
            "num_media": str(int(bool(item.file))),
            "subresource_uris": {"media": f"{path}/Media.json"},
        }
        self.ledger.append((item, listed))

    async def _list_messages(self, request: web.Request) -> web.Response:
        size, page = int(request.query["PageSize"]), int(request.query.get("Page", 0))
        left = [listed for _item, listed in reversed(self.ledger)][page * size :]
        more = str(request.rel_url.update_query(Page=page + 1)) if left[size:] else None
        listing = {"messages": left[:size], "next_page_uri": more}
        return self.refusal_of(request) or web.json_response(listing)

    async def _list_media(self, request: web.Request) -> web.Response:
        folder = request.path.removesuffix(".json")
        files = [
            {"uri": f"{folder}/{item.file.id}.json", "content_type": item.file.media_type}
            for item, _listed in self.ledger
            if item.file and item.sid == request.match_info["message"]
        ]
        return self.refusal_of(request) or web.json_response({"media_list": files})

    async def _locate_media(self, request: web.Request) -> web.Response:
        if not self._is_authorised(request):
            return web.Response(status=401)
        return web.Response(status=307, headers={"Location": f"/cdn/{request.match_info['file']}"})

    async def _download(self, request: web.Request) -> web.Response:
        file = self.files.get(request.match_info["file"])
        return web.Response(body=file.content) if file else web.Response(status=404)

    async def report(self, item: Item, status: str, code: int | None = None) -> None:
        kind = "Call" if item.channel == "voice" else "Message"
        form = {f"{kind}Sid": item.sid, f"{kind}Status": status, "ErrorCode": str(code or "")}
        if item.status_url:
            await self.call_webhook(item.status_url, form)

    async def _handle(self, request: web.Request) -> web.Response:
        resource, fields = request.match_info["resource"], dict(await request.post())

        async def perform() -> tuple[int, Fields]:
            if not self._is_authorised(request):
                raise RejectionError(401, "Authenticate", code=20003)
            url = fields.get("MediaUrl")
            file = await self._fetch_media(str(url)) if url else None
            try:
                return 201, self._accept(resource, fields, file)
            except ValueError as broken:
                raise self.violation(400, broken.args[1], code=broken.args[0]) from None

        return await self.answer(
            request, method=resource, fields=fields, recipient=fields.get("To"), perform=perform
        )

    def _accept(self, resource: str, fields: Fields, file: ChatFile | None) -> Fields:
        to, now = fields.get("To", ""), self.clock.now()
        channel = (
            "voice" if resource == "Calls" else "whatsapp" if to.startswith("whatsapp:") else "sms"
        )
        number = to.removeprefix("whatsapp:")
        if not re.fullmatch(r"\+\d{8,15}", number) and not any(
            h.whatsapp == number for h in self.handsets
        ):
            raise RejectionError(400, "Invalid 'To' Phone Number", code=21211)
        if fields.get("From") != to.removesuffix(number) + self.number:
            raise ValueError(21910, "Invalid From and To pair")
        item = self._item(channel, fields, file)
        if allowance := self._allowances.get(channel):
            if allowance.shortfall(now):
                raise self.violation(429, "Too Many Requests", code=20429)
            allowance.spend()
        handset = self._handset_at(number, channel)
        if handset and handset.opted_out and channel == "sms":
            raise RejectionError(400, "Attempt to send to unsubscribed recipient", code=21610)
        held = self.content.held.get(fields.get("ContentSid", ""))
        is_approved = bool(held and held.status == "approved")
        error = self._delivery_error(handset, channel, is_template=is_approved)
        if channel != "voice":
            self.enter(item, fields, "undelivered" if error else "delivered", error)
        if handset and not error:
            handset.items.append(item)
            self.changed()
            for listener in self.on_item:
                listener(handset, item)
        if error or (self.reports_by_itself and channel != "voice"):
            self.in_background(self._report_outcome(item, error))
        return {
            "sid": item.sid,
            "account_sid": self.account_sid,
            "to": to,
            "from": fields["From"],
            "status": "queued",
            "date_created": format_datetime(now),
            **({"num_segments": str(rules.segments(item.text))} if channel == "sms" else {}),
        }

    def in_background(self, work: Coroutine[Any, Any, object]) -> None:
        task = asyncio.create_task(work)
        self.tasks.add(task)
        task.add_done_callback(self.tasks.discard)

    def _item(self, channel: str, fields: Fields, file: ChatFile | None) -> Item:
        item = Item(
            self.new_sid("CA" if channel == "voice" else "SM"), channel, self.clock.now(), ""
        )
        item.status_url = fields.get("StatusCallback")
        if channel == "voice":
            item.text, item.keys_url = rules.read_twiml(fields.get("Twiml", ""))
        elif "ContentSid" in fields:
            held = self.content.held.get(fields["ContentSid"])
            if "Body" in fields or held is None:
                raise ValueError(21655, "The ContentSid is invalid, or comes with a Body")
            item.is_list = held.template.is_list
            item.text, item.buttons = held.template.fill(fields.get("ContentVariables", "{}"))
        elif file and len(fields.get("Body", "")) <= 1600:
            # WhatsApp drops the text that comes with anything but a picture.
            item.file, item.text = file, fields.get("Body", "") if file.form == "photo" else ""
        elif not 0 < len(fields.get("Body", "")) <= 1600:
            raise ValueError(21617, "The body is empty, or over 1600 characters")
        else:
            item.text = fields["Body"]
        return item

    def _handset_at(self, number: str, channel: str) -> Handset | None:
        for handset in self.handsets:
            if channel != "whatsapp" and number.startswith("+54"):
                # An Argentine mobile is called with its 9, and texted without.
                nine = "9" if channel == "voice" else ""
                if number == f"+54{nine}{handset.number[-10:]}":
                    return handset
                continue
            # WhatsApp forgives a Mexican number its 1, but not an Argentine one its 9.
            forgiven = channel != "whatsapp" or (handset.whatsapp and not number.startswith("+54"))
            if number == handset.whatsapp or (forgiven and number == handset.number):
                return handset
        return None

    def _delivery_error(
        self, handset: Handset | None, channel: str, *, is_template: bool
    ) -> int | None:
        if handset is None:
            return 63024 if channel == "whatsapp" else 30005
        day_ago = self.clock.now() - timedelta(hours=24)
        if channel == "whatsapp" and not (handset.wrote_at and handset.wrote_at > day_ago):
            if not is_template:
                self.violations.append("free text outside WhatsApp's 24-hour window")
                return 63016
            self._reached = {other: at for other, at in self._reached.items() if at > day_ago}
            if handset not in self._reached and len(self._reached) >= NEW_PEOPLE_A_DAY:
                return 63018
            self._reached.setdefault(handset, self.clock.now())
        return handset.undeliverable.get(channel)

    async def _report_outcome(self, item: Item, error: int | None) -> None:
        if error:
            await self.report(item, "failed" if item.channel == "voice" else "undelivered", error)
        else:
            # The wrong way round on purpose: the real ones come in any order.
            await self.report(item, "delivered")
            await self.report(item, "sent")
