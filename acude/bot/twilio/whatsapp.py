"""Choosing the form in which a message goes by WhatsApp."""

import json
from typing import Any

from acude.bot.twilio import forms, templates
from acude.handlers.core.choices import lettered
from acude.handlers.core.message import Message, button
from acude.handlers.reopening import REOPEN
from acude.i18n import current_language
from acude.people.reach import AS_PAGE, whatsapp_window_is_open
from acude.people.tables import Department, Member
from acude.storage.outbox import Notice
from acude.storage.templates import NEWS, usable_templates
from acude.storage.transaction import Transaction
from acude.text import shorten

Fields = dict[str, Any]
_TEXT_ROOM = forms.TEMPLATE_ROOM - 100


def content_fields(sid: str | None, variables: dict[str, str]) -> Fields:
    return {"content_sid": sid, "content_variables": json.dumps(variables, ensure_ascii=False)}


async def _sent_at(tx: Transaction, notice: Notice) -> str:
    """WhatsApp may deliver a template days late, so each says when it was sent."""
    if notice.department_id is None:
        return ""
    department = await tx.load(Department, notice.department_id)
    return f" ({department.local(notice.created_at):%d/%m %H:%M})"


async def in_template(tx: Transaction, notice: Notice, message: Message) -> Fields | None:
    """None if the message needs no template, or there is none for it."""
    settings, department_id = tx.settings, notice.department_id
    if message.page:
        variables = forms.template_variables(message.page, department_id)
        variables["4"] += await _sent_at(tx, notice)
        return content_fields(settings.twilio_callout_template, variables)
    member = await tx.load(Member, notice.member_id) if notice.member_id else None
    if whatsapp_window_is_open(tx, member) if member else "writes_first" not in notice.payload:
        return None
    usable, when = await usable_templates(tx, current_language()), await _sent_at(tx, notice)
    template = templates.fitting(notice.kind, message, usable)
    # Only a webhook says which button was tapped.
    if template and (not template.buttons or (member and settings.public_url)):
        offered = [each for row in message.buttons for each in row]
        if template.name == templates.QUESTION:
            offered = [button("", REOPEN, notice.id)]
        text = forms.as_variable(message.fitted(_TEXT_ROOM).text, forms.TEMPLATE_ROOM) + when
        ids = [each.data(department_id) for each in offered]
        return content_fields(usable[template.name], templates.numbered([text, *ids]))
    if news := settings.twilio_notice_template or usable.get(NEWS):
        text = await lettered(tx, notice, message, _TEXT_ROOM)
        return content_fields(news, {"1": forms.as_variable(text, forms.TEMPLATE_ROOM) + when})
    if AS_PAGE in notice.payload:
        variables = forms.news_as_page(message, department_id)
        return content_fields(settings.twilio_callout_template, variables)
    return None


async def as_free_text(tx: Transaction, notice: Notice, message: Message) -> Fields:
    return {
        "body": shorten(await lettered(tx, notice, message, forms.BODY_LIMIT), forms.BODY_LIMIT)
    }
