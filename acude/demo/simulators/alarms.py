"""ntfy's public server and Pushover, with their limits, and the alarms that they set off."""

import re
import secrets
from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from aiohttp import web

from acude.clock import Clock
from acude.demo.simulators.provider import Allowance, Fields, Provider, RejectionError


@dataclass
class Alarm:
    at: datetime
    # A topic, or a user's key.
    to: str
    title: str
    text: str
    sound: str = ""
    tags: tuple[str, ...] = ()
    # None for one that only its owner can stop.
    until: datetime | None = None
    is_stopped: bool = False

    def rings(self, now: datetime) -> bool:
        return not self.is_stopped and (self.until is None or now < self.until)


class AlarmService(Provider):
    def __init__(self, clock: Clock) -> None:
        super().__init__(clock)
        self.alarms: list[Alarm] = []

    def sent_to(self, address: str) -> list[Alarm]:
        return [alarm for alarm in self.alarms if alarm.to == address]

    def ringing(self, address: str) -> list[Alarm]:
        return [alarm for alarm in self.sent_to(address) if alarm.rings(self.clock.now())]


class NtfySimulator(AlarmService):
    def __init__(self, clock: Clock) -> None:
        super().__init__(clock)
        self.token: str | None = None
        self.daily_messages = 250
        self._allowance = Allowance(burst=60, per_second=1 / 5)
        self._used = Counter[date]()
        self._refused: list[datetime] = []

    def routes(self) -> list[web.RouteDef]:
        return [web.post("/", self._receive)]

    def error_body(self, rejection: RejectionError) -> Fields:
        code = rejection.extra.get("code", rejection.status * 100 + 1)
        return {"code": code, "http": rejection.status, "error": rejection.description}

    async def _receive(self, request: web.Request) -> web.Response:
        fields = await request.json()

        async def perform() -> tuple[int, Fields]:
            if self.token and request.headers.get("Authorization") != f"Bearer {self.token}":
                raise RejectionError(401, "unauthorized")
            return 200, self._publish(fields)

        return await self.answer(
            request, method="publish", fields=fields, recipient=fields.get("topic"), perform=perform
        )

    def _publish(self, fields: Fields) -> Fields:
        now, topic = self.clock.now(), str(fields.get("topic"))
        if not re.fullmatch(r"[\w-]{1,64}", topic, re.ASCII):
            raise self.violation(400, "invalid topic")
        if fields.get("priority", 3) not in range(1, 6):
            raise self.violation(400, "invalid priority")
        if len(fields.get("message", "").encode()) > 4096:
            raise self.violation(413, "message too large")
        if fields.keys() & {"actions", "click"}:
            self.violations.append("a button or a link leaves the alarm ringing")
        if self._used[now.date()] >= self.daily_messages:
            raise self._too_many(42908, "limit reached: daily message quota reached")
        if self._allowance.shortfall(now):
            raise self._too_many(42901, "limit reached: too many requests")
        self._allowance.spend()
        self._used[now.date()] += 1
        # Any lower priority stays silent on a muted phone.
        is_silent = fields.get("priority") != 5
        title, text = fields.get("title", ""), fields.get("message", "")
        self.alarms.append(Alarm(now, topic, title, text, is_stopped=is_silent))
        self.changed()
        return {"id": secrets.token_hex(6), "time": int(now.timestamp()), "event": "message"}

    def _too_many(self, code: int, description: str) -> RejectionError:
        """Requests that were already on their way are forgiven."""
        now = self.clock.now()
        self._refused = [at for at in self._refused if now - at < timedelta(seconds=5)] + [now]
        if len(self._refused) > 10:
            self.violations.append("banned for ignoring 429")
        return RejectionError(429, description, code=code)


class PushoverSimulator(AlarmService):
    token = "azGDORePK8gMaC0QOYAMyEEuzJnyUi"

    def __init__(self, clock: Clock) -> None:
        super().__init__(clock)
        self.users: set[str] = set()
        self.messages_left = 10_000
        self._open_requests = 0
        self._refused: set[tuple[str, ...]] = set()

    def add_user(self) -> str:
        self.users.add(key := "u" + secrets.token_hex(15)[1:])
        return key

    def routes(self) -> list[web.RouteDef]:
        return [
            web.post("/1/messages.json", self._receive),
            web.post("/1/receipts/cancel_by_tag/{tag}.json", self._receive),
        ]

    def error_body(self, rejection: RejectionError) -> Fields:
        return {"status": 0, "errors": [rejection.description], **rejection.extra}

    async def _receive(self, request: web.Request) -> web.Response:
        fields, tag = dict(await request.post()), request.match_info.get("tag")

        async def perform() -> tuple[int, Fields]:
            if fields.get("token") != self.token:
                raise RejectionError(400, "application token is invalid", token="invalid")
            reply = self._cancel(tag) if tag else self._send(fields)
            self.changed()
            return 200, {"status": 1, "request": secrets.token_hex(8), **reply}

        self._open_requests += 1
        if self._open_requests > 2:
            self.violations.append("more than two connections")
        try:
            return await self.answer(
                request,
                method="cancel" if tag else "send",
                fields=fields,
                recipient=fields.get("user"),
                perform=perform,
            )
        finally:
            self._open_requests -= 1

    def _send(self, fields: Fields) -> Fields:
        user, title, text = (fields.get(name, "") for name in ("user", "title", "message"))
        if user not in self.users:
            if (request := tuple(map(str, fields.values()))) in self._refused:
                self.violations.append("a refused request was repeated")
            self._refused.add(request)
            raise RejectionError(400, "user identifier is not a valid user key", user="invalid")
        if not 0 < len(text) <= 1024 or len(title) > 250:
            raise self.violation(400, "message is blank or too long")
        is_emergency, lasts = fields.get("priority") == "2", int(fields.get("expire", 0))
        if is_emergency and (int(fields.get("retry", 0)) < 30 or not 0 < lasts <= 10_800):
            raise self.violation(400, "retry or expire is out of range")
        if self.messages_left <= 0:
            raise RejectionError(429, "application has exceeded its monthly limit")
        self.messages_left -= 1
        now, tags = self.clock.now(), tuple(fields.get("tags", "").split(","))
        until = now + timedelta(seconds=lasts * is_emergency)
        self.alarms.append(Alarm(now, user, title, text, fields.get("sound", ""), tags, until))
        return {"receipt": secrets.token_hex(15)} if is_emergency else {}

    def _cancel(self, tag: str) -> Fields:
        tagged = [alarm for alarm in self.alarms if tag in alarm.tags]
        for alarm in tagged:
            alarm.is_stopped = True
        return {"canceled": len(tagged)}
