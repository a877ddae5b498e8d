"""Telling the chiefs that pages may not be getting through."""

import logging
import shutil
from collections import defaultdict
from collections.abc import Callable

from acude.handlers.core.message import Bold, Message
from acude.handlers.core.registry import wording
from acude.i18n import N_, _
from acude.operations.queues import WATCHDOG_NOTICE, departments_with_late_pages, late_work
from acude.people.departments import all_departments
from acude.people.members import members_with_role
from acude.people.reach import notify, text_routes
from acude.people.roles import Role
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction

logger = logging.getLogger(__name__)

LOW_DISK_BYTES = 200_000_000
_TROUBLES = {
    "telegram": N_("Telegram is failing: pages may not arrive. Use the radio."),
    "queue": N_("Messages are stuck: pages may be late. Use the radio."),
    "disk": N_("The computer's disk is almost full."),
    "backup": N_("Last night's backup failed."),
}
_STOPS_PAGES = {"telegram", "queue"}


class Watchdog:
    """A trouble is told once, when two checks in a row find it; and so is the end of them all."""

    def __init__(self, bot_is_failing: Callable[[int | None], bool]) -> None:
        self.backup_failed = False
        self._bot_is_failing = bot_is_failing
        self._seen: defaultdict[int, set[str]] = defaultdict(set)
        self._told: defaultdict[int, set[str]] = defaultdict(set)

    async def check(self, tx: Transaction) -> bool:
        """True if the pages of most departments can go out."""
        late, stuck = await late_work(tx), await departments_with_late_pages(tx)
        departments, stopped = await all_departments(tx), 0
        for department in departments:
            # The computer is the concern of whoever runs the service.
            is_host = department is departments[0]
            applies = {
                "telegram": self._bot_is_failing(department.bot_id),
                "queue": late["inbox"] or late["timers"] or department.id in stuck,
                "disk": is_host and shutil.disk_usage(tx.settings.data_dir).free < LOW_DISK_BYTES,
                "backup": is_host and self.backup_failed,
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
            await _tell(tx, department_id, fresh)
            told |= fresh
        elif over := told - found - before:
            if over & _STOPS_PAGES and not (told - over) & _STOPS_PAGES:
                await _tell(tx, department_id, set())
            told -= over
        self._seen[department_id] = found


async def _tell(tx: Transaction, department_id: int, troubles: set[str]) -> None:
    await tx.lock(department_id)
    # The end of a trouble goes the way that its beginning did.
    is_grave = bool(troubles & _STOPS_PAGES) or not troubles
    for chief in await members_with_role(tx, department_id, Role.CHIEF):
        # With no other way, Telegram is still worth a try: it may send and not receive.
        avoids_telegram = is_grave and (await text_routes(tx, chief)).keys() - {Channel.TELEGRAM}
        await notify(
            tx,
            [chief],
            WATCHDOG_NOTICE,
            {"troubles": sorted(troubles)},
            urgent=is_grave,
            tried=[Channel.TELEGRAM] if avoids_telegram else [],
        )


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
