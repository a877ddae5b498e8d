"""Who was called and what they answered, as the console and the station screen show it."""

from collections.abc import Sequence
from dataclasses import dataclass

from acude.dispatch.callouts.station_arrivals import arrivals_for
from acude.dispatch.core.tables import Callout, CalloutState, Delivery, Incident
from acude.dispatch.proposal.muster import Muster, muster_of
from acude.handlers.callouts.crews import SeatLine, crew_count, is_ticked, seat_lines
from acude.i18n import _
from acude.people.tables import Member
from acude.storage.transaction import Transaction
from acude.text import fold

# A mark as well as a colour, in the order shown.
_MARKS = {"going": "✓", "waiting": "…", "refused": "✕"}


@dataclass(frozen=True)
class Answer:
    member: Member
    look: str
    remark: str

    @property
    def mark(self) -> str:
        return _MARKS[self.look]


@dataclass(frozen=True)
class Roll:
    answers: list[Answer]
    # For a call: its count of those going, whether every seat is filled, and each unit's state.
    count: str = ""
    is_crewed: bool = False
    seats: Sequence[SeatLine] = ()

    def __post_init__(self) -> None:
        self.answers.sort(key=lambda one: (list(_MARKS).index(one.look), fold(one.member.name)))

    def that_are(self, look: str) -> list[Answer]:
        return [answer for answer in self.answers if answer.look == look]


def _answer(muster: Muster, callout: Callout, member: Member, *, has_arrived: bool) -> Answer:
    if callout.left_at:
        return Answer(member, "refused", _("has left"))
    if not member.active:
        return Answer(member, "refused", _("disabled"))
    if callout.may_come and muster.corps.is_elsewhere(member):
        return Answer(member, "refused", _("on another call"))
    if has_arrived:
        look = "going" if callout.state is CalloutState.ACCEPTED else "waiting"
        return Answer(member, look, _("at the station"))
    if callout.state is CalloutState.ACCEPTED:
        minutes = {None: "", 0: _("is there")}.get(callout.minutes, f"{callout.minutes} min")
        return Answer(member, "going", minutes)
    if callout.state is CalloutState.DECLINED:
        return Answer(member, "refused", "")
    if callout.is_unreachable:
        return Answer(member, "refused", _("not reached"))
    if callout.state is CalloutState.PENDING:
        is_unsent = callout.delivery in (Delivery.SENDING, Delivery.DELAYED)
        return Answer(member, "waiting", _("not sent yet") if is_unsent else "")
    return Answer(member, "refused", _("no answer"))


async def roll_for(tx: Transaction, incident: Incident) -> Roll:
    arrived = {member.id for member, _at in await arrivals_for(tx, incident)}
    muster = await muster_of(tx, incident)
    answers = [
        _answer(muster, callout, member, has_arrived=member.id in arrived)
        for callout, member in muster.roll
    ]
    return Roll(answers, crew_count(muster), is_ticked(muster), seat_lines(muster))
