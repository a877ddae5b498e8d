"""Everything that is said on the radio, done from chat instead."""

import csv
from pathlib import Path

import pytest

from tests.support.reference import reference
from tests.support.scenes import ADDRESS, crewed_call, north

MANUAL = Path(__file__).parents[2] / "docs" / "incidents.md"
SHORT_LINE = 40

# The message; who says it; the line they type, or their taps from the card; who then reads what.
SAID = [
    ("proceed without sirens", "olga", "B-1 0-12", "ana", "📢 B-1: Seguir sin sirenas"),
    ("take this route", "olga", "/orden B-1 por Colón", "ana", "📢 B-1: por Colón"),
    ("arrive without sirens", "olga", "B-1 0-7", "luis", "📢 B-1: Llegar sin sirenas"),
    ("where is the unit", "olga", "B-1 0-5", "olga", "🟢 600 m"),
    ("exact address", "ana", ["Consultas", "Dirección"], "ana", "📍 Dirección\n"),
    ("say again", "ana", ["Consultas", "Lo último"], "ana", "A B-1: Llegar sin sirenas"),
    ("unit on scene", "ana", ["En el lugar"], "olga", "📍 B-1 en el lugar"),
    ("unit asks for instructions", "ana", ["¿Instrucciones?"], "olga", "B-1: Pide instrucciones"),
    ("stand by, checking", "olga", ["Esperen, se consulta"], "ana", "B-1: Esperen, se consulta"),
    ("command post set up, officer in charge", "luis", "7-0 Prat 120", "olga", "Al mando: Luis"),
    ("size-up: what the incident is", "luis", "0-4 pastizal de 1 ha", "olga", "pastizal de 1 ha"),
    ("expand the size-up", "olga", "B-1 0-1", "luis", "B-1: Ampliar el preinforme"),
    ("use channel 2", "olga", "5-2", "ana", "Canal de radio: Frecuencia 2"),
    ("use channel 1", "luis", "/canal 1", "eva", "Canal de radio: Frecuencia 1"),
    ("where are the hydrants", "luis", ["Grifos"], "luis", "80 m N · Grifo"),
    ("units attending", "luis", ["Concurren"], "luis", "Ana Rojas (conduce)"),
    ("units available", "raul", "/unidades", "raul", "✅ B-2 · Inés Tapia"),
    ("times of the call and units attending", "luis", ["Horas"], "luis", "B-1: despachada 12:0"),
    ("send another engine", "luis", ["Pedir", "Bomba"], "olga", "Saldría: B-2"),
    ("supply water to a unit", "luis", ["Instrucción", "Abastecer"], "ana", "Abastecer de agua"),
    ("request police", "luis", "1-0", "olga", "Llama ahora a: Policía"),
    ("request ambulance", "luis", ["Apoyos", "Ambulancia"], "olga", "Llama ahora a: Ambulancia"),
    ("request a utility company", "luis", "1-4 gas", "olga", "💨 Llama ahora a"),
    ("request fire investigators", "luis", "1-8", "olga", "🔍 Llama ahora a"),
    ("situation under control", "luis", ["Controlado"], "olga", "✅ Situación controlada"),
    ("unit leaving the scene", "ana", ["De regreso"], "olga", "↩️ B-1 de regreso"),
    ("unit going to refuel", "ana", ["A reabastecer"], "olga", "⛽ B-1 reabasteciendo"),
    ("unit in quarters", "ana", ["En el cuartel"], "olga", "🏠 B-1 en el cuartel"),
    ("unit in service", "olga", "R-2 0-9", "olga", "✅ R-2 disponible"),
]


@pytest.mark.slow
async def test_each_message_is_two_taps_or_one_short_line(brigade):
    await brigade.bring("radio-channels", "name\nFrecuencia 3\nFrecuencia 1\nFrecuencia 2\n")
    await brigade.bring("hydrants", "lat,lon,address\n{},{},Prat 100\n".format(*north(80)))
    await brigade.operator.say("R-2 0-8 frenos")
    await crewed_call(brigade, f"10-2 {ADDRESS}")
    await brigade.phone("ana").press("En camino")
    await brigade.phone("ana").share_location(*north(600), live=True)

    for message, speaker, how, reader, words in SAID:
        phone = brigade.phone(speaker)
        if isinstance(how, list) and speaker != "olga":
            await phone.say("/ver 1")
        before = len(brigade.phone(reader).got(words))

        await (phone.say(how) if isinstance(how, str) else phone.press(*how))

        assert len(how) <= (SHORT_LINE if isinstance(how, str) else 2), message
        assert len(brigade.phone(reader).got(words)) > before, (message, phone.texts[-2:])


def test_the_manual_maps_each_message():
    manual = MANUAL.read_text(encoding="utf-8").lower()

    assert [message for message, *_ in SAID if f"| {message} |" not in manual] == []


def test_they_are_all_that_was_counted_on_the_air():
    with reference("codes/radio_messages.csv").open(encoding="utf-8") as file:
        counted = {row["message"] for row in csv.DictReader(file)}

    assert counted == {message for message, *_ in SAID}
