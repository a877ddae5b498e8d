"""What a map costs: importing ten times Las Palmas, and the service with Las Palmas loaded.

python -m benchmarks.maps_scaling [--copies 10]
"""

import argparse
import asyncio
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import aiohttp
import osmium
import psutil

from acude.geo.map import Map
from acude.geo.maps import map_path
from benchmarks.maps import rows
from tests.support.processes import environment, free_port, run, serving
from tests.support.reference import FOLDER

SOURCE = FOLDER / "maps" / "es_las_palmas.osm.pbf"


def convert(source, target):
    with osmium.SimpleWriter(target) as writer:
        osmium.apply(source, writer)


def write_copies(target, copies):
    """The city over and over, a degree apart, each copy with ids and names of its own.

    It goes through osmium's line format, where a copy is a few replacements of text.
    """
    lines = target.with_name("lines.opl")
    convert(SOURCE, lines)
    text = lines.read_text(encoding="utf-8")
    lines.unlink()
    ids = r"(?m)(^[nwr]|(?: [NM]|,)[nwr])(\d+)(?=[ ,@\n])"
    text = re.sub(ids, lambda id: f"{id[1]}\1{id[2]:0>11}", text)
    text = re.sub(r"((?: T|,)(?:name|addr:street)=[^, ]*)", "\\1\2", text)
    ways, relations = text.index("\nw") + 1, text.index("\nr") + 1
    with lines.open("w", encoding="utf-8") as file:
        for section in (text[:ways], text[ways:relations], text[relations:]):
            for copy in range(copies):
                file.write(
                    section.replace("\1", str(copy + 1))
                    .replace("\2", f"%20%{'BCDFGJLMNPRSTV'[copy % 14]}erra" if copy else "")
                    .replace(" x-15.", f" x-{15 + copy % 4}.")
                    .replace(" y28.", f" y{28 + copy // 4}.")
                )
    convert(lines, target)


def import_figures(source, folder):
    folder.mkdir()
    command = [sys.executable, "-m", "acude", "map", "import", source]
    process = subprocess.Popen(command, env=environment({"data_dir": folder}), cwd=folder)
    _pid, status, usage = os.wait4(process.pid, 0)
    assert status == 0, "the import failed"
    path = map_path(folder, None)
    started = time.process_time()
    Map.open(path)
    return {
        "Import, processor time (s)": usage.ru_utime + usage.ru_stime,
        "Import, peak memory (MB)": usage.ru_maxrss / 1000,
        "Map file (MB)": path.stat().st_size / 1e6,
        "Load, processor time (s)": time.process_time() - started,
    }


async def service_figures(folder):
    """Records calls through the API, while `/healthz` shows whether the event loop stalls."""
    settings, port = {"data_dir": folder}, free_port()
    await run(settings, "init", "--name", "X", "--country", "CL", "--timezone", "Atlantic/Canary")
    token = (await run(settings, "token", "create", "benchmark")).strip()
    url, waits = f"http://127.0.0.1:{port}", []
    async with (
        serving(settings, port) as process,
        aiohttp.ClientSession(raise_for_status=True) as http,
    ):

        async def watch():
            while True:
                started = time.perf_counter()
                async with http.get(f"{url}/healthz"):
                    waits.append(time.perf_counter() - started)
                await asyncio.sleep(0.005)

        watching = asyncio.create_task(watch())
        await asyncio.sleep(3)
        for row in rows("addresses/las_palmas_numbers.csv")[:40]:
            call = {"code": "10-0-1", "severity": "high", "address": row["text"], "dispatch": True}
            headers = {"Authorization": f"Bearer {token}"}
            async with http.post(f"{url}/api/v1/incidents", json=call, headers=headers):
                pass
        watching.cancel()
        return {
            "Resident memory (MB)": psutil.Process(process.pid).memory_info().rss / 1e6,
            "Health check meanwhile, median (ms)": statistics.median(waits) * 1000,
            "Health check meanwhile, longest (ms)": max(waits) * 1000,
        }


def table(titles, columns):
    print(f"{'':40}" + "".join(f"{title:>14}" for title in titles))
    for name in columns[0]:
        print(f"{name:40}" + "".join(f"{column[name]:>14.4g}" for column in columns), flush=True)


def main(copies):
    if not SOURCE.exists():
        sys.exit(f"No reference data in {FOLDER}; set ACUDE_REFERENCE_DATA.")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # In a process of its own: a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1) as apart:
            apart.submit(write_copies, folder / "copies.osm.pbf", copies).result()
        one = import_figures(SOURCE, folder / "one")
        many = import_figures(folder / "copies.osm.pbf", folder / "many")
        table(
            ("Las Palmas", f"× {copies}", "Ratio"), (one, many, {n: many[n] / one[n] for n in one})
        )
        (folder / "none").mkdir()
        services = [asyncio.run(service_figures(folder / name)) for name in ("one", "none")]
        table(("Las Palmas", "No map"), services)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--copies", type=int, default=10)
    main(**vars(parser.parse_args()))
