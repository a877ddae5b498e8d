"""Radio codes and channels."""

from typing import Any

from acude.dispatch.core.call_types import active_call_types, code_key
from acude.dispatch.scene.asking import unit_type_named
from acude.dispatch.scene.channels import all_channels
from acude.dispatch.scene.radio_codes import all_radio_codes
from acude.dispatch.scene.tables import RadioAction, RadioChannel, RadioCode
from acude.errors import ConflictError
from acude.i18n import N_, _
from acude.imports.code_cells import parse_code
from acude.text import fold
from acude.web.panel.lists.fields import Choice, Flag, Text
from acude.web.panel.lists.listing import Listing, Values, removal, store
from acude.web.panel.menu import Menu, Section
from acude.web.panel.visit import Visit

ACTION_NAMES = {
    RadioAction.EN_ROUTE: N_("The unit is on its way"),
    RadioAction.ON_SCENE: N_("The unit is on scene"),
    RadioAction.TO_HOSPITAL: N_("The unit is on its way to hospital"),
    RadioAction.AT_HOSPITAL: N_("The unit is at the hospital"),
    RadioAction.HANDED_OVER: N_("The unit has handed over its patient"),
    RadioAction.RETURNING: N_("The unit is returning"),
    RadioAction.RESTOCKING: N_("The unit is restocking"),
    RadioAction.IN_QUARTERS: N_("The unit is in quarters"),
    RadioAction.AVAILABLE: N_("The unit is available"),
    RadioAction.REFUSED: N_("The unit cannot go"),
    RadioAction.OUT_OF_SERVICE: N_("The unit is out of service"),
    RadioAction.IN_SERVICE: N_("The unit is back in service"),
    RadioAction.COMMAND: N_("Takes command"),
    RadioAction.SIZE_UP: N_("Gives the size-up"),
    RadioAction.UNDER_CONTROL: N_("Declares it under control"),
    RadioAction.EVACUATE: N_("Orders an evacuation"),
    RadioAction.MORE_PEOPLE: N_("Asks for more people"),
    RadioAction.SEND_UNIT: N_("Asks for a unit"),
    RadioAction.AGENCY: N_("Asks for another agency"),
    RadioAction.CHANNEL: N_("Changes the channel"),
    RadioAction.WHERE: N_("Asks where a unit is"),
    RadioAction.ADDRESS: N_("Asks for the address"),
    RadioAction.HYDRANTS: N_("Asks where there is water"),
    RadioAction.TIMES: N_("Asks for the times"),
    RadioAction.REPEAT: N_("Asks for the last message"),
    RadioAction.INSTRUCTION: N_("Passes its meaning to the units"),
    RadioAction.MESSAGE: N_("Passes its meaning to command"),
}


# Stored in English, and shown and typed in the reader's language.
_AGENCIES = {
    "police": N_("Police"),
    "ambulance": N_("Ambulance"),
    "utility": N_("Utility"),
    "investigators": N_("Investigators"),
}


class _Argument(Text):
    def read(self, row: Any) -> str:
        is_agency = row.action is RadioAction.AGENCY and row.argument in _AGENCIES
        return _(_AGENCIES[row.argument]) if is_agency else str(row.argument)


async def _save(visit: Visit, code: RadioCode | None, values: Values) -> None:
    tx, department_id = visit.tx, visit.department.id
    calls = {code_key(kind.code) for kind in await active_call_types(tx, department_id)}
    if values["active"] and code_key(values["code"]) in calls:
        raise ConflictError(_("{code} is a call type, not a radio code", code=values["code"]))
    if values["action"] is RadioAction.SEND_UNIT and values["argument"]:
        values["argument"] = (await unit_type_named(tx, department_id, values["argument"])).code
    if values["action"] is RadioAction.AGENCY:
        known = {fold(_(name)): agency for agency, name in _AGENCIES.items()}
        values["argument"] = known.get(fold(values["argument"]), values["argument"])
    await store(visit, RadioCode, code, values)


Listing(
    slug="radio-codes",
    menu=Menu(Section.RADIO, N_("Radio codes"), 10),
    about=N_("What the bot does when someone types a code, as in B-1 6-3."),
    table=RadioCode,
    rows=all_radio_codes,
    kind="radio-codes",
    fields=[
        Text(
            "code",
            N_("Code"),
            required=True,
            limit=40,
            check=lambda text, _department: parse_code(text),
            unique=code_key,
            listed=True,
        ),
        Text("meaning", N_("Meaning"), required=True, limit=300, listed=True),
        Choice(
            "action",
            N_("What it does"),
            options=ACTION_NAMES,
            default=RadioAction.MESSAGE,
            required=True,
            listed=True,
        ),
        _Argument(
            "argument",
            N_("What it names"),
            help=N_(
                "A unit type, a channel, a reason, or an agency: police, ambulance, "
                "utility or investigators."
            ),
            limit=100,
            listed=True,
        ),
        Flag("active", N_("In use"), default=True, listed=True),
    ],
    save=_save,
    actions=[removal()],
).register()

Listing(
    slug="radio-channels",
    menu=Menu(Section.RADIO, N_("Radio channels"), 20),
    about=N_("Each call is given the first that is free."),
    table=RadioChannel,
    rows=all_channels,
    kind="radio-channels",
    fields=[
        # A call holds its channel by name, so a new name would make it look free.
        Text("name", N_("Name"), required=True, limit=40, unique=fold, fixed=True, listed=True),
        Text("frequency", N_("Frequency"), limit=40, listed=True),
        Flag("assignable", N_("Can be given to a call"), default=True, listed=True),
    ],
    actions=[removal()],
).register()
