"""Reading a roster's rows."""

import re
from collections import defaultdict
from collections.abc import Hashable
from contextlib import suppress
from functools import partial

import phonenumbers

from acude.errors import InvalidError
from acude.i18n import _
from acude.imports import judges
from acude.imports.choices import Certainty, term_key
from acude.imports.member_service import SERVICE_COLUMNS, service_parsers
from acude.imports.names import are_surname_first, split_name
from acude.imports.report import (
    Context,
    Parser,
    Record,
    Report,
    day_order,
    read_records,
    without_repeats,
    yes_or_no,
)
from acude.imports.respelling import name_key, station_key
from acude.imports.stations import STATION
from acude.imports.vocabulary import roles_of
from acude.people.alarms import parse_pushover_key, parse_topic
from acude.people.details import parse_birth_date, parse_email
from acude.people.members import ref_key
from acude.people.national_ids import check_id
from acude.people.phones import is_known_number, parse_phone, phone_key
from acude.people.roles import ROLE_NAMES, Role, in_order, parse_roles
from acude.sheets import values
from acude.sheets.columns import Column, Layout
from acude.sheets.reading import Table
from acude.text import words

LAYOUT = Layout(
    (
        Column(
            "id",
            "rut, run, dni, cédula, cédula de identidad, ci, documento, national id, member "
            "id, identificación, identificador, curp, registro, legajo, badge, placa, "
            "matrícula, credencial",
            limit=60,
            pattern=r"\b(rut|run|dni|cedula|documento|legajo|cc)\b",
            judge=judges.identifiers,
        ),
        Column(
            "first_name",
            "nombres, nombre, primer nombre, nombre de pila, given name, first names, first",
            limit=100,
        ),
        Column("middle_name", "segundo nombre, additional name", limit=100),
        Column(
            "last_name",
            "apellidos, apellido, apellido paterno, ap paterno, paterno, primer apellido, "
            "apellido 1, surname, family name, last",
            limit=100,
        ),
        Column(
            "second_last_name",
            "apellido materno, ap materno, materno, segundo apellido, apellido 2",
            limit=100,
        ),
        Column(
            "name",
            "full name, nombre completo, nombre y apellido, nombres y apellidos, nombre y "
            "apellidos, nombre voluntario, nombre bombero, voluntario, bombero, member",
            judge=judges.people,
            by_content=True,
        ),
        Column(
            "reversed_name",
            "apellido y nombre, apellidos y nombres, apellidos y nombre, apellido y nombres",
            pattern=r"^apellidos?( y)? nombres?\b",
        ),
        Column(
            "phone",
            "celular, teléfono celular, teléfono móvil, móvil, cel, mobile, mobile phone, "
            "cell, cell phone, whatsapp, teléfono, fono, tel, telf, tlf, telephone, teléfono "
            "de contacto, fono contacto",
            pattern=r"\b(tel|cel|fono|phone|whats|movil|mobile|contacto)",
            judge=judges.phones,
            by_content=True,
            joins=True,
        ),
        STATION,
        Column(
            "roles",
            "role, rol, función, funciones, cargo, cargos, rango, grado, jerarquía, rank",
            pattern=r"\b(jerarquia|cargo|grado|rango|rol|funcion|rank|puesto)\b",
            judge=judges.text,
            joins=True,
        ),
        Column(
            "driver",
            pattern=r"\b(chofer|conductor|conduce|maquinista|driver)",
            judge=lambda samples: judges.yes_or_no(samples) * 2 - 1,
        ),
        Column("telegram_id", "telegram, id telegram, chat id"),
        Column("reader_pin", "pin, pin lector, pin huellero, huella", limit=30),
        Column(
            "email",
            "correo, correo electrónico, mail, email address",
            judge=judges.emails,
            by_content=True,
        ),
        Column(
            "birth_date",
            "fecha de nacimiento, nacimiento, fecha nac, f nacimiento, f nac, date of birth, "
            "birthday, dob",
            pattern=r"nacimiento|birth",
            judge=judges.days,
        ),
        Column("address", "dirección, domicilio, dirección particular", limit=300),
        Column("ntfy_topic", "ntfy, tema ntfy"),
        Column("pushover_key", "pushover, clave pushover"),
        Column(
            "active",
            "activo, activa, vigente, estado, status",
            pattern=r"^(estado|situacion|condicion)( (actual|del? (bomb|vol|serv)\w+))?$",
            judge=judges.text,
        ),
        *SERVICE_COLUMNS,
    ),
    required=[["first_name", "name", "reversed_name"]],
    is_datum=lambda cell: judges.people([cell]) == 1,
    shuns=r"emergencia|emergency|familiar|padre|madre|conyuge|tutor|instructor|instruccion|academic|"
    r"escolar|sangu|anterior|laboral|fax|label|type\b",
)
_NAME_COLUMNS = (
    "first_name",
    "middle_name",
    "last_name",
    "second_last_name",
    "name",
    "reversed_name",
)


def parse_members(table: Table, report: Report, context: Context) -> list[Record]:
    department, today = context.department, context.today
    # "Nombre" alone is the whole name, but "first_name" alone has lost its other half.
    is_half = words(table.headers.get("first_name", ""))[:1] in (["first"], ["given"], ["primer"])
    if is_half and not table.headers.keys() & {"last_name", "name"}:
        raise InvalidError(
            _(
                "No header row has the column: {missing}. Found: {found}",
                missing="last_name",
                found=", ".join(table.headers.values()),
            )
        )
    day_first = day_order(table, "birth_date", report, context)
    parsers: dict[str, Parser] = {
        "id": lambda text: check_id(values.digits_restored(text), department.country),
        "phone": partial(_phone, country=department.country),
        "station": values.digits_restored,
        "roles": str,
        "driver": lambda text: values.parse_yes_no(" ".join(words(text)[:1])),
        "telegram_id": partial(values.parse_integer, low=1, high=2**53),
        "reader_pin": values.digits_restored,
        "email": lambda text: parse_email(text.split(":::")[0].strip()),
        "birth_date": partial(parse_birth_date, day_first=day_first, today=today),
        "address": str,
        "ntfy_topic": parse_topic,
        "pushover_key": parse_pushover_key,
        "active": str,
        **service_parsers(department, today),
    }
    surnames = {row.number: row.cells.get("last_name") for row in table.rows}
    is_reversed = _are_surnames_first(table, report)
    records = []
    for record in read_records(table, report, parsers):
        if "first_name" in table.lenient and (lack := _lack_of_contact(record)):
            report.skipped.append((record.number, lack))
            continue
        with report.checking(record.number):
            _settle_name(record, table, surnames[record.number], context, is_reversed=is_reversed)
            _settle_roles(record, report, context)
            _settle_active(record, report, context)
            if "id" in record.values:
                record.values["ref"] = record.values.pop("id")
            if (phone := record.values.get("phone")) and not is_known_number(phone):
                report.notes.append(
                    (record.number, _("check the phone: {phone} is in no known range", phone=phone))
                )
            records.append(record)
    return without_repeats(records, report, _Identities(), naming=("ref", "is_split"))


def _lack_of_contact(record: Record) -> str | None:
    if not record.values.keys() & set(_NAME_COLUMNS):
        return _("it has no name")
    return None if record.values.keys() & {"phone", "email"} else _("it has no phone or email")


def _phone(text: str, *, country: str) -> str:
    """Of several numbers in a cell, the first mobile."""
    try:
        return parse_phone(values.digits_restored(text), country)
    except InvalidError:
        numbers = []
        for part in re.split(r":::|[;/|]|, | [-oy] ", text):
            with suppress(InvalidError):
                numbers.append(parse_phone(values.digits_restored(part.strip()), country))
        if not numbers:
            raise
    return min(numbers, key=_unlike_a_mobile)


def _unlike_a_mobile(phone: str) -> tuple[bool, bool]:
    """Where the library cannot tell the two kinds apart, as in Chile, mobiles begin with 9."""
    number = phonenumbers.parse(phone)
    is_landline = phonenumbers.number_type(number) == phonenumbers.PhoneNumberType.FIXED_LINE
    return is_landline, not str(number.national_number).startswith("9")


def _are_surnames_first(table: Table, report: Report) -> bool:
    """Whether a column of whole names has them so, though its header does not say it."""
    column = "name" if "name" in table.headers else "first_name"
    if "last_name" in table.headers or column not in table.headers:
        return False
    names = [row.cells[column] for row in table.rows[:1000]]
    if is_reversed := are_surname_first(names):
        note = _("Names such as “{text}” were read with the surname first.", text=names[0])
        report.notes.append((0, note))
    return is_reversed


def _settle_name(
    record: Record, table: Table, surname_cell: str | None, context: Context, *, is_reversed: bool
) -> None:
    given = {name: record.values.pop(name, "") for name in _NAME_COLUMNS}
    first = f"{given['first_name']} {given['middle_name']}".strip()
    last = f"{given['last_name']} {given['second_last_name']}".strip()
    # With no column of surnames, or in a phone's contacts, the first name may be the whole one.
    may_be_whole = surname_cell is None or "last_name" in table.lenient
    whole = given["name"] or given["reversed_name"] or (first if may_be_whole else "")
    if last and not first:
        first = whole.removesuffix(last).removeprefix(last).strip(" ,")
    elif whole and not last:
        is_reversed = is_reversed or whole == given["reversed_name"]
        country = context.department.country
        first, last = split_name(whole, surname_first=is_reversed, country=country)
        if "," not in whole:
            record.values["is_split"] = True
    elif first and not surname_cell and not last:
        # A lone dash says that there is no surname, as an export does.
        raise InvalidError(_("{name} is empty.", name=table.headers["last_name"]))
    if not first:
        header = next(table.headers[n] for n in LAYOUT.required[0] if n in table.headers)
        raise InvalidError(_("{name} is empty.", name=header))
    record.values |= {"first_name": first, "last_name": last}


def _settle_roles(record: Record, report: Report, context: Context) -> None:
    """A rank that is not known gives no role, and so takes none from a member who has one."""
    titles = [t.strip() for t in re.split(r"[;,|+]|/(?!a\b)", record.values.pop("roles", ""))]
    roles: set[str] = set()
    is_named_cadet = False
    for title in (title for title in titles if words(title)):
        known = roles_of(title, context.department.country)
        if context.choices.exact:
            roles.update(known or parse_roles(title))
            continue
        meaning = report.terms.meaning(
            "roles",
            title,
            row=record.number,
            options={role.value: _(name) for role, name in ROLE_NAMES.items()},
            known=" ".join(known or ()),
            assumed=Role.FIREFIGHTER,
            doubt=_(
                "The rank “{text}” is not one that I know, and gives a firefighter.", text=title
            ),
            parse=lambda text: " ".join(parse_roles(text)),
        )
        if report.terms.found[term_key("roles", title)].certainty is not Certainty.ASSUMED:
            roles.update(meaning.split())
        is_named_cadet |= meaning == Role.CADET
    if is_named_cadet:
        # As with the post "Bombero" beside the rank "Cadete".
        roles.discard(Role.FIREFIGHTER)
    if roles == {Role.CADET}:
        report.notes.append(
            (record.number, _("a cadet is not paged, until given the role of firefighter too"))
        )
    if roles:
        record.values["roles"] = in_order(roles)


def _settle_active(record: Record, report: Report, context: Context) -> None:
    if text := record.values.pop("active", None):
        question = _("Is a member whose state is “{text}” active?", text=text)
        answer = yes_or_no("active", text, record.number, report, context, question)
        record.values |= {} if answer is None else {"active": answer}


def person_key(first_name: str, last_name: str) -> tuple[str, ...]:
    """The words of a name, in any order."""
    return tuple(sorted(name_key(f"{first_name} {last_name}")))


class _Identities:
    """Rows are one person if they share an id, or a name and nothing that tells them apart."""

    def __init__(self) -> None:
        self._namesakes = defaultdict[Hashable, list[tuple[Hashable, dict[str, object]]]](list)

    def __call__(self, record: Record) -> Hashable:
        given = record.values
        marks: dict[str, object] = {
            "ref": "ref" in given and ref_key(given["ref"]),
            "telegram_id": given.get("telegram_id"),
            "phone": phone_key(given.get("phone", "")),
            "station": "station" in given and station_key(given["station"]),
        }
        marks = {name: mark for name, mark in marks.items() if mark}
        name = person_key(given["first_name"], given["last_name"])
        for identity, known in self._namesakes[name][:50]:
            if all(known.get(field, mark) == mark for field, mark in marks.items()):
                known.update(marks)
                return identity
        identity = str(marks["ref"]) if "ref" in marks else record.number
        self._namesakes[name].append((identity, marks))
        return identity
