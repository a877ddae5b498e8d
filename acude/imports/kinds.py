"""The lists that can be imported and exported, by name."""

from acude.errors import InvalidError
from acude.i18n import _
from acude.imports.agencies import AGENCIES
from acude.imports.codes import CODES
from acude.imports.hazmat import HAZMAT
from acude.imports.history import history_list
from acude.imports.history_rows import parse_date_order
from acude.imports.hydrants import HYDRANTS
from acude.imports.kind import Kind
from acude.imports.members import MEMBERS
from acude.imports.places import PLACES
from acude.imports.questions import QUESTIONS
from acude.imports.radio_channels import RADIO_CHANNELS
from acude.imports.radio_codes import RADIO_CODES
from acude.imports.run_cards import RUN_CARDS
from acude.imports.sectors import SECTORS
from acude.imports.stations import STATIONS
from acude.imports.unit_types import UNIT_TYPES
from acude.imports.units import UNITS

KINDS = {
    "stations": STATIONS,
    "members": MEMBERS,
    "units": UNITS,
    "unit-types": UNIT_TYPES,
    "codes": CODES,
    "radio-codes": RADIO_CODES,
    "radio-channels": RADIO_CHANNELS,
    "questions": QUESTIONS,
    "run-cards": RUN_CARDS,
    "sectors": SECTORS,
    "hydrants": HYDRANTS,
    "places": PLACES,
    "agencies": AGENCIES,
    "hazmat": HAZMAT,
    "history": history_list(),
}


def kind_named(name: str, *, date_order: str | None = None) -> Kind:
    if name == "history" and date_order:
        return history_list(parse_date_order(date_order))
    if name not in KINDS:
        raise InvalidError(
            _("There is no list “{name}”. There are: {names}.", name=name, names=", ".join(KINDS))
        )
    return KINDS[name]
