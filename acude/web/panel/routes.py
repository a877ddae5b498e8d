"""Declaring a route. Signing in, permission, CSRF, language and the transaction are done here."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from hmac import compare_digest
from typing import TypeVar
from urllib.parse import urlencode, urlsplit

from sqlalchemy import update
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from acude.errors import NotAllowedError, RefusalError
from acude.i18n import Language, _, speaking
from acude.people.accounts import CHANNEL, find_session
from acude.people.actors import actor_for
from acude.people.roles import Permission
from acude.people.tables import PanelSession
from acude.sheets.limits import MAX_BYTES, too_many_bytes
from acude.storage.database import Database
from acude.text import clean
from acude.web.limits import allow_body
from acude.web.panel.menu import ENTRIES, Entry, Menu
from acude.web.panel.rendering import safety_headers
from acude.web.panel.visit import LANGUAGE_COOKIE, SESSION_COOKIE, Guest, Visit
from acude.web.refusals import status_of

ROOT = "/panel"
SIGN_IN = f"{ROOT}/sign-in"
_SEEN_EVERY = timedelta(hours=1)
# A roster of thousands, each with a box to tick.
_MOST_FIELDS = 20_000

# Takes the visit, and the path's parameters by name.
Handler = Callable[..., Awaitable[Response]]
AnyHandler = TypeVar("AnyHandler", bound=Handler)


@dataclass(frozen=True, kw_only=True)
class Route:
    method: str
    path: str
    handler: Handler
    # None for the few that are open to guests.
    needs: Permission | None
    writes: bool = False
    uploads: bool = False
    again: Handler | None = None

    async def answer(self, request: Request) -> Response:
        database: Database = request.app.state.database
        language = chosen_language(request) or database.settings.language
        guest = Guest(request=request, database=database, language=language)
        response = await (self._admit(guest, self.needs) if self.needs else self._receive(guest))
        for name, value in safety_headers(database.settings).items():
            response.headers.setdefault(name, value)
        return response

    async def _receive(self, guest: Guest) -> Response:
        with speaking(guest.language):
            try:
                if self.method == "POST":
                    _require_own_site(guest.request)
                    guest.form = await guest.request.form(max_files=0)
                return await self.handler(guest, **guest.request.path_params)
            except RefusalError as refusal:
                return await self._refuse(guest, refusal)

    async def _admit(self, guest: Guest, needs: Permission) -> Response:
        request = guest.request
        async with guest.database.read() as tx:
            found = await find_session(tx, request.cookies.get(SESSION_COOKIE, ""))
            if found is None:
                return _to_sign_in(guest)
            session, member = found
            actor = await actor_for(tx, member, channel=CHANNEL)
            visit = Visit(
                request=request,
                database=guest.database,
                language=chosen_language(request) or actor.department.options.language,
                tx=tx,
                actor=actor,
                member=member,
                session=session,
            )
            with speaking(visit.language):
                try:
                    actor.require(Permission.SIGN_IN)
                    actor.require(needs)
                    await _note_seen(visit)
                    if self.method == "POST":
                        await self._read_form(visit)
                    return await self._run(visit)
                except RefusalError as refusal:
                    return await self._refuse(visit, refusal, retry=actor.may(needs))

    async def _read_form(self, visit: Visit) -> None:
        _require_own_site(visit.request)
        await visit.release()
        if self.uploads:
            # Past the limit of a file, so that its reader is the one to say so.
            allow_body(visit.request.scope, 2 * MAX_BYTES)
            declared = visit.request.headers.get("content-length", "")
            if declared.isdecimal() and int(declared) > 2 * MAX_BYTES:
                raise too_many_bytes()
        visit.form = await visit.request.form(max_files=int(self.uploads), max_fields=_MOST_FIELDS)
        given = visit.request.headers.get("x-csrf") or visit.raw("csrf")
        if not compare_digest(given.encode(errors="replace"), visit.csrf.encode()):
            raise _stale()

    async def _run(self, visit: Visit) -> Response:
        try:
            if not self.writes:
                return await self.handler(visit, **visit.request.path_params)
            # The answer leaves after this block, so an answer means stored.
            async with visit.writing() as writing:
                return await self.handler(writing, **visit.request.path_params)
        finally:
            await visit.form.close()

    async def _refuse(self, guest: Guest, refusal: RefusalError, *, retry: bool = True) -> Response:
        guest = replace(guest, refusal=clean(str(refusal)))
        status = status_of(refusal)
        if _is_script(guest.request):
            return PlainTextResponse(guest.refusal, status)
        if self.again and retry:
            try:
                response = await self.again(guest, **guest.request.path_params)
            except RefusalError:
                pass
            else:
                response.status_code = status
                return response
        return guest.render("refused.html", status)


ROUTES: list[Route] = []


def page(
    path: str, *, needs: Permission, menu: Menu | None = None
) -> Callable[[AnyHandler], AnyHandler]:
    """A GET under /panel. The handler takes a `Visit`, whose transaction only reads."""
    if menu:
        ENTRIES.append(Entry(menu, ROOT + path, needs))
    return _registering(lambda h: Route(method="GET", path=ROOT + path, handler=h, needs=needs))


def action(
    path: str,
    *,
    needs: Permission,
    again: Handler | None = None,
    writes: bool = True,
    uploads: bool = False,
) -> Callable[[AnyHandler], AnyHandler]:
    """A POST under /panel, in one transaction. A refusal undoes it and shows `again`.

    Pages wait while it runs: for slow work pass `writes=False`, and use `visit.writing()` after.
    """
    return _registering(
        lambda handler: Route(
            method="POST",
            path=ROOT + path,
            handler=handler,
            needs=needs,
            writes=writes,
            uploads=uploads,
            again=again,
        )
    )


def open_to_guests(
    method: str, path: str, *, again: Handler | None = None
) -> Callable[[AnyHandler], AnyHandler]:
    """The handler takes a `Guest`, and checks for itself whatever must be checked."""
    return _registering(
        lambda h: Route(method=method, path=path, handler=h, needs=None, again=again)
    )


def _registering(route_of: Callable[[Handler], Route]) -> Callable[[AnyHandler], AnyHandler]:
    def register(handler: AnyHandler) -> AnyHandler:
        ROUTES.append(route_of(handler))
        return handler

    return register


def chosen_language(request: Request) -> Language | None:
    known: dict[str, Language] = {"es": "es", "en": "en"}
    return known.get(request.cookies.get(LANGUAGE_COOKIE, ""))


def _is_script(request: Request) -> bool:
    return "x-live" in request.headers or "hx-request" in request.headers


def _to_sign_in(guest: Guest) -> Response:
    request = guest.request
    if _is_script(request):
        return Response(status_code=401, headers={"HX-Redirect": SIGN_IN})
    wanted = request.url.path if request.method == "GET" else ROOT
    return guest.redirect(SIGN_IN if wanted == ROOT else f"{SIGN_IN}?{urlencode({'next': wanted})}")


def _require_own_site(request: Request) -> None:
    """Browsers say where a form was; over plain http they send only the second header."""
    site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin")
    public_url = request.app.state.database.settings.public_url or ""
    ours = {request.headers.get("host"), urlsplit(public_url).netloc} - {""}
    if (
        site not in ("same-origin", "none")
        if site
        else origin and origin.partition("://")[2] not in ours
    ):
        raise _stale()


def _stale() -> NotAllowedError:
    return NotAllowedError(
        _("This form is out of date, or came from another site. Load the page and send it again.")
    )


async def _note_seen(visit: Visit) -> None:
    if visit.tx.now - visit.session.seen_at > _SEEN_EVERY:
        await visit.release()
        async with visit.database.write() as tx:
            await tx.execute(
                update(PanelSession)
                .where(PanelSession.id == visit.session.id)
                .values(seen_at=tx.now)
            )
