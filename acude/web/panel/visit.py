"""What a page is handed: the request, who is asking, and the ways to answer."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from typing import Self
from urllib.parse import quote, unquote, urlencode
from zoneinfo import ZoneInfo

from starlette.datastructures import FormData, UploadFile
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from acude.errors import InvalidError
from acude.i18n import Language, _
from acude.people.accounts import CHANNEL
from acude.people.actors import Actor, actor_for
from acude.people.secrets import hash_secret
from acude.people.tables import Department, Member, PanelSession
from acude.storage.database import Database
from acude.storage.transaction import OwnedRow, Transaction
from acude.text import clean, one_line
from acude.web.panel.lists.fields import parse_day
from acude.web.panel.menu import Entry, Section, entries_for, entry_at
from acude.web.panel.rendering import environment

SESSION_COOKIE = "acude_session"
LANGUAGE_COOKIE = "acude_language"
THEME_COOKIE = "acude_theme"
_NEWS_COOKIE = "acude_news"
# The longest that browsers keep one. A session ends on our side, not theirs.
_COOKIE_SECONDS = 400 * 86_400


def csrf_token(session_secret: str) -> str:
    return hash_secret(f"csrf:{session_secret}")


@dataclass(kw_only=True)
class Guest:
    """Someone who need not be signed in."""

    request: Request
    database: Database
    language: Language
    form: FormData = field(default_factory=FormData)
    # Why what they just sent was refused, when a page is shown again for that.
    refusal: str = ""

    def raw(self, name: str) -> str:
        """A field of the form, or else of the query, exactly as it came."""
        value = self.form.get(name, self.request.query_params.get(name, ""))
        return value if isinstance(value, str) else ""

    def text(self, name: str) -> str:
        return one_line(self.raw(name))

    def texts(self, name: str) -> list[str]:
        return [clean(value) for value in self.form.getlist(name) if isinstance(value, str)]

    def number(self, name: str) -> int | None:
        """A whole number that is not negative, or None if the field is empty."""
        text = self.text(name)
        if text and not (text.isascii() and text.isdecimal() and len(text) < 16):
            raise InvalidError(_("“{text}” is not a whole number.", text=text[:40]))
        return int(text) if text else None

    def query_with(self, **changes: object) -> str:
        """This page's own address, with some of its query changed."""
        query = dict(self.request.query_params) | changes
        return f"{self.request.url.path}?{urlencode({k: v for k, v in query.items() if v})}"

    @property
    def theme(self) -> str:
        chosen = self.request.cookies.get(THEME_COOKIE, "")
        return chosen if chosen in ("light", "dark") else "auto"

    def render(self, template: str, /, status: int = 200, **context: object) -> Response:
        news = unquote(self.request.cookies.get(_NEWS_COOKIE, ""))
        page = environment().get_template(template).render(visit=self, news=news, **context)
        response = HTMLResponse(page, status)
        if news:
            response.delete_cookie(_NEWS_COOKIE, path="/panel")
        return response

    def redirect(self, path: str, news: str = "") -> Response:
        """`news` is shown once, on the page that follows."""
        response = RedirectResponse(path, 303)
        if news:
            self.set_cookie(response, _NEWS_COOKIE, quote(news[:300]), seconds=30)
        return response

    def download(self, data: bytes, name: str, media_type: str) -> Response:
        disposition = f"attachment; filename*=UTF-8''{quote(name)}"
        return Response(data, media_type=media_type, headers={"Content-Disposition": disposition})

    def set_cookie(
        self, response: Response, name: str, value: str, *, seconds: int = _COOKIE_SECONDS
    ) -> None:
        # The same service may be reached by https from outside and by http in the station.
        public_url = self.database.settings.public_url or ""
        secure = self.request.url.scheme == "https" or (
            public_url == f"https://{self.request.url.netloc}"
        )
        response.set_cookie(name, value, seconds, path="/panel", secure=secure, httponly=True)


@dataclass(kw_only=True)
class Visit(Guest):
    """A signed-in member, inside the transaction that the page runs in."""

    tx: Transaction
    actor: Actor
    member: Member
    session: PanelSession

    @property
    def department(self) -> Department:
        return self.actor.department

    @property
    def csrf(self) -> str:
        return csrf_token(self.request.cookies[SESSION_COOKIE])

    @property
    def menu(self) -> dict[Section, list[Entry]]:
        return entries_for(self.actor)

    @property
    def entry(self) -> Entry | None:
        return entry_at(self.request.url.path)

    async def find(self, table: type[OwnedRow], row_id: int) -> OwnedRow:
        """A row of this department, by an id that came from outside."""
        return await self.tx.find(table, row_id, department_id=self.department.id)

    def when(self, moment: datetime | None) -> str:
        return f"{self.department.local(moment):%Y-%m-%d %H:%M}" if moment else ""

    def clock(self, moment: datetime | None) -> str:
        return f"{self.department.local(moment):%H:%M}" if moment else ""

    def days_asked(self) -> tuple[datetime | None, datetime | None]:
        """The start of the day `from` and the end of the day `to`, of those that were given."""
        zone = ZoneInfo(self.department.timezone)
        since, until = (
            datetime.combine(parse_day(day) + timedelta(later), time.min, zone) if day else None
            for later, day in enumerate((self.text("from"), self.text("to")))
        )
        return since, until

    async def upload(self) -> tuple[str, bytes] | None:
        """The file's name and content, if one was chosen. Its route has limited its size."""
        file = self.form.get("file")
        if isinstance(file, UploadFile) and file.filename:
            return file.filename, await file.read()
        return None

    async def required_upload(self) -> tuple[str, bytes]:
        if upload := await self.upload():
            return upload
        raise InvalidError(_("Choose a file first."))

    async def actor_in(self, tx: Transaction) -> Actor:
        return await actor_for(tx, await tx.load(Member, self.member.id), channel=CHANNEL)

    async def release(self) -> None:
        """Give the database connection back, before work that takes long."""
        await self.tx.close()

    @asynccontextmanager
    async def writing(self) -> AsyncIterator[Self]:
        """The same visit, in a transaction that may write."""
        await self.release()
        async with self.database.write(self.department.id) as tx:
            actor = await self.actor_in(tx)
            yield replace(self, tx=tx, actor=actor, member=await tx.load(Member, self.member.id))
