import re

import pytest

from acude.people.accounts import plain_username
from tests.support.panel import sign_in_path, visiting

PASSWORD = "tres caballos añiles"


async def is_inside(visitor):
    return (await visitor.get("/panel/account")).path == "/panel/account"


@pytest.mark.parametrize(
    ("first", "last", "username"),
    [
        ("María José", "de la Peña Soto", "mpena"),
        ("Bernardo", "O'Higgins", "bohiggins"),
        ("Ñusta", "", "nusta"),
        ("🔥", "%", "user"),
    ],
)
def test_a_user_name_is_the_initial_and_the_first_surname(first, last, username):
    assert plain_username(first, last) == username


async def test_the_bots_link_works_once_and_sets_the_only_password(brigade):
    reply = await brigade.phone("ana").say("/panel")
    link = re.search(r"/panel/enter/\w+", reply.text)[0]
    async with visiting(brigade) as ana, visiting(brigade) as other:
        for guess in ("", "arojas", "None"):
            assert (
                await other.post("/panel/sign-in", username="arojas", password=guess)
            ).status == 403
        # A chat app's preview opens it first.
        assert 'value="arojas"' in (await other.get(link)).source
        assert not await is_inside(other)

        assert "no coinciden" in (await ana.post(link, password=PASSWORD, repeated="x")).text
        assert (await ana.post(link, password="corta", repeated="corta")).status == 422
        await ana.post(link, password=PASSWORD, repeated=PASSWORD)
        assert await is_inside(ana)
        assert "ya se usó" in (await other.post(link)).text

        landing = await other.post(
            "/panel/sign-in", username=" ARojas", password=PASSWORD, next="/panel/account"
        )
        assert "Ana Rojas" in landing.text
        await ana.post("/panel/account/sessions/2/end")
        assert not await is_inside(other)
        assert await is_inside(ana)

        late = re.search(r"/panel/enter/\w+", (await brigade.phone("ana").say("/panel")).text)[0]
        brigade.clock.jump(minutes=16)
        assert (await other.post(late)).status == 404
        brigade.clock.jump(days=31)
        assert not await is_inside(ana)


async def test_guessing_is_slowed_and_a_chief_can_revoke_access(brigade):
    async with visiting(brigade) as ana, visiting(brigade, "hugo") as chief:
        await ana.post(await sign_in_path(brigade, "ana"), password=PASSWORD, repeated=PASSWORD)

        async def attempt(password):
            fields = {"username": "arojas", "password": password, "next": "//elsewhere.example"}
            return await ana.open("POST", "/panel/sign-in", data=fields, allow_redirects=False)

        assert [(await attempt("no")).status for _ in range(6)] == [403] * 5 + [429]
        assert (await attempt(PASSWORD)).status == 429
        brigade.clock.jump(minutes=15)
        welcome = await attempt(PASSWORD)
        assert welcome.headers["Location"] == "/panel"
        assert "HttpOnly" in welcome.headers["Set-Cookie"]

        await chief.post((await chief.get("/panel/members")).link("Ana Rojas") + "/do/revoke")
        assert not await is_inside(ana)
        assert (await attempt(PASSWORD)).status == 403


async def test_roles_and_tokens_do_what_the_chief_allows_and_forms_need_their_token(brigade):
    async with visiting(brigade, "hugo") as chief:
        assert (await chief.post("/panel/roles", csrf="", firefighter="dispatch")).status == 403
        foreign = {"Origin": "http://elsewhere.example"}
        sent = await chief.open("POST", "/panel/roles", data={"csrf": chief.csrf}, headers=foreign)
        assert sent.status == 403
        assert "script-src 'self';" in sent.headers["Content-Security-Policy"]

        await chief.post("/panel/roles", firefighter="dispatch")
        assert "pueden despachar" in (await brigade.operator.say("/llamado 10-2 Prat 5")).text
        await brigade.phone("eva").dispatch("10-2 Prat 5")
        await chief.post("/panel/roles", restore="yes")
        assert "pueden despachar" in (await brigade.phone("eva").say("/llamado 10-2 Prat 9")).text

        assert (await chief.post("/panel/tokens/new", name="mapa")).status == 422
        made = await chief.post("/panel/tokens/new", name="mapa", scopes="incidents:read")
        brigade.token = re.search(r"acude_[0-9a-f]{40}", made.source)[0]
        assert len(await brigade.get("/incidents")) == 1
        assert (await brigade.post("/incidents", {"address": "Prat 1"}))[0] == 403
        await chief.post((await chief.get("/panel/tokens")).link("mapa") + "/do/revoke")
        assert (await brigade.request("GET", "/incidents"))[0] == 401
