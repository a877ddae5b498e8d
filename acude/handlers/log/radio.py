"""The radio's entries in an incident's log."""

from acude.i18n import N_

RADIO_ENTRIES = {
    "radio_played": N_("📻 {bridge} played: {what}"),
    "relays_switched": N_("🔔 {bridge} switched on: {what}"),
    "radio_waiting": N_("⚠️ {bridge} does not answer: {what}"),
    "radio_expired": N_("⚠️ Too late for {bridge}, dropped: {what}"),
    "radio_failed": N_("⚠️ {bridge} failed: {what}"),
    "radio_unconfirmed": N_("⚠️ {bridge} did not confirm: {what}"),
    "radio_withdrawn": N_("🔇 Stopped on {bridge}: {what}"),
    "radio_repeated": N_("🔁 Repeat on the radio"),
    "relay_needed": N_("🔔 {going} of {needed} going, so it is needed: {relay}"),
    "relay_spared": N_("🔕 {going} going, so it is not needed: {relay}"),
}
