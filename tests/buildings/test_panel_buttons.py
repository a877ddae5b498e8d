"""The less common buttons of a building's pages, pressed on the page that shows them."""

import json

import pytest

from tests.support.forms import press
from tests.support.panel import visiting

pytestmark = pytest.mark.slow


async def layout_of(visitor, liceo):
    return json.loads((await visitor.get(f"{liceo.path}/file")).source)


async def test_a_building_is_described_redrawn_and_imported_again(brigade, liceo):
    async with visiting(brigade, "hugo") as chief:
        before, details = await layout_of(chief, liceo), f"{liceo.path}/details"
        await press(chief, details, "Guardar", address="Prat 1")
        assert "Sara Ruiz Quitar" not in (await press(chief, details, "Quitar")).text
        assert "Eva Mora Quitar" in (await press(chief, details, "Asignar", member=5)).text

        editor = await press(chief, f"{liceo.path}/edit", "Agregar piso", name="Azotea")
        await press(chief, editor, "Renombrar", name="Terraza")
        first = before["passages"][0]
        passage = {"passage": 0, "from": first["from"], "to": first["to"], "direction": "both"}
        await chief.post(f"{liceo.path}/edit/passage", **passage, instruction="Sal ya", cost="7")
        after = await layout_of(chief, liceo)
        assert (after["address"], after["floors"][-1]["name"]) == ("Prat 1", "Terraza")
        assert (after["passages"][0]["instruction"], after["passages"][0]["cost"]) == ("Sal ya", 7)

        await chief.upload(
            "/panel/buildings/import", json.dumps(before).encode(), filename="a.json"
        )
        assert await layout_of(chief, liceo) == before
        assert "Elige" in (await chief.post("/panel/buildings/import")).text

        await press(chief, "/panel/building-entry-kinds/new", "Guardar", name="Ronda")
        kinds = await press(chief, "/panel/building-entry-kinds/1", "Guardar", name="Visita")
        assert "Visita" in kinds.text


async def test_an_emergency_is_marked_on_the_plan_and_ended(brigade, liceo):
    tomas = await liceo.visitor("Tomás", "301")
    async with visiting(brigade, "sara") as sara:
        await press(sara, liceo.path, "Declarar emergencia")
        await brigade.settle()
        await tomas.press("No puedo usar escaleras")
        room = f"{liceo.path}?point=301"

        assert "smoke" in (await press(sara, room, "💨 Humo")).source
        assert "blocked" in (await press(sara, room, "Bloquear")).source
        assert "Tomás" in (await press(sara, room, "🩺")).text
        await press(sara, liceo.path, "Dar por terminada", heard="on")
        assert "Declarar emergencia" in (await sara.get(liceo.path)).text
