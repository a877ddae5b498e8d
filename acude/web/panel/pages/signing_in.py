"""Coming in, by password or by a one-time link, and leaving."""

import re

from starlette.responses import Response

from acude.errors import NotAllowedError
from acude.i18n import _
from acude.people import accounts
from acude.people.departments import all_departments
from acude.people.roles import Permission
from acude.people.tables import Department, Member
from acude.text import words
from acude.web.panel import passwords
from acude.web.panel.routes import ROOT, SIGN_IN, action, open_to_guests
from acude.web.panel.visit import LANGUAGE_COOKIE, SESSION_COOKIE, THEME_COOKIE, Guest, Visit

_BROWSERS = {"Edg": "Edge", "Firefox": "Firefox", "Chrome": "Chrome", "Safari": "Safari"}
_SYSTEMS = ("Android", "iPhone", "iPad", "Windows", "Mac", "Linux")


def browser_of(guest: Guest) -> str:
    """Enough for a person to tell their own sessions apart."""
    agent = guest.request.headers.get("user-agent", "")
    browser = next((name for mark, name in _BROWSERS.items() if mark in agent), "")
    system = next((name for name in _SYSTEMS if name in agent), "")
    return " · ".join(filter(None, (browser, system)))


def _next(guest: Guest) -> str:
    """Only ever a page of ours."""
    wanted = guest.text("next")
    return wanted if re.fullmatch(rf"{ROOT}(/[\w.-]+)*", wanted, re.ASCII) else ROOT


def welcome(guest: Guest, session_secret: str) -> Response:
    response = guest.redirect(_next(guest))
    guest.set_cookie(response, SESSION_COOKIE, session_secret)
    return response


@open_to_guests("GET", "/")
async def front_door(guest: Guest) -> Response:
    return guest.redirect(ROOT)


@open_to_guests("GET", SIGN_IN)
async def sign_in_form(guest: Guest) -> Response:
    async with guest.database.read() as tx:
        is_founded = bool(await all_departments(tx))
    return guest.render("sign_in.html", is_founded=is_founded, next=_next(guest))


@open_to_guests("POST", SIGN_IN, again=sign_in_form)
async def sign_in(guest: Guest) -> Response:
    request, database = guest.request, guest.database
    name = "".join(words(guest.text("username")[:100]))
    address = request.client.host if request.client else ""
    throttle: passwords.Throttle = request.app.state.throttle
    throttle.attempt(name, address, database.clock.now())
    async with database.read() as tx:
        account = await accounts.account_named(tx, name)
    stored = account.password_hash if account else None
    if not await passwords.is_right(guest.raw("password"), stored) or account is None:
        raise NotAllowedError(_("The user name or the password is wrong."))
    throttle.succeeded(name, address)
    async with database.write() as tx:
        member = await tx.load(Member, account.member_id)
        secret = await accounts.start_session(tx, member, browser=browser_of(guest), how="password")
    return welcome(guest, secret)


@open_to_guests("GET", accounts.link_path("{secret}"))
async def link_form(guest: Guest, secret: str) -> Response:
    """Opening a link spends nothing, since chat apps open links to draw their previews."""
    async with guest.database.read() as tx:
        account = await accounts.account_behind_link(tx, secret)
        member = await tx.load(Member, account.member_id)
        department = await tx.load(Department, account.department_id)
    return guest.render(
        "enter.html",
        account=account,
        member=member,
        department=department,
        shortest=passwords.SHORTEST,
    )


@open_to_guests("POST", accounts.link_path("{secret}"), again=link_form)
async def enter(guest: Guest, secret: str) -> Response:
    async with guest.database.read() as tx:
        await accounts.account_behind_link(tx, secret)
    password = guest.raw("password")
    hashed = await passwords.hash_password(password, guest.raw("repeated")) if password else None
    async with guest.database.write() as tx:
        session = await accounts.enter_by_link(
            tx, secret=secret, browser=browser_of(guest), password_hash=hashed
        )
    return welcome(guest, session)


@action("/sign-out", needs=Permission.SIGN_IN)
async def sign_out(visit: Visit) -> Response:
    await accounts.end_session(visit.tx, visit.actor, session_id=visit.session.id)
    response = visit.redirect(SIGN_IN)
    response.delete_cookie(SESSION_COOKIE, path=ROOT)
    return response


@open_to_guests("POST", f"{ROOT}/appearance")
async def set_appearance(guest: Guest) -> Response:
    """Kept by the browser: the desk at night and the phone in the sun want different things."""
    response = guest.redirect(_next(guest))
    for name, cookie in (("language", LANGUAGE_COOKIE), ("theme", THEME_COOKIE)):
        if guest.text(name) in ("es", "en", "light", "dark", "auto"):
            guest.set_cookie(response, cookie, guest.text(name))
    return response
