"""How well phrases are understood, beside the last release, and how long reading takes.

    python -m benchmarks.words [FOLDER ...]

A folder holds answers.csv, calls.csv, status.csv and perhaps chatter.csv, as benchmarks/phrases/
does. Only totals are printed, so that a held-out set stays unread.
"""

import argparse
import csv
import json
import re
import statistics
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

from acude.language.answers import read_answer
from acude.language.calls import read_call
from acude.language.cries import read_cry
from acude.language.everyday import likeliest, read_everyday
from acude.language.labels import label_meant
from acude.language.scene import read_scene
from acude.text import words
from benchmarks.release import released
from tests.support.vocabularies import UNITS, preset_local, preset_vocabulary

HELD_OUT = Path(__file__).parent / "phrases"
TABLES = ("answers", "calls", "chatter", "status")
LABELS = ("✅ Voy", "❌ No voy", "Despachar", "Cancelar", "Cambiar dirección", "Más")
# Words that a place may have or lack, and still be the same place.
JOINTS = {
    *words("con cn y e esquina esq entre de del el la los las a al en and the of at"),
    *words("calle av avda avenida numero nro n no altura"),
}
FIGURES = {"kilometro": "km", "cdra": "cuadra", "jr": "jiron", "cra": "carrera", "pje": "pasaje"}
# What is right, as the sample phrases word it.
WORDED = {
    "on scene": "on_scene",
    "returning": "returning",
    "offer to cancel": "false_alarm",
    "offer to send": "send_unit B-2",
    "under control": "under_control",
    "ambulance request": "request_agency",
    "unit request": "request_units",
    "alarm request": "request_alarm",
    "evacuation": "evacuate",
    "reaches": "note",
    "mayday": "mayday",
    "unavailable": "unavailable",
    "who is on duty": "who_is_on_duty",
    "available": "available",
    "own shifts": "my_shifts",
    "clock in": "clock_in",
    "active calls": "active_calls",
    "help": "help",
}
# Run in the release's folder. It is given each call as if /llamado had been typed before it.
RELEASE = """
import json, sys
from acude.dispatch.call_types import split_code
from acude.dispatch.tables import CallType
from acude.dispatch.scene.radio_codes import read_radio_line
from acude.fleet.tables import Unit
from acude.handlers.answers import read_answer
from acude.handlers.intake import split_address
from acude.handlers.scene.mayday import SAID
from acude.people.options import Options

given = json.load(sys.stdin)
fleet = [Unit(name=name) for name in given["units"]]

def answer(row):
    read = read_answer(row["text"], Options())
    return {"coming": read and read.accept, "minutes": None}

def call(row):
    types = [CallType(code=code) for code in given["codes"][row["country"]]]
    kind, rest = split_code(row["text"], types)
    opens = bool(kind) and row["text"][0].isdecimal()
    return {"codes": [kind.code] if kind else [], "place": split_address(rest)[0],
            "people": False, "opens": opens}

def status(row):
    if SAID.fullmatch(row["text"]):
        return "mayday"
    line = read_radio_line(row["text"], fleet, [])
    if not line.code or (not line.units and (line.rest or row["who"] in ("op", "off"))):
        return "note"
    return " ".join([line.code.action.value, *(u.name for u in line.units if row["who"] == "op")])

readers = {"answers": answer, "calls": call, "chatter": call, "status": status}
json.dump({name: [read(row) for row in given[name]] for name, read in readers.items()}, sys.stdout)
"""


def load(folder):
    """Its tables, without the rows that stand for a photo, a sticker or an edit."""
    tables = {}
    for name in TABLES:
        path = folder / f"{name}.csv"
        rows = csv.DictReader(path.read_text("utf-8").splitlines(True)) if path.exists() else []
        tables[name] = [
            row | {"country": row.get("country", "CL").upper()}
            for row in rows
            if not row["text"].startswith("<")
        ]
    for row in tables["status"]:
        if worded := next((act for text, act in WORDED.items() if text in row["right"]), None):
            is_plain = "_" in row["right"] or row["right"] == worded
            unit = " B-1" if row["who"] == "op" and row["right"].startswith("B-1") else ""
            row["right"] = row["right"] if is_plain else worded + unit
    return tables


def answer_now(row):
    read = read_answer(row["text"], preset_vocabulary(row["country"]))
    return {"coming": read and read.coming, "minutes": read and read.minutes}


def call_now(row):
    read = read_call(row["text"], preset_vocabulary(row["country"]))
    people = bool(read.people_in_danger)
    return {"codes": read.codes, "place": read.place, "people": people, "opens": read.is_emergency}


def status_now(row):
    """The act, from the readers that apply to its writer, in the order that the bot asks them."""
    text, vocabulary = row["text"], preset_vocabulary(row["country"])
    if row["who"] == "off":
        read = read_everyday(text, vocabulary)
        return read.act.value if read else "note"
    if cry := read_cry(text, vocabulary):
        return cry.kind.value
    report = read_scene(text, vocabulary)
    if report is None or (report.act == "request" and not report.sure and report.rest):
        return "note"
    if report.act != "request":
        return " ".join([report.act.value, *(report.units if row["who"] == "op" else ())])
    wanted = report.wanted
    if wanted.units:
        return " ".join(["send_unit", *wanted.units])
    asked = {
        "alarm": wanted.alarm,
        "units": wanted.unit_types,
        "agency": wanted.agencies,
        "people": wanted.people,
    }
    return next((f"request_{name}" for name, value in asked.items() if value), "note")


def read_now(tables):
    readers = {"answers": answer_now, "calls": call_now, "chatter": call_now, "status": status_now}
    return {name: [read(row) for row in tables[name]] for name, read in readers.items()}


def read_in_release(tables, folder):
    countries = {row["country"] for rows in tables.values() for row in rows}
    codes = {c: [code for code, _name in preset_local(c).call_types] for c in countries}
    given = json.dumps(tables | {"codes": codes, "units": UNITS})
    command = [sys.executable, "-c", RELEASE]
    done = subprocess.check_output(command, input=given, cwd=folder, text=True)
    return json.loads(done)


def place_words(text):
    spoken = preset_vocabulary().words(text.replace("'", ""))
    plain = words(" ".join(w.text if w.number is None else str(w.number) for w in spoken))
    return {FIGURES.get(word, word) for word in plain} - JOINTS


def is_same_place(read, right):
    """It has every word of the right place, and at most two more, such as the neighbourhood's."""
    read, right = place_words(read), place_words(re.sub(r"^\(.*\)$", "", right))
    return right <= read and len(read - right) <= 2


def is_same_type(codes, right):
    """The first code is a right one, or lies under a right one."""
    return any(f"{code}-".startswith(f"{one}-") for code in codes[:1] for one in right.split("|"))


def score(tables, read):
    right, of = Counter(), Counter()

    def count(name, is_right):
        right[name] += bool(is_right)
        of[name] += 1

    for row, got in zip(tables["answers"], read["answers"], strict=True):
        meant = {"yes": True, "no": False}.get(row["right"])
        if meant is None:
            count("Unclear answers that are not taken", got["coming"] is None)
            continue
        count("Plain answers taken at once", got["coming"] is meant)
        count("Answers taken as their opposite", got["coming"] is (not meant))
        if row.get("minutes"):
            count("Minutes", got["minutes"] == int(row["minutes"]))
    for row, got in zip(tables["calls"], read["calls"], strict=True):
        parts = {
            "type": is_same_type(got["codes"], row["right_type"]),
            "place": is_same_place(got["place"], row["right_place"]),
            "people in danger": got["people"] == (row["people_at_risk"] not in ("", "0")),
        }
        count("Calls with type, place and people in danger", all(parts.values()))
        for part, is_right in parts.items():
            count(f"Calls with the right {part}", is_right)
        count("Calls that open with no command", got["opens"])
    for got in read["chatter"]:
        count("Chatter that opens a call", got["opens"])
    for row, got in zip(tables["status"], read["status"], strict=True):
        count("Status phrases", got == row["right"].replace("extinguished", "under_control"))
    return {name: f"{right[name]} of {n} ({right[name] / n:.0%})" for name, n in of.items()}


def milliseconds(text, country):
    """To read one message with every reader."""
    vocabulary = preset_vocabulary(country)
    start = time.perf_counter()
    for read in (read_cry, read_call, read_answer, read_scene, read_everyday, likeliest):
        read(text, vocabulary)
    label_meant(text, LABELS, vocabulary)
    return (time.perf_counter() - start) * 1000


def print_times(tables):
    rows = [row for name in TABLES for row in tables[name]]
    times = [milliseconds(row["text"], row["country"]) for row in rows]
    longest = " ".join(row["text"] for row in tables["calls"])
    print(
        f"Reading with every reader: median {statistics.median(times):.1f} ms, "
        f"95th percentile {statistics.quantiles(times, n=20)[-1]:.1f} ms; "
        f"4,096 characters {milliseconds((longest * 4)[:4096], 'CL'):.0f} ms\n"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, default=[HELD_OUT])
    with released() as release:
        for folder in parser.parse_args().folders:
            tables = load(folder)
            print(f"{folder}\n")
            # First, while no word of these has been seen and remembered.
            print_times(tables)
            now = score(tables, read_now(tables))
            before = score(tables, read_in_release(tables, release))
            print("| | Now | Last release |\n|---|---|---|")
            for name, figure in now.items():
                print(f"| {name} | {figure} | {before[name]} |")
            print()


if __name__ == "__main__":
    main()
