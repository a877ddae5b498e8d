"""What those who accept are sent: the picture of the streets, with its caption."""

import hashlib
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING

from acude.dispatch.callouts.briefing import POSITION_CHANGED, SURROUNDINGS
from acude.dispatch.core.incidents import units_on
from acude.dispatch.core.sites import site_of
from acude.dispatch.core.tables import Callout, CalloutState, Incident
from acude.dispatch.location.geocoding import vehicle_of
from acude.geo.answers import Marker, Stretch
from acude.geo.links import CREDIT
from acude.geo.maps import loaded_map
from acude.geo.points import Point, point_or_none
from acude.geo.travel import ANY_VEHICLE, Vehicle, route
from acude.handlers.core import phrases
from acude.handlers.core.message import Bold, File, Message
from acude.handlers.core.registry import wording
from acude.handlers.location.position import is_rough, link_lines, sureness_line
from acude.handlers.location.surroundings import (
    place_lines,
    risk_lines,
    risks_around,
    water_around,
    water_lines,
)
from acude.i18n import _
from acude.people.tables import Member, Station
from acude.places.closures import closed_stretches
from acude.places.outlines import outer_rings_of
from acude.places.tables import WaterSource, WaterType
from acude.places.water import TYPE_NAMES
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction
from acude.text import shorten

if TYPE_CHECKING:
    from acude.geo.map import Map

# As many as a picture's caption has room for.
_WATER_LISTED, _RISKS_LISTED = 5, 4


@dataclass(frozen=True, kw_only=True)
class _Scene:
    """All that a picture shows, as plain values that the drawing thread may hold."""

    title: str
    point: Point
    origin: Point | None
    vehicle: Vehicle
    closed: Sequence[Stretch]
    water: Sequence[Marker]
    risks: Sequence[Marker]

    def draw(self, town: "Map") -> bytes:
        from acude.geo.picture import draw_picture

        line: Sequence[Point] = ()
        if self.origin:
            line = route(
                town, self.origin, self.point, vehicle=self.vehicle, closed=self.closed
            ).line
        return draw_picture(
            town, self.point, route=line, hydrants=self.water, risks=self.risks, title=self.title
        )


async def _departure(
    tx: Transaction, incident: Incident, member_id: int | None
) -> tuple[Point | None, Vehicle]:
    """The reader's own station, or else that of a unit sent; and the heaviest unit from it."""
    units = await units_on(tx, incident)
    own = (await tx.load(Member, member_id)).station_id if member_id else None
    for station_id in filter(None, [own, *(unit.station_id for unit in units)]):
        station = await tx.load(Station, station_id)
        if origin := point_or_none(station.lat, station.lon):
            theirs = [vehicle_of(unit) for unit in units if unit.station_id == station_id]
            sizes = zip(*map(astuple, theirs or [ANY_VEHICLE]), strict=True)
            return origin, Vehicle(*(max(filter(None, size), default=None) for size in sizes))
    return None, ANY_VEHICLE


def _water_marker(number: int, source: WaterSource) -> Marker:
    size = f"{source.diameter_mm} mm" if source.diameter_mm else ""
    what = size if source.type is WaterType.HYDRANT else _(TYPE_NAMES[source.type])
    return Marker(
        source.position, " · ".join(filter(None, (str(number), what))), not source.is_broken
    )


async def picture_of(tx: Transaction, incident: Incident, member_id: int | None) -> File | None:
    town, point = loaded_map(tx.settings.data_dir, incident.department_id), incident.position
    if town is None or point is None or not town.bounds.holds(point):
        return None
    origin, vehicle = await _departure(tx, incident, member_id)
    water, risks = await water_around(tx, incident, point), await risks_around(tx, incident, point)
    scene = _Scene(
        title=phrases.short_title(incident),
        point=point,
        origin=origin,
        vehicle=vehicle,
        closed=await closed_stretches(tx, incident.department_id),
        water=[_water_marker(number, near.thing) for number, near in enumerate(water, 1)],
        risks=[
            Marker(near.thing.position, shorten(near.thing.name, 30), outline=tuple(ring))
            for near in risks
            for ring in outer_rings_of(near.thing.outline) or [[]]
        ],
    )
    key = hashlib.sha256(f"{id(town)} {scene}".encode()).hexdigest()
    return File(_("map.png"), "image/png", key=f"map:{key}", draw=lambda: scene.draw(town))


@wording(SURROUNDINGS)
async def word_surroundings(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if callout_id := notice.payload.get("callout"):
        is_coming = (await tx.load(Callout, callout_id)).state is CalloutState.ACCEPTED
        if not (is_coming and incident.is_active):
            return None
    picture = await picture_of(tx, incident, notice.member_id)
    lines = [
        *await risk_lines(tx, incident, _RISKS_LISTED),
        *await place_lines(tx, incident, 160),
        *await water_lines(tx, incident, _WATER_LISTED),
    ]
    if not lines and not picture:
        nothing = _("I know of no water or risks near this call.")
        return None if callout_id else Message([nothing])
    site = site_of(incident)
    where = [sureness_line(site)] if is_rough(site) else []
    # Only on Telegram is the page itself kept up to date.
    if notice.channel is not Channel.TELEGRAM:
        where = link_lines(incident)
    is_mapped = loaded_map(tx.settings.data_dir, incident.department_id) is not None
    return Message(
        [
            Bold(f"🗺 {phrases.short_title(incident)}"),
            *where,
            *lines,
            *([CREDIT] if is_mapped and not picture else []),
        ],
        file=picture,
    )


@wording(POSITION_CHANGED)
async def word_new_position(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if not incident.is_active:
        return None
    wrong = _("The point on the map was wrong. Go by the address.")
    title = _("📍 POSITION · {title}", title=phrases.short_title(incident))
    return Message([Bold(title), *(link_lines(incident) or [wrong])])
