"""The wording of what an operator must hear at once."""

from sqlalchemy import select

from acude.dispatch.aid.links import is_anothers
from acude.dispatch.callouts.shortage import overdue_units
from acude.dispatch.core import notices
from acude.dispatch.core.incidents import roll_of
from acude.dispatch.core.states import IncidentState
from acude.dispatch.core.tables import Incident, callout_slot
from acude.dispatch.proposal.muster import muster_of
from acude.fleet.tables import Unit
from acude.handlers.callouts.crews import crew_count, offer_rows, seat_lines, units_short
from acude.handlers.core import phrases
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import wording
from acude.i18n import N_, _
from acude.people.departments import has_several
from acude.storage.outbox import ACCOUNT_REFUSED, Channel, Notice
from acude.storage.transaction import Transaction

_WAVES = {
    "available": N_("I paged those who are available: {count} more."),
    "stations": N_("I paged the rest of the stations sent: {count} more."),
    "willing": N_("I paged those who are available at other stations: {count} more."),
    "nearby": N_("I paged the nearest station: {count} more."),
    "corps": N_("I paged all in the corps who could fill in: {count} more."),
    "drivers": N_("I paged the drivers of other units: {count} more."),
}


def _alert(notice: Notice, incident: Incident, title: str, *lines: str) -> Message:
    rows = [[phrases.open_button(incident)]]
    return Message(
        [Bold(f"{title} · {phrases.number_of(incident)}"), *lines],
        rows if notice.channel in (Channel.TELEGRAM, Channel.WHATSAPP) else [],
    )


async def _about_seats(
    tx: Transaction, notice: Notice, title: str, *advice: str, units: list[Unit] | None = None
) -> Message:
    """What each unit lacks, who was paged for it, and a button for any that could go instead."""
    incident, payload = await tx.load(Incident, notice.payload["incident"]), notice.payload
    muster = await muster_of(tx, incident)
    # A notice that the release queued names one wave.
    waves = {payload["reason"]: payload["count"]} if "reason" in payload else payload.get("waves")
    paged = [_(_WAVES[reason], count=count) for reason, count in (waves or {}).items()]
    seats = [str(line) for line in seat_lines(muster)]
    alert = _alert(notice, incident, title, *seats, crew_count(muster), *paged, *advice)
    rows = await offer_rows(tx, incident, units or await units_short(tx, incident))
    if not alert.buttons:
        return Message([*alert.lines, *(row[0].label for row in rows)])
    if incident.nobody_left and await has_several(tx) and not await is_anothers(tx, incident):
        rows.append([button(_("🤝 Mutual aid"), "do", incident.id, "aid")])
    return Message(alert.lines, [*rows, *alert.buttons])


@wording(notices.NEXT_WAVE)
@wording(notices.UNIT_SHORT)
async def word_short_of_crew(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    return await _about_seats(tx, notice, _("📣 Short of crew")) if incident.is_active else None


@wording(notices.NOBODY_LEFT)
async def word_nobody_left(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if not incident.is_active or not incident.nobody_left:
        return None
    advice = _("Use the radio or the siren, or ask another department for help.")
    return await _about_seats(tx, notice, _("🆘 Nobody is left to page"), advice)


@wording(notices.UNIT_NOT_LEFT)
async def word_not_left(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    units = await overdue_units(tx, incident, notice.payload["units"])
    if not units:
        return None
    title = _("⏰ Not left yet: {units}", units=phrases.listing([u.name for u in units], 200))
    advice = _("Ask by radio, and record it if it has left.")
    alert = await _about_seats(tx, notice, title, advice, units=units)
    left = [
        button(_("{unit} has left", unit=unit.name), "has_left", incident.id, unit.id)
        for unit in (units[:3] if alert.buttons else ())
    ]
    return Message(alert.lines, [left, *alert.buttons] if left else [])


@wording(notices.UNREACHABLE)
async def word_unreachable(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    missed = [(c, member) for c, member in await roll_of(tx, incident) if c.is_unreachable]
    if not incident.is_active or not missed:
        return None
    names = [f"{member.name} {member.phone or ''}".strip() for _callout, member in missed]
    lines = [phrases.listing(names, 1200), _("Try them by radio or by phone.")]
    if any(callout.over_budget for callout, _member in missed):
        lines.append(_("The budget for paid messages is spent. High severity overrides it."))
    pages = Notice.slot.in_(callout_slot(callout.id) for callout, _member in missed)
    refusals = select(Notice.error).where(pages, Notice.error.startswith(ACCOUNT_REFUSED))
    lines += [f"⚠️ {reason}" for reason in await tx.all(refusals.distinct())]
    return _alert(notice, incident, _("📵 Could not be reached"), *lines)


@wording(notices.NOT_DISPATCHED)
async def word_not_dispatched(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if incident.queued_at:
        advice = _("No unit is free for it. I will offer you the first that is.")
        return _alert(notice, incident, _("⏳ In the queue"), phrases.where(incident), advice)
    if incident.state is not IncidentState.INTAKE:
        return None
    return _alert(
        notice,
        incident,
        _("⏰ Not dispatched yet"),
        phrases.where(incident),
        _("Nobody has been paged. Dispatch it or discard it."),
    )
