from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Json, Owned


class Sector(Owned):
    """A part of the department's area: a polygon or a grid square."""

    __tablename__ = "sectors"
    __table_args__ = (UniqueConstraint("department_id", "name"),)

    name: Mapped[str]
    # A GeoJSON MultiPolygon, and the box round it.
    outline: Mapped[Json]
    south: Mapped[float]
    west: Mapped[float]
    north: Mapped[float]
    east: Mapped[float]
    first_station_id: Mapped[int | None] = mapped_column(ForeignKey("stations.id"))
    second_station_id: Mapped[int | None] = mapped_column(ForeignKey("stations.id"))
    third_station_id: Mapped[int | None] = mapped_column(ForeignKey("stations.id"))
    active: Mapped[bool] = mapped_column(default=True)

    @property
    def station_ids(self) -> list[int]:
        listed = (self.first_station_id, self.second_station_id, self.third_station_id)
        return [station_id for station_id in listed if station_id]


class RunCard(Owned):
    """What a call gets at an alarm level or in a sector. The first alarm's is on the call type."""

    __tablename__ = "run_cards"

    # It holds for the type's whole family; with none, for every type.
    call_type_id: Mapped[int | None] = mapped_column(ForeignKey("call_types.id"))
    sector_id: Mapped[int | None] = mapped_column(ForeignKey("sectors.id"))
    level: Mapped[int] = mapped_column(default=1)
    # How many of each type: in all, or else on top of what the call would have had.
    units: Mapped[dict[str, int]] = mapped_column(default=dict)
    adds: Mapped[bool] = mapped_column(default=False)
    minimum_crew: Mapped[int | None]
    active: Mapped[bool] = mapped_column(default=True)
