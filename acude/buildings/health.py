"""Health profiles: kept by consent, read only in an emergency, and every reading logged."""

import re

from sqlalchemy import delete, or_, select

from acude.buildings.access import Access
from acude.buildings.emergencies import get_emergency
from acude.buildings.events import note_event
from acude.buildings.rescue import find_person
from acude.buildings.tables import BuildingEvent, HealthProfile, Occupant
from acude.errors import ConflictError, InvalidError, NotAllowedError
from acude.i18n import N_, _
from acude.people.actors import Actor
from acude.storage.transaction import Transaction
from acude.text import fold, one_line, within

FACTS = {
    "blood_type": N_("Blood type"),
    "allergies": N_("Allergies"),
    "medicines": N_("Medicines"),
    "respiratory": N_("Respiratory conditions"),
    "height": N_("Height"),
    "weight": N_("Weight"),
    "mobility": N_("Mobility"),
    "notes": N_("Other notes"),
    "contact": N_("A contact's phone"),
}
MAX_FACT = 300
READ = "health_read"


async def own_profile(tx: Transaction, occupant: Occupant) -> HealthProfile | None:
    return await tx.first(select(HealthProfile).where(HealthProfile.occupant_id == occupant.id))


async def consent(tx: Transaction, occupant: Occupant) -> HealthProfile:
    return await own_profile(tx, occupant) or await tx.create(
        HealthProfile(
            department_id=occupant.department_id, occupant_id=occupant.id, consented_at=tx.now
        )
    )


async def set_fact(tx: Transaction, occupant: Occupant, *, name: str, text: str) -> None:
    """Empty text erases it."""
    profile = await own_profile(tx, occupant)
    if profile is None or name not in FACTS:
        raise ConflictError(_("First agree to keeping a health profile: /health"))
    text = within(one_line(text), MAX_FACT, name=_(FACTS[name]))
    if text and name == "blood_type":
        text = _blood_type(text)
    profile.facts = {fact: value for fact, value in (profile.facts | {name: text}).items() if value}


def _blood_type(text: str) -> str:
    match = re.fullmatch(r"(ab|a|b|o|0) ?(?:rh)? ?(\+|-|pos\w*|neg\w*)", fold(text))
    if not match:
        raise InvalidError(_("Write the blood type as O+, A-, AB+…"))
    return match[1].upper().replace("0", "O") + ("+" if match[2][0] in "+p" else "-")


async def delete_profile(tx: Transaction, occupant: Occupant) -> None:
    await tx.execute(delete(HealthProfile).where(HealthProfile.occupant_id == occupant.id))


async def times_read(tx: Transaction, occupant: Occupant) -> int:
    return await tx.count(
        BuildingEvent, BuildingEvent.occupant_id == occupant.id, BuildingEvent.kind == READ
    )


async def read_profile(tx: Transaction, actor: Actor, *, presence_id: int) -> dict[str, str]:
    """Of someone in a building, for someone working its emergency. A drill is none."""
    presence, occupant = await find_person(tx, actor, presence_id)
    building, emergency = await get_emergency(tx, actor, presence.building_id, Access.CREW)
    if emergency.is_drill or actor.member is None:
        raise NotAllowedError(
            _("Health profiles open only in a real emergency, to those working it.")
        )
    # A firefighter may have filled it in from another of their chats.
    is_theirs = or_(Occupant.id == occupant.id, Occupant.member_id == (occupant.member_id or 0))
    profile = await tx.first(
        select(HealthProfile)
        .join(Occupant, Occupant.id == HealthProfile.occupant_id)
        .where(is_theirs)
        .order_by(HealthProfile.id.desc())
    )
    if profile is None:
        return {}
    await note_event(tx, building, READ, by=actor, occupant_id=profile.occupant_id)
    return {_(label): profile.facts[name] for name, label in FACTS.items() if name in profile.facts}
