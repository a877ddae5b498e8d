"""The public feed of dispatches. It needs no login, and is off until a department turns it on."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Path, Request, Response

from acude.bot.publishing.cap import ATOM_TYPE, CAP_TYPE, Feed
from acude.dispatch.public.bulletins import bulletins_of, current_bulletins, is_public
from acude.dispatch.public.tables import Bulletin
from acude.i18n import speaking
from acude.people.tables import Department
from acude.storage.transaction import Transaction
from acude.web.access import UsesDatabase

router = APIRouter(prefix="/feeds/{department_id}", tags=["feeds"])

RowId = Annotated[int, Path(gt=0, lt=2**63)]
_HEADERS = {"Cache-Control": "public, max-age=30", "Access-Control-Allow-Origin": "*"}


async def _publishing(tx: Transaction, department_id: int) -> Department:
    department = await tx.get(Department, department_id)
    if department is None or not department.options.public_feed:
        raise HTTPException(404, "No such feed. The option public_feed turns it on.")
    return department


def _feed(tx: Transaction, department: Department, request: Request) -> Feed:
    return Feed(department, tx.settings.public_url or str(request.base_url).rstrip("/"))


@router.get("/cap.atom", response_class=Response)
async def read_feed(department_id: RowId, request: Request, database: UsesDatabase) -> Response:
    """An Atom entry for each dispatch of the last day, linking to its CAP 1.2 alert."""
    async with database.read() as tx:
        department = await _publishing(tx, department_id)
        bulletins = await current_bulletins(tx, department)
    with speaking(department.options.language):
        document = _feed(tx, department, request).atom(bulletins)
    return Response(document, media_type=ATOM_TYPE, headers=_HEADERS)


@router.get("/cap/{bulletin_id}.xml", response_class=Response)
async def read_alert(
    department_id: RowId, bulletin_id: RowId, request: Request, database: UsesDatabase
) -> Response:
    async with database.read() as tx:
        department = await _publishing(tx, department_id)
        bulletin = await tx.get(Bulletin, bulletin_id)
        if not (
            bulletin and bulletin.department_id == department.id and await is_public(tx, bulletin)
        ):
            raise HTTPException(404, "No such alert.")
        earlier = [b for b in await bulletins_of(tx, bulletin.incident_id) if b.id < bulletin.id]
    with speaking(department.options.language):
        document = _feed(tx, department, request).alert(bulletin, earlier)
    return Response(document, media_type=CAP_TYPE, headers=_HEADERS)
