"""Importing any list, with a preview, and exporting it."""

import asyncio
from urllib.parse import urlencode

from starlette.responses import Response

from acude.errors import NotFoundError
from acude.i18n import _
from acude.imports.apart import Upload, import_upload
from acude.imports.choices import Choices, term_key
from acude.imports.kind import Kind
from acude.imports.kinds import kind_named
from acude.imports.labels import label_of
from acude.imports.layers.reading import read_layer
from acude.imports.tables import Import
from acude.imports.undoing import recent_imports, undo_import
from acude.people.roles import Permission
from acude.people.stations import all_stations
from acude.places.water import TYPE_NAMES
from acude.reports.formats import Format
from acude.sheets.writing import as_csv, as_xlsx
from acude.text import one_line
from acude.web.panel.menu import entry_at
from acude.web.panel.routes import ROOT, action, page
from acude.web.panel.visit import Visit

_UNREAD = "-"


def _list_of(visit: Visit) -> tuple[str, str]:
    """The path and the title of the page that the import was opened from."""
    entry = entry_at(f"{ROOT}/{visit.text('list')}")
    return (entry.path, _(entry.menu.title)) if entry else (ROOT, visit.request.path_params["kind"])


@page("/import/{kind}", needs=Permission.ADMINISTER)
async def import_form(visit: Visit, kind: str) -> Response:
    back, title = _list_of(visit)
    chosen = kind_named(kind)
    return visit.render(
        "import.html",
        kind=chosen,
        reads_layers=chosen.read is read_layer,
        earlier=await recent_imports(visit.tx, visit.department.id, kind),
        back=back,
        title=title,
    )


def _fields(visit: Visit, prefix: str) -> dict[str, str]:
    names = (name for name in visit.form if name.startswith(prefix))
    return {name.removeprefix(prefix): visit.text(name) for name in names}


def _changed(visit: Visit, prefix: str) -> dict[str, str]:
    """The fields that the person set to something other than what was proposed."""
    proposed = _fields(visit, f"was:{prefix}")
    return {k: v for k, v in _fields(visit, prefix).items() if v and v != proposed.get(k)}


def _choices(visit: Visit, kind: Kind) -> Choices:
    columns = _changed(visit, "column:")
    # One more column of remarks, say, is read with those that were shown as such.
    joined = {column.name for column in kind.layout.columns if column.joins} & set(columns.values())
    columns |= {title: name for title, name in _fields(visit, "column:").items() if name in joined}
    values = ((key.partition(":"), meaning) for key, meaning in _changed(visit, "value:").items())
    return Choices(
        sheet=visit.text("sheet") or None,
        crs=visit.text("crs") or None,
        date_order=visit.text("date_order") or None,
        water_type=visit.text("water_type") or None,
        columns=[(title, "" if name == _UNREAD else name) for title, name in columns.items()],
        values={term_key(topic, text): meaning for (topic, _colon, text), meaning in values},
        overwrite=bool(visit.text("overwrite")),
        is_from_form=True,
    )


@action("/import/{kind}", needs=Permission.ADMINISTER, writes=False, uploads=True)
async def import_file(visit: Visit, kind: str) -> Response:
    """The browser keeps the file, and sends it again to confirm: nothing waits on the server."""
    chosen = kind_named(kind)
    file_name, content = await visit.required_upload()
    upload = Upload(
        kind=kind,
        file_name=one_line(file_name),
        data=content,
        choices=_choices(visit, chosen),
        dry_run=not visit.text("confirm"),
        member_id=visit.member.id,
        language=visit.language,
    )
    preview = await import_upload(visit.database, upload)
    if preview.is_stopped or upload.dry_run:
        stations = await all_stations(visit.tx, visit.department.id)
        return visit.render(
            "preview.html",
            kind=chosen,
            preview=preview,
            label_of=label_of,
            columns=[(column.name, label_of(column.name)) for column in chosen.layout.columns],
            water_types=[(water.value, _(name)) for water, name in TYPE_NAMES.items()],
            stations=[(s.name, (s.lat, s.lon)) for s in stations if s.lat is not None],
        )
    news = _("{counts} To undo it, open Import again.", counts=preview.counts)
    done = visit.redirect(_list_of(visit)[0], news if preview.is_stored else preview.counts)
    done.status_code, done.headers["HX-Redirect"] = 200, done.headers["Location"]
    return done


@action("/imports/{import_id:int}/undo", needs=Permission.ADMINISTER, writes=False)
async def undo(visit: Visit, import_id: int) -> Response:
    kind = (await visit.find(Import, import_id)).kind
    await visit.release()
    undone = await undo_import(visit.database, visit.actor_in, import_id)
    query = urlencode({"list": visit.text("list")})
    return visit.redirect(f"{ROOT}/import/{kind}?{query}", str(undone))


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
