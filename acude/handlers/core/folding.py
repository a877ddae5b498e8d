"""Keeping a card to a few buttons, with the rest under "More".

A card lists the rows that fit the moment in `Message.buttons`, the most needed first, and the
others in `Message.more`. Rows that find no room go under "More" too, so adding one is always safe.
"""

from collections.abc import Sequence
from dataclasses import replace

from acude.handlers.core.message import Button, Message, Rows, button
from acude.i18n import _

# "More" is one of them.
MOST_BUTTONS = 6
# The verb of "More", and the first word of a card's view while it is unfolded.
UNFOLDED = "unfolded"


def pinned(row: Sequence[Button]) -> list[Button]:
    """Mark a row to get its room before the others, wherever it stands."""
    return [replace(each, is_pinned=True) for each in row]


def folded(card: Message, incident_id: int, *view: str, is_open: bool = False) -> Message:
    """Open, the card keeps its first buttons where they were, and adds the rest below."""
    if card.more is None:
        return card
    first, rest = _split(
        *([list(row) for row in rows if row] for rows in (card.buttons, card.more))
    )
    if rest and is_open:
        first += [*rest, [button(_("Less"), "go", incident_id, *view)]]
    elif rest:
        first.append([button(_("More"), UNFOLDED, incident_id, *view)])
    return replace(card, buttons=first, more=None)


def _split(rows: Rows, more: Rows) -> tuple[Rows, Rows]:
    """A row stays whole, since its buttons often answer one question."""
    if sum(map(len, [*rows, *more])) <= MOST_BUTTONS:
        return [*rows, *more], []
    room, shown = MOST_BUTTONS - 1, set()
    for place, row in sorted(enumerate(rows), key=lambda entry: not entry[1][0].is_pinned):
        if len(row) <= room:
            room -= len(row)
            shown.add(place)
    return (
        [row for place, row in enumerate(rows) if place in shown],
        [*(row for place, row in enumerate(rows) if place not in shown), *more],
    )
