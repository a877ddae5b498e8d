"""A unit's odometer, which only runs forwards."""

import re

from acude.errors import ConflictError, InvalidError
from acude.fleet.driving import unit_in_hand
from acude.fleet.tables import Unit
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.storage.transaction import Transaction

MAX_KM = 9_999_999
PLAUSIBLE_JUMP_KM = 1000


class ImplausibleReadingError(ConflictError):
    """More likely a slip of the finger than a journey. It is taken once it is confirmed."""


def parse_km(text: str) -> int:
    """45210, 45.210, 45 210 km and 45210,4 are one reading."""
    match = re.fullmatch(
        r"(?i)(?:km\s*)?([0-9]{1,3}(?:[., ][0-9]{3}){1,2}|"
        r"[0-9]{1,7})(?:[.,][0-9]{1,2})?\s*(?:kms?\.?)?",
        text.strip(),
    )
    if not match:
        raise InvalidError(
            _(
                "“{text}” is not an odometer reading. Type the kilometres, as in 45210.",
                text=text[:40],
            )
        )
    return int(re.sub(r"\D", "", match[1]))


async def record_odometer(
    tx: Transaction, actor: Actor, *, unit_id: int, km: int, confirmed: bool = False
) -> Unit:
    unit = await unit_in_hand(tx, actor, unit_id)
    advance_odometer(tx, actor, unit, km, confirmed=confirmed)
    return unit


def advance_odometer(
    tx: Transaction,
    actor: Actor,
    unit: Unit,
    km: int,
    *,
    confirmed: bool = False,
    incident_id: int | None = None,
) -> None:
    """For an action that has checked permission. It raises before it changes anything."""
    last = unit.odometer_km
    if not 0 <= km <= MAX_KM:
        raise InvalidError(_("An odometer goes from 0 to {limit} km.", limit=MAX_KM))
    if last is not None and km < last:
        raise InvalidError(
            _(
                "{unit} already had {last} km, and an odometer does not run backwards. "
                "Check the reading.",
                unit=unit.name,
                last=last,
            )
        )
    if last is not None and km - last > PLAUSIBLE_JUMP_KM and not confirmed:
        raise ImplausibleReadingError(
            _(
                "That is {jump} km more than the last reading of {unit} ({last} km). Is it right?",
                jump=km - last,
                unit=unit.name,
                last=last,
            )
        )
    unit.odometer_km = km
    if unit.start_km is None:
        unit.start_km = km if last is None else last
    record(tx, actor, "odometer", incident_id=incident_id, unit=unit.id, km=km)
