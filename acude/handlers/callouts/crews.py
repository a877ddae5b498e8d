"""The wording of a call's seats, for the cards, the alerts, the console and the station screen."""

from typing import NamedTuple

from acude.dispatch.core.choices import choices_of
from acude.dispatch.core.tables import Incident
from acude.dispatch.proposal.alarms import stand_ins
from acude.dispatch.proposal.muster import Muster
from acude.dispatch.proposal.proposing import Proposal
from acude.dispatch.proposal.seating import Crew
from acude.fleet.tables import Unit
from acude.handlers.core import phrases
from acude.handlers.core.message import Button, button
from acude.i18n import _
from acude.scheduling.skills import DRIVER, name_lacks
from acude.storage.transaction import Transaction

_MOST_OFFERED = 3


class SeatLine(NamedTuple):
    # None for what the call lacks besides its units' crews.
    unit: Unit | None
    is_ready: bool
    text: str

    def __str__(self) -> str:
        return f"{'✅' if self.is_ready else '⚠️'} {self.text}"


def crew_count(muster: Muster) -> str:
    going = len(muster.going)
    if muster.corps.incident.departed_at and not muster.waiting:
        return _("Going: {going}", going=going)
    return _("Going: {going} (minimum {minimum})", going=going, minimum=muster.minimum)


def is_ticked(muster: Muster) -> bool:
    """Whether the count gets a tick: every seat is filled, and some are yet to leave."""
    incident = muster.corps.incident
    has_gone = incident.departed_at and not muster.waiting
    return incident.is_active and muster.is_crewed and not has_gone


def seat_lines(muster: Muster) -> list[SeatLine]:
    """For each unit that has not left, when it can or what it lacks."""
    if not muster.corps.incident.is_active:
        return []
    lines = [_unit_line(muster, unit) for unit in muster.waiting]
    others = muster.sure.crews[None].lacks
    if muster.lacks_unit:
        lines.append(SeatLine(None, False, _("No unit has been sent")))
    elif others and all(line.is_ready for line in lines):
        lines.append(SeatLine(None, False, _("The call: {lacks}", lacks=name_lacks(others))))
    return lines


def _unit_line(muster: Muster, unit: Unit) -> SeatLine:
    crew, at_last = muster.sure.crews[unit.id], muster.at_last.crews[unit.id]
    if not crew.lacks:
        time = _leaving_time(muster, crew)
        text = _("can leave at {time}", time=time) if time else _("can leave now")
        return SeatLine(unit, True, f"{unit.name}: {text}")
    parts = [f"{unit.name}: {name_lacks(crew.lacks)}"]
    if not at_last.lacks and (time := _leaving_time(muster, at_last)):
        parts.append(_("no crew until {time}", time=time))
    if DRIVER in crew.lacks:
        parts += [
            _("{name}'s licence has expired", name=m.name) for m in muster.lapsed_drivers(unit)
        ]
    return SeatLine(unit, False, " · ".join(parts))


def _leaving_time(muster: Muster, crew: Crew) -> str | None:
    """None for now. An estimate is marked "~", and is never taken for "now"."""
    now = muster.corps.tx.now
    leaves_at = crew.leaves_at(now) or now
    if leaves_at == now and not crew.is_guess:
        return None
    time = phrases.clock_time(muster.corps.department, leaves_at)
    return f"~{time}" if crew.is_guess else time


def proposed_lacks(proposal: Proposal) -> list[str]:
    """What each unit would lack even if all who are to be paged came."""
    crews = proposal.seating.crews
    lines = [
        f"{u.name}: {name_lacks(crews[u.id].lacks)}" for u in proposal.units if crews[u.id].lacks
    ]
    if crews[None].lacks and not lines:
        return [_("The call: {lacks}", lacks=name_lacks(crews[None].lacks))]
    return lines


async def offers(tx: Transaction, incident: Incident, units: list[Unit]) -> dict[Unit, Unit]:
    return await stand_ins(tx, incident, units[:_MOST_OFFERED]) if incident.is_active else {}


async def units_short(tx: Transaction, incident: Incident) -> list[Unit]:
    """Those that all who may still come would not crew, when the waves last looked."""
    return [await tx.load(Unit, unit_id) for unit_id in sorted(choices_of(incident).known_short)]


def offer_text(unit: Unit, other: Unit) -> str:
    return _("Send {other} in place of {unit}", other=other.name, unit=unit.name)


async def offer_rows(tx: Transaction, incident: Incident, units: list[Unit]) -> list[list[Button]]:
    return [
        [button(f"🚒 {offer_text(unit, other)}", "send_instead", incident.id, unit.id, other.id)]
        for unit, other in (await offers(tx, incident, units)).items()
    ]
