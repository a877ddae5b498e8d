"""The words for what mutual aid writes in the log."""

from acude.i18n import N_

AID_ENTRIES = {
    "aid_asked": N_("🤝 Aid asked of {department}: {need}"),
    "aid_withdrawn": N_("🤝 The request to {department} was withdrawn"),
    "aid_unanswered": N_("⚠️ {department} has not answered"),
    "aid_was_accepted": N_("🟢 {department} accepts: {need}"),
    "aid_was_declined": N_("🔴 {department} cannot help. {text}"),
    "aid_idle": N_("⚠️ {department} accepted, but has sent nobody yet"),
    "aid_helper_left": N_("🤝 {department} has ended its aid"),
    "aid_units_sent": N_("🚒 {department} sends {text}"),
    "aid_units_en_route": N_("🚒 En route from {department}: {text}"),
    "aid_units_on_scene": N_("📍 On scene from {department}: {text}"),
    "aid_units_returning": N_("↩️ Returning to {department}: {text}"),
    "aid_units_off": N_("🚫 No longer on the call, from {department}: {text}"),
    "aid_wanted": N_("🤝 {department} asks for aid: {need}"),
    "aid_accepted": N_("🤝 Aid to {department} accepted: {need}"),
    "aid_declined": N_("🤝 Aid to {department} declined: {need}"),
    "aid_corrected": N_("✏️ {department} corrects the call. {text}"),
    "aid_mayday": N_("🆘 MAYDAY from {name} {text}"),
    "aid_mayday_heard": N_("{name} acknowledged the mayday"),
    "aid_evacuate": N_("🚨 Order to evacuate, from {name}"),
    "aid_order": N_("📢 To {name}: {text}"),
    "aid_order_heard": N_("👍 {name} ({department}) acknowledged: {text}"),
    "aid_order_unheard": N_("⏳ No answer from {name} ({department}). Give it by radio: {text}"),
    "aid_over": N_("🏁 {department} has closed the call"),
    "aid_not_needed": N_("🛑 {department} no longer needs the aid. {text}"),
}
