"""Whatever optional feature breaks, the page goes out, and someone is told what broke."""

import inspect
import sys

import pytest
from sqlalchemy import text, update

from acude.dispatch.alerts.failures import failing_features
from acude.dispatch.radio.tables import RelayRule
from acude.places.water import require_on_earth
from acude.storage.timers import failing_timers
from tests.support.bridges import assign, new_bridge
from tests.support.brigade import FIRST_STATION, Incident
from tests.support.neighbours import add_neighbour, ask
from tests.support.scenes import ADDRESS

ALARM = "Una parte de Acude está fallando"
# Plain values that lie in a feature's folder, and that every call uses.
SHARED = ("acude.geo.points", "acude.scheduling.skills")


def broken(*_arguments, **_named):
    raise RuntimeError("broken on purpose")


async def broken_query(tx, *_arguments, **_named):
    await tx.execute(text("SELECT * FROM no_such_table"))


async def half_done(tx, *_arguments, **_named):
    await tx.execute(text("UPDATE incidents SET address = 'spoilt'"))
    broken()


BREAKAGES = [
    ("El mapa", "acude.handlers.location.position.google_maps_url", broken),
    ("El mapa", "acude.dispatch.proposal.arrivals.origins_of", broken_query),
    ("El mapa", "acude.dispatch.core.sites.Site.model_validate", broken),
    ("Los tonos", "acude.dispatch.radio.sounding.all_sequences", half_done),
    ("Las sirenas", "acude.dispatch.radio.sounding.all_relay_rules", broken_query),
    ("Los turnos", "acude.dispatch.proposal.corps.standings", broken_query),
    ("La publicación", "acude.dispatch.public.timers.publish_soon", half_done),
    ("La ayuda mutua", "acude.dispatch.aid.links.nudge_helper", half_done),
    ("Los mensajes", "acude.handlers.core.phrases.particulars", broken),
]


@pytest.mark.parametrize(
    ("named", "target", "fault"),
    [pytest.param(*case, marks=[pytest.mark.slow] * (n != 3)) for n, case in enumerate(BREAKAGES)],
)
async def test_a_broken_feature_stops_no_page(
    brigade, monkeypatch, error_log, named, target, fault
):
    await add_neighbour(brigade)
    await (await new_bridge(brigade)).report()
    olga = brigade.operator
    await olga.say(f"/llamado 10-2 {ADDRESS}")
    card, incident = olga.card, Incident(brigade, 1)
    await ask(brigade, incident)

    monkeypatch.setattr(target, fault)
    await olga.press("Despachar", on=card)

    assert brigade.paged() >= FIRST_STATION
    ana = brigade.phone("ana")
    assert "10-2" in ana.pages[0].text
    assert ADDRESS in ana.pages[0].text
    assert named in olga.got(ALARM)[0].text
    await ana.press("Voy")
    monkeypatch.undo()
    assert (await incident.answers())["ana"] == "accepted"
    assert len(olga.got(ALARM)) == 1
    error_log.clear()


@pytest.mark.slow
@pytest.mark.parametrize(
    "folders",
    [
        "geo places",
        "dispatch.radio",
        "scheduling dispatch.readiness",
        "dispatch.public",
        "dispatch.aid",
    ],
)
async def test_a_call_is_taken_and_answered_with_every_function_of_a_feature_broken(
    brigade, monkeypatch, error_log, folders
):
    prefixes = tuple(f"acude.{folder}." for folder in folders.split())
    for name, module in list(sys.modules.items()):
        is_optional = name.startswith(prefixes) and name not in SHARED
        for _name, found in inspect.getmembers(module) if is_optional else ():
            function = inspect.unwrap(found) if inspect.isfunction(found) else None
            is_own = function and function.__module__ == name and not function.__closure__
            if is_own and function is not require_on_earth:
                monkeypatch.setattr(function, "__code__", broken.__code__)
    olga, ana = brigade.operator, brigade.phone("ana")

    await olga.say("/llamado 10-2 Los Aromos 450")
    await olga.press("Despachar")
    assert ana.pages, error_log[-1]
    assert "10-2" in ana.pages[0].text
    assert "Los Aromos 450" in ana.pages[0].text
    await ana.press("Voy")
    status, _body = await brigade.post(
        "/incidents",
        {"code": "10-0-1", "address": "Prat 5", "lat": -33.4, "lon": -70.6, "dispatch": True},
    )
    assert brigade.phone("raul").got("Prat 5"), error_log[-1]
    assert status == 201, error_log[-1]

    monkeypatch.undo()
    assert (await Incident(brigade, 1).answers())["ana"] == "accepted", error_log
    error_log.clear()


async def test_tones_are_tried_again_and_a_damaged_rule_spares_the_others(
    brigade, monkeypatch, error_log
):
    await assign(brigade, "Uno", "zvei1:11000", station="Primera")
    bridge = await new_bridge(brigade)
    await bridge.report()
    await bridge.rule("siren", "60")
    async with brigade.database.write() as tx:
        await tx.execute(update(RelayRule).values(pattern="sesenta"))
    await bridge.rule("siren", "30")
    monkeypatch.setattr("acude.dispatch.radio.sounding.all_sequences", broken)

    await brigade.call("10-2")
    [siren] = await bridge.orders()
    assert [pulses["on_seconds"] for pulses in siren["pulses"]] == [30]
    await bridge.report(siren)
    monkeypatch.undo()
    await brigade.advance(seconds=6)

    assert await bridge.obey() == [["Uno"]]
    async with brigade.database.read() as tx:
        assert await failing_features(tx) == ["radio", "sirens"]
    await brigade.operator.press("Me hago cargo")
    await brigade.advance(minutes=61)
    async with brigade.database.read() as tx:
        assert await failing_features(tx) == []
    error_log.clear()


async def test_a_failing_deadline_raises_an_alarm_and_fires_once_it_can(
    brigade, monkeypatch, error_log
):
    incident = await brigade.call("10-2")
    monkeypatch.setattr("acude.dispatch.callouts.silence.send_next_waves", broken)

    await brigade.advance(minutes=6)
    assert set((await incident.answers()).values()) == {"pending"}
    assert brigade.operator.got(ALARM)
    assert brigade.phone("hugo").got(ALARM)

    monkeypatch.undo()
    await brigade.advance(minutes=1)
    assert (await incident.answers())["ana"] == "expired"
    async with brigade.database.read() as tx:
        assert await failing_timers(tx) == []
    rings = len(brigade.operator.got(ALARM))
    await brigade.advance(minutes=3)
    assert len(brigade.operator.got(ALARM)) == rings
    error_log.clear()
