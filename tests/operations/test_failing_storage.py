import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import text

from acude.errors import ConflictError
from acude.operations.backups import back_up
from acude.operations.doctor import examine
from acude.operations.restoring import restore
from acude.storage.integrity import RESERVE_NAME
from tests.support.brigade import FIRST_STATION, ROSTER
from tests.support.databases import POSTGRES_URL

only_sqlite = pytest.mark.skipif(bool(POSTGRES_URL), reason="it is about SQLite's file")


def zero_a_page(file, table):
    with closing(sqlite3.connect(file)) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        query = "SELECT rootpage FROM sqlite_master WHERE name = ?"
        (page,) = connection.execute(query, [table]).fetchone()
    with file.open("r+b") as raw:
        raw.seek((page - 1) * 4096)
        raw.write(bytes(4096))


@only_sqlite
@pytest.mark.parametrize("harm", ["zeroed", pytest.param("deleted", marks=pytest.mark.slow)])
async def test_the_chiefs_hear_of_a_damaged_file_and_of_the_last_backup(
    brigade, tmp_path, error_log, harm
):
    (tmp_path / "backups").mkdir()
    await back_up(brigade.database, tmp_path / "backups/last.zip")
    if harm == "zeroed":
        zero_a_page(brigade.database.file, "callouts")
        assert [f.level for f in await examine(brigade.database, None)] == ["failure"]
    else:
        brigade.database.file.unlink()

    status, health = await brigade.health()
    brigade.clock.jump(seconds=2)
    await brigade.until(lambda: brigade.phone("hugo").got("last.zip --replace"))

    assert (status, health["status"]) == (503, "down")
    assert not brigade.phone("ana").inbox
    with pytest.raises(ConflictError):
        await restore(brigade.database, tmp_path / "backups/last.zip", replace=True)
    await brigade.stop()
    await brigade.database.close()
    (saved,) = tmp_path.glob("rescued-*.zip" if harm == "deleted" else "backups/last.zip")
    assert brigade.phone("hugo").got(str(saved))
    await restore(brigade.database, saved, replace=True)
    await brigade.start()
    await brigade.call("10-2")
    assert brigade.paged() == FIRST_STATION
    error_log.clear()


@only_sqlite
@pytest.mark.slow
def test_commands_name_the_damage_and_the_way_back(acude, tmp_path):
    acude.init()
    acude.bring("members", ROSTER)
    (tmp_path / "data/backups").mkdir(exist_ok=True)
    acude.ok("backup", saved := str(tmp_path / "data/backups/last.zip"))
    file = tmp_path / "data/acude.db"

    for harm in (
        lambda: zero_a_page(file, "members"),
        lambda: file.write_bytes(b"not a database" * 500),
        lambda: file.write_bytes(b""),
        file.unlink,
    ):
        harm()
        for command in (["doctor"], ["backup", "new.zip"], ["export", "members"]):
            result = acude(*command)
            assert result.status == 1
            assert f"acude restore {saved} --replace" in result.out + result.err
        acude.ok("restore", saved, "--replace")
        assert len(acude.rows("members")) == 8


@only_sqlite
async def test_on_a_full_disk_the_reserve_is_spent_and_people_are_sent_to_the_radio(
    make_brigade, tmp_path, error_log
):
    async def limit_pages(count):
        async with brigade.database.write() as tx:
            await tx.execute(text(f"PRAGMA max_page_count = {count}"))

    brigade = await make_brigade(housekeeping=True)
    assert (tmp_path / RESERVE_NAME).exists()
    async with brigade.database.write() as tx:
        await tx.execute(text("CREATE TABLE filler AS SELECT zeroblob(300000)"))
    await limit_pages(1)

    brigade.operator.person.say("/llamado 10-2 Los Aromos 450; " + "humo " * 700)
    await brigade.until(lambda: brigade.operator.got("Usa la radio"))
    brigade.phone("ana").person.say("/activas")
    await brigade.until(lambda: brigade.phone("ana").got("Usa la radio"))

    assert not (tmp_path / RESERVE_NAME).exists()
    assert (await brigade.health())[0] == 503
    await limit_pages(10**9)
    await brigade.until(lambda: not brigade.problem())
    await brigade.advance(seconds=3)
    assert brigade.operator.got("normalidad")
    assert "Los Aromos 450" in brigade.operator.card.text
    error_log.clear()


async def test_a_button_from_before_a_restore_spares_the_call_that_took_its_ids(brigade, tmp_path):
    ana, eva = brigade.phone("ana"), brigade.phone("eva")
    kept = await brigade.call("10-2", "Guardada 1")
    await brigade.advance(seconds=5)
    await back_up(brigade.database, tmp_path / "a.zip")
    await brigade.advance(seconds=5)
    lost = await brigade.operator.dispatch("10-0-1 Perdida 2")
    kept_page, (lost_page, refuse) = eva.pages[0], ana.find_button("No voy")
    await brigade.stop()
    await restore(brigade.database, tmp_path / "a.zip", replace=True)
    await brigade.start()
    await brigade.advance(seconds=2)
    new = await brigade.operator.dispatch("10-0-1 Nueva 3")
    assert (new.id, ana.find_button("No voy")[1]) == (lost.id, refuse)

    await ana.forge(lost_page, refuse)

    assert "respaldo" in ana.toast
    assert (await new.answers())["ana"] == "pending"
    await ana.press("No voy", on=ana.pages[-1])
    await eva.press("Voy", on=kept_page)
    assert (await new.answers())["ana"] == "declined"
    assert (await kept.answers())["eva"] == "accepted"


async def test_health_is_not_ok_while_nobody_has_the_bot_open(brigade):
    for ref in ROSTER.split("\n")[1:-1]:
        brigade.phone(ref.split(",")[0]).person.block()
    await brigade.settle()

    assert "nobody can be paged" in (await brigade.health())[1]["problems"][-1]
