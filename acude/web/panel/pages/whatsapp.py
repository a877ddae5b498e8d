"""WhatsApp: what it would cost, its templates, and switching it on."""

from starlette.responses import Response

from acude.bot.twilio.content import submit_templates, template_statuses
from acude.bot.twilio.templates import PAGE
from acude.errors import ConflictError
from acude.i18n import _
from acude.operations.whatsapp_cost import month_of_whatsapp
from acude.people.roles import Permission
from acude.storage.templates import usable_templates
from acude.web.panel.pages.channels import is_alone, require_alone, store_settings
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit


@page("/channels/whatsapp", needs=Permission.ADMINISTER)
async def whatsapp(visit: Visit) -> Response:
    tx, language = visit.tx, visit.department.options.language
    is_approved = PAGE in await usable_templates(tx, language)
    return visit.render(
        "whatsapp.html",
        cost=await month_of_whatsapp(tx, visit.department),
        templates=await template_statuses(tx, language),
        may_change=await is_alone(visit),
        can_switch_on=is_approved and not tx.settings.twilio_callout_template,
    )


@action("/channels/whatsapp/templates", needs=Permission.ADMINISTER, again=whatsapp, writes=False)
async def submit(visit: Visit) -> Response:
    await require_alone(visit)
    await visit.release()
    await submit_templates(visit.database)
    return visit.redirect("/panel/channels/whatsapp")


@action("/channels/whatsapp/on", needs=Permission.ADMINISTER, again=whatsapp)
async def switch_on(visit: Visit) -> Response:
    await require_alone(visit)
    usable = await usable_templates(visit.tx, visit.department.options.language)
    if PAGE not in usable:
        raise ConflictError(_("WhatsApp cannot page without a template."))
    store_settings(visit, {"twilio_callout_template": usable[PAGE]})
    return visit.redirect("/panel/channels", _("Saved."))
