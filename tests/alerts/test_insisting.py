"""Urgent things ring, change channel and widen, until a person answers."""

import pytest
from sqlalchemy import delete

from acude.demo.simulators.provider import Fault
from acude.dispatch.alerts.tables import Alert
from acude.storage.timers import Timer, set_timer
from tests.support.forms import press
from tests.support.neighbours import add_neighbour, ask
from tests.support.panel import visiting
from tests.support.scenes import crewed_call

NOBODY_LEFT = "No queda nadie a quien avisar · N° 1"
EVACUATE = "EVACUAR"
CREW = ("pia", "ana", "luis", "eva", "hugo", "ines", "raul")


async def uncrewed_call(brigade, *, blocked=False):
    await brigade.operator.dispatch("10-2 Los Aromos 450")
    if blocked:
        brigade.operator.person.block(tell_bot=False)
    for ref in CREW:
        await brigade.phone(ref).press("No voy")


async def test_an_uncrewed_call_widens_until_someone_takes_it(brigade):
    await uncrewed_call(brigade)
    olga, hugo = brigade.operator, brigade.phone("hugo")
    assert olga.got(NOBODY_LEFT)
    assert not hugo.got(NOBODY_LEFT)

    await brigade.advance(minutes=3, seconds=5)
    assert len(olga.got(NOBODY_LEFT)) == 4
    await brigade.phone("ana").forge(brigade.phone("ana").last, hugo.find_button("Me hago")[1])
    assert "permiso" in brigade.phone("ana").toast
    await hugo.press("Me hago cargo")
    await brigade.advance(minutes=6)
    assert len(olga.got(NOBODY_LEFT)) == 4
    await olga.press("Me hago cargo")
    assert "Hugo Vera ya se está ocupando" in olga.toast


async def test_it_passes_a_blocked_operator_at_once_and_the_console_answers_it(brigade):
    await uncrewed_call(brigade, blocked=True)
    hugo = brigade.phone("hugo")
    [ring] = hugo.got(NOBODY_LEFT)
    assert "Olga Paz Mena" in ring.text

    async with visiting(brigade, "olga") as console:
        page = await console.get("/panel/console")
        assert NOBODY_LEFT in page.text
        assert NOBODY_LEFT not in (await press(console, page, "👍 Me hago cargo")).text
    await brigade.advance(minutes=2)
    assert len(hugo.got(NOBODY_LEFT)) == 1


@pytest.mark.slow
async def test_a_chief_sets_the_pace_and_channels_take_turns(paying_brigade):
    brigade = paying_brigade
    async with visiting(brigade, "hugo") as chief:
        refused = await press(
            chief, "/panel/alerts", "Guardar", status=422, **{"mayday.seconds": 0}
        )
        assert "va de 15 a 900" in refused.text
        quicker = {"mayday.seconds": 15, "mayday.chiefs_at": 2}
        await press(chief, "/panel/alerts", "Guardar", **quicker)

    await brigade.phone("eva").say("/mayday")
    assert not brigade.phone("hugo").got("MAYDAY")
    await brigade.advance(seconds=16)
    assert brigade.phone("hugo").got("MAYDAY")
    await brigade.advance(seconds=16)
    assert any("MAYDAY" in item.text for item in brigade.handset("olga").items)


@pytest.mark.parametrize("is_known", [True, pytest.param(False, marks=pytest.mark.slow)])
async def test_an_evacuation_names_whom_it_missed_and_rings_the_rest_until_they_are_out(
    brigade, is_known
):
    await crewed_call(brigade)
    olga, luis, ana = map(brigade.phone, ("olga", "luis", "ana"))
    for ref in ("eva", "pia"):
        brigade.phone(ref).person.block(tell_bot=is_known)
    await brigade.settle()

    await olga.say("/evacuar")

    assert bool(olga.got("evacuar enviada a 2")) is is_known
    alert = olga.got("La orden de evacuar llegó a 2 de 4")[-1]
    assert "no llegó a: Eva Mora, Pía Lagos" in alert.text
    await ana.press("Estoy fuera")
    await olga.press("Me hago cargo")
    await brigade.advance(seconds=65)
    assert "✅ Ana Rojas" in ana.last.text
    assert len(luis.got(EVACUATE)) == 3
    await luis.press("B-1 completa")
    await brigade.advance(minutes=3)
    assert len(luis.got(EVACUATE)) == 3


@pytest.mark.slow
async def test_an_evacuation_is_tried_until_it_arrives(brigade):
    await crewed_call(brigade)
    eva = brigade.phone("eva")
    eva.person.block(tell_bot=False)
    await brigade.operator.say("/evacuar")
    await brigade.advance(seconds=70)
    assert brigade.phone("hugo").got("La orden de evacuar llegó a 3 de 4") == []
    await brigade.advance(seconds=60)
    assert brigade.phone("hugo").got("La orden de evacuar llegó a 3 de 4")

    eva.person.unblock()
    await brigade.advance(seconds=31)

    assert eva.got(EVACUATE)


@pytest.mark.slow
async def test_a_mayday_held_up_by_an_outage_rings_once_when_it_ends(brigade):
    outage = Fault("gateway", "sendMessage", times=100_000)
    brigade.telegram.faults.append(outage)
    await brigade.phone("eva").say("/mayday")
    await brigade.advance(seconds=100)
    async with visiting(brigade, "olga") as console:
        assert "Olga Paz Mena, Hugo Vera" in (await console.get("/panel/console")).text

    brigade.telegram.faults.remove(outage)
    await brigade.advance(seconds=10)

    assert len(brigade.operator.got("MAYDAY")) == 1


@pytest.mark.parametrize("has_left", [False, pytest.param(True, marks=pytest.mark.slow)])
async def test_a_stand_down_that_did_not_arrive_is_raised(brigade, has_left):
    await crewed_call(brigade)
    olga = brigade.operator
    await brigade.phone("pia").press("No voy")
    if has_left:
        await olga.say("B-1 en camino")
    brigade.phone("pia").person.block()
    brigade.phone("eva").person.block(tell_bot=has_left)

    await olga.say("/cancelar falsa alarma")
    await brigade.advance(seconds=125)

    first, _second = olga.got("No llegó un aviso de no acudir")
    assert "en camino: Eva Mora +56987650005\n" in first.text


@pytest.mark.slow
async def test_what_was_ringing_under_the_last_release_goes_on(brigade):
    south = await add_neighbour(brigade)
    incident = await crewed_call(brigade)
    await ask(brigade, incident)
    await brigade.phone("eva").say("/mayday")
    await brigade.phone("luis").say("/ambulancia")
    async with brigade.database.write() as tx:
        await tx.execute(delete(Timer).where(Timer.kind == "alert_ring"))
        await tx.execute(delete(Alert))
        for department_id, kind, payload in (
            (1, "mayday", {"mayday": 1, "rings": 0}),
            (1, "agency_reminder", {"call": 1, "left": 4}),
            (2, "aid_ring", {"call": 1}),
        ):
            await set_timer(tx, kind, department_id=department_id, due_at=tx.now, payload=payload)
    olga, sara = brigade.operator, south.phone("sara")
    old_ring = olga.got("🆘🆘 MAYDAY")[0]

    await brigade.advance(seconds=65)
    await olga.press("MAYDAY recibido", on=old_ring)
    await brigade.advance(seconds=65)

    assert len(olga.got("🆘🆘 MAYDAY")) == 4
    assert len(sara.got("2 aljibes")) == 4
    assert len([m for m in olga.got("Ambulancia") if "agency" in str(m.buttons)]) >= 3
