"""Telling the chiefs that pages may not be getting through."""

import logging
import shutil
from collections import defaultdict
from collections.abc import Callable
from datetime import timedelta

from sqlalchemy import select

from acude.dispatch.alerts.insisting import insist, settle
from acude.dispatch.alerts.rules import Circle, Rule
from acude.dispatch.alerts.tables import Alert
from acude.handlers.core.message import Bold, Message
from acude.handlers.core.registry import wording
from acude.i18n import N_, _
from acude.operations.queues import WATCHDOG_NOTICE, departments_with_late_pages, late_work
from acude.people.departments import all_departments
from acude.people.members import members_with_role
from acude.people.reach import TELEGRAM_LAST, notify
from acude.people.roles import Role
from acude.people.tables import Member
from acude.storage.integrity import LOW_DISK_BYTES
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction

logger = logging.getLogger(__name__)

_TROUBLES = {
    "telegram": N_("Telegram is failing: pages may not arrive. Use the radio."),
    "queue": N_("Messages are stuck: pages may be late. Use the radio."),
    "modem": N_("The SMS modem is failing. The panel's Channels page says why."),
    "disk": N_("The computer's disk is almost full."),
    "backup": N_("Last night's backup failed."),
    "clock": N_("The computer's clock is wrong, so the times on calls may be too."),
}
_STOPS_PAGES = {"telegram", "queue"}
_SUBJECT = "pages"


async def _chiefs(tx: Transaction, alert: Alert) -> list[Member]:
    return await members_with_role(tx, alert.department_id, Role.CHIEF)


PAGES_FAILING = Rule(
    kind=WATCHDOG_NOTICE,
    title=N_("Pages may not be getting through"),
    first=_chiefs,
    widens={Circle.OPERATORS: 2, Circle.DUTY_OFFICER: 2},
    every=timedelta(minutes=10),
    quick_rings=6,
    slowly=timedelta(hours=1),
)


class Watchdog:
    """Tells of a trouble when two checks in a row find it.

    One that stops pages rings until it is acknowledged, and its end is told too.
    """

    def __init__(
        self,
        bot_is_failing: Callable[[int | None], bool],
        clock_is_wrong: Callable[[], bool],
        modem_is_failing: Callable[[], bool],
    ) -> None:
        self._modem_is_failing = modem_is_failing
        self._clock_is_wrong = clock_is_wrong
        self.backup_failed = False
        self._bot_is_failing = bot_is_failing
        self._seen: defaultdict[int, set[str]] = defaultdict(set)
        self._told: defaultdict[int, set[str]] = defaultdict(set)

    async def check(self, tx: Transaction) -> bool:
        """True if the pages of most departments can go out."""
        late, stuck = await late_work(tx), await departments_with_late_pages(tx)
        departments, stopped = await all_departments(tx), 0
        ringing = select(Alert.department_id, Alert.payload).where(
            Alert.kind == WATCHDOG_NOTICE, Alert.ended_at.is_(None)
        )
        # An alert outlasts a restart, and must still be ended.
        for department_id, payload in await tx.execute(ringing):
            self._told[department_id] |= set(payload["troubles"])
        for department in departments:
            # The computer is the concern of whoever runs the service.
            is_host = department is departments[0]
            applies = {
                "telegram": self._bot_is_failing(department.bot_id),
                "queue": late["inbox"] or late["timers"] or department.id in stuck,
                "modem": is_host and self._modem_is_failing(),
                "disk": is_host and shutil.disk_usage(tx.settings.data_dir).free < LOW_DISK_BYTES,
                "backup": is_host and self.backup_failed,
                "clock": is_host and self._clock_is_wrong(),
            }
            found = {trouble for trouble, is_so in applies.items() if is_so}
            await self._report(tx, department.id, found)
            stopped += bool(found & _STOPS_PAGES)
        return stopped * 2 < len(departments)

    async def _report(self, tx: Transaction, department_id: int, found: set[str]) -> None:
        before, told = self._seen[department_id], self._told[department_id]
        if fresh := (found & before) - told:
            logger.warning(
                "Unhealthy in department %s: %s", department_id, ", ".join(sorted(fresh))
            )
            told |= fresh
            if fresh & _STOPS_PAGES:
                await _raise_alarm(tx, department_id, told & _STOPS_PAGES)
            if fresh - _STOPS_PAGES:
                await _tell(tx, department_id, fresh - _STOPS_PAGES)
        elif over := told - found - before:
            if over & _STOPS_PAGES and not (told - over) & _STOPS_PAGES:
                await _tell(tx, department_id, set())
                await settle(tx, PAGES_FAILING, department_id=department_id, subject=_SUBJECT)
            told -= over
        self._seen[department_id] = found


async def _raise_alarm(tx: Transaction, department_id: int, troubles: set[str]) -> None:
    await tx.lock(department_id)
    await settle(tx, PAGES_FAILING, department_id=department_id, subject=_SUBJECT)
    await insist(
        tx,
        PAGES_FAILING,
        department_id=department_id,
        subject=_SUBJECT,
        payload={"troubles": sorted(troubles), TELEGRAM_LAST: True},
    )


async def _tell(tx: Transaction, department_id: int, troubles: set[str]) -> None:
    """Tell the chiefs once of lesser troubles or, with none, that pages work again."""
    await tx.lock(department_id)
    chiefs = await members_with_role(tx, department_id, Role.CHIEF)
    # The end of an alarm goes the way that its beginning did.
    payload = {"troubles": sorted(troubles), TELEGRAM_LAST: not troubles}
    await notify(tx, chiefs, WATCHDOG_NOTICE, payload, urgent=not troubles)


@wording(WATCHDOG_NOTICE)
async def word_troubles(tx: Transaction, notice: Notice) -> Message:
    if not (troubles := notice.payload["troubles"]):
        return Message([_("✅ Acude is sending pages normally again.")])
    return Message(
        [
            Bold(_("⚠️ Acude needs attention")),
            *(_(_TROUBLES[trouble]) for trouble in troubles),
            _("On its computer, run: acude doctor"),
        ]
    )
