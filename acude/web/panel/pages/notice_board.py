"""The department's notice board."""

from acude.i18n import N_
from acude.people import board
from acude.people.tables import Posting
from acude.web.panel.lists.fields import Moment, Text
from acude.web.panel.lists.listing import Listing, RowAction, Values
from acude.web.panel.menu import Menu, Section
from acude.web.panel.visit import Visit


async def _post(visit: Visit, _posting: Posting | None, values: Values) -> None:
    await board.post(visit.tx, visit.actor, text=values["text"])


async def _take_down(visit: Visit, posting: Posting) -> None:
    await board.take_down(visit.tx, visit.actor, posting_id=posting.id)


Listing(
    slug="board",
    menu=Menu(Section.PEOPLE, N_("Notice board"), 40),
    about=N_("Members read these on the station screen and in the bot."),
    table=Posting,
    rows=board.postings,
    fields=[
        Text("text", N_("The notice"), required=True, limit=300, lines=3, listed=True),
        Moment("posted_at", N_("Date"), only="stored", listed=True),
    ],
    save=_post,
    can_edit=False,
    actions=[RowAction("remove", N_("Take it down"), _take_down, listed=True)],
).register()
