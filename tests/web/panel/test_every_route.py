"""Every route that the application has, found from the application itself."""

import re
from itertools import product

import pytest
from sqlalchemy import select
from starlette.routing import Mount

from acude.people.national_links import make_national_link
from acude.storage.schema import Base
from tests.support.neighbours import add_neighbour, ask
from tests.support.panel import visiting

# Anything that is not named here must turn a stranger away.
OPEN_TO_ANYONE = r"/|/healthz|/openapi\.json|/panel/(sign-in|appearance)|/iclock/ping"
# And anything that is not named here must turn a firefighter away.
READ_BY_ANY_MEMBER = (
    r"/panel(/account|/console(/\{incident_id\})?|/events|/screen|/map.*|/files/.*)?"
    r"|/panel/history/\{incident_id\}"
)
DONE_BY_ANY_MEMBER = r"/panel/(sign-out|console/\{incident_id\}/respond)"
REFUSALS = (401, 403, 404)
# Refused for what was sent, perhaps before asking who sent it.
BAD_INPUT = (400, 409, 422)

CALLER = "Zacarías Testigo"
OURS = (
    CALLER,
    "Prat",
    "Rojas",
    "Primera",
    "Bomberos de Prueba",
    "56987650",
    "Televisor del casino",
)
WORDS = {
    "kind": ["members"],
    "suffix": ["csv"],
    "slug": ["remove", "revoke", "link", "unlink", "renew"],
}
# Whichever of these a form reads, it is the first department's row 1.
IDS = (
    "id ids unit member station add into question request agency line mayday report station_id "
    "aid helper"
)
FORM = dict.fromkeys(IDS.split(), "1") | {
    **dict.fromkeys(
        ("name", "first_name", "text", "reason", "need", "summary", "address"), "Intruso"
    ),
    **{"state": "en_route", "point": "-33.1, -70.1", "km": "5", "roles": "chief", "seat": "leader"},
    **{"kind": "police", "to": "notified", "active": "on"},
}
QUERY = {"box": "-71,-34,-70,-33", "member": "1", "station": "1"}


def routes_of(routes, prefix=""):
    for route in routes:
        if included := getattr(route, "original_router", None):
            yield from routes_of(included.routes, prefix + route.include_context.prefix)
        elif not isinstance(route, Mount):
            path = re.sub(r":\w+\}", "}", prefix + route.path)
            yield from ((method, path) for method in sorted(route.methods - {"HEAD"}))


def spellings(path):
    names = re.findall(r"\{(\w+)\}", path)
    for values in product(*(WORDS.get(name, ["1"]) for name in names)):
        yield path.format(**dict(zip(names, values, strict=True)))


async def walk(brigade, visitor, *, headers=None, **query):
    """Yields each route's method, path, status and text."""
    routes = list(routes_of(brigade.service.site.routes))
    described = brigade.service.site.openapi()["paths"]
    assert set(described) < {path for _method, path in routes}
    # Signing out goes last, or the rest of the walk would be a stranger's.
    for method, path in sorted(routes, key=lambda route: route[1] == "/panel/sign-out"):
        is_json = path.startswith("/api/")
        body = (
            {}
            if method == "GET"
            else {"json": {}}
            if is_json
            else {"data": FORM | {"csrf": visitor.csrf}}
        )
        for url in spellings(path):
            options = {"params": query, "headers": headers, "allow_redirects": False, **body}
            async with visitor.http.request(method, url, **options) as response:
                is_endless = response.content_type == "text/event-stream"
                text = "" if is_endless else (await response.read()).decode(errors="replace")
            to_sign_in = response.headers.get("Location", "").startswith("/panel/sign-in")
            assert response.status < 500, (method, url)
            yield method, path, 401 if to_sign_in else response.status, text


async def rows_of_first_department(brigade):
    await brigade.settle()
    found = {}
    async with brigade.database.read() as tx:
        for name, table in Base.metadata.tables.items():
            owner = table.c.id if name == "departments" else table.c.get("department_id")
            if owner is not None:
                found[name] = list(
                    await tx.execute(select(table).where(owner == 1).order_by(table.c.id))
                )
    return found


def shows_ours(path, text):
    # Those two hold examples with such names.
    return path not in ("/openapi.json", "/panel/sign-in") and any(word in text for word in OURS)


def is_refused(path, status):
    """The panel and the API ask who it is before they look at anything else."""
    may_be_malformed = not path.startswith(("/panel", "/api/"))
    return status in REFUSALS or (may_be_malformed and status in BAD_INPUT)


@pytest.mark.slow
async def test_nothing_is_open_that_should_not_be(make_brigade):
    brigade = await make_brigade(twilio=True)
    fire = await brigade.call(caller_name=CALLER)
    # Requests in both directions, with a department that is no party to the walk.
    third = await add_neighbour(brigade)
    await ask(brigade, fire)
    await ask(third, await third.call(address="Lejana 1"), department="Prueba")
    async with brigade.database.write() as tx:
        await make_national_link(tx, "Junta")
    async with visiting(brigade, "hugo") as chief:
        await chief.post("/panel/televisions/new", name="Televisor del casino")
        assert CALLER in (await chief.get("/panel/console/1")).source
    faults = []
    async with visiting(brigade) as stranger, visiting(brigade, "eva") as firefighter:
        await brigade.found("Otro cuerpo")
        await brigade.bring("members", "id,name,roles\notto,Otto Ajeno,chief\n")
        before = await rows_of_first_department(brigade)

        async for method, path, status, text in walk(brigade, stranger, **QUERY):
            is_open = not is_refused(path, status) and not re.fullmatch(OPEN_TO_ANYONE, path)
            if is_open or shows_ours(path, text):
                faults.append(("stranger", method, path, status))

        bearer, opened = {"Authorization": f"Bearer {brigade.token}"}, 0
        for query in (QUERY, {"box": QUERY["box"]}):
            async with visiting(brigade, "otto") as other:
                async for method, path, status, text in walk(
                    brigade, other, headers=bearer, **query
                ):
                    opened += status == 200
                    if shows_ours(path, text):
                        faults.append(("other chief", method, path, status))
        assert opened > 40
        assert await rows_of_first_department(brigade) == before

        async for method, path, status, text in walk(brigade, firefighter, **QUERY):
            allowed = READ_BY_ANY_MEMBER if method == "GET" else DONE_BY_ANY_MEMBER
            is_allowed = re.fullmatch(f"{OPEN_TO_ANYONE}|{allowed}", path)
            # An act may be refused for the call's state; the log shows that none was done.
            was_refused = is_refused(path, status) or (method == "POST" and status in BAD_INPUT)
            if not (is_allowed or was_refused) or CALLER in text:
                faults.append(("firefighter", method, path, status))
    assert not faults, "\n".join(map(str, faults))
    after = await rows_of_first_department(brigade)
    done = {entry.kind for entry in after["log"][len(before["log"]) :] if entry.member_id}
    assert done == {"declined", "signed_out"}
    assert (after["aid_requests"], after["aid_calls"]) == (
        before["aid_requests"],
        before["aid_calls"],
    )
