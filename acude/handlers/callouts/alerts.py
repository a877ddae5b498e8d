"""The wording of what an operator must hear at once."""

from acude.dispatch.aid.links import is_anothers
from acude.dispatch.core import notices
from acude.dispatch.core.incidents import minimum_crew, roll_of
from acude.dispatch.core.states import IncidentState
from acude.dispatch.core.tables import CalloutState, Incident
from acude.handlers.core import phrases
from acude.handlers.core.message import Bold, Message, button
from acude.handlers.core.registry import wording
from acude.i18n import _
from acude.people.departments import has_several
from acude.storage.outbox import Channel, Notice
from acude.storage.transaction import Transaction


def _alert(notice: Notice, incident: Incident, title: str, *lines: str) -> Message:
    rows = [[phrases.open_button(incident)]]
    return Message(
        [Bold(f"{title} · {phrases.number_of(incident)}"), *lines],
        rows if notice.channel is Channel.TELEGRAM else [],
    )


async def _crew_count(tx: Transaction, incident: Incident) -> str:
    going = sum(c.state is CalloutState.ACCEPTED for c, _member in await roll_of(tx, incident))
    return _(
        "Going: {going}. Minimum: {minimum}.", going=going, minimum=await minimum_crew(tx, incident)
    )


@wording(notices.NEXT_WAVE)
async def word_next_wave(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if not incident.is_active:
        return None
    count = notice.payload["count"]
    if notice.payload["reason"] == "available":
        done = _("I paged those who are available: {count} more.", count=count)
    elif notice.payload["reason"] == "stations":
        done = _("I paged the rest of the stations sent: {count} more.", count=count)
    else:
        done = _("I paged the whole corps: {count} more.", count=count)
    return _alert(notice, incident, _("📣 Short of crew"), done, await _crew_count(tx, incident))


@wording(notices.NOBODY_LEFT)
async def word_nobody_left(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if not incident.is_active or not incident.nobody_left:
        return None
    alert = _alert(
        notice,
        incident,
        _("🆘 Nobody is left to page"),
        await _crew_count(tx, incident),
        _("Use the radio or the siren, or ask another department for help."),
    )
    if alert.buttons and await has_several(tx) and not await is_anothers(tx, incident):
        aid = button(_("🤝 Mutual aid"), "do", incident.id, "aid")
        return Message(alert.lines, [[aid], *alert.buttons])
    return alert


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
    return _alert(notice, incident, _("📵 Could not be reached"), *lines)


@wording(notices.NOT_DISPATCHED)
async def word_not_dispatched(tx: Transaction, notice: Notice) -> Message | None:
    incident = await tx.load(Incident, notice.payload["incident"])
    if incident.state is not IncidentState.INTAKE:
        return None
    return _alert(
        notice,
        incident,
        _("⏰ Not dispatched yet"),
        phrases.where(incident),
        _("Nobody has been paged. Dispatch it or discard it."),
    )
