import pytest

from tests.support.phones import labels
from tests.support.scenes import kinds_in, unit_of


@pytest.mark.slow
async def test_a_two_alarm_fire_from_call_to_signature_beside_another_call(brigade):
    await brigade.bring("units", "name,type,station\nB-3,B,Segunda\nZ-2,Z,Segunda\n")
    await brigade.bring("members", "id,name,roles,telegram_id\nvera,Vera Paz,prensa,9\n")
    await brigade.bring("radio-channels", "canal,asignable\nCanal 1,no\nCanal 2,sí\nCanal 3,sí\n")
    await brigade.bring("run-cards", 'code,level,units\n10-0,2,"3 B, 1 Q, 1 Z"\n')
    olga, ana, luis, eva, hugo, ines, raul = map(
        brigade.phone, ("olga", "ana", "luis", "eva", "hugo", "ines", "raul")
    )

    fire = await olga.dispatch("10-0-1 Prat / Freire")
    assert "📻 Canal 2" in ana.last.text
    await ana.press("Voy", "Conduzco B-1")
    await luis.press("Voy", "Subo a B-1")
    await eva.press("Voy", "Subo a B-1")
    await ana.say("/km 45.210")
    await ana.press("En camino")
    assert (await fire.view())["state"] == "in_progress"
    await olga.say("Q-1 B-2 6-0")

    rescue = await olga.dispatch("10-3 Río Claro")
    await ines.press("Voy", on=ines.got("Río Claro")[0])
    await ines.press("Conduzco R-2", "En camino")
    assert (await rescue.view())["radio_channel"] == "Canal 3"

    await brigade.advance(minutes=4)
    await ana.press("En el lugar")
    await olga.say("Q-1 B-2 6-3")
    await luis.say("/puesto Prat 120")
    await luis.press("Preinforme")
    await luis.say("Casa de dos pisos, fuego en el techo")
    assert olga.got("🔎 Preinforme: Casa de dos pisos")
    assert not ines.got("Preinforme")

    await luis.press("Pedir", "Siguiente alarma")
    assert "Saldría: B-3, Z-2" in olga.last.text
    await olga.press("Aprobar")
    assert luis.got("Unidades despachadas: B-3, Z-2")
    assert brigade.phone("vera").got("Evento mayor")
    await hugo.press("Voy", on=hugo.got("Prat / Freire")[0])
    await luis.press("Entregar", "Hugo Vera")
    assert hugo.got("Quedas al mando")
    await olga.say("B-3 no sale sin conductor")
    await olga.say("Z-2 6-3")

    await ines.say("6-3")
    await hugo.say("/policia")
    await hugo.say("/recuento")
    await luis.press("B-1 completa")
    assert "Sin confirmar: la tripulación de B-2, la tripulación de Q-1" in hugo.card.text
    await ines.say("6-10")
    await olga.press("Cerrar", "Sí, cerrar")
    await ines.press("Agua, combustible y material OK")
    assert (await rescue.view())["state"] == "finished"

    await brigade.advance(minutes=20)
    await hugo.say("6-7")
    await olga.say("/cerrar")
    assert "Falta liberar a: Policía" in olga.card.text
    assert "Sí, cerrar" not in labels(olga.card)
    await olga.press("Hugo Vera lo ordenó por radio")
    assert "B-1: regresen al cuartel" in eva.last.text
    assert "Siguen afuera: B-1, B-2, Q-1, Z-2" in (await hugo.say("/firmar #1")).text

    await ana.press("De regreso")
    await brigade.advance(minutes=6)
    await ana.say("6-10 45218")
    await olga.say("Q-1 B-2 Z-2 6-10")
    assert (await fire.view())["state"] == "finished"
    assert "Carros: 2 de 6 disponibles" in (await raul.say("/unidades")).text
    await luis.press("Agua, combustible y material OK")
    assert "Carros: 3 de 6 disponibles" in (await raul.say("/unidades")).text

    await brigade.advance(hours=12, minutes=1)
    assert len(hugo.got("espera tu firma")) == 2
    await hugo.press("Firmar")
    await hugo.say("Techo destruido, sin lesionados")
    await hugo.say("8 mangueras, 40 l de espuma")
    await brigade.advance(hours=24)

    view, engine = await fire.view(), await unit_of(fire)
    assert len(hugo.got("espera tu firma")) == 2
    assert (view["state"], view["commander"], view["alarm_level"]) == ("signed", "Hugo Vera", 2)
    assert view["materials"] == "8 mangueras, 40 l de espuma"
    assert (engine["driver"], engine["leader"]) == ("Ana Rojas", "Luis Soto")
    assert engine["crew"] == ["Ana Rojas", "Luis Soto", "Eva Mora"]
    assert (engine["odometer_out"], engine["odometer_back"]) == (45210, 45218)
    steps = ("dispatched", "en_route", "on_scene", "returning", "in_quarters", "available")
    times = [engine[f"{step}_at"][:19] for step in steps]
    assert times == sorted(times)
    life = ["created", "called_out", "in_progress", "closed", "finished", "signed"]
    assert [kind for kind in await kinds_in(fire) if kind in life] == life
    assert [unit["name"] for unit in (await rescue.view())["units"]] == ["R-2"]
    assert (await (await brigade.call("10-2")).view())["radio_channel"] == "Canal 2"
