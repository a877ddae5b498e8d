"""The routes that fingerprint readers push to. A reader's serial number is its only identity."""

from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Query, Request
from fastapi.responses import PlainTextResponse

from acude.hardware.iclock import options_reply, read_punches
from acude.people.tables import Department
from acude.scheduling.punches import take_punches
from acude.scheduling.readers import allowed_reader
from acude.scheduling.tables import Reader
from acude.web.access import UsesDatabase

router = APIRouter(
    prefix="/iclock", include_in_schema=False, default_response_class=PlainTextResponse
)

# A long backlog is stored in many short transactions, so that no page waits behind it.
_PUNCHES_AT_ONCE = 5


async def _reader(database: UsesDatabase, serial: Annotated[str, Query(alias="SN")] = "") -> Reader:
    async with database.read() as tx:
        reader = await allowed_reader(tx, serial)
    if reader is None:
        raise HTTPException(403, "Unknown reader. Allow it with: acude reader add SERIAL")
    return reader


AllowedReader = Annotated[Reader, Depends(_reader)]


@router.get("/cdata")
@router.get("/cdata.aspx")
async def give_options(
    reader: AllowedReader, database: UsesDatabase, serial: Annotated[str, Query(alias="SN")]
) -> str:
    async with database.write(reader.department_id) as tx:
        (await tx.load(Reader, reader.id)).heard_at = tx.now
        department = await tx.load(Department, reader.department_id)
    return options_reply(serial.strip(), department.local(tx.now))


@router.post("/cdata")
@router.post("/cdata.aspx")
async def receive_table(
    reader: AllowedReader, database: UsesDatabase, request: Request, table: str = ""
) -> str:
    """Any table but the punches, which may hold fingerprints or photos, is dropped unread."""
    if table.upper() != "ATTLOG":
        return "OK"
    touches = read_punches(await request.body())
    in_order = sorted(touches, key=lambda touch: str(touch.wall_time))
    for start in range(0, len(in_order), _PUNCHES_AT_ONCE):
        async with database.write(reader.department_id) as tx:
            await take_punches(tx, reader.id, in_order[start : start + _PUNCHES_AT_ONCE])
    # With no count, some readers send the batch again for ever.
    return f"OK:{len(touches)}"


async def acknowledge(_reader: AllowedReader) -> str:
    return "OK"


for _path in ("/getrequest", "/ping", "/devicecmd", "/fdata"):
    for _suffix in ("", ".aspx"):
        router.add_api_route(_path + _suffix, acknowledge, methods=["GET", "POST"])
