"""The API of units, members, shifts, water sources and places. Writing is an import of rows."""

from datetime import timedelta
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Body, Query

from acude.dispatch.scene.movements import report_unit
from acude.errors import InvalidError
from acude.fleet.tables import Unit
from acude.i18n import _, speaking
from acude.imports.choices import Choices
from acude.imports.kind import import_table
from acude.imports.kinds import KINDS
from acude.people.actors import Actor
from acude.people.reach import is_reachable
from acude.people.roles import Permission
from acude.people.tables import Member, Station
from acude.people.tokens import token_actor
from acude.places.tables import Place, WaterSource
from acude.reports.periods import Period, choose_period
from acude.scheduling.spans import Span, inside
from acude.scheduling.stints import overlapping
from acude.scheduling.tables import Pause, PauseState, Stint
from acude.sheets.writing import as_csv
from acude.storage.transaction import Transaction
from acude.web.access import ApiCaller, Caller
from acude.web.api.paging import Paged
from acude.web.api.record_models import (
    Cell,
    MemberRecord,
    PlaceRecord,
    ShiftRecord,
    Stored,
    UnitRecord,
    UnitReport,
    WaterSourceRecord,
)

router = APIRouter()

Row = Annotated[dict[str, Cell], Body(min_length=1, max_length=50)]
Rows = Annotated[
    Annotated[list[Row], Body(min_length=1, max_length=1000)] | Row,
    Body(description="One row or several, with the columns of `acude import`"),
]
_PERSONAL = ("phone", "email", "birth_date", "address")


@router.get("/units", tags=["units"])
async def read_units(caller: Caller, page: Paged) -> list[UnitRecord]:
    async with caller.acting(writes=False) as (tx, actor):
        return [await _unit(tx, unit) for unit in await page.of(tx, actor, Unit)]


@router.get("/units/{unit_id}", tags=["units"])
async def read_unit(caller: Caller, unit_id: int) -> UnitRecord:
    async with caller.acting(writes=False) as (tx, actor):
        return await _unit(tx, await tx.find(Unit, unit_id, department_id=actor.department.id))


@router.post("/units", tags=["units"])
async def store_units(caller: Caller, rows: Rows) -> Stored:
    return await _store(caller, "units", rows)


@router.post("/units/{unit_id}/state", tags=["units"])
async def report_unit_state(caller: Caller, unit_id: int, report: UnitReport) -> UnitRecord:
    """As its driver would report it."""
    async with caller.acting() as (tx, actor):
        await report_unit(tx, actor, unit_id=unit_id, **dict(report))
    return await read_unit(caller, unit_id)


@router.get("/members", tags=["members"])
async def read_members(caller: Caller, page: Paged) -> list[MemberRecord]:
    async with caller.acting(writes=False) as (tx, actor):
        return [await _member(tx, caller, actor, m) for m in await page.of(tx, actor, Member)]


@router.get("/members/{row_id}", tags=["members"])
async def read_member(caller: Caller, row_id: int) -> MemberRecord:
    """By its `id`, and not by its `member_id`."""
    async with caller.acting(writes=False) as (tx, actor):
        member = await tx.find(Member, row_id, department_id=actor.department.id)
        return await _member(tx, caller, actor, member)


@router.post("/members", tags=["members"])
async def store_members(caller: Caller, rows: Rows) -> Stored:
    return await _store(caller, "members", rows)


@router.get("/shifts", tags=["shifts"])
async def read_shifts(
    caller: Caller,
    page: Paged,
    first: Annotated[str | None, Query(alias="from", examples=["2026-03-01"])] = None,
    last: Annotated[str | None, Query(alias="to", description="Included")] = None,
) -> list[ShiftRecord]:
    """Those that touch the dates; by default, today and the next six days."""
    async with caller.acting(writes=False) as (tx, actor):
        department = actor.department
        today = department.local(tx.now).date()
        period = (
            choose_period(today, first=first, last=last)
            if first or last
            else Period(today, today + timedelta(days=6))
        )
        span = Span(*period.bounds(department.timezone))
        stints = await page.of(
            tx, actor, Stint, Stint.ends_at > span.start, Stint.starts_at < span.end
        )
        return [await _shift(tx, stint) for stint in stints]


@router.get("/water-sources", tags=["places"])
async def read_water_sources(caller: Caller, page: Paged) -> list[WaterSourceRecord]:
    async with caller.acting(writes=False) as (tx, actor):
        return list(map(WaterSourceRecord.model_validate, await page.of(tx, actor, WaterSource)))


@router.get("/water-sources/{source_id}", tags=["places"])
async def read_water_source(caller: Caller, source_id: int) -> WaterSourceRecord:
    async with caller.acting(writes=False) as (tx, actor):
        source = await tx.find(WaterSource, source_id, department_id=actor.department.id)
        return WaterSourceRecord.model_validate(source)


@router.post("/water-sources", tags=["places"])
async def store_water_sources(caller: Caller, rows: Rows) -> Stored:
    return await _store(caller, "hydrants", rows)


@router.get("/places", tags=["places"])
async def read_places(caller: Caller, page: Paged) -> list[PlaceRecord]:
    async with caller.acting(writes=False) as (tx, actor):
        return list(map(PlaceRecord.model_validate, await page.of(tx, actor, Place)))


@router.get("/places/{place_id}", tags=["places"])
async def read_place(caller: Caller, place_id: int) -> PlaceRecord:
    async with caller.acting(writes=False) as (tx, actor):
        place = await tx.find(Place, place_id, department_id=actor.department.id)
        return PlaceRecord.model_validate(place)


@router.post("/places", tags=["places"])
async def store_places(caller: Caller, rows: Rows) -> Stored:
    return await _store(caller, "places", rows)


async def _station_name(tx: Transaction, station_id: int | None) -> str | None:
    return (await tx.load(Station, station_id)).name if station_id else None


async def _unit(tx: Transaction, unit: Unit) -> UnitRecord:
    derived = {"station": await _station_name(tx, unit.station_id), "state": unit.status}
    return UnitRecord.model_validate(unit).model_copy(update=derived)


async def _member(tx: Transaction, caller: ApiCaller, actor: Actor, member: Member) -> MemberRecord:
    sees_all = "members:read" in caller.token.scopes or actor.may(Permission.ADMINISTER)
    derived = {
        "member_id": member.ref,
        "station": await _station_name(tx, member.station_id),
        "reachable": member.active and is_reachable(member, tx.settings, actor.department),
        **dict.fromkeys(() if sees_all else _PERSONAL),
    }
    return MemberRecord.model_validate(member).model_copy(update=derived)


async def _shift(tx: Transaction, stint: Stint) -> ShiftRecord:
    member = await tx.load(Member, stint.member_id)
    pauses = await tx.all(
        overlapping(Pause, stint.department_id, stint.span).where(
            Pause.member_id == member.id, Pause.state == PauseState.SCHEDULED
        )
    )
    return ShiftRecord(
        id=stint.id,
        member_id=member.ref,
        name=member.name,
        station=await _station_name(tx, stint.station_id),
        starts_at=stint.starts_at,
        ends_at=stint.ends_at,
        pauses=list(inside([pause.span for pause in pauses], [stint.span])),
    )


async def _store(caller: ApiCaller, kind: str, given: list[Row] | Row) -> Stored:
    """All or nothing, by the same rules as a file."""
    rows = given if isinstance(given, list) else [given]
    header = list(dict.fromkeys(name for row in rows for name in row))
    if len(header) > 100 or not all(name.isprintable() for name in header):
        raise InvalidError("The rows have too many different keys, or one that is not text.")
    cells = ([_cell(row.get(name)) for name in header] for row in rows)
    async with caller.acting(writes=False) as (_tx, actor):
        language = actor.department.options.language
    with speaking(language):
        actor_in = partial(token_actor, token=caller.token)
        report = await import_table(
            caller.database, actor_in, KINDS[kind], as_csv(header, cells), Choices(exact=True)
        )
        if report.is_stopped:
            raise InvalidError("\n".join([*report.needs.values(), *_numbered(report.errors)]))
        return Stored(
            created=report.created,
            updated=report.updated,
            unchanged=report.unchanged,
            skipped=_numbered(report.skipped),
            notes=[*report.warnings, *_numbered(report.notes)],
        )


def _cell(value: Cell) -> object:
    return ", ".join(value) if isinstance(value, list) else value


def _numbered(remarks: list[tuple[int, str]]) -> list[str]:
    """An import counts the header as a row."""
    return [
        _("Row {row}: {text}", row=row - 1, text=text) if row else text
        for row, text in sorted(remarks)
    ]
