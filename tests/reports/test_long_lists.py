"""Lists longer than a screen or a PDF, of which only a part is ever made."""

import re

import pytest

from acude.reports import pool, standby
from tests.support.documents import pdf_pages
from tests.support.panel import visiting

pytestmark = pytest.mark.slow


async def bring_log(brigade, calls):
    rows = (
        f"N{n},2025-01-{1 + n // 600:02} {n // 60 % 10:02}:{n % 60:02},"
        f"{'Ñandú' if n % 2 else 'Prat'},B-1,11:00,11:30"
        for n in range(calls)
    )
    header = "number,received_at,address,unit,en_route_at,available_at"
    await brigade.bring("history", "\n".join([header, *rows]))


def numbers_in(text):
    return [int(n) for n in re.findall(r"\bN(\d+)\b", text)]


async def test_each_page_holds_its_own_rows_and_the_totals_of_all(brigade):
    await bring_log(brigade, 250)
    async with visiting(brigade, "hugo") as chief:
        listed = await chief.get("/panel/reports", report="incidents", period="2025", page=2)
        assert numbers_in(listed.text) == list(range(100, 200))
        assert "Incidentes 250" in listed.text
        assert "2 / 3" in listed.text

        for number, expected in ((1, range(249, 49, -2)), (2, range(49, 0, -2)), (3, [])):
            found = await chief.get("/panel/history", text="nandu", page=number)
            assert numbers_in(found.text) == list(expected)
            assert "125" in re.search(r"Encontrados: \d+", found.text)[0]

        moved = await chief.get("/panel/reports", report="vehicles", period="2025", page=3)
        assert len(numbers_in(moved.text)) == 50
        assert "B-1 250 0 5 d 5 h" in moved.text


async def test_a_table_of_members_is_shown_whole(brigade):
    rows = (f"m{n},Nombre{n} Apellido,Primera" for n in range(110))
    await brigade.bring("members", "\n".join(["id,name,station", *rows]))
    async with visiting(brigade, "hugo") as chief:
        assert (await chief.get("/panel/reports", report="answers")).text.count("Apellido") == 110


async def test_a_pdf_says_how_many_rows_it_leaves_out(brigade):
    await bring_log(brigade, 2010)
    async with visiting(brigade, "hugo") as chief:
        query = {"report": "incidents", "period": "2025", "format": "pdf"}
        async with chief.http.get("/panel/reports", params=query) as response:
            text = " ".join(pdf_pages(await response.read()))
    assert numbers_in(text) == list(range(2000))
    assert re.search("2000 .*2010", text)


async def test_a_long_history_has_the_pool_ready_before_anyone_asks(brigade, monkeypatch):
    shop = pool._Pool()
    monkeypatch.setattr(pool, "_POOL", shop)
    monkeypatch.setattr(standby, "LONG_HISTORY", 3)

    async def is_open_an_hour_later():
        brigade.clock.jump(minutes=61)
        await brigade.settle()
        shop.desk.submit(shop._close_if_idle).result()
        return shop._process is not None

    await bring_log(brigade, 2)
    assert not await is_open_an_hour_later()
    await bring_log(brigade, 3)
    assert await is_open_an_hour_later()
    assert (await brigade.get("/reports/summary?period=2025"))["incidents"] == 3
    shop.close()
