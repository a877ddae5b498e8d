"""The API of reports and final sheets."""

from typing import Annotated, Any
from urllib.parse import quote

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel

from acude.handlers.reports.sheets import sheet_of
from acude.i18n import _, speaking
from acude.people.roles import Permission
from acude.reports.catalogue import REPORTS, make_request
from acude.reports.formats import Format
from acude.reports.periods import Step
from acude.reports.pool import Product, make_file, make_report
from acude.web.access import Caller

router = APIRouter(tags=["reports"])

Form = Annotated[Format, Query(alias="format")]
_ANY_FORM: dict[int | str, dict[str, Any]] = {
    200: {"content": {form.media_type.partition(";")[0]: {} for form in Format}}
}


class ReportEntry(BaseModel):
    name: str
    title: str
    about: str


@router.get("/reports")
async def read_reports(caller: Caller) -> list[ReportEntry]:
    async with caller.acting(writes=False) as (_tx, actor):
        actor.require(Permission.REPORTS)
        return [ReportEntry(name=n, title=_(r.title), about=_(r.about)) for n, r in REPORTS.items()]


@router.get("/reports/{name}", responses=_ANY_FORM)
async def read_report(
    caller: Caller,
    name: str,
    first: Annotated[str | None, Query(alias="from", examples=["2026-03-01"])] = None,
    last: Annotated[str | None, Query(alias="to", description="Included")] = None,
    period: Annotated[str | None, Query(examples=["last-month", "2026"])] = None,
    by: Step | None = None,
    text: Annotated[str, Query(description="Words to find, in the history")] = "",
    form: Form = Format.JSON,
) -> Response:
    """This month's, unless dates are given."""
    async with caller.acting(writes=False) as (tx, actor):
        today = actor.department.local(tx.now).date()
        request = make_request(name, today, period=period, first=first, last=last, by=by, text=text)
    with speaking(actor.department.options.language):
        return _answer(await make_report(caller.database, actor, request, form), form)


@router.get("/incidents/{incident_id}/sheet", responses=_ANY_FORM)
async def read_final_sheet(caller: Caller, incident_id: int, form: Form = Format.JSON) -> Response:
    async with caller.acting(writes=False) as (tx, actor):
        sheet = await sheet_of(tx, actor, incident_id)
    with speaking(sheet.language):
        return _answer(await make_file(caller.database, actor, sheet, form), form)


def _answer(product: Product, form: Format) -> Response:
    disposition = f"inline; filename*=UTF-8''{quote(product.file_name)}"
    headers = {"Content-Disposition": disposition, "X-Content-Type-Options": "nosniff"}
    return Response(product.content, media_type=form.media_type, headers=headers)
