"""Who called a mayday, and where they were last."""

from dataclasses import dataclass
from datetime import datetime

from acude.dispatch.scene.positions import last_fix_of
from acude.dispatch.scene.seats import ride_of
from acude.dispatch.scene.tables import Mayday
from acude.fleet.tables import Unit
from acude.geo.points import Point, point_or_none
from acude.people.tables import Member
from acude.storage.transaction import Transaction


@dataclass(frozen=True, kw_only=True)
class LastSeen:
    position: Point
    at: datetime
    accuracy_m: float | None = None
    # It is their unit's position, for want of their own.
    is_units: bool = False


@dataclass(frozen=True, kw_only=True)
class Distress:
    # Empty for a tracker's SOS button.
    name: str
    phone: str
    unit: str
    seen: LastSeen | None
    # Given only when it is another department's.
    department: str = ""

    @property
    def who(self) -> str:
        name = self.name or self.unit
        return f"{name} ({self.department})" if self.department else name


async def distress_of(tx: Transaction, mayday: Mayday) -> Distress:
    sender = await tx.load(Member, mayday.member_id) if mayday.member_id else None
    ride = await ride_of(tx, sender.id) if sender else None
    unit_id = ride.unit_id if ride and not ride.is_back else mayday.unit_id
    unit = await tx.load(Unit, unit_id) if unit_id else None
    return Distress(
        name=sender.name if sender else "",
        phone=(sender.phone or "") if sender else "",
        unit=unit.name if unit else "",
        seen=await _last_seen(tx, mayday, unit),
    )


async def _last_seen(tx: Transaction, mayday: Mayday, unit: Unit | None) -> LastSeen | None:
    fix = await last_fix_of(tx, mayday.member_id) if mayday.member_id else None
    if (
        fix
        and fix.incident_id == mayday.incident_id
        and (fix.incident_id or fix.at >= mayday.raised_at)
    ):
        return LastSeen(position=fix.position, at=fix.at, accuracy_m=fix.accuracy_m)
    if unit and unit.positioned_at and (position := point_or_none(unit.lat, unit.lon)):
        return LastSeen(position=position, at=unit.positioned_at, is_units=True)
    return None
