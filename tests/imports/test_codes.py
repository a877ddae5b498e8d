import csv

import pytest

from tests.support.reference import reference


def codes(acude):
    return {row["code"]: row for row in acude.rows("codes")}


def test_a_code_with_another_meaning_loses_the_presets_response_and_says_so(acude):
    acude.init()

    result = acude.bring(
        "codes",
        "clave;significado\n10-14;Ejercicio de simulacro\n10-10;Derrumbe\n10-7;Llamado eléctrico\n",
    )

    now = codes(acude)
    assert [
        (now[c]["severity"], now[c]["units"], now[c]["needs_review"])
        for c in ("10-14", "10-10", "10-7")
    ] == [
        ("low", "1 B", "yes"),
        ("medium", "0", "yes"),
        ("low", "1 B", "no"),
    ]
    assert (
        "REVIEW 10-14: it meant “Accidente aéreo” and now means “Ejercicio de simulacro”"
        in result.err
    )
    assert (
        "10-7 was “Emergencia eléctrica” and is now “Llamado eléctrico”. It seems the same"
        in result.err
    )
    assert "no longer lead to: 10-10, 10-14" in result.err
    assert "10-14" not in acude.ok("export", "questions").out


def test_giving_the_severity_settles_the_review(acude):
    acude.init()
    acude.bring("codes", "code,meaning\n10-10,Derrumbe\n")

    acude.bring(
        "codes", "code,name,gravedad,dotación,carros\n10-10,Derrumbe,Alta,8,2 rescate + B\n"
    )

    row = codes(acude)["10-10"]
    assert [row[name] for name in ("severity", "minimum_crew", "units", "needs_review")] == [
        "high",
        "8",
        "2 R, 1 B",
        "no",
    ]


def test_status_codes_are_told_from_call_types_in_any_numbering(acude):
    acude.init(country="EC", timezone="America/Guayaquil")
    table = (
        "code,meaning\n20-1,Incendio de casa\n20-2,Choque\n20-3,Enjambre\n7-1,Unidad en el "
        "lugar\n7-2,Cambie de canal\nQRV,Disponible\n"
    )

    result = acude.bring("codes", table)

    assert [code for code in codes(acude) if code[0].isdigit() or code == "QRV"] == [
        "20-1",
        "20-2",
        "20-3",
    ]
    assert "Row 6 skipped: 7-2 is a radio or status code" in result.err


def test_a_code_that_excel_made_a_date_is_refused(acude):
    acude.init()

    result = acude.bring("codes", "code,meaning\n10-ene,Vehículo\n2026-10-02,Pastizal\n")

    assert result.err.count("turned this code into the date") == 2


@pytest.mark.parametrize(
    ("table", "code", "meaning"),
    [
        ("cl_claves_central132.csv", "10-0-5-6", "Barracas o aserraderos"),
        ("cl_claves_10_variant.csv", "10-0-1", "Inflamación de ducto evacuador de gases"),
    ],
)
async def test_a_real_table_imports_and_its_codes_run_from_intake_to_closed(
    brigade, table, code, meaning
):
    text = reference(f"codes/{table}").read_text(encoding="utf-8")
    in_file = {row["code"] for row in csv.DictReader(text.splitlines())}

    report = await brigade.bring("codes", text)
    again = await brigade.bring("codes", text)

    calls = {found for found in in_file if found.startswith("10-")}
    assert {row["code"] for row in await brigade.exported("codes")} & in_file == calls
    assert len(report.skipped) == len(in_file - calls)
    assert (again.created, again.updated) == (0, 0)

    card = await brigade.operator.say(f"/llamado {code} Prat / Freire")
    assert "no tiene gravedad confirmada" in card.text
    await brigade.operator.press("Despachar")
    incident = await brigade.latest_incident()
    await brigade.phone("ana").press("Voy")
    assert meaning in brigade.phone("ana").last.text
    await brigade.operator.press("Cerrar", "Sí, cerrar")

    view = await incident.view()
    assert (view["state"], view["code"], (await incident.answers())["ana"]) == (
        "closed",
        code,
        "accepted",
    )
