"""Twilio's Content API: creating templates, submitting them, and reading their approval."""

from typing import NamedTuple

from sqlalchemy import delete

from acude.bot.twilio.api import TwilioApi, TwilioError
from acude.bot.twilio.templates import templates
from acude.errors import ConflictError, InvalidError
from acude.i18n import N_, Language, _, speaking
from acude.people.departments import all_departments
from acude.storage.database import Database
from acude.storage.schema import Json
from acude.storage.templates import APPROVED, StoredTemplate, stored_templates
from acude.storage.transaction import Transaction

UNSUBMITTED = "unsubmitted"
_MOST_PAGES = 20
_STATUS_NAMES = {
    UNSUBMITTED: N_("not submitted"),
    "received": N_("waiting for approval"),
    "pending": N_("waiting for approval"),
    APPROVED: N_("approved by WhatsApp"),
    "rejected": N_("rejected by WhatsApp"),
}


class Content(NamedTuple):
    sid: str
    status: str
    reason: str


class TemplateStatus(NamedTuple):
    name: str
    purpose: str
    body: str
    sid: str
    status: str
    # The status in words, with WhatsApp's reason.
    said: str


def name_at_twilio(name: str, language: str) -> str:
    return f"acude_{name}_{language}"


async def list_contents(api: TwilioApi) -> dict[str, Content]:
    """All that the account holds, by name. Of two with one name, an approved one counts."""
    found: dict[str, Content] = {}
    url = f"{api.content_url}/ContentAndApprovals?PageSize=500"
    for _page in range(_MOST_PAGES):
        listing = await api.request("GET", url)
        if "contents" not in listing:
            raise TwilioError("something other than Twilio answered")
        for each in listing["contents"]:
            approval = each.get("approval_requests") or {}
            status, name = approval.get("status") or UNSUBMITTED, each.get("friendly_name") or ""
            if name not in found or status == APPROVED:
                found[name] = Content(each["sid"], status, approval.get("rejection_reason") or "")
        url = listing.get("meta", {}).get("next_page_url") or ""
        if not url.startswith(api.content_url):
            break
    return found


async def create_content(api: TwilioApi, name: str, language: str, content: Json) -> str:
    body = {"friendly_name": name_at_twilio(name, language), "language": language, **content}
    return str((await api.request("POST", f"{api.content_url}/Content", json=body))["sid"])


async def _languages(tx: Transaction) -> set[Language]:
    return {each.options.language for each in await all_departments(tx)} or {tx.settings.language}


async def remember_contents(database: Database, contents: dict[str, Content]) -> None:
    """Store how each of our templates stands, if that has changed."""
    async with database.read() as tx:
        found = {
            (template.name, language, *content)
            for language in await _languages(tx)
            for template in templates()
            if (content := contents.get(name_at_twilio(template.name, language)))
        }
        stored = await stored_templates(tx)
    if found != {(t.name, t.language, t.sid, t.status, t.reason) for t in stored}:
        columns = ("name", "language", "sid", "status", "reason")
        account = database.settings.twilio_account_sid
        async with database.write() as tx:
            await tx.execute(delete(StoredTemplate))
            for row in sorted(found):
                values = dict(zip(columns, row, strict=True))
                await tx.create(StoredTemplate(account=account, **values))


async def submit_templates(database: Database) -> None:
    """Create and submit those that are missing, and read how all stand. Safe to repeat."""
    if not database.settings.twilio_whatsapp_from:
        raise InvalidError(_("Set the Twilio account and the WhatsApp number first."))
    async with database.read() as tx:
        languages = await _languages(tx)
    try:
        async with TwilioApi(database.settings) as api:
            contents = await list_contents(api)
            for language in sorted(languages):
                await _submit_missing(api, contents, language)
            contents = await list_contents(api)
    except TwilioError as error:
        raise ConflictError(_("The templates were not all sent: {cause}", cause=error)) from None
    await remember_contents(database, contents)


async def _submit_missing(api: TwilioApi, contents: dict[str, Content], language: Language) -> None:
    with speaking(language):
        wanted = templates()
    for template in wanted:
        name = name_at_twilio(template.name, language)
        held = contents.get(name)
        if held and held.status != UNSUBMITTED:
            continue
        sid = held and held.sid
        sid = sid or await create_content(api, template.name, language, template.as_content())
        url = f"{api.content_url}/Content/{sid}/ApprovalRequests/whatsapp"
        await api.request("POST", url, json={"name": name, "category": "UTILITY"})


async def template_statuses(tx: Transaction, language: Language) -> list[TemplateStatus]:
    stored = {each.name: each for each in await stored_templates(tx) if each.language == language}
    with speaking(language):
        bodies = {each.name: each.body for each in templates()}
    found = []
    for template in templates():
        held = stored.get(template.name)
        sid, status, reason = (
            (held.sid, held.status, held.reason) if held else ("", UNSUBMITTED, "")
        )
        named = _(_STATUS_NAMES[status]) if status in _STATUS_NAMES else status
        said = f"{named}: {reason}" if reason else named
        body = bodies[template.name]
        found.append(TemplateStatus(template.name, template.purpose, body, sid, status, said))
    return found
