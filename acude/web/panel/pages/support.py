"""The contact list of other agencies, and the hazardous-materials sheets."""

from acude.dispatch.agencies.requests import KIND_NAMES, all_agencies
from acude.dispatch.agencies.tables import Agency, AgencyKind
from acude.dispatch.hazmat.sheets import MAX_SECTION, SECTIONS, all_sheets, parse_un
from acude.dispatch.hazmat.tables import HazmatSheet
from acude.i18n import N_
from acude.text import fold
from acude.web.panel.lists.fields import Choice, Flag, Text
from acude.web.panel.lists.listing import Listing, removal
from acude.web.panel.menu import Menu, Section

Listing(
    slug="agencies",
    menu=Menu(Section.DISPATCH, N_("Other agencies"), 70),
    about=N_(
        "The numbers that the operator is given when a crew asks for the "
        "police, an ambulance or a utility."
    ),
    table=Agency,
    rows=all_agencies,
    kind="agencies",
    fields=[
        Text("name", N_("Name"), required=True, limit=100, unique=fold, listed=True),
        Choice(
            "kind",
            N_("Type"),
            options=KIND_NAMES,
            default=AgencyKind.OTHER,
            required=True,
            listed=True,
        ),
        Text("phone", N_("Phone"), limit=100, listed=True),
        Text("notes", N_("Notes"), limit=300, listed=True),
        Flag("active", N_("In use"), default=True, listed=True),
    ],
    actions=[removal()],
).register()

Listing(
    slug="hazmat",
    menu=Menu(Section.DISPATCH, N_("Hazardous materials"), 80),
    about=N_("The sheets that /hazmat shows, by UN number or name."),
    table=HazmatSheet,
    rows=all_sheets,
    kind="hazmat",
    fields=[
        Text("name", N_("Name"), required=True, limit=300, listed=True),
        Text(
            "un",
            N_("UN number"),
            limit=12,
            check=lambda text, _department: parse_un(text),
            listed=True,
        ),
        Text("synonyms", N_("Other names, separated by semicolons"), limit=500),
        Text("hazard_class", N_("Hazard class"), limit=100, listed=True),
        Text("guide", N_("Guide number"), limit=20, listed=True),
        *(Text(name, label, limit=MAX_SECTION, lines=3) for name, label in SECTIONS.items()),
        Flag("active", N_("In use"), default=True, listed=True),
    ],
    actions=[removal()],
).register()
