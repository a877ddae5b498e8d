"""Words for this feature's entries in an incident's log."""

from acude.i18n import N_

LOCATION_ENTRIES = {
    "located": N_("📍 Placed on the map: {label}"),
    "unlocated": N_("📍 Goes by its address alone"),
    "unit_pre_alerted": N_("🟡 {unit} on pre-alert"),
    "stood_down": N_("{unit} stood down"),
}
