"""Giving an incident its position: from its address, from a choice, or from a pin."""

from dataclasses import dataclass, field
from datetime import timedelta

from sqlalchemy import select, update

from acude.dispatch.callouts.briefing import POSITION_CHANGED, brief
from acude.dispatch.callouts.notes import responders_of, tell
from acude.dispatch.callouts.paging import update_pages
from acude.dispatch.core.cards import card_notice, show_change
from acude.dispatch.core.incidents import get_open_incident, roll_of
from acude.dispatch.core.sectors import has_sectors, sector_at
from acude.dispatch.core.sites import Candidate, Site, Sureness, Trip, site_of, store_site
from acude.dispatch.core.states import OPEN
from acude.dispatch.core.tables import CalloutState, Card, Incident
from acude.errors import ConflictError
from acude.geo.answers import Located, Status
from acude.geo.guesses import EXACT_RADIUS_M
from acude.geo.locating import label_for
from acude.geo.maps import has_map, loaded_map
from acude.geo.points import Point, distance_m
from acude.i18n import _
from acude.people.actors import Actor, record
from acude.places.lessons import confirm_learnt, learn_address, unlearn_from
from acude.places.water import require_on_earth
from acude.storage.fence import Feature, fence, optional
from acude.storage.outbox import Channel, Mode, Priority, enqueue
from acude.storage.transaction import Transaction

SURVEY_TOPIC = "surveys"
# Units move and streets close, so travel times are worked out again this often.
RESURVEY_AFTER = timedelta(seconds=30)
# An address this far from the pin contradicts it.
_ELSEWHERE_M = 300


@dataclass(frozen=True, kw_only=True)
class Findings:
    """What the map says of a call. `geocoding` works it out, away from any transaction."""

    # None if the address was not looked for.
    located: Located | None = None
    has_map: bool = False
    corner: str = ""
    trips: dict[int, Trip] = field(default_factory=dict)


def ask_for_survey(tx: Transaction, incident: Incident) -> None:
    incident.survey_at = tx.now
    tx.wake(SURVEY_TOPIC)


async def survey_open_incidents(tx: Transaction, department_id: int) -> None:
    """After a change to the roads."""
    await tx.execute(
        update(Incident)
        .where(Incident.department_id == department_id, Incident.state.in_(OPEN))
        .where(Incident.lat.is_not(None))
        .values(survey_at=tx.now)
    )
    tx.wake(SURVEY_TOPIC)


@optional(Feature.MAP, bool)
def _has_map(tx: Transaction, incident: Incident) -> bool:
    return has_map(tx.settings.data_dir, incident.department_id)


def note_new_address(tx: Transaction, incident: Incident) -> None:
    """The old address's position goes at once. A pin stays, and is checked against the new one."""
    site = site_of(incident)
    if site.sureness is Sureness.PINNED:
        site.candidates = []
    else:
        incident.lat = incident.lon = None
        is_mapped = incident.address and _has_map(tx, incident)
        site = Site(sureness=Sureness.SEARCHING if is_mapped else Sureness.UNKNOWN)
    site.unread = bool(incident.address)
    store_site(incident, site)
    ask_for_survey(tx, incident)


async def _put(tx: Transaction, actor: Actor, incident: Incident, site: Site, point: Point) -> None:
    incident.lat, incident.lon = round(point.lat, 6), round(point.lon, 6)
    async with fence(tx, Feature.MAP, incident.department_id):
        sector = await sector_at(tx, incident.department_id, point)
        site.sector_id = sector.id if sector else None
        site.outside = sector is None and await has_sectors(tx, incident.department_id)
    store_site(incident, site)
    record(tx, actor, "located", incident_id=incident.id, label=site.label, how=site.sureness)
    if incident.dispatched_at:
        roll = await roll_of(tx, incident)
        await update_pages(tx, roll, priority=Priority.REMINDER)
        await brief(tx, incident, [(c, m) for c, m in roll if c.state is CalloutState.ACCEPTED])


async def _put_by_hand(
    tx: Transaction, actor: Actor, incident: Incident, site: Site, point: Point
) -> None:
    await _put(tx, actor, incident, site, point)
    ask_for_survey(tx, incident)
    if incident.dispatched_at:
        responders = await responders_of(tx, incident, but=actor.member_id)
        await tell(tx, incident, responders, POSITION_CHANGED)
    await show_change(tx, incident)


async def pin_incident(
    tx: Transaction, actor: Actor, *, incident_id: int, point: Point, radius_m: float = 0
) -> Incident:
    """Its nearest corner becomes the pin's label, and the address of a call that has none."""
    incident = await get_open_incident(tx, actor, incident_id)
    require_on_earth(point)
    before = site_of(incident)
    is_there = incident.position and distance_m(incident.position, point) < 1
    if is_there and before.sureness is Sureness.PINNED and not before.candidates:
        return incident
    label = f"{point.lat:.5f}, {point.lon:.5f}"
    async with fence(tx, Feature.MAP, incident.department_id):
        label = label_for(point, loaded_map(tx.settings.data_dir, incident.department_id))
    if not incident.address or (
        before.sureness is Sureness.PINNED and incident.address == before.label
    ):
        incident.address = label
    site = Site(sureness=Sureness.PINNED, label=label, radius_m=round(radius_m))
    await _put_by_hand(tx, actor, incident, site, point)
    return incident


async def correct_pin(
    tx: Transaction, actor: Actor, *, incident_id: int, point: Point, radius_m: float = 0
) -> Incident:
    """Pins a call by an operator's hand, and teaches the search where its address is."""
    incident = await get_open_incident(tx, actor, incident_id)
    before, address = site_of(incident), incident.address
    await pin_incident(tx, actor, incident_id=incident_id, point=point, radius_m=radius_m)
    # An address that only names an earlier pin teaches nothing, and nor does a phone's poor fix.
    is_of_a_pin = before.sureness is Sureness.PINNED and address == before.label
    if address and not is_of_a_pin and radius_m <= EXACT_RADIUS_M:
        await learn_address(tx, actor, address=address, point=point, incident_id=incident.id)
    return incident


async def choose_candidate(
    tx: Transaction, actor: Actor, *, incident_id: int, point: Point
) -> Incident:
    """One of the places that the address might be, named by its position."""
    incident = await get_open_incident(tx, actor, incident_id)
    offered = site_of(incident).candidates
    chosen = next(
        (c for c in offered if point.is_on_earth and distance_m(c.point, point) < 2), None
    )
    if chosen is None:
        raise ConflictError(_("That place is no longer among the choices. Look at the card again."))
    if chosen.point != incident.position:
        sureness = Sureness.EXACT if chosen.radius_m <= EXACT_RADIUS_M else Sureness.APPROXIMATE
        site = Site(
            sureness=sureness, label=chosen.label, radius_m=chosen.radius_m, candidates=offered
        )
        await _put_by_hand(tx, actor, incident, site, chosen.point)
        await unlearn_from(tx, incident.id)
        await confirm_learnt(tx, actor, point=chosen.point)
    return incident


async def use_text_alone(tx: Transaction, actor: Actor, *, incident_id: int) -> Incident:
    """Take the position off: pages then carry the address, and no link that could mislead."""
    incident = await get_open_incident(tx, actor, incident_id)
    site, was_placed = site_of(incident), incident.position is not None
    if site.sureness is Sureness.TEXT_ONLY:
        return incident
    incident.lat = incident.lon = incident.survey_at = None
    store_site(incident, Site(sureness=Sureness.TEXT_ONLY, candidates=site.candidates))
    record(tx, actor, "unlocated", incident_id=incident.id)
    await unlearn_from(tx, incident.id)
    if incident.dispatched_at and was_placed:
        await update_pages(tx, await roll_of(tx, incident), priority=Priority.REMINDER)
        responders = await responders_of(tx, incident, but=actor.member_id)
        await tell(tx, incident, responders, POSITION_CHANGED)
    await show_change(tx, incident)
    return incident


def sure_position(located: Located) -> Point | None:
    """An ambiguous answer gives none until someone chooses."""
    return located.best.point if located.best and located.status is not Status.AMBIGUOUS else None


async def take_findings(
    tx: Transaction, actor: Actor, incident: Incident, findings: Findings
) -> None:
    before, site, located = site_of(incident), site_of(incident), findings.located
    site.corner, site.trips, site.unread = findings.corner, findings.trips, False
    point = None
    if located:
        site.candidates = [
            Candidate(label=c.label, point=c.point, radius_m=c.radius_m) for c in located.choices
        ]
        if site.sureness is Sureness.PINNED and (pin := incident.position):
            # The address may have changed since the pin taught it: then it was what was wrong.
            await unlearn_from(tx, incident.id, but=incident.address)
            if any(distance_m(pin, c.point) <= _ELSEWHERE_M + c.radius_m for c in site.candidates):
                site.candidates = []
        else:
            is_known = located.choices or findings.has_map
            site.sureness = Sureness(located.status.value) if is_known else Sureness.UNKNOWN
            if (point := sure_position(located)) and located.best:
                site.label, site.radius_m = located.best.label, located.best.radius_m
    if point:
        await _put(tx, actor, incident, site, point)
    store_site(incident, site)
    incident.survey_at = tx.now + RESURVEY_AFTER if incident.position and findings.has_map else None

    has_news = (site.sureness, site.candidates) != (before.sureness, before.candidates)
    if has_news or (site.trips != before.trips and incident.dispatched_at is None):
        await show_change(tx, incident)
    if has_news and incident.dispatched_at is None:
        # WhatsApp cannot edit the card that said "searching".
        cards = select(Card).where(
            Card.incident_id == incident.id, Card.channel == Channel.WHATSAPP
        )
        await enqueue(
            tx,
            [card_notice(c, priority=Priority.REPLY, mode=Mode.MOVE) for c in await tx.all(cards)],
        )
