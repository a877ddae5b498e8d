"""The list of places: buildings, landmarks, nicknames and risk areas."""

import json
import re

from sqlalchemy import select

from acude.errors import InvalidError
from acude.geo.points import Point
from acude.i18n import _
from acude.imports import positions
from acude.imports.kind import Kind
from acude.imports.layers.reading import read_layer
from acude.imports.plan import Plan
from acude.imports.recognising import recognise, without_doubles
from acude.imports.report import Context, Parser, Record, Report, read_records
from acude.people.tables import Department
from acude.places.outlines import reach_m
from acude.places.tables import Place
from acude.sheets.columns import Column, Layout
from acude.sheets.reading import Table
from acude.sheets.values import is_blank, parse_yes_no
from acude.storage.schema import Json
from acude.storage.transaction import Transaction
from acude.text import fold, natural_order, one_line, shorten

MAX_ATTRIBUTES = 60
MAX_ATTRIBUTE = 400
_COLUMNS = (
    Column("name", "nombre, lugar, place, establecimiento, edificio, denominación, título, title"),
    Column("kind", "tipo, type, categoría, category, clase, rubro, amenity"),
    Column("address", "dirección, domicilio, ubicación, calle", limit=300),
    Column("nicknames", "nickname, apodos, apodo, alias, otros nombres, conocido como", limit=1000),
    Column("risk", "riesgo, riesgos, peligro, hazard, advertencia", limit=300),
    Column("attributes", "atributos", limit=30_000),
    Column("active", "activo, activa, vigente"),
    *positions.COLUMNS,
)
_NO_RISK = {"no", "0", "sin riesgo", "ninguno", "ninguna", "false"}


def _attributes(text: str) -> dict[str, str]:
    """`floors: 12; dry riser: yes`, or a JSON object."""
    try:
        if text.startswith("{"):
            return {one_line(k): one_line(str(v)) for k, v in json.loads(text).items()}
        pairs = (re.split(r"[:=]", item, maxsplit=1) for item in text.split(";") if item.strip())
        return {name.strip(): value.strip() for name, value in pairs}
    except (ValueError, RecursionError):
        raise InvalidError(_("Write attributes as: floors: 12; dry riser: yes")) from None


def _attributes_text(attributes: Json) -> str:
    if any(re.search(r"[:=;{]", name) or ";" in value for name, value in attributes.items()):
        return json.dumps(attributes, ensure_ascii=False)
    return "; ".join(f"{name}: {value}" for name, value in attributes.items())


def _parse(table: Table, report: Report, context: Context) -> list[Record]:
    parsers: dict[str, Parser] = {
        "nicknames": lambda text: [
            name.strip() for name in re.split(r"[;,|]", text) if name.strip()
        ],
        "risk": lambda text: "" if fold(text) in _NO_RISK else text,
        "attributes": _attributes,
        "active": parse_yes_no,
    }
    kept = dict.fromkeys(source.title for source in table.sources if not source.read_as)
    if kept:
        report.notes.append(
            (0, _("Columns kept as attributes: {titles}", titles=", ".join(kept)[:500]))
        )
    others = {row.number: row.others for row in table.rows}
    records = read_records(table, report, parsers)
    positions.skip_unplaced(positions.place_records(records, report, context), report)
    named = []
    for record in filter(positions.is_placed, records):
        values = record.values
        values["name"] = values.get("name") or values.get("address") or values.get("kind")
        values["others"] = {
            shorten(name, 60): shorten(re.sub(r"^(\d+)\.0$", r"\1", text), MAX_ATTRIBUTE)
            for name, text in others[record.number].items()
            if not is_blank(text)
        }
        if "outline" in values:
            values["reach_m"] = reach_m(values["outline"], Point(values["lat"], values["lon"]))
        if len(values["others"]) + len(values.get("attributes", ())) > MAX_ATTRIBUTES:
            problem = _(
                "it has more than {limit} attributes; remove some columns",
                limit=MAX_ATTRIBUTES,
            )
            report.errors.append((record.number, problem))
        elif values["name"]:
            named.append(record)
        else:
            report.skipped.append((record.number, _("it has no name")))
    return without_doubles(named, report, "name")


async def _all_places(tx: Transaction, department: Department) -> list[Place]:
    return await tx.all(select(Place).where(Place.department_id == department.id))


async def _plan(plan: Plan, records: list[Record]) -> None:
    known = await _all_places(plan.tx, plan.department)
    found = recognise(records, known, "name", plan.report, may_move_m=500)
    for place, record in zip(found, records, strict=True):
        values = record.values
        kept = values.get("attributes", place.attributes if place else {})
        values["attributes"] = kept | values.pop("others")
        if place and place.outline and "outline" not in values:
            del values["lat"], values["lon"]
        if place or values.get("active", True):
            await plan.put(record.number, values["name"], Place, place, values)
        else:
            plan.report.skipped.append((record.number, _("it is retired")))


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    places = [place for place in await _all_places(tx, department) if place.active]
    return [
        [
            *(p.name, p.kind, p.address, p.lat, p.lon, ", ".join(p.nicknames), p.risk),
            *(_attributes_text(p.attributes), positions.outline_text(p.outline), p.active),
        ]
        for p in sorted(places, key=lambda p: (natural_order(p.name), p.lat, p.lon))
    ]


PLACES = Kind(
    name="places",
    table=Place,
    layout=Layout(_COLUMNS, required=[["name", "address"], *positions.REQUIRED], keeps_others=True),
    read=read_layer,
    parse=_parse,
    plan=_plan,
    exported=(
        *("name", "kind", "address", "lat", "lon", "nicknames", "risk", "attributes", "outline"),
        "active",
    ),
    export=_export,
)
