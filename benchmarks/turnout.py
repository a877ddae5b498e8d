"""Time until a pump can leave, and people woken, beside the last release and paging everyone."""

import argparse
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from math import ceil, inf
from pathlib import Path
from statistics import mean

from benchmarks.release import released
from benchmarks.turnout_days import corps_at, first_departure

HERE = Path(__file__).parent


def replay(folder, stations, calls):
    command = [sys.executable, HERE / "turnout_replay.py", str(stations), str(calls)]
    environment = os.environ | {"PYTHONPATH": str(folder)}
    printed = subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout
    return [{int(n): page for n, page in json.loads(line).items()} for line in printed.splitlines()]


def row(name, days, pages):
    times = sorted(first_departure(*call) for call in zip(days, pages, strict=True))
    ranks = (times[ceil(share * len(times)) - 1] for share in (0.5, 0.9))
    cells = ["none" if seconds == inf else f"{seconds:.0f} s" for seconds in ranks]
    return f"| {name} | {' | '.join(cells)} | {times.count(inf)} | {mean(map(len, pages)):.1f} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--calls", type=int, default=1000)
    parser.add_argument("--stations", type=int, default=2, choices=(1, 2))
    arguments = parser.parse_args()
    stations, calls = arguments.stations, arguments.calls
    days = [corps_at(call, stations) for call in range(calls)]
    with released() as release, ThreadPoolExecutor() as pool:
        now, before = pool.map(lambda at: replay(at, stations, calls), (HERE.parent, release))
    everyone = [{n: (0, one.station) for n, one in enumerate(corps)} for corps in days]
    print("| Paging | Median | 90th percentile | Calls with no crew | People woken |")
    print("|---|---|---|---|---|")
    for name, pages in (("Acude", now), ("The last release", before), ("Everyone", everyone)):
        print(row(name, days, pages))


if __name__ == "__main__":
    main()
