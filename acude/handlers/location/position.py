"""An incident's position in words: how sure it is, and the links that lead to it."""

from acude.dispatch.core.sites import Site, Sureness, site_of
from acude.dispatch.core.tables import Incident
from acude.geo.links import coordinates, google_maps_url, plus_code, waze_url
from acude.geo.points import Point
from acude.handlers.core.message import Links
from acude.handlers.location.measures import distance_text
from acude.i18n import _
from acude.storage.fence import Feature, optional

# A phone's fix any wider than this is worth a warning.
_GOOD_FIX_M = 100


def is_rough(site: Site) -> bool:
    is_poor_fix = site.sureness is Sureness.PINNED and site.radius_m > _GOOD_FIX_M
    return is_poor_fix or site.sureness is Sureness.APPROXIMATE


def sureness_line(site: Site) -> str:
    """Empty when nothing was looked for."""
    if is_rough(site):
        return _(
            "⭕ Approximate, within {radius}: {label}",
            radius=distance_text(site.radius_m),
            label=site.label,
        )
    lines = {
        Sureness.SEARCHING: _("🔎 Looking for it on the map…"),
        Sureness.EXACT: _("🎯 On the map: {label}", label=site.label),
        Sureness.PINNED: _("📌 Pinned at: {label}", label=site.label),
        Sureness.AMBIGUOUS: _("❓ Not sure where that is"),
        Sureness.NOT_FOUND: _("❔ Not found on the map"),
        Sureness.TEXT_ONLY: _("✍️ By the address alone"),
    }
    return lines.get(site.sureness, "")


def _on_the_map(point: Point) -> tuple[str, str]:
    return _("🗺 Open the map"), google_maps_url(point)


def map_link(point: Point) -> Links:
    """With the coordinates, to be read out by radio."""
    return Links(_on_the_map(point), (coordinates(point), ""))


def map_links(point: Point) -> Links:
    """For whoever must get there."""
    others = ("🚗 Waze", waze_url(point)), (f"Plus Code {plus_code(point)}", "")
    return Links(_on_the_map(point), *others)


@optional(Feature.MAP, list)
def link_lines(incident: Incident) -> list[str]:
    point, site = incident.position, site_of(incident)
    if point is None:
        return []
    # What the links lead to, so that the reader can tell if the address was misread.
    is_news = site.label != incident.address or is_rough(site)
    return [
        *([sureness_line(site)] if is_news and site.label else []),
        map_links(point),
    ]


@optional(Feature.MAP, list)
def bare_links(incident: Incident) -> list[str]:
    """For a template or an SMS, the most useful first."""
    point, site = incident.position, site_of(incident)
    if point is None:
        return []
    doubt = _("(within {radius})", radius=distance_text(site.radius_m))
    google = f"{google_maps_url(point)} {doubt}" if is_rough(site) else google_maps_url(point)
    return [google, waze_url(point), plus_code(point)]
