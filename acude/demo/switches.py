"""The demo's switches: one cuts the internet, and one mutes a phone."""

from sqlalchemy import select

from acude.demo.simulators.pair import Simulators
from acude.demo.simulators.provider import Fields
from acude.i18n import _
from acude.people.tables import Member
from acude.storage.transaction import Transaction

_SHOWN = 40


class Switches:
    """Also what reaches a phone outside its chat: alarms, and the modem's texts and rings."""

    def __init__(self, simulators: Simulators, numbers: dict[str, str]) -> None:
        self.muted: set[str] = set()
        self._simulators = simulators
        self._numbers = numbers
        # How many alarms each phone had when its owner last swiped one away.
        self._dismissed: dict[str, int] = {}
        self._counts: dict[str, int] = {}

    def say_by_sms(self, name: str, text: str) -> bool:
        """With no internet, what is typed on a phone goes as an SMS."""
        if goes := not self._simulators.has_internet and name in self._numbers:
            self._simulators.modem.write(self._numbers[name], text)
        return goes

    def dismiss_alarm(self, name: str) -> None:
        self._dismissed[name] = self._counts.get(name, 0)

    async def add_to(self, tx: Transaction, screens: dict[str, Fields]) -> None:
        members = await tx.all(select(Member).where(Member.phone.in_(self._numbers.values())))
        by_number = {member.phone: member for member in members}
        for name, number in self._numbers.items():
            screen = screens[name]
            bubbles = sorted([*screen["messages"], *self._texts(number)], key=lambda b: b["at"])
            screen["messages"] = bubbles[-_SHOWN:]
            screen["muted"] = name in self.muted
            screen["alarm"] = self._alarm(name, by_number[number]) if number in by_number else None

    def _texts(self, number: str) -> list[Fields]:
        return [
            {
                "id": f"modem-{place}",
                "mine": not each.from_us,
                "at": each.at.isoformat(),
                "text": each.text or _("Missed call"),
                "file": None,
                "label": "SMS" if each.text else "📞",
                "marks": [],
                "rings": each.from_us,
                "buttons": [],
            }
            for place, each in enumerate(self._simulators.modem.texts)
            if each.number == number
        ]

    def _alarm(self, name: str, member: Member) -> Fields | None:
        ntfy, pushover = self._simulators.ntfy, self._simulators.pushover
        sent = [("ntfy", alarm) for alarm in ntfy.sent_to(member.ntfy_topic or "")]
        sent += [("Pushover", alarm) for alarm in pushover.sent_to(member.pushover_key or "")]
        sent.sort(key=lambda each: each[1].at)
        self._counts[name] = len(sent)
        for app, alarm in reversed(sent[self._dismissed.get(name, 0) :]):
            if alarm.rings(ntfy.clock.now()):
                return {"app": app, "title": alarm.title, "text": alarm.text}
        return None
