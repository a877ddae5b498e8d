import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer
from lxml import etree

from acude.dispatch.public.corners import public_place
from tests.support.reference import reference

ATOM = {"a": "http://www.w3.org/2005/Atom"}
PRIVATE = {"caller_name": "Rosa Pino", "caller_phone": "911112222", "details": "Vive don Juan"}


async def fetch(brigade, address):
    async with brigade.http.get(address.removeprefix(brigade.url)) as response:
        return response.status, await response.read()


async def alerts(brigade):
    feed = etree.fromstring((await fetch(brigade, "/feeds/1/cap.atom"))[1])
    links = feed.xpath("a:entry/a:link/@href", namespaces=ATOM)
    return {link: etree.fromstring((await fetch(brigade, link))[1]) for link in links}


def said(alert, tag):
    return alert.findtext(f".//{{*}}{tag}")


async def test_a_dispatch_is_published_without_its_particulars_and_can_be_withdrawn(brigade):
    channel = brigade.telegram.add_group(-1001, "bomberos", type="channel")
    assert (await fetch(brigade, "/feeds/1/cap.atom"))[0] == 404
    await brigade.set_option("public_feed", "yes")
    await brigade.set_option("public_channel", "https://t.me/bomberos")

    fire = await brigade.call("10-2", "Los Aromos 450, depto 3", **PRIVATE)
    await brigade.call("10-3", "Prat / Freire")
    await brigade.post("/incidents", {"address": "Maipú / Colón", "dispatch": True})
    await brigade.advance(seconds=30)

    (post,) = channel.messages
    assert (
        post.text == "🌾 Fuego en pastizal o basura · Los Aromos\nB-1 · 12:00 · Bomberos de Prueba"
    )
    ((link, alert),) = (await alerts(brigade)).items()
    assert (said(alert, "msgType"), said(alert, "areaDesc")) == ("Alert", "Los Aromos")
    assert not [
        word
        for word in (b"450", b"Rosa", b"1111", b"Juan")
        if word in etree.tostring(alert).partition(b"</sender>")[2]
    ]

    await brigade.request("PATCH", f"/incidents/{fire.id}", json={"code": "10-3"})
    assert await alerts(brigade) == {}
    assert (await fetch(brigade, link))[0] == 404
    await brigade.advance(seconds=30)
    assert [message.text for message in channel.messages] == ["Este aviso fue retirado."]
    (cancel,) = (await alerts(brigade)).values()
    assert said(cancel, "msgType") == "Cancel"
    assert said(alert, "identifier") in said(cancel, "references")


async def test_every_kind_of_alert_validates_against_the_cap_schema(brigade):
    schema = etree.XMLSchema(etree.parse(reference("specs/CAP-v1.2.xsd")))
    await brigade.set_option("public_feed", "yes")
    await brigade.bring("codes", "code,name,severity\n10-20,Humo <denso> & fuego,high\n")
    await brigade.operator.say("/llamado 10-20 O'Higgins / Ñuble")
    await brigade.operator.share_location(-33.45123, -70.66321)
    await brigade.operator.press("Despachar")
    first, second = await brigade.latest_incident(), await brigade.call("10-2", "sin dirección")
    await brigade.advance(seconds=30)
    seen = await alerts(brigade)

    await brigade.post(f"/incidents/{first.id}/close")
    await brigade.post(f"/incidents/{second.id}/cancel", {"reason": "Falsa alarma"})
    await brigade.advance(seconds=30)
    seen |= await alerts(brigade)

    for alert in seen.values():
        schema.assertValid(alert)
    assert sorted(said(a, "msgType") for a in seen.values()) == [
        "Alert",
        "Alert",
        "Cancel",
        "Update",
    ]
    assert {said(a, "circle") for a in seen.values()} == {"-33.45,-70.665 0.5", None}
    assert "AllClear" in {said(alert, "responseType") for alert in seen.values()}


async def test_apprise_posts_each_dispatch_once_and_only_for_its_department(make_brigade):
    posts = []

    async def receive(request):
        posts.append((request.path, (await request.json())["message"]))
        return web.Response()

    app = web.Application()
    app.router.add_post("/{name}", receive)
    async with TestServer(app, host="127.0.0.1") as server:
        outlet = f"json://127.0.0.1:{server.port}"
        brigade = await make_brigade(apprise_urls=f"1={outlet}/ours 2={outlet}/theirs")
        await brigade.set_option("public_apprise", "yes")
        incident = await brigade.call("10-2", "Prat / Freire", **PRIVATE)
        await brigade.advance(seconds=30)
        await brigade.post(f"/incidents/{incident.id}/close")
        await brigade.advance(seconds=30)

    text = "🌾 Fuego en pastizal o basura · Prat / Freire\nB-1 · 12:00 · Bomberos de Prueba"
    assert posts == [("/ours", text)]


@pytest.mark.parametrize(
    ("typed", "published"),
    [
        ("Prat / Freire", "Prat / Freire"),
        ("Prat 123 esq. Freire", "Prat / Freire"),
        ("Prat con Freire, casa de Juan Soto", "Prat / Freire"),
        ("Prat 123 casa de Juan Soto", "Prat"),
        ("Av. 5 de Abril N°1234 depto 5", "Av. 5 de Abril"),
        ("2 Norte 850", "2 Norte"),
        ("Calle 13 #45-67", "Calle 13"),
        ("123 Main St", "Main St"),
        ("Los Aromos 45B", "Los Aromos"),
        ("Camino a Lonquén", "Camino a Lonquén"),
        ("Prat 12 y llamar al 911112222", "Prat"),
        ("casa de Juan Soto 123", ""),
        ("Juan y María Soto", ""),
        ("Juan Soto", ""),
        ("Soy Rosa Pino Prat 450", ""),
        ("Juan Soto 911112222", ""),
        ("Juan Soto 9 1111 2222", ""),
        ("-33.45123, -70.66321", ""),
        ("47RFG8XQ+2H", ""),
        ("", ""),
    ],
)
def test_only_streets_are_published(typed, published):
    assert public_place(typed) == published
