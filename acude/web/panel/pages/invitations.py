"""A sheet of QR codes to print, cut and hand out."""

import asyncio

from starlette.responses import Response

from acude.errors import ConflictError, InvalidError
from acude.i18n import N_, _
from acude.people.enrolment import INVITATION_DAYS, invitation_link, invite_member, whatsapp_link
from acude.people.members import all_members
from acude.people.reach import has_telegram
from acude.people.roles import Permission, permissions_of
from acude.people.tables import Member
from acude.storage.bots import bot_username
from acude.web.panel.lists.fields import Choices, Labels
from acude.web.panel.lists.form import Form, form_of
from acude.web.panel.menu import Menu, Section
from acude.web.panel.routes import action, page
from acude.web.panel.secrets import qr_code
from acude.web.panel.visit import Visit

MOST_AT_ONCE = 100


async def _form(visit: Visit) -> Form:
    waiting = {
        member.id: member.name
        for member in await all_members(visit.tx, visit.department.id)
        if member.active
        and not member.telegram_id
        and permissions_of(member.roles, visit.department.grants) <= visit.actor.permissions
    }

    async def invitees(*_scope: object) -> Labels:
        return waiting

    label = N_("Not yet on Telegram")
    everyone = list(waiting)[:MOST_AT_ONCE]
    return await form_of(
        visit, [Choices("ids", label, options=invitees, default=everyone, required=True)]
    )


@page("/invitations", needs=Permission.ENROL, menu=Menu(Section.PEOPLE, N_("Invitations"), 20))
async def invitations(visit: Visit) -> Response:
    return visit.render("invitations.html", form=await _form(visit), days=INVITATION_DAYS)


@action("/invitations", needs=Permission.ENROL, again=invitations, writes=False)
async def make_sheet(visit: Visit) -> Response:
    member_ids = (await _form(visit)).checked()["ids"]
    if len(member_ids) > MOST_AT_ONCE:
        raise InvalidError(_("Choose at most {limit} at a time.", limit=MOST_AT_ONCE))
    bot = await bot_username(visit.tx, visit.department.bot_id)
    number = visit.tx.settings.twilio_whatsapp_from
    if number and not has_telegram(visit.tx.settings, visit.department):
        advice = _("Forward this to everyone. It works for those whose number is on the roster.")
        return visit.redirect("/panel/invitations", f"{advice} {whatsapp_link(number)}")
    if bot is None:
        raise ConflictError(_("The Telegram bot has not connected yet. See Channels."))
    links = []
    for member_id in member_ids:
        # One short turn each, so that a page never waits behind the whole sheet.
        async with visit.writing() as writing:
            secret = await invite_member(writing.tx, writing.actor, member_id=member_id)
            links.append((await writing.find(Member, member_id), invitation_link(bot, secret)))
    cards = await asyncio.to_thread(lambda: [(m, link, qr_code(link)) for m, link in links])
    return visit.render("invitation_sheet.html", cards=cards, days=INVITATION_DAYS)
