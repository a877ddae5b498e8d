"""Importing any list, with a preview, and exporting it."""

import asyncio
from collections import defaultdict
from dataclasses import dataclass

from starlette.responses import Response

from acude.errors import NotFoundError
from acude.i18n import _
from acude.imports.kind import import_table
from acude.imports.kinds import kind_named
from acude.imports.report import Report
from acude.people.roles import Permission
from acude.reports.formats import Format
from acude.sheets.writing import as_csv, as_xlsx
from acude.web.panel.menu import entry_at
from acude.web.panel.routes import ROOT, action, page
from acude.web.panel.visit import Visit

_MOST_MARKED, _MOST_PLAIN = 300, 30


@dataclass(frozen=True)
class Line:
    number: int
    cells: list[str]
    # Each is a tone and a text.
    remarks: list[tuple[str, str]]


def _preview(report: Report) -> list[Line]:
    """The rows with something to say, the worst first to be kept, among the first of the rest."""
    remarks = defaultdict[int, list[tuple[str, str]]](list)
    for tone, said in (("bad", report.errors), ("warn", report.skipped), ("plain", report.notes)):
        for number, text in sorted(said):
            if number:
                remarks[number].append((tone, text))
    headers, rows = (report.table.headers, report.table.rows) if report.table else ({}, [])
    cells = {row.number: row.cells for row in rows}
    numbers = sorted({*list(remarks)[:_MOST_MARKED], *list(cells)[:_MOST_PLAIN]})
    return [
        Line(n, [cells.get(n, {}).get(name, "") for name in headers], remarks.get(n, []))
        for n in numbers
    ]


def _list_of(visit: Visit) -> tuple[str, str]:
    """The path and the title of the page that the import was opened from."""
    entry = entry_at(f"{ROOT}/{visit.text('list')}")
    return (entry.path, _(entry.menu.title)) if entry else (ROOT, visit.request.path_params["kind"])


@page("/import/{kind}", needs=Permission.ADMINISTER)
async def import_form(visit: Visit, kind: str) -> Response:
    back, title = _list_of(visit)
    columns = kind_named(kind).exported
    return visit.render("import.html", kind=kind, columns=columns, back=back, title=title)


@action("/import/{kind}", needs=Permission.ADMINISTER, writes=False, uploads=True)
async def import_file(visit: Visit, kind: str) -> Response:
    """The browser keeps the file, and sends it again to confirm: nothing waits on the server."""
    _name, content = await visit.required_upload()
    confirmed = bool(visit.text("confirm"))
    report = await import_table(
        visit.database,
        visit.actor_in,
        kind_named(kind, date_order=visit.text("date_order")),
        content,
        sheet=visit.text("sheet") or None,
        dry_run=not confirmed,
    )
    counts = _(
        "New: {created}. Changed: {updated}. Unchanged: {unchanged}. Skipped: {skipped}.",
        created=report.created,
        updated=report.updated,
        unchanged=report.unchanged,
        skipped=len(report.skipped),
    )
    if report.errors or not confirmed:
        return visit.render("preview.html", report=report, counts=counts, lines=_preview(report))
    done = visit.redirect(_list_of(visit)[0], counts)
    done.status_code, done.headers["HX-Redirect"] = 200, done.headers["Location"]
    return done


@page("/export/{kind}.{suffix}", needs=Permission.ADMINISTER)
async def export(visit: Visit, kind: str, suffix: str) -> Response:
    if suffix not in ("csv", "xlsx"):
        raise NotFoundError(_("That does not exist, or no longer does."))
    chosen = kind_named(kind)
    rows = await chosen.export(visit.tx, visit.department)
    await visit.release()
    data = await asyncio.to_thread(as_xlsx if suffix == "xlsx" else as_csv, chosen.exported, rows)
    if suffix == "xlsx":
        return visit.download(data, f"{kind}.xlsx", Format.XLSX.media_type)
    # Without the mark, Excel opens a UTF-8 file with its accents broken.
    return visit.download(b"\xef\xbb\xbf" + data, f"{kind}.csv", "text/csv")
