"""What a simulated web service has: a loopback server, rate limits, and faults on request."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import format_datetime
from typing import Any

from aiohttp import web

from acude.clock import Clock

Fields = dict[str, Any]


class RejectionError(Exception):
    def __init__(self, status: int, description: str, **extra: Any) -> None:
        self.status, self.description, self.extra = status, description, extra


@dataclass(frozen=True)
class ProxyPage:
    """What a proxy or a captive portal answers in the provider's place."""

    status: int
    body: str = "<html><body><h1>Access denied</h1></body></html>"


Effect = str | RejectionError | ProxyPage


@dataclass
class Fault:
    """Applies to the next `times` requests that match."""

    # "gateway" is a 502 in HTML; "lost_reply" acts and then hangs up; "dropped" hangs up
    # without acting; "hang" never answers.
    effect: Effect
    method: str | None = None
    recipient: object = None
    times: float = 1


@dataclass(frozen=True)
class Call:
    at: datetime
    method: str
    fields: Fields
    status: int
    reply: Fields


class Allowance:
    """A token bucket."""

    def __init__(self, *, burst: float, per_second: float) -> None:
        self._burst, self._rate = burst, per_second
        self._tokens = burst
        self._at: datetime | None = None

    def shortfall(self, now: datetime) -> float:
        """Seconds until there is a token."""
        elapsed = max((now - (self._at or now)).total_seconds(), 0)
        self._tokens, self._at = min(self._burst, self._tokens + elapsed * self._rate), now
        return max((1 - 0.01 - self._tokens) / self._rate, 0)

    def spend(self) -> None:
        self._tokens -= 1


class Provider:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.url = ""
        # Seconds that a request takes to arrive and be answered, half each way.
        self.latency = 0.0
        # The router answers in its place, as when the line is down.
        self.is_cut_off = False
        self.faults: list[Fault] = []
        self.calls: list[Call] = []
        # Requests that broke a rule, as opposed to those refused because of a person or a fault.
        self.violations: list[str] = []
        self.on_change: list[Callable[[], None]] = []
        self._stopping = asyncio.Event()
        self._runner: web.AppRunner | None = None

    def routes(self) -> list[web.RouteDef]:
        raise NotImplementedError

    def error_body(self, rejection: RejectionError) -> Fields:
        raise NotImplementedError

    async def start(self) -> None:
        app = web.Application(client_max_size=50 * 1024 * 1024)
        app.add_routes(self.routes())
        self._runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)
        await self._runner.setup()
        await web.TCPSite(self._runner, "127.0.0.1", 0).start()
        self.url = f"http://127.0.0.1:{self._runner.addresses[0][1]}"

    async def stop(self) -> None:
        self._stopping.set()
        if self._runner:
            await self._runner.cleanup()

    def changed(self) -> None:
        for listener in self.on_change:
            listener()

    def violation(self, status: int, description: str, **extra: Any) -> RejectionError:
        self.violations.append(description)
        return RejectionError(status, description, **extra)

    async def answer(
        self,
        request: web.Request,
        *,
        method: str,
        fields: Fields,
        recipient: object,
        perform: Callable[[], Awaitable[tuple[int, Fields]]],
    ) -> web.Response:
        if self.latency:
            await asyncio.sleep(self.latency / 2)
        effect = ProxyPage(503) if self.is_cut_off else self._fault_for(method, recipient)
        if effect == "gateway":
            effect = ProxyPage(502, "<html><body><h1>502 Bad Gateway</h1></body></html>")
        if isinstance(effect, ProxyPage):
            return web.Response(status=effect.status, text=effect.body, content_type="text/html")
        if effect == "dropped":
            if request.transport:
                request.transport.close()
            return web.Response(status=504)
        if effect == "hang":
            await self._stopping.wait()
            return web.Response(status=504)
        try:
            if isinstance(effect, RejectionError):
                raise effect
            status, body = await perform()
        except RejectionError as rejection:
            status, body = rejection.status, self.error_body(rejection)
        self.calls.append(Call(self.clock.now(), method, fields, status, body))
        if self.latency:
            await asyncio.sleep(self.latency / 2)
        if effect == "lost_reply" and request.transport:
            request.transport.close()
        date = format_datetime(self.clock.now().astimezone(UTC), usegmt=True)
        return web.json_response(body, status=status, headers={"Date": date})

    def _fault_for(self, method: str, recipient: object) -> Effect | None:
        for fault in self.faults:
            is_for_them = fault.recipient is None or str(fault.recipient) == str(recipient)
            if fault.times > 0 and fault.method in (None, method) and is_for_them:
                fault.times -= 1
                return fault.effect
        return None
