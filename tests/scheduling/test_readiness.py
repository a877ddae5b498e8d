from tests.support.brigade import FIRST_STATION, ROSTER, SECOND_STATION
from tests.support.rota import march, send_out, skip_to

MORE = (
    "teo,Teo,Paz,Primera,driver,+56987650009,9\nleo,Leo,Ríos,Primera,firefighter,+56987650010,10\n"
)


async def test_the_chief_hears_of_a_gap_once_and_someone_fills_it(brigade):
    chief, eva, pia = (brigade.phone(ref) for ref in ("hugo", "eva", "pia"))
    await eva.say("/horario 18-8")
    await send_out(brigade)
    await skip_to(brigade, march(11, 9))
    assert not chief.got("Faltará")

    await pia.say("/nodisponible mañana 02:00")

    (warning,) = chief.got("Faltará")
    assert "Primera · mié 11 mar 20:00–02:00 · falta gente" in warning.text
    assert "pedí cubrir: 1" in warning.text
    await pia.say("/nodisponible mañana 04:00")
    await skip_to(brigade, march(11, 19))
    assert len(chief.got("Faltará")) == len(eva.got("Puedes cubrir")) == 1

    await eva.press("Cubro")
    assert chief.got("Eva Mora cubrirá mié 11 mar 20:00–04:00")
    await eva.press("Cubro")
    assert "ya no queda nada" in eva.toast
    await skip_to(brigade, march(11, 21))
    assert "✅ Primera · 3/3 · puede salir" in (await pia.say("/dotacion")).text

    await eva.say("/nodisponible 1 h")
    assert "Nadie más" in chief.got("Faltará")[1].text


async def test_readiness_needs_a_reachable_driver_cleared_for_each_unit(make_brigade):
    units = "name,type,station,drivers\nB-1,B,Primera,ana\nQ-1,Q,Primera,ines\n"
    brigade = await make_brigade(units=units)
    luis = brigade.phone("luis")
    await brigade.phone("ana").say("/horario mar-mié 8-20")
    for ref in ("luis", "eva"):
        await brigade.phone(ref).say("/horario siempre")

    await luis.say("/dotacion")
    assert "Próxima brecha: mar 10 mar 20:00–08:00 · falta gente, conductor" in luis.last.text
    assert "⚠️ Segunda · 0/3 · falta gente, conductor, oficial" in luis.last.text
    station = await luis.press("Primera")
    assert "🚒 B-1 · puede salir\n🚒 Q-1 · falta conductor" in station.text

    brigade.phone("ana").person.block()
    await brigade.settle()
    assert "⚠️ Primera · 2/3 · falta gente, conductor" in (await luis.say("/dotacion")).text


async def test_a_call_goes_to_those_on_duty_then_the_available_then_everyone(make_brigade):
    brigade = await make_brigade(ROSTER + MORE)
    await send_out(brigade)
    await skip_to(brigade, march(11, 21))
    await brigade.phone("eva").say("/disponible")
    await brigade.phone("leo").say("/nodisponible 2 h")
    raul = brigade.phone("raul")
    await raul.say("/disponible")
    await raul.press("Otro cuartel", "Primera")

    incident = await brigade.call("10-2", units=["B-1"])
    assert set(await incident.answers()) == {"ana", "luis", "pia", "raul"}
    await raul.press("No voy")
    assert len(await incident.answers()) == 4
    await brigade.phone("pia").press("No voy")
    assert list(await incident.answers())[4:] == ["eva"]
    await brigade.phone("eva").press("No voy")
    assert list(await incident.answers())[5:] == ["teo", "leo"]

    mass = await brigade.call("10-0-1")
    order = [ref for ref in await mass.answers() if ref != "olga"]
    assert order == ["ana", "ines", "luis", "hugo", "pia", "raul", "eva", "teo", "leo"]


async def test_losing_the_only_driver_widens_a_call_that_has_people_enough(make_brigade):
    brigade = await make_brigade(ROSTER + MORE)
    for ref in FIRST_STATION:
        await brigade.phone(ref).say("/entro")
    incident = await brigade.call("10-2", units=["B-1"])
    assert set(await incident.answers()) == FIRST_STATION

    await brigade.phone("ana").press("No voy")

    assert set(await incident.answers()) == FIRST_STATION | {"teo"}


async def test_a_department_with_no_shifts_hears_nothing_new(brigade):
    await brigade.advance(days=2)

    assert not any(brigade.phone(ref).inbox for ref in FIRST_STATION | SECOND_STATION | {"olga"})
