"""Judging whether a page would go out now, from all the parts of a running service."""

import asyncio
from collections.abc import Callable
from datetime import datetime, timedelta
from importlib.util import find_spec

from acude.bot.connections import Connections
from acude.bot.outbound.send_queue import connection_name
from acude.operations.checks import stored_problems
from acude.operations.storage_watch import StorageWatch
from acude.operations.timekeeping import Timekeeper
from acude.people import reach
from acude.people.tables import Department
from acude.storage.outbox import MEMBER_CHANNELS, Channel
from acude.web.health import Health

_PATIENCE_SECONDS = 4
_LOOK_LASTS = timedelta(seconds=1)


class HealthCheck:
    def __init__(
        self,
        connections: Connections,
        timekeeper: Timekeeper,
        storage_watch: StorageWatch | None,
        workers_are_failing: Callable[[], bool],
    ) -> None:
        self._database = connections.database
        self._connections = connections
        self._timekeeper = timekeeper
        self._storage_watch = storage_watch
        self._workers_are_failing = workers_are_failing
        self._stored_problems: list[str] = []
        self._looking: asyncio.Task[None] | None = None
        self._looked_at: datetime | None = None

    async def refresh(self) -> None:
        """Look at the database. Requests that come close together share one look."""
        now = self._database.clock.now()
        is_fresh = self._looked_at and timedelta(0) < now - self._looked_at < _LOOK_LASTS
        if self._looking is None or (self._looking.done() and not is_fresh):
            self._looking, self._looked_at = asyncio.create_task(self._look()), now
        _done, slow = await asyncio.wait([self._looking], timeout=_PATIENCE_SECONDS)
        if slow:
            self._stored_problems = ["the database is slow to answer"]

    async def close(self) -> None:
        if self._looking:
            await self._looking

    async def _look(self) -> None:
        try:
            if self._storage_watch:
                await self._storage_watch.check_now()
            async with self._database.read() as tx:
                self._stored_problems = await stored_problems(tx)
        except Exception as error:
            self._stored_problems = [f"the database cannot be read: {type(error).__name__}"]

    def health(self, department: Department | None = None) -> Health:
        """With no department, that of all the bots together."""
        channels = self._channels(department)
        problems = [
            f"{name}: {state}" for name, state in channels.items() if state not in ("ok", "off")
        ]
        problems += [*self.misconfigurations(), *self._stored_problems]
        fatal = self._storage_watch.problem if self._storage_watch else None
        if not fatal and self._workers_are_failing():
            fatal = "the database or a background worker is failing"
        if fatal:
            return Health(status="down", channels=channels, problems=[fatal, *problems])
        return Health(status="degraded" if problems else "ok", channels=channels, problems=problems)

    def _channels(self, department: Department | None) -> dict[str, str]:
        connections = self._connections
        troubles = {name: trouble.reason for name, trouble in connections.troubles().items()}
        configured = reach.paging_channels(self._database.settings, department)
        states = {c: troubles.get(c, "ok") if c in configured else "off" for c in MEMBER_CHANNELS}
        if Channel.MODEM not in configured:
            del states[Channel.MODEM]
        states |= {s.channel: troubles.get(s.channel, "ok") for s in self._connections.carriers}
        if department and department.bot_id:
            name = connection_name(Channel.TELEGRAM, department.bot_id)
            states[Channel.TELEGRAM] = troubles.get(name, "ok")
        elif department is None and any(connections.keys):
            failing = sum(name.startswith(Channel.TELEGRAM) for name in troubles)
            summary = f"{failing} of {len(connections.keys)} bots are failing"
            states[Channel.TELEGRAM] = summary if failing else "ok"
        return {channel.value: state for channel, state in states.items()}

    def misconfigurations(self) -> list[str]:
        settings = self._database.settings
        checks = {
            "no channel can page: set ACUDE_TELEGRAM_TOKEN": not (
                self._connections.keys or reach.paging_channels(settings, None)
            ),
            "WhatsApp cannot page: set ACUDE_TWILIO_CALLOUT_TEMPLATE": (
                settings.twilio_whatsapp_from and not settings.twilio_callout_template
            ),
            "dispatches cannot be posted: pip install 'acude[apprise]'": (
                settings.apprise_urls and not find_spec("apprise")
            ),
        }
        found = [problem for problem, applies in checks.items() if applies]
        return [*found, *filter(None, [self._timekeeper.problem])]
