"""Addresses that the search has learnt from corrected pins."""

from collections.abc import Sequence

from acude.geo.links import coordinates
from acude.i18n import N_
from acude.people.roles import Permission
from acude.places import lessons
from acude.places.tables import LearntAddress
from acude.web.panel.lists.fields import Shown
from acude.web.panel.lists.listing import Listing, RowAction, Values
from acude.web.panel.menu import Menu, Section
from acude.web.panel.visit import Visit


async def _forget(visit: Visit, learnt: LearntAddress) -> None:
    await lessons.forget_address(visit.tx, visit.actor, learnt)


async def _where_and_when(visit: Visit, rows: Sequence[LearntAddress]) -> dict[int, Values]:
    return {
        row.id: {"position": coordinates(row.position), "learnt_at": visit.when(row.learnt_at)}
        for row in rows
    }


Listing(
    slug="learnt-addresses",
    menu=Menu(Section.MAP, N_("Learnt addresses"), 45),
    about=N_(
        "When an operator corrects a pin, the next call to that address goes to the new spot."
    ),
    when_empty=N_("No pin has been corrected yet."),
    table=LearntAddress,
    rows=lessons.learnt_addresses,
    needs=Permission.DISPATCH,
    fields=[
        Shown("address", N_("Address")),
        Shown("position", N_("Position")),
        Shown("taught_by", N_("Corrected by")),
        Shown("learnt_at", N_("When")),
    ],
    computed=_where_and_when,
    can_add=False,
    can_edit=False,
    shape=lambda row: {"name": row.address, "at": row.position},
    actions=[RowAction("forget", N_("Forget it"), _forget, listed=True)],
).register()
