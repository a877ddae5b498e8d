import re
import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import event

from tests.support.databases import POSTGRES_URL
from tests.support.panel import visiting

# Tables that grow for ever, read through no index, or through one that covers them whole.
WHOLE_TABLE = re.compile(
    r"^SCAN (incidents|callouts|assignments|log|outbox|inbox|timers)\b(?!.*_(open|waiting|held))"
)


@pytest.mark.skipif(POSTGRES_URL is not None, reason="reads SQLite's plans")
async def test_working_a_call_never_reads_all_of_the_past(brigade):
    statements = {}

    def note(_connection, _cursor, statement, parameters, _context, is_many):
        if not is_many and statement.startswith(("SELECT", "UPDATE", "DELETE")):
            statements[statement] = parameters

    for engine in (brigade.database.writer, brigade.database.reader):
        event.listen(engine.sync_engine, "before_cursor_execute", note)
    incident = await brigade.operator.dispatch("10-0-1 Prat / Freire")
    await brigade.phone("ana").say("voy")
    async with visiting(brigade, "olga") as olga:
        await olga.get("/panel/console")
    await brigade.advance(minutes=4)
    await brigade.post(f"/incidents/{incident.id}/close")

    with closing(sqlite3.connect(brigade.database.url.database)) as database:
        scans = [
            statement
            for statement, parameters in statements.items()
            for *_ids, step in database.execute(f"EXPLAIN QUERY PLAN {statement}", parameters)
            if WHOLE_TABLE.search(step)
        ]
    assert len(statements) > 40
    assert scans == []
