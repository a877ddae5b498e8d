import pytest

from acude.people.members import member_named
from acude.scheduling.shifts import set_shift
from acude.scheduling.typed_weeks import parse_week
from tests.support.brigade import ROSTER
from tests.support.rota import NIGHT_WATCH, march, send_out, skip_to

TEO = "teo,Teo,Paz,Primera,driver,+56987650009,9\n"


async def test_a_driver_who_never_comes_is_reminded_asked_and_covered(make_brigade):
    brigade = await make_brigade(ROSTER + TEO)
    ana, teo, chief = (brigade.phone(ref) for ref in ("ana", "teo", "hugo"))
    await send_out(brigade)
    await skip_to(brigade, march(11, 9))
    await skip_to(brigade, march(11, 19))
    assert ana.got("Tu turno empieza pronto")[0].is_silent
    await skip_to(brigade, march(11, 20))
    for ref in ("luis", "pia"):
        await brigade.phone(ref).say("/entro")

    await brigade.advance(minutes=15)

    assert not ana.got("¿Vienes?")[0].is_silent
    assert not brigade.phone("ines").got("¿Vienes?")
    assert "⚠️ Primera · 2/3 · falta gente, conductor" in (await chief.say("/dotacion")).text

    await brigade.advance(minutes=10)
    assert chief.got("Ana Rojas no ha llegado a su turno")
    await teo.press("Cubro")
    await teo.say("/entro")
    await brigade.advance(minutes=30)
    assert len(chief.got("no ha llegado")) == 1
    assert set(await (await brigade.call("10-2")).answers()) == {"teo", "luis", "pia"}


@pytest.mark.slow
async def test_someone_on_their_way_counts_and_is_asked_again_until_they_are_in(brigade):
    ana = brigade.phone("ana")
    await send_out(brigade)
    await skip_to(brigade, march(11, 9))
    await skip_to(brigade, march(11, 20))
    await brigade.phone("luis").say("/entro")
    await brigade.phone("pia").say("/entro")
    await brigade.advance(minutes=15)

    await ana.press("Voy en camino")
    assert "✅ Primera · 3/3" in (await ana.say("/dotacion")).text
    await brigade.advance(minutes=30)
    await ana.press("Estoy en el cuartel")
    await brigade.advance(hours=1)

    assert not ana.got("¿Vienes?")
    assert "✅ Primera · 3/3" in (await ana.say("/dotacion")).text
    assert not brigade.phone("hugo").got("no ha llegado")


async def take_pias_night(brigade):
    await send_out(brigade, NIGHT_WATCH)
    await brigade.phone("pia").say("/turnos")
    await brigade.phone("pia").press("Cambios", "Ofrecer: vie 13 mar")
    await brigade.phone("eva").press("Lo tomo")


@pytest.mark.slow
async def test_a_swap_that_awaits_the_chief_is_chased(brigade):
    chief = brigade.phone("hugo")
    await take_pias_night(brigade)

    await skip_to(brigade, march(13, 15))
    asked = len(chief.got("Eva Mora"))
    await brigade.advance(hours=2)
    assert asked > 1
    assert [message.is_silent for message in chief.got("Eva Mora")[asked:]] == [False, False]

    await chief.press("Aprobar")
    told = len(chief.inbox)
    await brigade.advance(hours=1, minutes=30)
    assert len(chief.inbox) == told


async def test_a_swapped_shift_is_a_shift_like_any_other(brigade):
    chief, eva = brigade.phone("hugo"), brigade.phone("eva")
    await take_pias_night(brigade)
    await chief.press("Aprobar")
    assert "vie 13 mar 20:00–08:00 🔁" in (await chief.say("/turnos Eva:")).text

    async with brigade.database.write() as tx:
        console = await brigade.console(tx)
        pia = await member_named(tx, console.department.id, "pia")
        await set_shift(tx, console, plan_id=1, member_id=pia.id, week=parse_week("21-8"))
    await brigade.settle()
    assert "vie 13 mar 21:00–08:00" in eva.got("Cambió el horario")[0].text

    async with brigade.database.write() as tx:
        console = await brigade.console(tx)
        await set_shift(tx, console, plan_id=1, member_id=pia.id, week=parse_week("20-8"))
    await brigade.settle()
    assert "vie 13" not in (await chief.say("/turnos Pía")).text

    await chief.say("/pausa Eva: 13/3 al 14/3, viaje")
    assert "Pausa programada" in eva.last.text
