"""The test brigade, in the demo's town."""

from acude.demo.town import STATIONS, install_town
from acude.geo.maps import current_map


async def place_stations(brigade):
    """Primera in the centre, and Segunda in the north-east."""
    rows = "".join(
        f"{name},{p.lat},{p.lon}\n"
        for name, p in zip(("Primera", "Segunda"), STATIONS, strict=False)
    )
    await brigade.bring("stations", f"name,lat,lon\n{rows}")


async def move_to_town(brigade):
    install_town(brigade.settings.data_dir, None)
    await current_map(brigade.settings.data_dir, None)
    await place_stations(brigade)
    return brigade
