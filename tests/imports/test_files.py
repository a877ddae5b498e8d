import io
import zipfile

import pytest
import xlsxwriter

from acude.imports.kinds import KINDS

HOSTILE = [
    "=1+1",
    "+cmd|' /C calc'!A0",
    "-2+3",
    "@SUM(A1)",
    "'=quoted",
    "a;=b",
    'say "hi", then',
    "'007",
]


def far_corner():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "name")
        sheet.write("XFD1048576", "x")
    return file.getvalue()


def other_zip():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("word/document.xml", "<w/>")
    return file.getvalue()


@pytest.mark.slow
def test_a_file_that_cannot_be_read_is_refused_by_name_and_cause(acude):
    acude.init()
    refusals = {
        b"": "empty",
        b"%PDF-1.7 name": "not a table",
        b"color,size\nred,1\n": "No header row has the column: first_name / name",
        b"first_name,phone\nAna,987654321\n": "No header row has the column: last_name",
        b"name,phone,phone\nAna Rojas,1,2\n": "“phone” is there twice",
        b'name,phone\n"Ana Rojas,1\nEva Mora,2\n': "Row 2: a quotation mark is never closed",
        "name\nAna Rojas".encode("utf-16")[:-1]: "cut short",
        "name\nMu\ufffdoz Ana\n".encode(): "has lost a letter",
        "name\nJosé Muñoz".encode() + b"\xe9\n": "has lost a letter",
        b"name\nAna\0 Rojas\n": "Row 2 holds a NUL byte",
        far_corner(): "too large once unpacked",
        far_corner()[:900]: "damaged",
        other_zip(): "no workbook",
        b"name\n" + b"a b\n" * 200_001: "limit of 200,000 rows",
        b"name\n" + b"x" * (20 * 1024 * 1024): "limit of 20 MB",
    }
    for content, cause in refusals.items():
        result = acude.bring("members", content, name="nomina.csv")
        assert (result.status, result.out) == (1, "")
        assert "nomina.csv" in result.err
        assert cause in result.err
    assert "Cannot read" in acude("import", "members", "missing.csv").err


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.slow
def test_an_export_holds_no_formula_and_imports_back_unchanged(acude, suffix):
    acude.init("Uno")
    for number, text in enumerate(HOSTILE):
        acude.ok("member", "add", "Ana", "--id", f"{text}{number}", "--phone", f"98765432{number}")
    quoted = [text.replace('"', '""') for text in HOSTILE[:-1]]
    acude.bring(
        "stations",
        "name,address,lat,lon\n"
        + "".join(f'"{t} {n}","{t}","-33,45",-70.6\n' for n, t in enumerate(quoted)),
    )
    acude.bring(
        "members", "id,name,station,email,dob,active\n99,=Eva -Mora,=1+1 0,e@b.cl,1990-01-02,no\n"
    )
    acude.bring(
        "units", "name,type,station,drivers,in_service\n=B-1,B/Z,=1+1 0,99,no\nX-1,@Lancha,,,\n"
    )
    acude.bring("codes", "code,meaning\n10-10,=Incendio declarado\n10-0-1,Ducto\n10-20,Nuevo\n")
    acude.init("Dos")

    for name in ("stations", "members", "unit-types", "units", "codes", "questions"):
        path = acude.folder / f"{name}.{suffix}"
        acude.ok("export", name, "--output", path, "--department", "Uno")
        again = acude.ok("--department", "Uno", "import", name, path)
        acude.ok("import", name, path, "--department", "dos")

        rows = acude.rows(name, "--department", "Uno")
        assert again.out.startswith("New: 0. Changed: 0."), name
        assert acude.rows(name, "--department", "Dos") == rows
        assert list(rows[0]) == list(KINDS[name].exported)
        starts = {
            cell[0]
            for row in rows
            for column, cell in row.items()
            if cell and cell != "-" and column not in ("phone", "lat", "lon")
        }
        assert not starts & set("=+-@")


def test_units_find_their_types_and_say_what_they_assume(acude):
    acude.init()

    result = acude.bring(
        "units",
        "Móvil;Tipo de carro;Compañía\nB-1;Carro Bomba;1\nZ 2;;2\nL-1;Lancha;1\nb-1;Carro "
        "Bomba;1\n",
    )

    assert [(u["name"], u["type"], u["station"]) for u in acude.rows("units")] == [
        ("B-1", "B", "1"),
        ("L-1", "Lancha", "1"),
        ("Z 2", "Z", "2"),
    ]
    assert "Z 2 has no type; from its name it is taken as Z" in result.err
    assert "the unit type “Lancha” is new" in result.err
    assert "Row 5 skipped: it repeats row 2" in result.err


def test_a_group_id_that_a_spreadsheet_took_for_a_decimal(acude):
    acude.init()

    acude.bring("stations", "name,telegram_group\nPrimera,-4000000001.0\n")

    assert acude.rows("stations")[0]["telegram_group"] == "-4000000001"


def test_numbers_that_a_spreadsheet_dressed_up_are_stored_plain(acude):
    acude.init()

    acude.bring("radio-channels", "canal;frecuencia\nUno;153,125\nDos;1.5425E+02\n")
    acude.bring("agencies", 'name,phone\nGas,"6,006,960,000"\n')
    acude.bring("hazmat", "onu;nombre\n1 203;Gasolina\n")

    assert [row["frequency"] for row in acude.rows("radio-channels")][-2:] == ["153.125", "154.25"]
    assert "6006960000" in [row["phone"] for row in acude.rows("agencies")]
    assert acude.rows("hazmat")[0]["un"] == "1203"


def test_the_questions_are_the_departments_to_replace(acude):
    acude.init()

    refused = acude.bring("questions", "pregunta,respuesta,claves\n¿Humo?,Sí,11-9\n")
    acude.bring("questions", "pregunta,respuesta,claves\n¿Humo?,Sí,10-0 10-1\n¿Humo?,No,10-3\n")

    assert "“11-9” is not one of this department's call types" in refused.err
    assert [list(row.values()) for row in acude.rows("questions")] == [
        ["¿Humo?", "Sí", "10-0, 10-1"],
        ["¿Humo?", "No", "10-3"],
    ]
