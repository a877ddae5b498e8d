"""Two nodes on PostgreSQL, each paging 150 members, when one is killed or freezes.

python -m benchmarks.failover
"""

import asyncio
import signal

from tests.support.failover import strike_in_mid_callout, two_nodes
from tests.support.postgres import own_postgres

CREW = 150
BLOWS = {
    "Kill 1": (0, signal.SIGKILL),
    "Kill 2": (1, signal.SIGKILL),
    "Freeze": (0, signal.SIGSTOP),
    # The baseline: asked to stop, it finishes what it has in flight.
    "Stop": (1, signal.SIGTERM),
}


async def main():
    for webhooks in (False, True):
        results = {}
        async with (
            own_postgres() as postgres,
            two_nodes(postgres.url, crew=CREW, webhooks=webhooks) as country,
        ):
            for name, (victim, blow) in BLOWS.items():
                node = country.nodes[victim]
                results[name] = await strike_in_mid_callout(country, node, crew=CREW, blow=blow)
        print(f"{'Webhooks' if webhooks else 'Polling':24}", *(f"{name:>8}" for name in results))
        for figure in results["Stop"]:
            print(f"{figure:24}", *(f"{found[figure]:>8.3g}" for found in results.values()))


if __name__ == "__main__":
    asyncio.run(main())
