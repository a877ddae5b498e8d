"""Callouts under kills, network and provider faults, wrong clocks, restarts and a full disk.

python -m benchmarks.faults [--callouts 200] [--crew 40] [--seed 1] [--sqlite] [--log FILE]
python -m benchmarks.faults --channels [--seed 1] [--log FILE]
"""

import argparse
import asyncio
import sys
from pathlib import Path

from tests.support.channel_mayhem import run_channel_mayhem
from tests.support.mayhem import run_mayhem

LOSSES = (
    *("Pages lost", "Pages shown as failed", "Chats wrongly blocked"),
    *("Answers lost", "Deadlines missed", "Deadlines fired twice"),
)
LOSSES += ("Alarms lost", "Alarms left ringing")


def main(callouts, crew, seed, sqlite, channels, log):
    verdict, blows, said = asyncio.run(
        run_channel_mayhem(rounds=1, crew=3, seed=seed)
        if channels
        else run_mayhem(
            callouts=callouts, departments=10, crew=crew, every=1, seed=seed, on_postgres=not sqlite
        )
    )
    if log:
        log.write_text(said)
    print(
        "One node on SQLite" if sqlite or channels else "Two nodes on PostgreSQL",
        f"with seed {seed}",
    )
    for name, count in (*sorted(blows.items()), *sorted(verdict.items())):
        print(f"{name.replace('_', ' ').capitalize():32}{count:>8}")
    print(f"{'Pages repeated (%)':32}{100 * verdict['Pages repeated'] / verdict['Pages']:>8.2f}")
    sys.exit(any(verdict[name] for name in LOSSES))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--callouts", type=int, default=200, help="at least")
    # 45,000 members in 1,100 stations.
    parser.add_argument("--crew", type=int, default=40, help="paged by each callout")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--sqlite", action="store_true")
    parser.add_argument("--channels", action="store_true", help="the modem, ntfy and Pushover")
    parser.add_argument("--log", type=Path, help="where to keep the nodes' logs")
    main(**vars(parser.parse_args()))
