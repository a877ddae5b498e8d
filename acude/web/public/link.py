"""The page that a caller opens. One small request, since their signal may be poor."""

import secrets
from html import escape
from pathlib import Path
from string import Template

from fastapi import APIRouter, HTTPException
from fastapi.responses import HTMLResponse
from pydantic import BaseModel, FiniteFloat

from acude.dispatch.public.aml import known_accuracy
from acude.dispatch.public.callers import LINK_PATH, link_in_force, share_position
from acude.geo.points import Point
from acude.handlers.members.strangers import language_for
from acude.i18n import _, speaking
from acude.people.tables import Department
from acude.web.access import UsesDatabase

router = APIRouter(prefix=LINK_PATH, include_in_schema=False)

_PAGE = Template((Path(__file__).parent / "link.html").read_text(encoding="utf-8"))


class Position(BaseModel):
    lat: FiniteFloat
    lon: FiniteFloat
    accuracy: FiniteFloat | None = None


def _words(department: Department | None) -> dict[str, str]:
    number = department.options.emergency_number if department else ""
    return {
        "name": department.name if department else "Acude",
        "title": _("Tell us where you are"),
        "asking": _("When your phone asks, tap Allow."),
        "button": _("📍 Send my location"),
        "sent": _("The operator has your position. Stay on the line."),
        "denied": _(
            "Your phone did not give its position. Turn location on, allow it for "
            "this page, and try again."
        ),
        "offline": _("No signal. Keep this page open: it goes on trying."),
        "expired": _("This link has expired."),
        "call": _("In an emergency, call {number}.", number=number)
        if number
        else _("In an emergency, call your emergency number."),
    }


@router.get("/{secret}")
async def open_link(secret: str, database: UsesDatabase) -> HTMLResponse:
    async with database.read() as tx:
        link = await link_in_force(tx, secret)
        department = await tx.load(Department, link.department_id) if link else None
        language = department.options.language if department else await language_for(tx, None)
    with speaking(language):
        words = {name: escape(text) for name, text in _words(department).items()}
    nonce = secrets.token_hex(12)
    page = _PAGE.substitute(
        words, language=language, nonce=nonce, state="asking" if link else "expired"
    )
    policy = f"default-src 'none'; connect-src 'self'; script-src 'nonce-{nonce}'; "
    headers = {
        "Content-Security-Policy": f"{policy}style-src 'nonce-{nonce}'; frame-ancestors 'none'",
        "Cache-Control": "no-store",
        "Referrer-Policy": "no-referrer",
    }
    return HTMLResponse(page, 200 if link else 404, headers)


@router.post("/{secret}", status_code=204)
async def share(secret: str, position: Position, database: UsesDatabase) -> None:
    # A wrong link must not make the pages wait for a turn at writing.
    async with database.read() as tx:
        link = await link_in_force(tx, secret)
    if link is None:
        raise HTTPException(404, "This link has expired.")
    async with database.write(link.department_id) as tx:
        with speaking((await tx.load(Department, link.department_id)).options.language):
            point, accuracy_m = Point(position.lat, position.lon), known_accuracy(position.accuracy)
            await share_position(tx, secret=secret, point=point, accuracy_m=accuracy_m)
