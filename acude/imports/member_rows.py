"""Reading a roster's rows."""

from collections.abc import Hashable
from datetime import date
from functools import partial

from acude.errors import InvalidError
from acude.i18n import _
from acude.imports.member_service import SERVICE_COLUMNS, service_parsers
from acude.imports.names import split_name
from acude.imports.report import Parser, Record, Report, day_order, read_records, without_repeats
from acude.imports.stations import STATION
from acude.people.alarms import parse_pushover_key, parse_topic
from acude.people.details import parse_birth_date, parse_email
from acude.people.members import ref_key
from acude.people.national_ids import check_id
from acude.people.phones import is_known_number, parse_phone, phone_key
from acude.people.roles import parse_roles
from acude.people.tables import Department
from acude.sheets import values
from acude.sheets.columns import Column
from acude.sheets.reading import Layout, Table
from acude.text import fold, words

LAYOUT = Layout(
    (
        Column(
            "id",
            "rut, run, dni, cédula, cédula de identidad, ci, documento, national id, member "
            "id, identificación, identificador, curp, registro, legajo, badge, placa, "
            "matrícula, credencial",
            limit=60,
        ),
        Column(
            "first_name",
            "nombres, nombre, primer nombre, nombre de pila, given name, first names, first",
            limit=100,
        ),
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
        ),
        Column(
            "reversed_name",
            "apellido y nombre, apellidos y nombres, apellidos y nombre, apellido y nombres",
        ),
        Column(
            "phone",
            "celular, teléfono celular, teléfono móvil, móvil, cel, mobile, mobile phone, "
            "cell, cell phone, whatsapp, teléfono, fono, tel, telf, tlf, telephone, teléfono "
            "de contacto, fono contacto",
        ),
        STATION,
        Column(
            "roles", "role, rol, función, funciones, cargo, cargos, rango, grado, jerarquía, rank"
        ),
        Column("telegram_id", "telegram, id telegram, chat id"),
        Column("reader_pin", "pin, pin lector, pin huellero, huella", limit=30),
        Column("email", "correo, correo electrónico, mail, email address"),
        Column(
            "birth_date",
            "fecha de nacimiento, nacimiento, fecha nac, f nacimiento, f nac, date of birth, "
            "birthday, dob",
        ),
        Column("address", "dirección, domicilio, dirección particular", limit=300),
        Column("ntfy_topic", "ntfy, tema ntfy"),
        Column("pushover_key", "pushover, clave pushover"),
        Column("active", "activo, activa, vigente, estado, status"),
        *SERVICE_COLUMNS,
    ),
    required=[["first_name", "name", "reversed_name"]],
)
_NAME_COLUMNS = ("first_name", "last_name", "second_last_name", "name", "reversed_name")


def parse_members(
    table: Table, report: Report, department: Department, today: date
) -> list[Record]:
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
    day_first = day_order(table, "birth_date", report, department)
    parsers: dict[str, Parser] = {
        "id": lambda text: check_id(values.digits_restored(text), department.country),
        "phone": lambda text: parse_phone(values.digits_restored(text), department.country),
        "station": values.digits_restored,
        "roles": parse_roles,
        "telegram_id": partial(values.parse_integer, low=1, high=2**53),
        "reader_pin": values.digits_restored,
        "email": parse_email,
        "birth_date": partial(parse_birth_date, day_first=day_first, today=today),
        "address": str,
        "ntfy_topic": parse_topic,
        "pushover_key": parse_pushover_key,
        "active": values.parse_yes_no,
        **service_parsers(department, today),
    }
    surnames = {row.number: row.cells.get("last_name") for row in table.rows}
    records = []
    for record in read_records(table, report, parsers):
        with report.checking(record.number):
            _settle_name(record, table, surname_cell=surnames[record.number])
            if "id" in record.values:
                record.values["ref"] = record.values.pop("id")
            if (phone := record.values.get("phone")) and not is_known_number(phone):
                report.notes.append(
                    (record.number, _("check the phone: {phone} is in no known range", phone=phone))
                )
            records.append(record)
    return without_repeats(records, report, _identity)


def _settle_name(record: Record, table: Table, *, surname_cell: str | None) -> None:
    given = {name: record.values.pop(name, "") for name in _NAME_COLUMNS}
    first = given["first_name"]
    last = f"{given['last_name']} {given['second_last_name']}".strip()
    if last and not first:
        first = given["name"].removesuffix(last).strip()
    elif not last and (
        whole := given["name"] or given["reversed_name"] or (first if surname_cell is None else "")
    ):
        first, last = split_name(whole, surname_first=whole == given["reversed_name"])
    elif first and not surname_cell and not last:
        # A lone dash says that there is no surname, as an export does.
        raise InvalidError(_("{name} is empty.", name=table.headers["last_name"]))
    if not first:
        header = next(table.headers[n] for n in LAYOUT.required[0] if n in table.headers)
        raise InvalidError(_("{name} is empty.", name=header))
    record.values |= {"first_name": first, "last_name": last}


def name_key(first_name: str, last_name: str) -> tuple[str, ...]:
    return tuple(words(f"{first_name} {last_name}"))


def _identity(record: Record) -> Hashable:
    given = record.values
    if "ref" in given:
        return ref_key(given["ref"])
    name = name_key(given["first_name"], given["last_name"])
    apart = (
        given.get("telegram_id")
        or phone_key(given.get("phone", ""))
        or fold(given.get("station", ""))
    )
    return name, apart
