"""Telling a channel that is down from one that hiccuped, and noticing when it is back."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta

# Failing this long, with no success between, is an outage.
DOWN_AFTER = timedelta(seconds=5)
# Past this a failure says nothing about the channel: the next send finds out.
EVIDENCE_LASTS = timedelta(seconds=40)
PROBE_EVERY = timedelta(seconds=2)


@dataclass
class Outage:
    reason: str | None = None
    # The bot's updates do not come either.
    is_cut_off: bool = False
    # Set when a general outage ends, until the sender has hurried what was waiting.
    has_just_ended: bool = False
    _since: datetime | None = None
    _last: datetime | None = None
    _chats: set[str] = field(default_factory=set)
    _probe_at: datetime | None = None

    def failed(
        self,
        reason: str,
        *,
        address: str,
        started: datetime,
        now: datetime,
        beyond_doubt: bool = False,
    ) -> None:
        if self._last is None or abs(now - self._last) > EVIDENCE_LASTS:
            self._since = started
        if beyond_doubt:
            self._since = now - DOWN_AFTER
        self.reason, self._last = reason, now
        self._chats.add(address)

    def ended(self) -> None:
        self.has_just_ended |= bool(self.reason) and self.is_general
        self.reason = self._since = self._last = self._probe_at = None
        self._chats.clear()

    @property
    def is_general(self) -> bool:
        """Whether the way to the provider is failing, and not one chat."""
        return self.is_cut_off or len(self._chats) > 1

    def is_certain(self, now: datetime) -> bool:
        if self._since is None or self._last is None:
            return False
        return self._last - self._since >= DOWN_AFTER and now - self._last <= EVIDENCE_LASTS

    def pause(self, longest: float, now: datetime) -> float:
        """Seconds until a send that got no reply is repeated.

        In a general outage one is repeated every two seconds, to find its end at once without
        flooding anybody if the sends do arrive.
        """
        probe_at = max(self._probe_at or now, now) + PROBE_EVERY
        if not self.is_general or probe_at - now > timedelta(seconds=longest):
            return longest
        self._probe_at = probe_at
        return (probe_at - now).total_seconds()
