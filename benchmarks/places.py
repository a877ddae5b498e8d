"""Importing 4,000 places in each format, beside a script that only copies the rows to SQLite."""

import asyncio
import csv
import io
import json
import random
import sqlite3
import statistics
import tempfile
import time
from contextlib import closing
from pathlib import Path

from acude.cli.console import load_tables
from acude.demo.simulators.pair import IsolatedSettings
from acude.dispatch.presets import found_department
from acude.imports.kind import import_table
from acude.imports.places import PLACES
from acude.people.actors import Actor
from acude.people.departments import choose_department
from acude.sheets.writing import as_csv, as_xlsx
from acude.storage.opening import open_database
from acude.storage.transaction import Transaction

COUNT, RUNS = 4000, 3
HEADER = ("name", "address", "lat", "lon", "floors", "materials")


def generate() -> dict[str, bytes]:
    chance = random.Random(4000)
    rows = [
        (
            *(f"Edificio {n}", f"Calle {n % 90} {n}"),
            *(round(chance.uniform(-33.6, -33.3), 6), round(chance.uniform(-70.8, -70.5), 6)),
            *(chance.randint(1, 30), chance.choice(("hormigón", "madera", "adobe"))),
        )
        for n in range(COUNT)
    ]
    features = [
        {
            "geometry": {"type": "Point", "coordinates": [lon, lat]},
            "properties": {"name": name, "address": address, "floors": floors, "materials": made},
        }
        for name, address, lat, lon, floors, made in rows
    ]
    point = (
        "<Point><Name>{}</Name><Address>{}</Address><Coordinates><Latitude>{}</Latitude>"
        "<Longitude>{}</Longitude></Coordinates><Detail><Floors>{}</Floors>"
        "<Materials>{}</Materials></Detail></Point>"
    )
    points = "".join(point.format(*row) for row in rows)
    return {
        "CSV": as_csv(HEADER, rows),
        "Excel": as_xlsx(HEADER, rows),
        "GeoJSON": json.dumps({"features": features}).encode(),
        "XML": f"<PointsOfInterest><Points>{points}</Points></PointsOfInterest>".encode(),
    }


async def console(tx: Transaction) -> Actor:
    return Actor.console(await choose_department(tx, None))


async def imported(data: bytes, folder: Path) -> tuple[float, float]:
    """Seconds from the file's bytes to the commit, by the clock and of CPU."""
    async with open_database(IsolatedSettings(data_dir=folder)) as database:
        async with database.write() as tx:
            await found_department(tx, name="Cuerpo", country="CL", timezone="America/Santiago")
        start, cpu = time.perf_counter(), time.process_time()
        report = await import_table(database, console, PLACES, data)
        seconds = time.perf_counter() - start, time.process_time() - cpu
    if report.created != COUNT:
        raise RuntimeError(f"{report.created} places were stored: {report.errors[:3]}")
    return seconds


def copied(data: bytes, folder: Path) -> tuple[float, float]:
    with closing(sqlite3.connect(folder / "plain.db")) as database:
        database.execute(f"CREATE TABLE places ({', '.join(HEADER)})")
        start, cpu = time.perf_counter(), time.process_time()
        with database:
            _header, *rows = csv.reader(io.StringIO(data.decode()))
            database.executemany("INSERT INTO places VALUES (?, ?, ?, ?, ?, ?)", rows)
        return time.perf_counter() - start, time.process_time() - cpu


def main() -> None:
    load_tables()
    files = generate()
    print(f"{COUNT} places, median of {RUNS}; the target is 1 s")
    for name, data in [*files.items(), ("Baseline", files["CSV"])]:
        runs = []
        for _run in range(RUNS):
            with tempfile.TemporaryDirectory() as scratch:
                folder = Path(scratch)
                is_plain = name == "Baseline"
                runs.append(
                    copied(data, folder) if is_plain else asyncio.run(imported(data, folder))
                )
        seconds, cpu = map(statistics.median, zip(*runs, strict=True))
        print(f"{name:<10}{seconds:6.2f} s  ({cpu:.2f} s of CPU)")


if __name__ == "__main__":
    main()
