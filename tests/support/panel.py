"""The panel over plain HTTP, as a browser with no scripts would use it."""

import html
import re
from contextlib import asynccontextmanager
from dataclasses import dataclass

import aiohttp

from acude.people.accounts import link_path, make_sign_in_link
from acude.people.members import member_named


@dataclass
class Page:
    status: int
    path: str
    source: str
    headers: dict

    @property
    def text(self):
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self.source)).split())

    def link(self, words):
        """Where the first link with that text leads."""
        for path, label in re.findall(r'<a [^>]*href="([^"]*)"[^>]*>(.*?)</a>', self.source, re.S):
            if words == html.unescape(label).strip():
                return html.unescape(path)
        raise AssertionError(f"no link {words!r} in: {self.text}")


class Visitor:
    def __init__(self, http):
        self.http = http
        self.csrf = ""

    async def open(self, method, path, **options):
        async with self.http.request(method, path, **options) as response:
            source = (await response.read()).decode(errors="replace")
        if token := re.search(r'name="csrf" value="(\w+)"', source):
            self.csrf = token[1]
        return Page(response.status, response.url.path, source, response.headers)

    async def get(self, path, **query):
        return await self.open("GET", path, params=query or None)

    async def post(self, path, /, **fields):
        """A list is sent as that many fields of one name."""
        pairs = [
            (name, str(item))
            for name, value in ({"csrf": self.csrf} | fields).items()
            for item in (value if isinstance(value, list) else [value])
        ]
        return await self.open("POST", path, data=pairs)

    async def upload(self, path, content, *, filename="list.csv", **fields):
        form = aiohttp.FormData({"csrf": self.csrf} | fields)
        form.add_field("file", content, filename=filename)
        return await self.open("POST", path, data=form, headers={"HX-Request": "true"})


async def sign_in_path(brigade, who):
    async with brigade.database.write() as tx:
        console = await brigade.console(tx)
        member = await member_named(tx, console.department.id, who)
        return link_path(await make_sign_in_link(tx, console, member_id=member.id))


@asynccontextmanager
async def visiting(brigade, who=None):
    """Signed in as that member, or a stranger."""
    async with aiohttp.ClientSession(
        brigade.url, cookie_jar=aiohttp.CookieJar(unsafe=True)
    ) as http:
        visitor = Visitor(http)
        if who:
            await visitor.post(await sign_in_path(brigade, who), next="/panel/account")
        yield visitor
