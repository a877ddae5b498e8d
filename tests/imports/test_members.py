import io
from datetime import date

import pytest
import xlsxwriter

CLEAN = """\
id,first_name,last_name,phone,station,roles,birth_date
12345678,José Ángel,Muñoz Peña,+56987654321,1ª Compañía,officer driver,1990-03-25
7,María,de la Cruz,+56222345678,Segunda,,1985-11-02
"""
SPANISH = """\
NÓMINA DE VOLUNTARIOS 2026;;;;;;;
;;;;;;;
N°;RUT;Nombres;Apellidos;Teléfono (celular);Compañía;Cargo;Fecha de Nacimiento
1;12345678;José Ángel;Muñoz Peña;9 8765 4321;1ª Compañía;Teniente 1°, Conductor;25/03/1990

2;7; María ;de la Cruz;(2) 2234-5678;Segunda;-;2-nov-85
Total: 2;;;;;;;
"""


def workbook(*sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "dd/mm/yy"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()


AS_SAVED = {
    "windows": SPANISH.replace("\n", "\r\n").encode("cp1252"),
    "ms-dos": SPANISH.encode("cp850"),
    "macintosh": SPANISH.replace("\n", "\r").encode("mac_roman"),
    "unicode text": SPANISH.replace(";", "\t").encode("utf-16"),
    "utf-16 with no mark": SPANISH.encode("utf-16-le"),
    "sep line": f"sep=;\n{SPANISH}".encode("utf-8-sig"),
    "read wrongly and saved again": CLEAN.encode().decode("latin-1").encode(),
    "numbers as floats": CLEAN.replace("+56987654321", "5.6987654321E+10").replace(
        "\n7,", "\n7.0,"
    ),
    "one name column": "Nombre,rut,fono,cuartel,rol,nacimiento\n"
    "José Ángel Muñoz Peña,12345678,0056987654321,1ª Compañía,conductor/oficial,32957\n"
    '"de la Cruz, María",7,56222345678,Segunda,bombera,2 de noviembre de 1985\n',
    "excel": workbook(
        [["Instrucciones"]],
        [
            ["Nómina"],
            [],
            [
                "",
                "Cédula",
                "Nombre",
                "Apellido paterno",
                "Apellido materno",
                "Móvil",
                "Cuartel",
                "Roles",
                "Nacimiento",
            ],
            [
                "",
                12345678,
                "José Ángel",
                "Muñoz",
                "Peña",
                56987654321,
                "1ª Compañía",
                "driver; officer",
                date(1990, 3, 25),
            ],
            ["", 7, "María", "de la Cruz", "", 222345678, "Segunda", "", date(1985, 11, 2)],
        ],
    ),
}


@pytest.fixture(autouse=True)
def department(acude):
    acude.init()


@pytest.mark.parametrize("content", [CLEAN, *AS_SAVED.values()], ids=["clean", *AS_SAVED])
def test_a_file_as_people_save_it_gives_the_same_roster(acude, content):
    result = acude.bring("members", content)

    assert result.status == 0, result.err
    assert acude.ok("export", "members").out.splitlines()[1:] == [
        "7,María,de la Cruz,+56222345678,Segunda,firefighter,,,,1985-11-02,,yes,,,,",
        "12345678,José Ángel,Muñoz Peña,+56987654321,1ª Compañía,officer "
        "driver,,,,1990-03-25,,yes,,,,",
    ]


def test_an_import_says_what_it_creates_and_changes_nothing_when_repeated(acude):
    rehearsal = acude.bring("members", SPANISH, "--dry-run")
    assert (acude.rows("members"), acude.rows("stations")) == ([], [])

    first, again = acude.bring("members", SPANISH), acude.bring("members", CLEAN)

    assert rehearsal.out == first.out == "New: 2. Changed: 0. Unchanged: 0. Skipped: 1.\n"
    assert "Row 7 skipped: it is a total or a remark" in first.err
    assert "Row 6: the station “Segunda” is new" in first.err
    assert "Columns not read: N°" in first.err
    assert again.out == "New: 0. Changed: 0. Unchanged: 2. Skipped: 0.\n"


def test_every_bad_row_is_named_and_nothing_is_stored(acude):
    result = acude.bring(
        "members",
        "id,first_name,last_name,phone,roles,station\n"
        "1,Ana,Rojas,987654321,,Nueva\n"
        "2,Luis,,987654322,,\n"
        "3,Eva,Mora,8765,,\n"
        "4,Teo,Lara,5.69877E+10,,\n"
        "5,Pía,Paz,,astronauta,\n"
        "1,Otra,Persona,,,\n"
        "6,Hugo,Vera,+56 9 8765 4321,,\n"
        "7,Raúl,Díaz, hijo,987654327,,Primera\n",
    )

    assert result.status == 1
    assert [line[:46] for line in result.err.splitlines()] == [
        "Row 3: last_name is empty.",
        "Row 4: phone: “8765” is not one whole phone nu",
        "Row 5: phone: “5.69877E+10” has lost digits to",
        "Row 7: it is the same as row 2, but differs in",
        "Row 8: +56987654321 already belongs to row 2.",
        "Row 9: it has more cells than the header; is a",
        "list.csv: nothing was imported. Errors to corr",
    ]
    assert (acude.rows("members"), acude.rows("stations")) == ([], [])


def test_a_later_file_updates_people_and_blank_cells_erase_nothing(acude):
    acude.bring(
        "members", "id,name,telegram_id,phone\n007,Ana Rojas,11,987654321\n,Luis Soto,12,\n"
    )

    result = acude.bring(
        "members",
        "id,name,telegram_id,phone\n7,Ana Rojas Paz,12,\n9,Luis Soto,11,987654322\n9,Luis "
        "Soto,11,987654322\n",
    )

    assert "Row 4 skipped: it repeats row 3" in result.err
    assert [
        (m["id"], m["last_name"], m["telegram_id"], m["phone"]) for m in acude.rows("members")
    ] == [
        ("007", "Rojas Paz", "12", "+56987654321"),
        ("9", "Soto", "11", "+56987654322"),
    ]


def test_namesakes_with_no_id_stay_two_people(acude):
    roster = "name,station\nJuan Pérez,Primera\nJuan Pérez,Segunda\n"

    acude.bring("members", roster)

    assert acude.bring("members", roster).out.startswith("New: 0. Changed: 0. Unchanged: 2.")


def test_a_roster_cannot_remove_the_last_chief(acude):
    acude.ok("member", "add", "Rosa Pino", "--roles", "chief")

    result = acude.bring("members", "name,roles\nRosa Pino,bombera\n")

    assert "stays a chief" in result.err
    assert acude.rows("members")[0]["roles"] == "chief firefighter"


def test_dates_take_their_order_from_the_whole_file_or_say_what_was_assumed(acude):
    acude.bring("members", "id,name,dob\n1,Ana Rojas,03/04/1990\n2,Eva Mora,12/31/1991\n")
    assumed = acude.bring("members", "id,name,dob\n3,Teo Lara,03/04/1990\n")

    assert [m["birth_date"] for m in acude.rows("members")] == [
        "1990-03-04",
        "1991-12-31",
        "1990-04-03",
    ]
    assert "03/04/1990 were read as day/month/year" in assumed.err
