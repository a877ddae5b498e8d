"""What an urgent message says when its own wording fails: what, where, and how to answer."""

from acude.dispatch.alerts.rules import RULES
from acude.dispatch.core import notices
from acude.dispatch.core.incidents import call_type_of
from acude.dispatch.core.tables import Callout, Card, Incident
from acude.handlers.core import phrases
from acude.handlers.core.message import Bold, Message, PageParts, button
from acude.i18n import _
from acude.people.tables import Department
from acude.storage.outbox import Notice
from acude.storage.transaction import Transaction


def has_bare_form(notice: Notice) -> bool:
    return notice.kind in (notices.PAGE, notices.CARD) or notice.kind in RULES


async def bare_form(tx: Transaction, notice: Notice) -> Message | None:
    if notice.kind == notices.PAGE:
        return await _page(tx, await tx.load(Callout, notice.payload["callout"]))
    if notice.kind == notices.CARD:
        return await _card(tx, await tx.load(Card, notice.payload["card"]))
    lines: list[str] = [Bold(f"⚠️ {_(RULES[notice.kind].title)}")]
    if incident_id := notice.payload.get("incident"):
        lines.append(phrases.short_title(await tx.load(Incident, incident_id)))
    return Message(lines)


async def _what_and_where(tx: Transaction, incident: Incident) -> tuple[str, str]:
    return phrases.type_name(await call_type_of(tx, incident), 80), phrases.where(incident)


async def _page(tx: Transaction, callout: Callout) -> Message | None:
    incident = await tx.load(Incident, callout.incident_id)
    if not incident.is_active:
        return None
    options = (await tx.load(Department, incident.department_id)).options
    what, where = await _what_and_where(tx, incident)
    accept = button(phrases.accept_word(options), "answer", callout.id, True, style="success")
    decline = button(phrases.decline_word(options), "answer", callout.id, False, style="danger")
    to_scene = options.report_to == "scene"
    report_to = _("Go straight to the scene") if to_scene else _("Report to your station")
    parts = PageParts(
        what=what, where=where, report_to=report_to, details="", accept=accept, decline=decline
    )
    return Message([Bold(f"🚨 {what} · {where}"), report_to], [[accept, decline]], page=parts)


async def _card(tx: Transaction, card: Card) -> Message:
    incident = await tx.load(Incident, card.incident_id)
    lines = [Bold(" · ".join(await _what_and_where(tx, incident))), phrases.number_of(incident)]
    if incident.is_open and not incident.dispatched_at and card.member_id:
        return Message(lines, [[button(_("Dispatch"), "dispatch", incident.id, style="danger")]])
    return Message(lines, [[phrases.open_button(incident)]] if card.member_id else [])
