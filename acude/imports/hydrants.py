"""The list of hydrants and other water sources."""

import re
from collections import Counter, defaultdict
from datetime import date
from functools import partial

from acude.errors import InvalidError
from acude.i18n import _
from acude.imports import positions
from acude.imports.kind import Kind
from acude.imports.layers.reading import read_layer
from acude.imports.recognising import recognise, store, without_doubles
from acude.imports.report import Parser, Record, Report, read_records
from acude.people.actors import Actor
from acude.people.tables import Department
from acude.places.tables import WaterSource, WaterType
from acude.places.water import MAX_NOTE, all_water
from acude.sheets.columns import Column
from acude.sheets.reading import Layout, Table
from acude.sheets.values import digits_restored, parse_decimal, parse_yes_no
from acude.storage.transaction import Transaction
from acude.text import fold, natural_order, words

_COLUMNS = (
    Column(
        "id",
        "código grifo, id grifo, cod grifo, código hidrante, id hidrante, identificador, código, "
        "code, ref, cod, código obra, c obra, grifo, hidrante, número, name, nombre, objectid, fid",
    ),
    Column("address", "dirección, ubicación, domicilio, calle, location, localización", limit=300),
    Column(
        "kind", "modelo, model, tipo grifo, tipo hidrante, fire hydrant type, tipo, type, clase"
    ),
    Column(
        "diameter_mm",
        "diámetro mm, diámetro nominal, diámetro grifo, diam grifo, diámetro, diameter, "
        "fire hydrant diameter, diam, dn, calibre",
    ),
    Column(
        "year",
        "año, anio, anno, año instalación, anio instalación, install year, fecha instalación, "
        "start date",
    ),
    Column("in_service", "en servicio, operativo, estado, status, condición, funciona, activo"),
    Column("in_use", "código estado uso, estado uso, vigente, vigencia"),
    Column("retired", "retirado, de baja, dado de baja"),
    Column("water_type", "tipo de fuente, fuente de agua, water source"),
    Column("note", "nota, notas, observaciones, comentarios, descripción, description", MAX_NOTE),
    *positions.COLUMNS,
)
_TYPE_WORDS = {
    WaterType.HYDRANT: "hydrant grifo hidrante",
    WaterType.POOL: "pool piscina pileta alberca",
    WaterType.WELL: "well pozo noria",
    WaterType.CANAL: "canal acequia",
    WaterType.TANK: "tank estanque tanque deposito aljibe cisterna",
    WaterType.RIVER: "river lake rio lago laguna estero arroyo tranque embalse",
}
_TYPES = {word: kind for kind, known in _TYPE_WORDS.items() for word in known.split()}
_RETIRED = re.compile(
    r"no vigente|\bbaja\b(?! presion)|^(retir|elimin|anulad|remov|inexistente|no existe|abandon|"
    r"decommission|desmantel)"
)
_BROKEN = re.compile(
    r"^(no (operativ|funciona|sirve|disponible)|incorrect|inoperativ|inoperab|mal[oa]?\b|averi|"
    r"danad|defectuos|rot[oa]\b|sec[oa]\b|sin agua|fuera|en reparacion|broken|out of|damaged|dry\b)"
)
_WORKING = re.compile(r"^(correct|buen|bien|ok\b|funciona|regular|working|good|in service|habilit)")
_UNKNOWN = re.compile(r"^(desconocid|no revisad|sin (revisar|informacion)|unknown|pendiente)")
_BLANK = {
    **dict.fromkeys(("ref", "kind", "address", "note"), ""),
    **{"type": WaterType.HYDRANT, "diameter_mm": None, "year": None},
    **{"in_service": True, "retired": False},
}


def _known(text: str) -> str | None:
    """Registers write 0, or "unknown", where they have nothing."""
    return None if text == "0" or _UNKNOWN.match(fold(text)) else text


def _diameter(text: str) -> int | None:
    if not _known(text):
        return None
    size = re.fullmatch(r"(?:dn|ø)? ?([\d.,]+)( 1/2)? ?(mm|\"|”|''|in|pulg\w*)?\.?", fold(text))
    number = parse_decimal(size[1] if size else text, low=0, high=3000)
    # No hydrant is a finger wide.
    if size and size[3] != "mm" and (size[3] or number <= 12):
        number = (number + 0.5 * bool(size[2])) * 25.4
    return round(number) or None


def _year(text: str, *, today: date) -> int | None:
    digits = re.sub(r"^([12])[., ](\d{3})$", r"\1\2", digits_restored(text))
    if not _known(digits):
        return None
    year = re.search(r"(?<!\d)(1[89]|20)\d\d(?!\d)", digits)
    if not year or int(year[0]) > today.year + 5:
        raise InvalidError(_("“{text}” is not a year.", text=text))
    return int(year[0])


def _water_type(text: str) -> WaterType:
    if found := next((_TYPES[word] for word in words(text) if word in _TYPES), None):
        return found
    raise InvalidError(
        _(
            "“{text}” is not a type of water source. Use: {types}.",
            text=text,
            types=", ".join(WaterType),
        )
    )


def _yes_or_no(text: str) -> bool | None:
    said = fold(text)
    if _BROKEN.match(said) or _WORKING.match(said):
        return not _BROKEN.match(said)
    try:
        return parse_yes_no(text)
    except InvalidError:
        return None


def _settle(record: Record, unread: Counter[str]) -> None:
    """From the file's words to a water source's columns."""
    values = {name: value for name, value in record.values.items() if value is not None}
    state, use = values.pop("in_service", ""), values.pop("in_use", "")
    gone = _RETIRED.search(fold(state)) or _RETIRED.search(fold(use)) or _yes_or_no(use) is False
    values["retired"] = bool(gone or values.get("retired"))
    if (works := _yes_or_no(state)) is not None:
        values["in_service"] = works
    elif _known(state) and not gone:
        unread[state] += 1
        values.setdefault("note", state)
    if "id" in values:
        values["ref"] = values.pop("id")
    said = words(values.get("kind", ""))
    if kind := values.pop("water_type", _TYPES.get(said[0]) if said else None):
        values["type"] = kind
    record.values = values


def _parse(table: Table, report: Report, department: Department, today: date) -> list[Record]:
    parsers: dict[str, Parser] = {
        "id": digits_restored,
        **dict.fromkeys(("address", "kind"), _known),
        "diameter_mm": _diameter,
        "year": partial(_year, today=today),
        "retired": parse_yes_no,
        "water_type": _water_type,
    }
    records, unread = read_records(table, report, parsers), Counter[str]()
    for record in records:
        _settle(record, unread)
    for state, count in unread.most_common(10):
        note = _(
            "The state “{state}” is not one that I know; it is kept as a note. Rows: {count}.",
            state=state,
            count=count,
        )
        report.notes.append((0, note))
    retired = [record for record in records if record.values["retired"]]
    report.skipped += [(r.number, _("it is retired")) for r in retired]
    live = [record for record in records if not record.values["retired"]]
    placed, unplaced = positions.place_records(table, live, report, department)
    positions.skip_unplaced(unplaced, report)
    for record in placed:
        record.values.pop("outline", None)
    return without_doubles(placed, report, "ref") + retired


async def _apply(tx: Transaction, actor: Actor, records: list[Record], report: Report) -> None:
    known = await all_water(tx, actor.department.id)
    live = [record for record in records if not record.values["retired"]]
    found = recognise(live, known, "ref", may_move_m=5000)
    rows = [(source, record.values) for source, record in zip(found, live, strict=True)]

    # A register lists the hydrant that was replaced and its replacement under one id.
    listed = {fold(record.values.get("ref", "")) for record in live}
    by_ref = defaultdict[str, list[WaterSource]](list)
    for source in known:
        if source.ref and not source.retired and fold(source.ref) not in listed:
            by_ref[fold(source.ref)].append(source)
    for record in records:
        if len(same := by_ref.pop(fold(record.values.get("ref", "")), [])) == 1:
            rows.append((same[0], {"retired": True}))
            note = _("{id} is taken off the map", id=same[0].ref)
            report.notes.append((record.number, note))
    await store(tx, actor, report, WaterSource, rows, blank=_BLANK)


async def _export(tx: Transaction, department: Department) -> list[list[object]]:
    sources = [source for source in await all_water(tx, department.id) if not source.retired]
    return [
        [
            s.ref,
            s.lat,
            s.lon,
            s.address,
            s.kind,
            s.diameter_mm,
            s.year,
            s.in_service,
            s.type,
            s.note,
        ]
        for s in sorted(sources, key=lambda s: (natural_order(s.ref), s.lat, s.lon))
    ]


HYDRANTS = Kind(
    layout=Layout(_COLUMNS, required=positions.REQUIRED),
    read=read_layer,
    parse=_parse,
    apply=_apply,
    exported=(
        *("id", "lat", "lon", "address", "kind", "diameter_mm", "year", "in_service"),
        *("water_type", "note"),
    ),
    export=_export,
)
