"""The words for what agencies, files and the public write in an incident's log."""

from acude.i18n import N_

OUTSIDER_ENTRIES = {
    "agency_requested": N_("🙋 Requested: {name} {reason}"),
    "agency_notified": N_("📞 Notified: {name}"),
    "agency_on_scene": N_("📍 At the scene: {name}"),
    "agency_released": N_("👋 Released: {name}"),
    "file": N_("📎 {name} {caption}"),
    "transcript": N_("🎤 Automatic transcript: “{text}”"),
    "report_taken": N_("📨 A citizen's report was taken"),
    "report_added_to": N_("📨 The citizen added to their report"),
    "caller_link": N_("🔗 A location link was made for the caller"),
    "caller_located": N_("📱 The caller's position arrived ({source})"),
    "published": N_("📰 Published: {place}"),
    "publication_withdrawn": N_("📰 Withdrawn from the public feeds"),
}
