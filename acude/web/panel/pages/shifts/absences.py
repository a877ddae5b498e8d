"""Pauses and swaps, which wait for a chief's decision."""

from collections.abc import Sequence
from functools import partial

from acude.i18n import N_, _
from acude.people.members import all_members
from acude.scheduling import pauses, swaps
from acude.scheduling.spans import Span
from acude.scheduling.tables import Pause, PauseState, Swap
from acude.web.panel.lists.fields import Badge, Choice, Moment, Shown, Text, names_of, unrounded
from acude.web.panel.lists.listing import Listing, RowAction, Values
from acude.web.panel.menu import Menu, Section
from acude.web.panel.pages.shifts.fields import MEMBER
from acude.web.panel.visit import Visit

_TIMES = [
    Moment("starts_at", N_("Starts"), required=True, listed=True),
    Moment("ends_at", N_("Ends"), required=True, listed=True),
]


def _is_asked(pause: Pause) -> bool:
    return pause.state is PauseState.ASKED


def _state(pause: Pause) -> Badge:
    if pause.cancel_asked:
        return Badge(_("Asks to cancel it"), "warn")
    if _is_asked(pause):
        return Badge(_("Awaits your decision"), "warn")
    return Badge(_("Granted"), "good")


async def _states(_visit: Visit, rows: Sequence[Pause]) -> dict[int, Values]:
    return {pause.id: {"state": _state(pause)} for pause in rows}


async def _schedule(visit: Visit, pause: Pause | None, values: Values) -> None:
    await pauses.schedule_pause(
        visit.tx,
        visit.actor,
        member_id=pause.member_id if pause else values["member_id"],
        span=Span(
            unrounded(values["starts_at"], pause.starts_at if pause else None), values["ends_at"]
        ),
        reason=values["reason"],
        replaces_id=pause.id if pause else None,
    )


async def _decide(visit: Visit, pause: Pause, *, approve: bool) -> None:
    await pauses.decide_pause(visit.tx, visit.actor, pause_id=pause.id, approve=approve)


async def _cancel(visit: Visit, pause: Pause, *, approve: bool) -> None:
    await pauses.cancel_pause(visit.tx, visit.actor, pause_id=pause.id, approve=approve)


Listing(
    slug="pauses",
    menu=Menu(Section.SHIFTS, N_("Pauses"), 40),
    about=N_(
        "During a pause in their shift, a member is paged for nothing. It takes a day's notice."
    ),
    when_empty=N_("Nobody has a pause. Members ask for one with /pause."),
    table=Pause,
    rows=pauses.open_pauses,
    fields=[
        MEMBER,
        Text("reason", N_("Reason"), required=True, limit=300, listed=True),
        *_TIMES,
        Shown("state", N_("State")),
    ],
    computed=_states,
    save=_schedule,
    actions=[
        RowAction(
            "approve", N_("Approve"), partial(_decide, approve=True), suits=_is_asked, listed=True
        ),
        RowAction(
            "refuse", N_("Turn down"), partial(_decide, approve=False), suits=_is_asked, listed=True
        ),
        RowAction(
            "keep",
            N_("Keep the pause"),
            partial(_cancel, approve=False),
            suits=lambda pause: pause.cancel_asked,
            listed=True,
        ),
        RowAction(
            "cancel",
            N_("Call off the pause"),
            partial(_cancel, approve=True),
            N_("They will be paged again. Call it off?"),
            suits=lambda pause: not _is_asked(pause),
            listed=True,
        ),
    ],
).register()


async def _decide_swap(visit: Visit, swap: Swap, *, approve: bool) -> None:
    await swaps.decide_swap(
        visit.tx, visit.actor, swap_id=swap.id, approve=approve, taker_id=visit.number("taker")
    )


async def _withdraw(visit: Visit, swap: Swap) -> None:
    await swaps.withdraw_swap(visit.tx, visit.actor, swap_id=swap.id)


Listing(
    slug="swaps",
    menu=Menu(Section.SHIFTS, N_("Shift swaps"), 45),
    about=N_("Shifts that members have offered in the bot. A swap holds once you approve it."),
    when_empty=N_("No swap is waiting. Members offer a shift with /shifts."),
    table=Swap,
    rows=swaps.open_swaps,
    fields=[
        Choice("giver_id", N_("Offered by"), options=names_of(all_members), listed=True),
        Choice("taker_id", N_("Would be covered by"), options=names_of(all_members), listed=True),
        *_TIMES,
    ],
    can_add=False,
    can_edit=False,
    # It draws the first two, so that a decision names the taker who was shown.
    line_template="shifts/swap.html",
    actions=[
        RowAction("approve", "", partial(_decide_swap, approve=True), suits=lambda _swap: False),
        RowAction("refuse", "", partial(_decide_swap, approve=False), suits=lambda _swap: False),
        RowAction("withdraw", N_("Withdraw the offer"), _withdraw),
    ],
).register()
