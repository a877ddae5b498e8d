import asyncio

import pytest

from acude.buildings.layout import parse_details
from acude.buildings.register import register_building
from acude.demo.school import floor_plan, school
from acude.storage.uploads import Upload
from tests.support import bombs
from tests.support.bombs import MB
from tests.support.panel import visiting

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", bombs.FILES)
def test_a_command_refuses(acude, tmp_path, name):
    command, make, words = bombs.FILES[name]
    (tmp_path / "bomb").write_bytes(make())
    if command != ("restore",):
        acude.init()

    result = acude(*command, "bomb")

    assert result.status == 1
    assert words in result.err


def test_the_same_workbooks_are_read_when_they_ask_for_little(acude):
    acude.init()
    cells = [b'<c r="C2" t="s"><v>0</v></c><c r="C4"><v>7</v></c>']

    assert "New: 1" in acude.bring("stations", bombs.xlsx(cells, shared=b"name")).out
    assert "Row 2 skipped" in acude.bring("stations", bombs.ods(rows=2, text="name")).err


async def answer_to_endless_body(brigade, path, headers, *, chunked, start=b""):
    """The status, which must come before the body ends: it never does."""
    reader, writer = await asyncio.open_connection(*brigade.url.removeprefix("http://").split(":"))
    length = {"Transfer-Encoding": "chunked"} if chunked else {"Content-Length": 10**12}
    lines = "".join(f"{name}: {value}\r\n" for name, value in (headers | length).items())
    writer.write(f"POST {path} HTTP/1.1\r\nHost: acude\r\n{lines}\r\n".encode())
    answer, piece = asyncio.create_task(reader.readline()), start + b"a" * 100_000
    for _sent in range(600):
        if not answer.done():
            writer.write(b"%x\r\n%s\r\n" % (len(piece), piece) if chunked else piece)
            await writer.drain()
            await asyncio.sleep(0)
            piece = b"a" * 100_000
    status = int((await asyncio.wait_for(answer, 60)).split()[1])
    writer.close()
    return status


@pytest.mark.parametrize("chunked", [False, True])
async def test_no_route_waits_for_the_end_of_an_endless_body(paying_brigade, chunked):
    brigade = paying_brigade
    headers = {"Authorization": f"Bearer {brigade.token}"}
    headers["Content-Type"] = "application/x-www-form-urlencoded"
    for path in (
        *("/api/v1/incidents", "/api/v1/members", "/api/v1/aml", "/bridge/v1/report", "/track"),
        *("/webhooks/twilio/message", "/panel/sign-in"),
    ):
        assert await answer_to_endless_body(brigade, path, headers, chunked=chunked) == 413, path

    async with visiting(brigade, "hugo") as chief:
        cookie = "; ".join(f"{c.key}={c.value}" for c in chief.http.cookie_jar)
    part = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a.csv"\r\n\r\n'
    for given, statuses in (({"Cookie": cookie}, (413, 422)), ({}, (303,))):
        given["Content-Type"] = "multipart/form-data; boundary=b"
        path = "/panel/import/units"
        status = await answer_to_endless_body(brigade, path, given, chunked=chunked, start=part)
        assert status in statuses

    nested = {"data": "[" * 900_000, "headers": {"Content-Type": "application/json"}}
    assert (await brigade.request("POST", "/incidents", **nested))[0] == 400


@pytest.mark.filterwarnings("ignore::PIL.Image.DecompressionBombWarning")
async def test_the_panel_refuses_uploads_and_calls_go_on(make_brigade):
    brigade = await make_brigade(language="en")
    async with brigade.database.write() as tx:
        await register_building(tx, await brigade.console(tx), parse_details(school()))
    plan, tone = ("/panel/buildings/1/edit/plan", {"floor": "1"}), ("/panel/tones/new", {})
    uploads = [
        (("/panel/import/units", {}), bombs.FILES["xlsx with a far cell"][1](), "too large"),
        (("/panel/import/hydrants", {}), bombs.laughs("kml"), "DOCTYPE"),
        (("/panel/buildings/import", {}), b" " * 21 * MB, "20 MB"),
        (plan, bombs.png(10_001), "25 million pixels"),
        (plan, bombs.png(30_001), "25 million pixels"),
        (plan, bombs.endless_jpeg(), "whole PNG, JPEG"),
        (plan, floor_plan() + bytes(21 * MB), "20 MB"),
        (tone, bombs.wav(4000), "4000.0 seconds"),
        (tone, bombs.wav(6000), "20 MB"),
    ]
    async with visiting(brigade, "hugo") as chief:
        for (path, fields), content, words in uploads:
            page = await chief.upload(path, content, name="Alarm", volume="50", **fields)
            assert words in page.text, path

    async with brigade.database.read() as tx:
        assert await tx.count(Upload) == 0
    assert len(await (await brigade.call()).answers()) > 0


async def test_a_photo_is_kept_unopened_and_a_zip_of_countless_files_is_refused(brigade):
    ana, photo = brigade.phone("ana"), bombs.png(30_001)
    await brigade.call()
    await ana.press("Voy")

    await ana.send_file(photo, "image/png")
    await ana.send_file(bombs.countless_files(), "application/zip")
    await brigade.advance(seconds=2)

    assert ana.got("No se acepta")
    async with brigade.database.read() as tx:
        assert await tx.count(Upload) == await tx.count(Upload, Upload.size == len(photo)) == 1
