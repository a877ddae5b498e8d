"""Posting the outbox's webhook notices. It shares no slot or connection with the pages."""

import asyncio
import json
import logging
import socket
from dataclasses import dataclass
from datetime import datetime, timedelta

import aiohttp
from aiohttp.abc import ResolveResult
from sqlalchemy import select
from yarl import URL

from acude import __version__
from acude.reports import webhooks
from acude.reports.tables import Webhook
from acude.storage import claims
from acude.storage.database import Database
from acude.storage.outbox import Channel, Notice, NoticeState
from acude.storage.transaction import Transaction
from acude.storage.worker import Worker

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 10
# Seconds after each failure; the last is repeated until the notice expires.
PAUSES = (5, 30, 120, 600, 1800, 3600)
_MOST_AT_ONCE = 8
_PRIVATE = "the address is on a private network"


@dataclass(frozen=True)
class _Post:
    notice_id: int
    address: str
    url: str
    headers: dict[str, str]
    body: bytes


class _PublicResolver(aiohttp.ThreadedResolver):
    """So that a department cannot make the server call into its own network."""

    async def resolve(
        self, host: str, port: int = 0, family: socket.AddressFamily = socket.AF_INET
    ) -> list[ResolveResult]:
        found = await super().resolve(host, port, family)
        if any(webhooks.is_private(each["host"]) for each in found):
            raise OSError(0, _PRIVATE)
        return found


class WebhookSender(Worker):
    """It looks once a second and is not woken by commits, so that it never races a first page."""

    def __init__(self, database: Database) -> None:
        super().__init__(database, topic="webhooks")
        # One at a time to each webhook. A task's result is why it failed, or None.
        self._posts: dict[str, tuple[int, asyncio.Task[str | None]]] = {}

    @property
    def is_idle(self) -> bool:
        return super().is_idle and not self._posts

    async def run(self) -> None:
        await super().run()
        tasks = [task for _notice_id, task in self._posts.values()]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    async def step(self) -> datetime | None:
        await self._record_outcomes()
        async with self.database.read() as tx:
            behind = [
                w for w in await tx.all(select(Webhook)) if await webhooks.unsent_entries(tx, w)
            ]
        for webhook in behind:
            async with self.database.write(webhook.department_id) as tx:
                if current := await tx.get(Webhook, webhook.id):
                    await webhooks.queue_events(tx, current)
        async with self.database.read() as tx:
            if not await self._due(tx):
                return None
        async with self.database.write() as tx:
            post = None
            for notice in await self._due(tx):
                post = await _claim(tx, notice)
        if post:
            task = asyncio.create_task(self._send(post))
            task.add_done_callback(lambda _task: self.wakeup.set())
            self._posts[post.address] = (post.notice_id, task)
        return tx.now

    async def _due(self, tx: Transaction) -> list[Notice]:
        if len(self._posts) >= _MOST_AT_ONCE:
            return []
        busy = list(self._posts)
        return await claims.due(tx, [Channel.WEBHOOK], skip_ids=(), skip_addresses=busy, limit=1)

    async def _send(self, post: _Post) -> str | None:
        is_guarded = not self.database.settings.private_webhooks
        try:
            if is_guarded and webhooks.is_private(URL(post.url).raw_host or ""):
                return _PRIVATE
            async with (
                aiohttp.ClientSession(
                    connector=aiohttp.TCPConnector(
                        resolver=_PublicResolver() if is_guarded else None
                    ),
                    timeout=aiohttp.ClientTimeout(total=TIMEOUT_SECONDS),
                ) as session,
                session.post(
                    post.url, data=post.body, headers=post.headers, allow_redirects=False
                ) as answer,
            ):
                return None if 200 <= answer.status < 300 else f"HTTP {answer.status}"
        except (aiohttp.ClientError, OSError, ValueError) as error:
            # Its text may hold the URL, and a secret in it.
            return getattr(error, "strerror", None) or type(error).__name__

    async def _record_outcomes(self) -> None:
        for address, (notice_id, task) in list(self._posts.items()):
            if task.done():
                async with self.database.write() as tx:
                    _settle(await tx.load(Notice, notice_id), task.result(), tx.now)
                del self._posts[address]


async def _claim(tx: Transaction, notice: Notice) -> _Post | None:
    webhook = await tx.get(Webhook, notice.payload["webhook"])
    if webhook is None or webhooks.address_of(webhook) != notice.address:
        claims.finish(notice, NoticeState.DROPPED, tx.now)
        return None
    claims.claim(notice, tx.now)
    # The lease outlasts the request, and so needs no renewing.
    notice.due_at += timedelta(seconds=TIMEOUT_SECONDS)
    body = json.dumps(await webhooks.event_body(tx, notice), ensure_ascii=False).encode()
    event_id, sent_at = f"evt_{notice.payload['entry']}", int(tx.now.timestamp())
    headers = webhooks.signed_headers(webhook, event_id, sent_at, body)
    headers |= {"Content-Type": "application/json", "User-Agent": f"Acude/{__version__}"}
    return _Post(notice.id, notice.address, webhook.url, headers, body)


def _settle(notice: Notice, failure: str | None, now: datetime) -> None:
    again_at = now + timedelta(seconds=PAUSES[min(notice.attempts, len(PAUSES)) - 1])
    if failure is None:
        claims.finish(notice, NoticeState.DELIVERED, now)
    elif again_at < notice.expires_at:
        notice.error = failure
        claims.retry(notice, again_at)
    else:
        logger.warning("Gave up on the webhook %s: %s", notice.address, failure)
        claims.finish(notice, NoticeState.FAILED, now, error=failure)
