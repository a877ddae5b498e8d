"""Calls told in the operator's own words."""

import csv

import osmium
import pytest

from acude.geo.importing import import_map
from acude.geo.maps import current_map, map_path
from acude.geo.points import Point, distance_m
from acude.text import fold, words
from tests.support.phones import labels
from tests.support.reference import reference
from tests.support.scenes import crewed_call
from tests.support.town import move_to_town


async def test_a_call_in_plain_words_is_one_tap_from_dispatch(brigade):
    await move_to_town(brigade)
    olga, ana = brigade.operator, brigade.phone("ana")
    for chatter in ("ayer hubo un incendio grande en el sur", "mañana hay asado en el cuartel"):
        assert "Pasarlo a una persona" in "".join(labels(await olga.say(chatter)))
    assert await brigade.calls_taken() == []

    said = "se quema una casa en prat con freire, hay gente adentro, llama el 987654321"
    await olga.say(said)
    assert not brigade.paged()
    await olga.press("Despachar", on=olga.card)

    view = (await brigade.calls_taken())[-1]
    assert view["code"].startswith("10-0")
    assert (view["address"], view["severity"]) == ("prat con freire", "high")
    assert "adentro" in view["people_in_danger"]
    assert view["location"]["lat"] is not None
    assert "987654321" in view["caller_phone"]
    assert "se quema una casa" in ana.pages[0].text
    assert "987654321" not in ana.pages[0].text


async def test_short_messages_a_location_and_a_caption_make_one_call_each(brigade):
    olga = brigade.operator
    for piece in ("incendio", "es una casa", "Maipú 450", "hay niños adentro", "dale"):
        await olga.say(piece)
    await olga.press("Despachar", on=olga.card)
    [house] = await brigade.calls_taken()
    assert (house["code"][:4], house["address"]) == ("10-0", "Maipú 450")
    assert "niños" in house["people_in_danger"]
    assert "dale" not in house["details"]

    await olga.share_location(-33.45, -70.66)
    await olga.say("se quema un pastizal aquí")
    assert "10-2" in olga.card.text
    await olga.send_file(b"\xff\xd8\xff\xe0", caption="choque en Lautaro 300, 2 atrapados")
    await olga.forward("🚨 10-6 CHACABUCO / SERRANO B-2")

    _house, grass, crash, gas = await brigade.calls_taken()
    assert (grass["location"]["lat"], grass["location"]["lon"]) == (-33.45, -70.66)
    assert (crash["code"][:4], crash["address"]) == ("10-4", "Lautaro 300")
    assert olga.got("Agregado a")
    assert (gas["code"], gas["address"]) == ("10-6", "CHACABUCO / SERRANO")


async def test_codes_units_and_severity_are_not_part_of_the_address(brigade):
    olga = brigade.operator
    await olga.say("10-4-9 Callao / Foster B-2, R-2, BX-22")
    assert olga.got("BX-22")
    await olga.press("Despachar", on=olga.card)
    view = (await brigade.calls_taken())[-1]
    assert (view["code"], view["address"]) == ("10-4", "Callao / Foster")
    assert {unit["name"] for unit in view["units"]} == {"B-2", "R-2"}
    assert "10-4-9" in brigade.phone("ines").pages[0].text

    await olga.say("/llamado alta Prat 5")
    view = (await brigade.calls_taken())[-1]
    assert (view["severity"], view["address"]) == ("high", "Prat 5")


async def test_two_types_that_fit_are_both_buttons(brigade):
    olga = brigade.operator
    await olga.say("incendio en Prat 450")
    types = [label for label in labels(olga.card) if "10-" in label]
    assert len(types) == 2
    assert "Despachar" in labels(olga.card)
    await olga.press(types[1], on=olga.card)
    assert not [label for label in labels(olga.card) if "10-" in label]
    assert ((await brigade.calls_taken())[-1])["code"] in types[1]


@pytest.mark.parametrize("screen", [("Cancelar",), ("Nota",), ("Datos", "Dirección")])
async def test_a_new_call_comes_before_any_open_question(brigade, screen):
    olga = brigade.operator
    first = await olga.dispatch("10-2 Los Aromos 450")
    for said in ("10-0-1 Prat / Freire; casa en llamas", "choque en Maipú 450 con heridos"):
        await olga.say("/activas")
        await olga.press("Los Aromos", *screen)
        await olga.say(said)
    assert [call["address"] for call in await brigade.calls_taken()] == [
        *("Los Aromos 450", "Prat / Freire", "Maipú 450")
    ]
    assert (await first.view())["state"] == "called_out"


async def test_the_question_of_cancelling_takes_only_a_reason_and_soon_expires(brigade):
    olga = brigade.operator
    incident = await crewed_call(brigade)
    await olga.press("Cancelar")
    await olga.say("quién está de guardia?")
    await olga.say("/cancelar")
    await olga.say("b1 en camino")
    await olga.say("/cancelar")
    await brigade.advance(minutes=3)
    await olga.say("el perro del vecino")
    assert (await incident.view())["state"] == "in_progress"

    await olga.say("/cancelar")
    await olga.say("lo apagó el vecino")
    assert (await incident.view())["state"] == "aborted"


async def test_editing_a_call_corrects_it_and_any_other_edit_is_explained(brigade):
    olga, ana = brigade.operator, brigade.phone("ana")
    typed = olga.person.say("/llamado 10-2 Prat 123; junto al canal")
    await brigade.settle()
    await olga.press("Despachar", on=olga.card)
    await olga.edit(typed, typed.text)
    assert not olga.got("✏️")

    await olga.edit(typed, "/llamado 10-2 Prat 321; junto al canal")
    view = (await brigade.calls_taken())[-1]
    assert (view["address"], view["details"]) == ("Prat 321", "junto al canal")
    assert "Prat 321" in ana.got("CAMBIO")[0].text
    assert len(await brigade.calls_taken()) == 1

    note = olga.person.say("/nota entrar por el norte")
    await olga.edit(note, "/nota entrar por el sur")
    assert "no cambió nada" in olga.last.text


def streets_by(source, pin):
    """The names of the ways within 40 m, straight from the OpenStreetMap file."""
    named = (
        osmium.FileProcessor(source).with_locations().with_filter(osmium.filter.KeyFilter("name"))
    )
    return {
        way.tags["name"]
        for way in named
        if way.is_way()
        and any(
            node.location.valid() and distance_m(pin, Point(node.lat, node.lon)) < 40
            for node in way.nodes
        )
    }


@pytest.mark.slow
async def test_real_lines_from_santiago_page_the_units_that_they_name(make_brigade, tmp_path):
    with reference("dispatches/cl_santiago.csv").open(encoding="utf-8") as file:
        lines = list(csv.DictReader(file))
    names = sorted({name for line in lines for name in line["units"].split()})
    units = "".join(f"{name},{name[0] if name[0] in 'BQRZ' else 'B'},Primera\n" for name in names)
    brigade = await make_brigade(units=f"name,type,station\n{units}")
    source, pins = reference("maps/cl_santiago.osm.pbf"), 0
    import_map(source, map_path(brigade.settings.data_dir, None))
    await current_map(brigade.settings.data_dir, None)
    olga, ana = brigade.operator, brigade.phone("ana")

    for line in lines:
        await olga.say(line["text"])
        await olga.press("Despachar", on=olga.card)
        incident = await brigade.latest_incident()
        view = await incident.view()
        assert f"{line['code']}-".startswith(f"{view['code']}-")
        assert line["code"] in ana.pages[-1].text
        assert {unit["name"] for unit in view["units"]} == set(line["units"].split())
        assert fold(view["address"]) == fold(line["address"])
        if view["location"]["lat"] is not None:
            pins += 1
            near = streets_by(source, Point(view["location"]["lat"], view["location"]["lon"]))
            for street in line["address"].split(" / "):
                assert any(words(street)[-1] in words(name) for name in near), (street, near)
        await olga.say("/cancelar ensayo")
    assert pins >= 3
