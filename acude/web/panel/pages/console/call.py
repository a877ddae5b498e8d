"""All that the console shows of one call."""

from collections.abc import Sequence
from dataclasses import dataclass

from acude.dispatch.agencies import requests as agencies
from acude.dispatch.agencies.tables import AgencyCall, AgencyState
from acude.dispatch.aid.crossing import SharedRoll
from acude.dispatch.calls.intake import FIELDS, narrowing_of
from acude.dispatch.core.choices import choices_of
from acude.dispatch.core.incidents import assignments_of
from acude.dispatch.core.questions import Narrowing
from acude.dispatch.core.sites import Site, Sureness, site_of
from acude.dispatch.core.tables import Assignment, Incident
from acude.dispatch.files.attachments import attachments_of
from acude.dispatch.files.tables import Attachment
from acude.dispatch.location.duplicates import calls_at_same_place
from acude.dispatch.proposal.arrivals import Arrival, arrivals_at
from acude.dispatch.proposal.proposing import Proposal, propose
from acude.dispatch.scene.access import commands
from acude.dispatch.scene.asking import open_requests
from acude.dispatch.scene.roll_calls import latest_roll_call, lines_of
from acude.dispatch.scene.seats import crew_on, leader_among
from acude.dispatch.scene.signing import SIGNABLE, may_sign
from acude.dispatch.scene.tables import HelpRequest, Need, RollLine
from acude.fleet.states import UNIT_MOVES
from acude.fleet.tables import Unit, UnitState
from acude.handlers.callouts.crews import offers, proposed_lacks, units_short
from acude.handlers.log.history import Happening, history_of
from acude.handlers.scene.accounted import neighbours_rolls
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.people.tables import Member
from acude.storage.uploads import Upload
from acude.web.panel.lists.fields import Badge
from acude.web.panel.roll import Roll, roll_for
from acude.web.panel.visit import Visit

_USUAL_STEP = {
    UnitState.DISPATCHED: UnitState.EN_ROUTE,
    UnitState.EN_ROUTE: UnitState.ON_SCENE,
    UnitState.ON_SCENE: UnitState.RETURNING,
    UnitState.TO_HOSPITAL: UnitState.AT_HOSPITAL,
    UnitState.AT_HOSPITAL: UnitState.HANDED_OVER,
    UnitState.HANDED_OVER: UnitState.RETURNING,
    UnitState.RETURNING: UnitState.IN_QUARTERS,
}
_SURENESS = {
    Sureness.SEARCHING: Badge(N_("Looking on the map…")),
    Sureness.EXACT: Badge(N_("Found"), "good"),
    Sureness.PINNED: Badge(N_("Pinned"), "good"),
    Sureness.APPROXIMATE: Badge(N_("Approximate"), "warn"),
    Sureness.AMBIGUOUS: Badge(N_("Which one?"), "warn"),
    Sureness.NOT_FOUND: Badge(N_("Not on the map: click to place it"), "warn"),
    Sureness.TEXT_ONLY: Badge(N_("Text alone")),
}
_NEEDS = {
    Need.UNIT: N_("Asked for: a unit"),
    Need.PEOPLE: N_("Asked for: more people"),
    Need.ALARM: N_("Asked for: the next alarm"),
    Need.STATION: N_("Asked for: a whole station"),
    Need.GENERAL: N_("Asked for: a general alarm"),
    Need.RUN_CARD: N_("The run card now asks for more units"),
}


@dataclass(frozen=True)
class Ride:
    unit: Unit
    trip: Assignment
    crew: list[Member]
    is_over: bool

    @property
    def leader(self) -> Member | None:
        return leader_among(self.trip, self.crew)

    @property
    def steps(self) -> list[UnitState]:
        """What it may report next, the usual step first."""
        allowed = UNIT_MOVES[self.unit.status] - {UnitState.PRE_ALERTED, UnitState.DISPATCHED}
        usual = _USUAL_STEP.get(self.unit.status, UnitState.AVAILABLE)
        if self.is_over and usual is UnitState.ON_SCENE:
            usual = UnitState.RETURNING
        return sorted((s for s in UnitState if s in allowed), key=lambda step: step is not usual)


@dataclass(kw_only=True)
class Call:
    incident: Incident
    site: Site
    arrivals: dict[int, Arrival]
    history: list[Happening]
    files: list[tuple[Attachment, Upload]]
    commands: bool
    takes_notes: bool
    signs: bool
    # Before the dispatch.
    proposal: Proposal | None = None
    lacks: Sequence[str] = ()
    narrowing: Narrowing | None = None
    twins: Sequence[Incident] = ()
    # After it.
    roll: Roll | None = None
    # Pairs of a unit that cannot be crewed and one that could go instead.
    offers: Sequence[tuple[Unit, Unit]] = ()
    rides: Sequence[Ride] = ()
    requests: Sequence[HelpRequest] = ()
    agency_calls: Sequence[AgencyCall] = ()
    roll_call: Sequence[RollLine] = ()
    neighbours_rolls: Sequence[SharedRoll] = ()

    fields = FIELDS
    needs = _NEEDS
    agency_kinds = agencies.KIND_NAMES
    agency_states = agencies.STATE_NAMES

    @property
    def units(self) -> list[Unit]:
        """Those proposed, or those on it."""
        held = [ride.unit for ride in self.rides if ride.trip.released_at is None]
        return self.proposal.units if self.proposal else held

    @property
    def is_alerted(self) -> bool:
        return bool(choices_of(self.incident).alerted_units)

    @property
    def has_answers(self) -> bool:
        return bool(choices_of(self.incident).answers)

    @property
    def awaits_signature(self) -> bool:
        return self.incident.state in SIGNABLE and self.incident.signed_at is None

    @property
    def sureness(self) -> Badge | None:
        badge = _SURENESS.get(self.site.sureness)
        return badge and Badge(_(badge.text), badge.tone)

    def agency_step(self, agency: AgencyCall) -> AgencyState | None:
        states = list(AgencyState)
        return next(iter(states[states.index(agency.state) + 1 :]), None)


async def call_for(visit: Visit, incident: Incident, units: Sequence[Unit]) -> Call:
    tx, actor = visit.tx, visit.actor
    call = Call(
        incident=incident,
        site=site_of(incident),
        arrivals=await arrivals_at(tx, incident, units) if incident.is_open else {},
        history=await history_of(tx, incident),
        files=await attachments_of(tx, incident),
        commands=commands(actor, incident),
        takes_notes=incident.is_open and actor.may(Permission.ADD_NOTES),
        signs=may_sign(actor, incident),
    )
    if incident.dispatched_at:
        call.roll = await roll_for(tx, incident)
        call.offers = [*(await offers(tx, incident, await units_short(tx, incident))).items()]
        call.rides = [
            Ride(unit, trip, await crew_on(tx, trip), is_over=not incident.is_open)
            for trip, unit in await assignments_of(tx, incident)
        ]
        call.agency_calls = await agencies.agency_calls_of(tx, incident)
        if incident.is_open:
            call.requests = await open_requests(tx, incident)
            latest = await latest_roll_call(tx, incident)
            call.roll_call = await lines_of(tx, latest) if latest else []
            call.neighbours_rolls = await neighbours_rolls(tx, incident)
    elif incident.is_open and actor.may(Permission.DISPATCH):
        call.proposal = await propose(tx, incident)
        call.lacks = proposed_lacks(call.proposal)
        call.narrowing = await narrowing_of(tx, incident)
        call.twins = await calls_at_same_place(tx, incident)
    return call
