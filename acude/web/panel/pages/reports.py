"""Reports, the history and final sheets: on screen, and as files."""

from dataclasses import replace

from starlette.responses import JSONResponse, Response

from acude.dispatch.core.tables import Incident
from acude.dispatch.scene.access import commands
from acude.errors import InvalidError
from acude.geo.points import point_or_none
from acude.handlers.reports.sheets import sheet_of
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.reports import charts
from acude.reports.catalogue import REPORTS, make_request
from acude.reports.document import Document, Kind
from acude.reports.formats import Format, as_json, parse_format
from acude.reports.past_call import past_sheet
from acude.reports.periods import EARLIEST, NAMED
from acude.reports.pool import Product, make_file, make_report
from acude.reports.request import Request, Window
from acude.reports.tables import PastIncident
from acude.web.panel.menu import Menu, Section
from acude.web.panel.routes import page
from acude.web.panel.trails import trails_of
from acude.web.panel.visit import Visit

PAGE_ROWS = 100
MOST_ON_MAP = 2000
_TABS = {name: report for name, report in REPORTS.items() if name != "history"}
_STEP_NAMES = {"day": N_("Day"), "week": N_("Week"), "month": N_("Month"), "year": N_("Year")}


@page("/reports", needs=Permission.REPORTS, menu=Menu(Section.REPORTS, N_("Reports"), 10))
async def reports(visit: Visit) -> Response:
    return await _report(visit, visit.text("report") or "summary")


@page("/history", needs=Permission.REPORTS, menu=Menu(Section.REPORTS, N_("History"), 20))
async def history(visit: Visit) -> Response:
    return await _report(visit, "history")


@page("/history/points", needs=Permission.REPORTS)
async def history_points(visit: Visit) -> Response:
    request = replace(_request(visit, "history"), only_located=True)
    await visit.release()
    product = await make_report(visit.database, visit.actor, request, window=Window(0, MOST_ON_MAP))
    points, count = as_json(product.document)["list"], product.document.listed
    caption = _(
        "On the map: {shown} of the {count} that have a position.", shown=len(points), count=count
    )
    return JSONResponse({"points": points, "caption": caption})


@page("/history/{incident_id:int}", needs=Permission.RESPOND)
async def final_sheet(visit: Visit, incident_id: int) -> Response:
    sheet = await sheet_of(visit.tx, visit.actor, incident_id, visit.language)
    if form := _form(visit):
        await visit.release()
        return _download(visit, await make_file(visit.database, visit.actor, sheet, form), form)
    incident = await visit.find(Incident, incident_id)
    trails = await trails_of(visit.tx, incident) if commands(visit.actor, incident) else []
    mapped = {"position": incident.position, "number": str(incident.number or ""), "trails": trails}
    return _show(visit, "sheet.html", sheet, mapped=mapped if incident.position or trails else None)


@page("/history/earlier/{past_id:int}", needs=Permission.REPORTS)
async def past_call(visit: Visit, past_id: int) -> Response:
    past = await visit.find(PastIncident, past_id)
    sheet = past_sheet(past, visit.department, visit.language, visit.tx.now)
    if form := _form(visit):
        await visit.release()
        return _download(visit, await make_file(visit.database, visit.actor, sheet, form), form)
    position = point_or_none(past.lat, past.lon)
    mapped = position and {"position": position, "number": "", "trails": []}
    return _show(visit, "sheet.html", sheet, mapped=mapped)


async def _report(visit: Visit, name: str) -> Response:
    await visit.release()
    number = max(visit.number("page") or 1, 1)
    try:
        request = _request(visit, name)
        if form := _form(visit):
            return _download(
                visit, await make_report(visit.database, visit.actor, request, form), form
            )
        window = Window((number - 1) * PAGE_ROWS, PAGE_ROWS)
        product = await make_report(visit.database, visit.actor, request, window=window)
    except InvalidError as refusal:
        # The filters stay, so that what was typed can be put right.
        visit.refusal = str(refusal)
        dates = (visit.text("from"), visit.text("to"))
        return _show(visit, "report.html", None, 422, name=name, dates=dates)
    first, last = request.period.first, request.period.last
    return _show(
        visit,
        "report.html",
        product.document,
        name=request.report,
        dates=("" if first == EARLIEST else first, last),
        number=number,
        pages=-(-product.document.listed // PAGE_ROWS),
    )


def _request(visit: Visit, name: str) -> Request:
    request = make_request(
        name,
        visit.department.local(visit.tx.now).date(),
        period=visit.text("period"),
        first=visit.text("from"),
        last=visit.text("to"),
        by=visit.text("by"),
        text=visit.text("text"),
    )
    return replace(request, language=visit.language)


def _form(visit: Visit) -> Format | None:
    return parse_format(visit.text("format")) if visit.text("format") else None


def _download(visit: Visit, product: Product, form: Format) -> Response:
    return visit.download(product.content, product.file_name, form.media_type)


def _show(
    visit: Visit, template: str, document: Document | None, status: int = 200, **context: object
) -> Response:
    shared = {"charts": charts, "Kind": Kind, "tabs": _TABS, "periods": NAMED, "steps": _STEP_NAMES}
    return visit.render(template, status, document=document, **shared, **context)
