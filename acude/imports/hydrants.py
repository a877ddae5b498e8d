"""The list of hydrants and other water sources."""

import re
from collections import defaultdict
from datetime import date
from functools import partial

from acude.errors import InvalidError
from acude.i18n import N_, _
from acude.imports import judges, positions
from acude.imports.kind import Kind
from acude.imports.layers.reading import read_layer
from acude.imports.plan import Plan
from acude.imports.recognising import label_key, recognise, without_doubles
from acude.imports.report import Context, Parser, Record, Report, about_rows, read_records
from acude.imports.respelling import Key
from acude.imports.vocabulary import State, state_of, tells_of_fault
from acude.people.tables import Department
from acude.places.tables import WaterSource, WaterType
from acude.places.water import MAX_NOTE, TYPE_NAMES, all_water
from acude.sheets.columns import Column, Layout, variety
from acude.sheets.reading import Table, join
from acude.sheets.values import digits_restored, parse_decimal, parse_yes_no, ungrouped
from acude.storage.transaction import Transaction
from acude.text import fold, natural_order, shorten, words

_COLUMNS = (
    Column(
        "id",
        "código grifo, id grifo, cod grifo, código hidrante, id hidrante, identificador, código, "
        "code, ref, cod, código obra, c obra, grifo, hidrante, número, name, nombre, objectid, fid",
        pattern=r"^(id|cod|codigo|num|nro)\b(?!.*\b(comuna|loc|region|postal|estado|empresa))",
        judge=variety,
    ),
    Column(
        "address",
        "dirección, ubicación, domicilio, calle, location, localización",
        limit=300,
        pattern=r"^(direcc|ubicac|domicil)",
        judge=judges.text,
    ),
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
    Column(
        "in_service",
        "en servicio, operativo, estado, status, condición, funciona, activo",
        pattern=r"^(est|estado|situacion|condicion|operativ\w*|funcion\w*|status)( del?)?"
        r"( (grif|hidr|act|gen|op|func|conserv|serv|fisic)\w*)*$",
        joins=True,
        judge=judges.states,
        by_content=True,
    ),
    Column("in_use", "código estado uso, estado uso, vigente, vigencia"),
    Column("retired", "retirado, de baja, dado de baja"),
    Column("water_type", "tipo de fuente, fuente de agua, water source"),
    Column(
        "note",
        "nota, notas, observación, observaciones, obs, comentario, comentarios, descripción, "
        "description",
        MAX_NOTE,
        pattern=r"^(obs|coment)",
        judge=judges.not_paint,
        joins=True,
    ),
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
_WORST_FIRST = (State.RETIRED, State.BROKEN, State.UNKNOWN, State.WORKING)
_STATE_NAMES = {
    State.WORKING: N_("In service"),
    State.BROKEN: N_("Out of service"),
    State.UNKNOWN: N_("State unknown"),
    State.RETIRED: N_("No longer there"),
}


def _known(text: str) -> str | None:
    """Registers write 0, or "unknown", where they have nothing."""
    return None if text == "0" or state_of(text) is State.UNKNOWN else text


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


def _type_in(text: str) -> WaterType | None:
    stems = (stem for w in words(text) for stem in (w, w.removesuffix("s"), w.removesuffix("es")))
    return next((_TYPES[stem] for stem in stems if stem in _TYPES), None)


def _water_type(text: str) -> WaterType:
    if found := _type_in(text):
        return found
    raise InvalidError(
        _(
            "“{text}” is not a type of water source. Use: {types}.",
            text=text,
            types=", ".join(WaterType),
        )
    )


def _state(text: str, row: int, report: Report) -> State:
    meaning = report.terms.meaning(
        "in_service",
        text,
        row=row,
        options={state: _(name) for state, name in _STATE_NAMES.items()},
        known=state_of(text),
        assumed=State.UNKNOWN,
        doubt=_(
            "The state “{text}” is not one that I know, so it does not count as working.", text=text
        ),
    )
    return State(meaning)


def _settle(record: Record, report: Report, of_file: WaterType | None) -> None:
    """From the file's words to a water source's columns."""
    values = {name: value for name, value in record.values.items() if value is not None}
    said, use = values.pop("in_service", ""), values.pop("in_use", "")
    # Of several columns of state, the worst counts.
    states = [_state(text, record.number, report) for text in said.split("; ") if text]
    state = min(states, key=_WORST_FIRST.index, default=None)
    is_gone = state is State.RETIRED or state_of(use) in (State.RETIRED, State.BROKEN)
    values["retired"] = bool(is_gone or values.get("retired"))
    if state is None and tells_of_fault(values.get("note", "")):
        state = State.UNKNOWN
    if state:
        values["in_service"] = state is State.WORKING
        values["state_unknown"] = state is State.UNKNOWN
    # Crews are told what is wrong with it, in the register's own words.
    if (
        said
        and state is not State.WORKING
        and _known(said)
        and (len(said) > 5 or not state_of(said))
    ):
        values["note"] = shorten(join([said, values.get("note", "")]), MAX_NOTE)
    if "id" in values:
        values["ref"] = values.pop("id")
    model = " ".join(words(values.get("kind", ""))[:1])
    if kind := values.pop("water_type", None) or _type_in(model) or of_file:
        values["type"] = kind
    record.values = values


def _type_of_file(table: Table, report: Report, context: Context) -> WaterType | None:
    """For rows that give none: as chosen, or as the name of the layer or sheet says."""
    if context.choices.water_type:
        return _water_type(context.choices.water_type)
    named = _type_in(table.title.replace("_", " "))
    if named and named is not WaterType.HYDRANT:
        note = _("“{text}” is taken as {name}", text=table.title, name=_(TYPE_NAMES[named]))
        report.notes.append((0, note))
    return named


def _parse(table: Table, report: Report, context: Context) -> list[Record]:
    parsers: dict[str, Parser] = {
        "id": ungrouped,
        **dict.fromkeys(("address", "kind"), _known),
        "diameter_mm": _diameter,
        "year": partial(_year, today=context.today),
        "retired": parse_yes_no,
        "water_type": _water_type,
    }
    records, of_file = read_records(table, report, parsers), _type_of_file(table, report, context)
    for record in records:
        _settle(record, report, of_file)
    # A register that marks the good ones says nothing of those it leaves blank.
    if table.headers.get("in_service") != "in_service" and any(
        r.values.get("in_service") for r in records
    ):
        for record in records:
            record.values["is_unsaid"] = "in_service" not in record.values
    retired = [record for record in records if record.values["retired"]]
    report.skipped += [(r.number, _("it is retired")) for r in retired]
    live = [record for record in records if not record.values["retired"]]
    positions.skip_unplaced(positions.place_records(live, report, context), report)
    placed = list(filter(positions.is_placed, live))
    areas = [r.number for r in placed if r.values.pop("outline", None) and "type" not in r.values]
    if areas and not context.choices.exact:
        report.needs["water_type"] = about_rows(
            _("An outline is no hydrant. Say which type of water source the file holds"), areas
        )
    return without_doubles(placed, report, "ref") + retired


async def _plan(plan: Plan, records: list[Record]) -> None:
    known = await all_water(plan.tx, plan.department.id)
    live = [record for record in records if not record.values["retired"]]
    found = recognise(live, known, "ref", plan.report, may_move_m=5000)
    for source, record in zip(found, live, strict=True):
        values = record.values
        if values.pop("is_unsaid", False) and source is None:
            values |= {"in_service": False, "state_unknown": True}
        if source and values.get("state_unknown") and source.is_broken:
            values["state_unknown"] = False
        # The words for a fault go when the fault does.
        was_faulty = source and not source.in_service and state_of(source.note) is State.BROKEN
        if source and was_faulty and await plan.outcome(source, "in_service", values):
            values.setdefault("note", "")
        label = values.get("ref") or values.get("address") or _(TYPE_NAMES[WaterType.HYDRANT])
        await plan.put(record.number, label, WaterSource, source, values)

    # A register lists the hydrant that was replaced and its replacement under one id.
    listed = {label_key(record.values.get("ref", "")) for record in live}
    by_ref = defaultdict[Key, list[WaterSource]](list)
    for source in known:
        if source.ref and not source.retired and label_key(source.ref) not in listed:
            by_ref[label_key(source.ref)].append(source)
    for record in records:
        if len(same := by_ref.pop(label_key(record.values.get("ref", "")), [])) == 1:
            await plan.put(record.number, same[0].ref, WaterSource, same[0], {"retired": True})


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
            State.UNKNOWN if s.is_unchecked else s.in_service,
            s.type,
            s.note,
        ]
        for s in sorted(sources, key=lambda s: (natural_order(s.ref), s.lat, s.lon))
    ]


HYDRANTS = Kind(
    name="hydrants",
    table=WaterSource,
    layout=Layout(
        _COLUMNS, required=positions.REQUIRED, shuns=r"pint|paint|senal|tapa|acceso|riesgo"
    ),
    read=read_layer,
    parse=_parse,
    plan=_plan,
    exported=(
        *("id", "lat", "lon", "address", "kind", "diameter_mm", "year", "in_service"),
        *("water_type", "note"),
    ),
    export=_export,
)
