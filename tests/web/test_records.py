import re

from acude.people.tokens import create_token


async def scoped(brigade, *scopes):
    async with brigade.database.write() as tx:
        token = await create_token(tx, await brigade.console(tx), name="x", scopes=scopes)
    return {"Authorization": f"Bearer {token}"}


async def test_following_the_links_gives_every_row_once(brigade):
    for _call in range(4):
        await brigade.post("/incidents", {"address": "Prat"})
    headers = {"Authorization": f"Bearer {brigade.token}"}

    for resource, sizes in (("members?limit=3", [3, 3, 2]), ("incidents?limit=2", [2, 2])):
        path, pages = f"/api/v1/{resource}", []
        while path:
            async with brigade.http.get(path, headers=headers) as response:
                pages.append([row["id"] for row in await response.json()])
                path = str(response.links.get("next", {}).get("url", "")).removeprefix(brigade.url)
        assert [len(page) for page in pages] == sizes
        assert len({row for page in pages for row in page}) == sum(sizes)


async def test_a_scope_opens_its_own_routes_and_no_others(brigade):
    async with brigade.http.get("/openapi.json") as response:
        described = (await response.json())["paths"]
    routes = [
        (method.upper(), re.sub(r"\{\w+\}", "1", path.removeprefix("/api/v1")))
        for path, methods in described.items()
        for method in methods
        if path.startswith("/api/v1")
    ]

    for scope, methods, resources in (
        ("reports:read", {"GET"}, {"reports"}),
        ("members:read", {"GET"}, {"members"}),
        ("places:write", {"GET", "POST"}, {"places", "water-sources"}),
    ):
        headers = await scoped(brigade, scope)
        opened = {
            r for r in routes if (await brigade.request(*r, headers=headers))[0] not in (401, 403)
        }
        assert opened == {r for r in routes if r[0] in methods and r[1].split("/")[1] in resources}
        assert opened


async def test_rows_are_stored_by_the_rules_of_an_import(brigade):
    headers = await scoped(brigade, "members:write", "places:write", "units:write")
    newcomer = {"id": "n1", "name": "=Nora Paz", "phone": "9 8765 0099", "roles": ["driver"]}

    status, refused = await brigade.post(
        "/members", [newcomer, {"name": "A B", "phone": "12"}], headers=headers
    )
    assert (status, refused["detail"][:7]) == (422, "Fila 2:")
    assert (await brigade.post("/members", newcomer))[0] == 403
    for path, row in (
        ("/members", newcomer),
        ("/units", {"name": "Z-1", "type": "Z", "station": "Primera", "in_service": False}),
        ("/water-sources", {"id": "G7", "lat": -33.45, "lon": -70.66, "diameter_mm": 100}),
        ("/places", {"name": "Liceo", "lat": -33.44, "lon": -70.65, "risk": "Gas"}),
    ):
        results = [(await brigade.post(path, row, headers=headers))[1] for _twice in range(2)]
        assert [(r["created"], r["unchanged"]) for r in results] == [(1, 0), (0, 1)]

    member = (await brigade.request("GET", "/members", headers=headers))[1][-1]
    assert (member["first_name"], member["phone"], member["roles"]) == (
        "=Nora",
        "+56987650099",
        ["driver"],
    )
    assert (await brigade.get(f"/members/{member['id']}"))["phone"] is None
    assert (await brigade.get("/units"))[-1]["state"] == "out_of_service"
    assert (await brigade.get("/water-sources"))[0]["diameter_mm"] == 100
    assert (await brigade.get("/places/1"))["risk"] == "Gas"

    incident = await brigade.call()
    await brigade.found("Otro cuerpo")
    for resource in ("members", "units", "water-sources", "places"):
        assert await brigade.get(f"/{resource}") == []
        assert (await brigade.request("GET", f"/{resource}/1"))[0] == 404
    assert (await brigade.request("GET", f"/incidents/{incident.id}/sheet"))[0] == 404
    assert (await brigade.get("/reports/history"))["list"] == []
