"""The national view, for whoever holds one of its links. No member's role opens it."""

import asyncio

from starlette.responses import Response

from acude.errors import NotFoundError
from acude.i18n import _
from acude.people.national_links import national_path, opens_national_view
from acude.reports import charts
from acude.reports.document import Kind
from acude.reports.formats import parse_format, render
from acude.reports.national import national_view
from acude.web.panel.routes import open_to_guests
from acude.web.panel.visit import Guest


@open_to_guests("GET", national_path("{secret}"))
async def national(guest: Guest, secret: str) -> Response:
    async with guest.database.read() as tx:
        if not await opens_national_view(tx, secret):
            raise NotFoundError(_("This link is not in force. Ask whoever runs Acude for another."))
        document = await national_view(tx, guest.language)
    if guest.text("format"):
        form = parse_format(guest.text("format"))
        content = await asyncio.to_thread(render, document, form)
        return guest.download(content, f"{document.name}.{form.suffix}", form.media_type)
    return await asyncio.to_thread(
        guest.render, "national.html", document=document, charts=charts, Kind=Kind
    )
