"""What members are trained for."""

from collections.abc import Sequence

from acude.i18n import N_, _
from acude.people import qualifications
from acude.people.members import all_members
from acude.people.tables import Qualification
from acude.storage.transaction import Transaction
from acude.web.panel.lists.fields import Badge, Day, Shown, Text
from acude.web.panel.lists.listing import Listing, Values, removal
from acude.web.panel.menu import Menu, Section
from acude.web.panel.pages.shifts.fields import MEMBER
from acude.web.panel.visit import Visit


async def _held(tx: Transaction, department_id: int) -> list[Qualification]:
    held = await qualifications.qualifications_by_member(tx, department_id)
    return [one for member in await all_members(tx, department_id) for one in held[member.id]]


async def _states(visit: Visit, rows: Sequence[Qualification]) -> dict[int, Values]:
    today = visit.department.local(visit.tx.now).date()
    holds, lapsed = Badge(_("Valid"), "good"), Badge(_("Lapsed"), "bad")
    return {row.id: {"state": holds if row.holds_on(today) else lapsed} for row in rows}


async def _save(visit: Visit, row: Qualification | None, values: Values) -> None:
    if row:
        values |= {"member_id": row.member_id, "name": row.name}
    await qualifications.qualify(visit.tx, visit.actor, **values)


async def _remove(visit: Visit, row: Qualification) -> None:
    await qualifications.disqualify(visit.tx, visit.actor, member_id=row.member_id, name=row.name)


Listing(
    slug="qualifications",
    menu=Menu(Section.PEOPLE, N_("Qualifications"), 15),
    about=N_("What each member is trained for. A shift plan can require one in every crew."),
    table=Qualification,
    rows=_held,
    fields=[
        MEMBER,
        Text("name", N_("Qualification"), required=True, limit=60, fixed=True, listed=True),
        Day("expires_on", N_("Valid until"), listed=True),
        Shown("state", N_("State")),
    ],
    computed=_states,
    save=_save,
    actions=[removal(_remove)],
).register()
