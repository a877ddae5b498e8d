"""The audit log and the log of messages sent."""

from collections import defaultdict
from collections.abc import Callable
from datetime import datetime
from typing import TypeVar

from sqlalchemy import ColumnElement, or_, select
from sqlalchemy.orm import InstrumentedAttribute
from starlette.responses import Response

from acude.dispatch.core.notices import CARD
from acude.dispatch.core.tables import Incident
from acude.handlers.log.history import CHANNEL_NAMES, ENTRIES, entry_in_words
from acude.i18n import N_, _
from acude.people.members import all_members
from acude.people.roles import Permission
from acude.people.stations import all_stations
from acude.people.tables import ApiToken
from acude.storage.log import LogEntry
from acude.storage.outbox import Notice, NoticeState
from acude.text import shorten
from acude.web.panel.lists.fields import Badge
from acude.web.panel.log_details import Names
from acude.web.panel.log_words import entry_name, notice_name
from acude.web.panel.menu import Menu, Section
from acude.web.panel.routes import page
from acude.web.panel.visit import Visit

PAGE_ROWS = 100
# The filter offers the kinds found among this many of the latest rows.
_KINDS_AMONG = 20_000
Logged = TypeVar("Logged", LogEntry, Notice)

_STATES = {
    NoticeState.QUEUED: Badge(N_("Queued"), "warn"),
    NoticeState.SENDING: Badge(N_("Sending"), "warn"),
    NoticeState.SENT: Badge(N_("Sent"), "good"),
    NoticeState.DELIVERED: Badge(N_("Delivered"), "good"),
    NoticeState.FAILED: Badge(N_("Failed"), "bad"),
    NoticeState.DROPPED: Badge(N_("No longer needed")),
}


async def _filtered(
    visit: Visit,
    table: type[Logged],
    at: InstrumentedAttribute[datetime],
    *conditions: ColumnElement[bool],
) -> tuple[list[Logged], list[str]]:
    """A page of rows, newest first, with one more if there are older; and the kinds to offer."""
    ours = table.department_id == visit.department.id
    query = select(table).where(ours, *conditions)
    since, until = visit.days_asked()
    if since:
        query = query.where(at >= since)
    if until:
        query = query.where(at < until)
    if member_id := visit.number("member"):
        query = query.where(table.member_id == member_id)
    if kind := visit.text("kind"):
        query = query.where(table.kind.in_(kind.split()))
    if before := visit.number("before"):
        query = query.where(table.id < before)
    latest = select(table.kind).where(ours).order_by(table.id.desc()).limit(_KINDS_AMONG).subquery()
    return (
        await visit.tx.all(query.order_by(table.id.desc()).limit(PAGE_ROWS + 1)),
        await visit.tx.all(select(latest.c.kind).distinct()),
    )


def _choices(kinds: list[str], name_of: Callable[[str], str]) -> dict[str, str]:
    """Kinds that share a name are one choice."""
    by_name = defaultdict[str, list[str]](list)
    for kind in sorted(kinds):
        by_name[name_of(kind)].append(kind)
    return {" ".join(alike): name for name, alike in by_name.items()}


def _channel(name: str) -> str:
    return _(CHANNEL_NAMES.get(name, ""))


@page("/audit", needs=Permission.ADMINISTER, menu=Menu(Section.SYSTEM, N_("Audit log"), 80))
async def audit(visit: Visit) -> Response:
    entries, kinds = await _filtered(visit, LogEntry, LogEntry.at)
    tx, names = visit.tx, await Names.of(visit.tx, visit.department)
    lines = []
    for entry in entries[:PAGE_ROWS]:
        token = await tx.load(ApiToken, entry.token_id) if entry.token_id else None
        incident = await tx.load(Incident, entry.incident_id) if entry.incident_id else None
        who = token.name if token else names.members.get(entry.member_id or 0, "")
        call = incident.reference or "" if incident else ""
        is_worded = incident and entry.kind in ENTRIES
        details = (
            shorten(await entry_in_words(tx, entry), 300) if is_worded else names.details(entry)
        )
        cells = [who, _channel(entry.channel), entry_name(entry.kind), details, call]
        lines.append((entry.at, cells))
    return visit.render(
        "log.html",
        look="audit",
        about=_("Who did what, when, and by which channel. Nobody can change or erase it."),
        headers=[_("Person"), _("Channel"), _("Event"), _("Details"), _("Call")],
        lines=lines,
        members=names.members,
        kinds=_choices(kinds, entry_name),
        older=entries[PAGE_ROWS - 1].id if entries[PAGE_ROWS:] else None,
    )


@page("/messages", needs=Permission.ADMINISTER, menu=Menu(Section.SYSTEM, N_("Messages sent"), 90))
async def messages(visit: Visit) -> Response:
    """Never their text, which may hold someone's sign-in link."""
    # A card is reworded every few seconds, and most rewordings change nothing.
    is_news = or_(Notice.kind != CARD, Notice.state != NoticeState.DROPPED)
    notices, kinds = await _filtered(visit, Notice, Notice.created_at, is_news)
    members = {m.id: m.name for m in await all_members(visit.tx, visit.department.id)}
    groups = {
        str(s.telegram_group): s.name for s in await all_stations(visit.tx, visit.department.id)
    }
    lines = [
        (
            notice.created_at,
            [
                members.get(notice.member_id or 0) or groups.get(notice.address, notice.address),
                _channel(notice.channel) or notice.channel,
                notice_name(notice.kind),
                Badge(_(_STATES[notice.state].text), _STATES[notice.state].tone),
                notice.attempts,
                notice.error or "",
            ],
        )
        for notice in notices[:PAGE_ROWS]
    ]
    return visit.render(
        "log.html",
        about=_("Every message, to whom it went and what became of it."),
        headers=[_("Person"), _("Channel"), _("Kind"), _("State"), _("Attempts"), _("Cause")],
        lines=lines,
        members=members,
        kinds=_choices(kinds, notice_name),
        older=notices[PAGE_ROWS - 1].id if notices[PAGE_ROWS:] else None,
    )
