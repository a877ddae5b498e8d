import pytest

from tests.support.rota import march, skip_to

FLEET = """\
Número,Tipo,Cuartel,Patente,Marca,Modelo,Año,Km inicial,Km,Último servicio,Km último servicio
B-1,B,Primera,HJKL-45,Renault,Midlum,2014,1.000,"39.900",15/01/2026,30000
B-2,B,Segunda,,,,,5E+02,,,
"""


async def test_a_trip_takes_a_unit_off_the_proposal_and_checks_its_odometer(make_brigade):
    brigade = await make_brigade(units=FLEET)
    ana, eva = brigade.phone("ana"), brigade.phone("eva")
    card = await ana.say("/flota b1")
    assert "B · Renault · Midlum · 2014 · HJKL-45" in card.text
    await eva.forge(await eva.say("/flota b1"), "1:trip_out:1:drill:39900:0")
    assert "B-1" in eva.toast

    await ana.press("Salir", "Ejercicio")
    assert "39900" in (await ana.say("39.800")).text
    await ana.say("39905")
    assert "🚒 B-2" in (await brigade.operator.say("/llamado 10-2 Prat 1")).text

    await skip_to(brigade, march(10, 14))
    await ana.press("Ya volvió")
    assert "🚒 B-1" in (await brigade.operator.say("/llamado 10-2 Freire 2")).text
    assert "359215 km" in (await ana.say("399120")).text
    await ana.say("41000")
    done = await ana.press("La lectura es correcta")
    assert "Ejercicio · mar 10 mar 12:00–14:00 · 39905–41000 km" in done.text


async def test_a_unit_out_of_service_keeps_its_reason_through_a_trip_to_the_workshop(make_brigade):
    brigade = await make_brigade(units=FLEET)
    ana = brigade.phone("ana")
    await ana.say("/flota B-1")
    await ana.press("Fuera de servicio")
    await ana.say("Frenos gastados")

    await ana.press("Salir", "Taller", "39900 km", "Ya volvió")

    assert "B-1 · fuera de servicio · Frenos gastados" in (await ana.say("39910")).text
    assert "🚒 B-2" in (await brigade.operator.say("/llamado 10-2 Prat 1")).text
    assert "B-1 · disponible\n" in (await ana.press("Vuelve al servicio")).text


@pytest.mark.slow
async def test_incidents_and_trips_together_put_a_unit_on_the_board_at_eight(make_brigade):
    brigade = await make_brigade(units=FLEET)
    ana, eva = brigade.phone("ana"), brigade.phone("eva")
    await ana.say("/flota B-1")
    await ana.press("Salir", "Mantenimiento", "39900 km", "Ya volvió")
    await ana.say("39960")
    await brigade.call("10-2", units=["B-1"])
    await ana.say("B-1 6-3")
    await ana.say("/km B-1 40000")

    await skip_to(brigade, march(11, 7, 59))
    assert "No hay avisos" in (await eva.say("/pizarra")).text
    await skip_to(brigade, march(11, 8))
    await brigade.phone("hugo").say("/pizarra Asamblea el viernes")
    assert "No tienes permiso" in (await eva.say("/pizarra hola")).text
    await skip_to(brigade, march(12, 8))
    assert (await eva.say("/pizarra")).text.splitlines()[1:] == [
        "1. Asamblea el viernes",
        "2. 🔧 A B-1 le toca servicio: 10000 km desde el último.",
    ]

    await ana.say("/flota B-1")
    await ana.press("Anotar servicio", "Reparación")
    assert "Le toca servicio" in (await ana.say("40000, Taller Sur, bomba")).text
    await ana.press("Anotar servicio", "Servicio periódico")
    assert "no retrocede" in (await ana.say("1/3 29000, Taller Sur, aceite")).text
    await ana.say("42.000, Taller Sur, aceite, filtros")
    card = await ana.press("La lectura es correcta")
    assert "Servicio periódico · 2026-03-12 · 42000 km · Taller Sur · aceite, filtros" in card.text
    assert "Próximo servicio en 10000 km" in card.text
    assert "B-1" not in (await eva.say("/pizarra")).text

    await brigade.set_option("service_every_km", 5000)
    assert "Próximo servicio en 5000 km" in (await eva.say("/flota B-2")).text
    report = await brigade.bring("units", FLEET)
    assert len(report.notes) == 2
    row = (await brigade.exported("units"))[0]
    assert (row["odometer"], row["last_service"]) == ("42000", "2026-03-12")


def test_a_unit_list_with_impossible_readings_names_each_row(acude):
    acude.init()
    rows = "B-1,500,400,\nB-2,,,30000\nB-3,,mucho,\n"

    result = acude.bring("units", "name,starting_odometer,odometer,last_service\n" + rows)

    first, second, third, _summary = result.err.splitlines()
    assert first.startswith("Row 2: The odometer is below its starting reading")
    assert second.endswith("Kilometres go in last_service_km.")
    assert third.startswith("Row 4: odometer: “mucho”")
