"""Telling a channel that is down from one that hiccuped."""

from dataclasses import dataclass
from datetime import datetime, timedelta

# Failing this long, with no success between, is an outage.
DOWN_AFTER = timedelta(seconds=5)
# Past this a failure says nothing about the channel: the next send finds out.
EVIDENCE_LASTS = timedelta(seconds=40)


@dataclass
class Outage:
    reason: str | None = None
    _since: datetime | None = None
    _last: datetime | None = None

    def failed(
        self, reason: str, *, started: datetime, now: datetime, beyond_doubt: bool = False
    ) -> None:
        if self._last is None or now - self._last > EVIDENCE_LASTS:
            self._since = started
        if beyond_doubt:
            self._since = now - DOWN_AFTER
        self.reason, self._last = reason, now

    def ended(self) -> None:
        self.reason = self._since = self._last = None

    def is_certain(self, now: datetime) -> bool:
        if self._since is None or self._last is None:
            return False
        return self._last - self._since >= DOWN_AFTER and now - self._last <= EVIDENCE_LASTS
