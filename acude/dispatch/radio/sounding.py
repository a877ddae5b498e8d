"""What a dispatch sounds and switches, and what an operator can ask of the radio."""

from collections.abc import Collection, Sequence
from datetime import timedelta

from sqlalchemy import select, update

from acude.dispatch.core import events
from acude.dispatch.core.choices import choices_of
from acude.dispatch.core.incidents import call_type_of, get_open_incident, units_on
from acude.dispatch.core.tables import Incident
from acude.dispatch.proposal.muster import muster_of
from acude.dispatch.radio.announcement import announcement
from acude.dispatch.radio.bridges import TOPIC, bridges_in_use
from acude.dispatch.radio.orders import LIFETIME, place_order
from acude.dispatch.radio.protocol import Programme
from acude.dispatch.radio.relay_rules import (
    MAX_PATTERN_SECONDS,
    all_relay_rules,
    applies,
    parse_pattern,
)
from acude.dispatch.radio.sequences import all_sequences, dispatch_tones, tones_on
from acude.dispatch.radio.tables import Bridge, Occasion, RadioOrder, RelayRule
from acude.errors import ConflictError
from acude.fleet.tables import Unit
from acude.i18n import _, speaking
from acude.people.actors import Actor, record, system_actor
from acude.people.roles import Permission
from acude.people.stations import all_stations
from acude.people.tables import Department
from acude.storage.fence import Feature, fence
from acude.storage.timers import Timer, set_timer
from acude.storage.transaction import Transaction

SHORT_CREW_TIMER = "relay_if_short"
# A siren that fell due while the service was down is not sounded any later than this.
STALE = timedelta(minutes=5)


async def _called(tx: Transaction, called: events.StationsCalled) -> tuple[list[Bridge], set[int]]:
    """The bridges that serve the stations that were called, and those stations' ids."""
    incident, station_ids = called.incident, called.station_ids
    bridges = await bridges_in_use(tx, incident.department_id)
    if not bridges:
        return [], set()
    if called.everyone:
        station_ids = [station.id for station in await all_stations(tx, incident.department_id)]
    stations = set(choices_of(incident).stations_sent if station_ids is None else station_ids)
    return _serving(bridges, stations), stations


async def sound_tones(tx: Transaction, called: events.StationsCalled) -> None:
    """Order the tones and voice of the stations and units that were called."""
    bridges, stations = await _called(tx, called)
    if bridges:
        await _sound(tx, called.incident, bridges, stations, called.units, is_new=called.is_new)


async def switch_relays(tx: Transaction, called: events.StationsCalled) -> None:
    bridges, _stations = await _called(tx, called)
    if bridges:
        await _apply_relay_rules(tx, called.incident, bridges)


async def repeat_dispatch(tx: Transaction, actor: Actor, *, incident_id: int) -> list[Bridge]:
    """The tones and voice of the call as it now stands, and no relays."""
    incident = await get_open_incident(tx, actor, incident_id)
    if incident.dispatched_at is None:
        raise ConflictError(_("That call has not been dispatched yet."))
    stations = set(choices_of(incident).stations_sent)
    bridges = _serving(await _required_bridges(tx, actor), stations)
    sounding = await _sound(tx, incident, bridges, stations, None, is_new=True, by=actor.member_id)
    if not sounding:
        raise ConflictError(
            _("This call has no tones. A chief assigns them with: acude tones assign")
        )
    record(tx, actor, "radio_repeated", incident_id=incident.id)
    return sounding


async def sound_attention(tx: Transaction, actor: Actor) -> list[Bridge]:
    """The operator is about to speak."""
    bridges = [bridge for bridge in await _required_bridges(tx, actor) if bridge.has_audio]
    tones = tones_on(await all_sequences(tx, actor.department.id), Occasion.ATTENTION)
    if not tones or not bridges:
        raise ConflictError(
            _("There is no attention tone to play. A chief assigns one with: acude tones assign")
        )
    for bridge in bridges:
        programme = Programme(sounds=[tone.sound for tone in tones])
        await place_order(tx, bridge, programme, asked_by_id=actor.member_id)
    record(tx, actor, "radio_attention")
    return bridges


async def silence_bridges(tx: Transaction, actor: Actor) -> list[Bridge]:
    """Stop every tone and relay that is under way or queued."""
    bridges = await _required_bridges(tx, actor)
    since = tx.now - timedelta(seconds=MAX_PATTERN_SECONDS) - LIFETIME
    await tx.execute(
        update(RadioOrder)
        .where(RadioOrder.bridge_id.in_([b.id for b in bridges]), RadioOrder.expires_at > since)
        .values(stopped=True)
    )
    record(tx, actor, "radio_silenced")
    tx.wake(TOPIC)
    return bridges


async def switch_if_short(tx: Transaction, timer: Timer) -> None:
    incident = await tx.load(Incident, timer.payload["incident"])
    rules = await all_relay_rules(tx, incident.department_id)
    rule = next((r for r in rules if r.id == timer.payload["rule"] and r.after_seconds), None)
    if rule is None or not incident.is_active or tx.now - timer.due_at > STALE:
        return
    system = await system_actor(tx, incident.department_id)
    bridge = await tx.load(Bridge, rule.bridge_id)
    if bridge.is_revoked or not applies(
        rule, incident.severity, system.department.local(tx.now).time()
    ):
        return
    muster = await muster_of(tx, incident)
    going, needed = len(muster.going), rule.fewer_than or muster.minimum
    is_short = going < needed if rule.fewer_than else not muster.sure.is_full
    kind = "relay_needed" if is_short else "relay_spared"
    record(tx, system, kind, incident_id=incident.id, relay=rule.relay, going=going, needed=needed)
    if is_short:
        await _switch(tx, incident, bridge, [rule])


async def _required_bridges(tx: Transaction, actor: Actor) -> list[Bridge]:
    actor.require(Permission.DISPATCH)
    bridges = await bridges_in_use(tx, actor.department.id)
    if not bridges:
        raise ConflictError(
            _("This department has no radio bridge. A chief adds one with: acude bridge add")
        )
    return bridges


def _serving(bridges: Sequence[Bridge], stations: Collection[int]) -> list[Bridge]:
    return [b for b in bridges if b.station_id is None or b.station_id in stations]


async def _sound(
    tx: Transaction,
    incident: Incident,
    bridges: Sequence[Bridge],
    stations: set[int],
    units: Sequence[Unit] | None,
    *,
    is_new: bool,
    by: int | None = None,
) -> list[Bridge]:
    """Returns those of the bridges that have something to play."""
    sequences = await all_sequences(tx, incident.department_id)
    call_type = await call_type_of(tx, incident)
    language = (await tx.load(Department, incident.department_id)).options.language
    speech = ""
    if any(bridge.announces for bridge in bridges):
        names = [unit.name for unit in units or await units_on(tx, incident)]
        with speaking(language):
            speech = announcement(incident, call_type, names)
    sounding = []
    for bridge in bridges:
        tones = dispatch_tones(
            sequences,
            is_new=is_new,
            station_ids={bridge.station_id} if bridge.station_id else stations,
            code=call_type.code if call_type else None,
        )
        if bridge.has_audio and (tones or bridge.announces):
            programme = Programme(
                sounds=[tone.sound for tone in tones],
                speech=speech if bridge.announces else "",
                language=language,
            )
            await place_order(tx, bridge, programme, incident_id=incident.id, asked_by_id=by)
            sounding.append(bridge)
    return sounding


async def _apply_relay_rules(
    tx: Transaction, incident: Incident, bridges: Sequence[Bridge]
) -> None:
    """Each rule acts once on a call, however many units follow."""
    rules = await all_relay_rules(tx, incident.department_id)
    if not rules:
        return
    earlier = await tx.all(select(RadioOrder.rule_ids).where(RadioOrder.incident_id == incident.id))
    spent = {rule_id for rule_ids in earlier for rule_id in rule_ids}
    hour = (await tx.load(Department, incident.department_id)).local(tx.now).time()
    for bridge in bridges:
        at_once = []
        for rule in [r for r in rules if r.bridge_id == bridge.id and r.id not in spent]:
            if rule.after_seconds and incident.severity in rule.severities:
                await set_timer(
                    tx,
                    SHORT_CREW_TIMER,
                    department_id=incident.department_id,
                    due_at=tx.now + timedelta(seconds=rule.after_seconds),
                    payload={"incident": incident.id, "rule": rule.id},
                    key=f"{SHORT_CREW_TIMER}:{incident.id}:{rule.id}",
                )
                continue
            # A damaged rule must not silence the others.
            async with fence(tx, Feature.SIRENS, incident.department_id):
                if applies(rule, incident.severity, hour):
                    parse_pattern(rule.relay, rule.pattern)
                    at_once.append(rule)
        if at_once:
            await _switch(tx, incident, bridge, at_once)


async def _switch(
    tx: Transaction, incident: Incident, bridge: Bridge, rules: Sequence[RelayRule]
) -> None:
    programme = Programme(pulses=[parse_pattern(rule.relay, rule.pattern) for rule in rules])
    await place_order(
        tx, bridge, programme, incident_id=incident.id, rule_ids=[rule.id for rule in rules]
    )
