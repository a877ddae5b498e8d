"""Callouts under kills, network and provider faults, wrong clocks, restarts and a full disk.

python -m benchmarks.faults [--callouts 200] [--crew 40] [--seed 1] [--sqlite] [--log FILE]
"""

import argparse
import asyncio
import sys
from pathlib import Path

from tests.support.mayhem import run_mayhem

LOSSES = (
    *("Pages lost", "Pages shown as failed", "Chats wrongly blocked"),
    *("Answers lost", "Deadlines missed", "Deadlines fired twice"),
)


def main(callouts, crew, seed, sqlite, log):
    verdict, blows, said = asyncio.run(
        run_mayhem(
            callouts=callouts, departments=10, crew=crew, every=1, seed=seed, on_postgres=not sqlite
        )
    )
    if log:
        log.write_text(said)
    print("One node on SQLite" if sqlite else "Two nodes on PostgreSQL", f"with seed {seed}")
    for name, count in (*sorted(blows.items()), *sorted(verdict.items())):
        print(f"{name.replace('_', ' ').capitalize():28}{count:>8}")
    print(f"{'Pages repeated (%)':28}{100 * verdict['Pages repeated'] / verdict['Pages']:>8.2f}")
    sys.exit(any(verdict[name] for name in LOSSES))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--callouts", type=int, default=200, help="at least")
    # 45,000 members in 1,100 stations.
    parser.add_argument("--crew", type=int, default=40, help="paged by each callout")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--sqlite", action="store_true")
    parser.add_argument("--log", type=Path, help="where to keep the nodes' logs")
    main(**vars(parser.parse_args()))
