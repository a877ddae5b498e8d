"""The lists that can be imported and exported, by name."""

from acude.errors import InvalidError
from acude.i18n import _
from acude.imports.agencies import AGENCIES
from acude.imports.codes import CODES
from acude.imports.hazmat import HAZMAT
from acude.imports.history import HISTORY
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
    kind.name: kind
    for kind in (
        *(STATIONS, MEMBERS, UNITS, UNIT_TYPES, CODES, RADIO_CODES, RADIO_CHANNELS, QUESTIONS),
        *(RUN_CARDS, SECTORS, HYDRANTS, PLACES, AGENCIES, HAZMAT, HISTORY),
    )
}


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise InvalidError(
            _("There is no list “{name}”. There are: {names}.", name=name, names=", ".join(KINDS))
        )
    return KINDS[name]
