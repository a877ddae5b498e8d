"""A brigade that has used every feature, and is in the middle of a call."""

import json

from acude.buildings.layout import read_building_file
from acude.buildings.register import register_building, set_officer
from acude.buildings.signs import issue_signs
from acude.demo.ground import ground_lists
from acude.demo.school import school
from acude.people.members import member_named
from acude.people.stations import station_named
from acude.scheduling.duty import give_turns
from acude.scheduling.readers import add_reader
from tests.support.bridges import assign, new_bridge
from tests.support.panel import visiting
from tests.support.rota import send_out
from tests.support.scenes import ADDRESS, crewed_call, north
from tests.support.town import move_to_town

READER = "ZK1"
# With the brigade's own, there is a list of each kind.
LISTS = {
    "stations": 'name,address,lat,lon\nTercera,"Ñuble 12, 2.º piso",-33.46,-70.64\n',
    "members": (
        "id,name,roles,telegram_id,reader_pin,email,birth_date,address,qualifications\n"
        "sara,Sara O'Ryan Núñez,seguridad,30,7,sara@example.org,1985-11-02,Maipú 40,"
        "Rescate 2028-03-31\n"
        "noe,Noé Pardo,firefighter,,,,,,\n"
    ),
    "units": (
        "name,type,station,drivers,plate,year,odometer,last_service,last_service_km,height_m\n"
        "B-1,B,Primera,ana,HJKL-45,2014,39900,2026-01-15,29000,3.25\n"
        "Z-3,Z,Tercera,,,,,,,\n"
    ),
    "radio-channels": "name,frequency,assignable\nCanal 1,153.230,no\nCanal 2,154.100,yes\n",
    "agencies": 'name,kind,phone,notes\nRetén Norte,police,133,"=de día; “24 h” 🚓"\n',
    "hazmat": "un,name,synonyms,hazard_class,guide\n1203,Gasolina,bencina; nafta,3,128\n",
    "history": (
        "number,received_at,code,unit,station,dispatched_at,on_scene_at,address,lat,lon\n"
        "41,2025-04-03 23:58:10,10-2,B-1,Primera,2025-04-03 23:59:40,2025-04-04 00:06:00,"
        "Colón 12,-33.451,-70.652\n"
        "42,2025-11-20 08:00:00,10-3,R-2,Segunda,2025-11-20 08:01:05,,Río Claro,,\n"
    ),
    **{k: v.decode() for k, v in ground_lists(("Primera", "Segunda", "Tercera")).items()},
}


async def live_a_busy_day(brigade):
    """Returns the call that is still open."""
    await move_to_town(brigade)
    for kind, text in LISTS.items():
        await brigade.bring(kind, text)
    for option in ("citizen_reports", "public_feed"):
        await brigade.set_option(option, "yes")
    await _keep_the_station(brigade)
    await _evacuate_a_school(brigade)
    return await _fight_a_fire(brigade)


async def _keep_the_station(brigade):
    olga, ana, eva, hugo = map(brigade.phone, ("olga", "ana", "eva", "hugo"))
    await send_out(brigade, first=10)
    await ana.say("/turnos")
    await ana.press("Cambios", "Ofrecer: vie 13 mar")
    await ana.say("/flota B-1")
    await ana.press("Salir", "Ejercicio", "39900 km", "Ya volvió")
    await ana.say("39910")
    await ana.say("/flota B-1")
    await ana.press("Anotar servicio", "Reparación")
    await ana.say("39910, Taller Sur, bomba")
    await hugo.say("/invitar Noé")
    await eva.say("/entro")
    await eva.say("/tareas")
    await eva.press("Limpieza")
    await eva.say("Lavé 3 mangueras")
    await brigade.phone("pia").say("/pausa mañana 20:00 a 23:00 examen")
    await hugo.say("/pizarra Asamblea el viernes")
    await hugo.say("/informe tiempos 2025 excel")
    await olga.say("/calle Puente Viejo; crecida")
    await olga.say("/simulacro")
    await olga.press("A todos")
    await ana.press("Recibido")
    async with visiting(brigade, "hugo") as chief:
        await chief.post("/panel/televisions/new", name="Casino")
    await assign(brigade, "Uno", "zvei1:11000", station="Primera")
    bridge = await new_bridge(brigade)
    await bridge.report()
    await bridge.rule("siren", "3/1.5x3")
    async with brigade.database.write() as tx:
        console = await brigade.console(tx)
        station = await station_named(tx, console.department.id, "Primera")
        await add_reader(tx, console, serial=READER, station_id=station.id)
        officer, today = await member_named(tx, console.department.id, "luis"), tx.now.date()
        await give_turns(tx, console, member_ids=[officer.id], first=today, last=today)
    punch = "7\t2026-03-10 11:58:00\t0\n"
    async with brigade.http.post(f"/iclock/cdata?SN={READER}&table=ATTLOG", data=punch) as reply:
        assert reply.status == 200


async def _evacuate_a_school(brigade):
    async with brigade.database.write() as tx:
        console = await brigade.console(tx)
        file = read_building_file(json.dumps(school()).encode())
        building, _outcome = await register_building(tx, console, file)
        sara = await member_named(tx, console.department.id, "sara")
        await set_officer(tx, console, building_id=building.id, member_id=sara.id, assigned=True)
        codes = await issue_signs(tx, console, building_id=building.id)
    nora = brigade.newcomer("nora", 901)
    await nora.say(f"/start {codes['303']}")
    await nora.press("Mi ficha de salud", "Acepto", "Grupo sanguíneo")
    await nora.say("0 negativo")
    await brigade.phone("sara").say("/edificio")
    await brigade.phone("sara").press("Declarar emergencia", "Piso 1", "Sala 102", "Fuego")


async def _fight_a_fire(brigade):
    olga, ana, luis = map(brigade.phone, ("olga", "ana", "luis"))
    rosa = brigade.newcomer("rosa", 99, name="Rosa Pino")
    await rosa.say("hola")
    await rosa.press("Avisar de una emergencia")
    await rosa.share_location(*north(20))
    await rosa.say("sale humo del techo")
    fire = await crewed_call(brigade, f"10-0-1 {ADDRESS}")
    await olga.say(f"/localizar #{(await fire.view())['number']} +56 9 1111 2222")
    fix = {"device_number": "+56911112222", "location_latitude": -33.45}
    await brigade.request("POST", "/aml", data=fix | {"location_longitude": -70.66})
    await ana.press("En camino")
    await ana.share_location(*north(3000), live=True)
    await brigade.advance(minutes=4)
    await ana.say("6-3")
    await luis.say("/mando")
    await luis.say("/nota Ñandú 🔥 'uno' \"dos\" \\ tres\ny otra línea")
    await luis.send_file(b"\xff\xd8\xff\xe0 the back of the house")
    await luis.say("/policia cortar el tránsito")
    await luis.press("Pedir", "Siguiente alarma")
    await luis.say("/recuento")
    await olga.say("/orden B-1 por Colón")
    await brigade.phone("eva").say("/mayday atrapada")
    return fire
