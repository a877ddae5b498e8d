from sqlalchemy.orm import Mapped, mapped_column

from acude.storage.schema import Owned


class HazmatSheet(Owned):
    __tablename__ = "hazmat_sheets"

    # Four digits, or empty. Several substances may share one.
    un: Mapped[str] = mapped_column(default="")
    name: Mapped[str]
    synonyms: Mapped[str] = mapped_column(default="")
    hazard_class: Mapped[str] = mapped_column(default="")
    guide: Mapped[str] = mapped_column(default="")
    isolation: Mapped[str] = mapped_column(default="")
    hazards: Mapped[str] = mapped_column(default="")
    protection: Mapped[str] = mapped_column(default="")
    fire: Mapped[str] = mapped_column(default="")
    spill: Mapped[str] = mapped_column(default="")
    first_aid: Mapped[str] = mapped_column(default="")
    notes: Mapped[str] = mapped_column(default="")
    active: Mapped[bool] = mapped_column(default=True)
