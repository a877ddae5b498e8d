"""The lines of a card that say who is at the stations."""

from acude.dispatch.callouts.station_arrivals import arrivals_for
from acude.handlers.card.screens import View
from acude.handlers.core import phrases
from acude.i18n import _
from acude.storage.fence import Feature, optional


@optional(Feature.SHIFTS, list)
async def arrival_lines(view: View) -> list[str]:
    names = [
        f"{member.name} {phrases.clock_time(view.department, at)}"
        for member, at in await arrivals_for(view.tx, view.incident)
    ]
    title = _("🏠 Reached the station")
    return [f"{title} ({len(names)}): {phrases.listing(names, 500)}"] if names else []
