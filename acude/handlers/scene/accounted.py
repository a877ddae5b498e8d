"""Who is accounted for and who calls for help, in our own crews and a neighbour's."""

from collections import defaultdict

from acude.dispatch.aid.crossing import SharedRoll, distress_behind, helpers_rolls
from acude.dispatch.core.incidents import assignments_of
from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.distress import Distress, distress_of
from acude.dispatch.scene.evacuation import unreached_by_order
from acude.dispatch.scene.roll_calls import latest_roll_call, lines_of, name_on
from acude.dispatch.scene.tables import Mayday, Presence, RollLine
from acude.handlers.core import phrases
from acude.handlers.core.message import Bold
from acude.i18n import _
from acude.people.tables import Department
from acude.storage.fence import Feature, optional
from acude.storage.transaction import Transaction


async def who_calls(tx: Transaction, mayday: Mayday) -> Distress:
    if mayday.origin_id:
        return await distress_behind(tx, mayday.origin_id)
    return await distress_of(tx, mayday)


@optional(Feature.AID, list)
async def neighbours_rolls(tx: Transaction, incident: Incident) -> list[SharedRoll]:
    return await helpers_rolls(tx, incident)


async def roll_lines(tx: Transaction, department: Department, incident: Incident) -> list[str]:
    """One count for the whole scene, and the names of those to look for."""
    roll_call, visitors = await latest_roll_call(tx, incident), await neighbours_rolls(tx, incident)
    if roll_call is None and not visitors:
        return []
    roll = await lines_of(tx, roll_call) if roll_call else []
    missing, waiting = [
        [await name_on(tx, line) for line in roll if line.presence is presence]
        for presence in (Presence.MISSING, Presence.WAITING)
    ]
    unreached = [await phrases.name_of(tx, n) for n in await unreached_by_order(tx, incident)]
    total = len(roll) + sum(theirs.total for theirs in visitors)
    for theirs in visitors:
        missing += [f"{name} · {theirs.department}" for name in theirs.missing]
        waiting += [f"{name} · {theirs.department}" for name in theirs.waiting]
        unreached += [f"{name} · {theirs.department}" for name in theirs.unreached]
    present = total - len(missing) - len(waiting)
    count = _(
        "📋 Roll call {time}: {present} of {total}",
        time=phrases.clock_time(department, roll_call.started_at if roll_call else tx.now),
        present=present,
        total=total,
    )
    lines = [count + (" ✅" if total and present == total else "")]
    lines += await _sector_lines(tx, incident, roll)
    if missing:
        lines.insert(0, Bold(_("🆘 MISSING: {names}", names=phrases.listing(missing, 600))))
    if waiting:
        lines.append(_("⏳ Not accounted for: {names}", names=phrases.listing(waiting, 600)))
    if unreached:
        lines.append(not_reached_line(unreached))
    return lines


async def _sector_lines(tx: Transaction, incident: Incident, roll: list[RollLine]) -> list[str]:
    sectors = {held.unit_id: held.sector for held, _unit in await assignments_of(tx, incident)}
    by_sector = defaultdict[str, list[bool]](list)
    for line in roll:
        if sector := sectors.get(line.unit_id or 0):
            by_sector[sector].append(line.presence is Presence.PRESENT)
    return [f"🧭 {sector}: {sum(marks)}/{len(marks)}" for sector, marks in by_sector.items()]


def not_reached_line(names: list[str]) -> str:
    return _("📵 The order to evacuate did not reach: {names}", names=phrases.listing(names, 600))
