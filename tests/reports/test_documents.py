import csv
import io
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acude.errors import InvalidError
from acude.reports.document import Column, Document, Figure, Kind, Table
from acude.reports.formats import Format, render
from acude.reports.percentiles import Target, Times
from acude.reports.periods import Period, parse_period
from acude.sheets.writing import as_csv
from tests.support.documents import pdf_pages, workbook_cells

AWKWARD = [
    "=HYPERLINK(1+1)",
    "{=1+1}",
    "@SUM(A1)",
    "<b>x</b> **y** {nb} &amp;",
    "<r><t>x</r>",
    ") Tj (\\",
    "https://example.org/a",
    "Ñuñoa Güemes São Łódź",
]


def document_of(texts):
    return Document(
        name="x",
        title="Título",
        subtitle=texts[0],
        department=texts[-1],
        language="es",
        made_at=datetime(2026, 3, 10, tzinfo=UTC),
        facts=[Figure("fact", "Dato", text) for text in texts],
        tables=[
            Table(
                "list",
                "Lista",
                [Column("text", "Texto"), Column("s", "Tiempo", Kind.SECONDS)],
                [(text, 90) for text in texts],
                chart="bars",
            )
        ],
    )


def test_markup_and_formulas_stay_text_in_every_file():
    document = document_of(AWKWARD)

    (page,) = pdf_pages(render(document, Format.PDF))
    cells = workbook_cells(render(document, Format.XLSX))
    rows = list(csv.reader(io.StringIO(render(document, Format.CSV).decode())))

    assert [text for text in AWKWARD if text not in page] == []
    assert set(AWKWARD) <= {str(cell.value).strip() for cell in cells}
    assert [cell.value for cell in cells if cell.data_type == "f" or cell.hyperlink] == []
    assert timedelta(seconds=90) in [cell.value for cell in cells]
    assert [row[0] for row in rows if row[0][0] in "=@"] == []


def test_emoji_and_other_scripts_leave_the_rest_readable_and_a_long_note_runs_on():
    note = " ".join(f"palabra{n}" for n in range(1500))
    document = document_of(["Fuego 🔥 en 消防 👩🏽‍🚒 José\x00\u202e", note, "x" * 900])
    table = replace(document.tables[0], chart=None)

    pages = pdf_pages(render(replace(document, facts=[], tables=[table]), Format.PDF))

    assert "Fuego • en ?? •• José" in pages[0]
    assert len(pages) > 1
    assert [word for word in note.split() if word not in " ".join(pages)] == []


@settings(max_examples=3)
@given(st.lists(st.text(st.characters(codec="utf-8"), min_size=20), min_size=5))
def test_any_text_makes_files_that_open(texts):
    assert "Título" in pdf_pages(render(document_of(texts), Format.PDF))[0]
    assert workbook_cells(render(document_of(texts), Format.XLSX))[0].value == "Título"


def test_the_summary_is_one_page_however_much_there_is(acude, tmp_path):
    acude.init("Cuerpo de Bomberos Voluntarios " + "de Muy Lejos " * 6)
    rows = [
        (
            n,
            f"2024-{n % 12 + 1:02}-20 10:00",
            *(f"{n % 30} {word * 12}" for word in ("tipo ", "cuartel ", "sector ")),
        )
        for n in range(200)
    ]
    acude.bring("history", as_csv(("number", "received_at", "code", "station", "district"), rows))

    acude.ok("report", "summary", "2024", "-o", "summary.pdf")

    (page,) = pdf_pages((tmp_path / "summary.pdf").read_bytes())
    assert "200" in page


@given(st.lists(st.integers(-5, 500) | st.none()), st.integers(1, 100), st.integers(0, 500))
def test_a_percentile_is_the_least_value_that_covers_its_share(values, percent, limit):
    kept = [value for value in values if value is not None and value >= 0]
    covering = [v for v in kept if 100 * sum(w <= v for w in kept) >= percent * len(kept)]

    assert Times(values).percentile(percent) == min(covering, default=None)
    assert Times(values).meet(Target(limit, percent)) == (min(covering) <= limit if kept else None)


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("Mes pasado", "2026-02-01", "2026-02-28"),
        ("esta semana", "2026-03-09", "2026-03-15"),
        ("last-year", "2025-01-01", "2025-12-31"),
        ("02/2024", "2024-02-01", "2024-02-29"),
        ("25/03/2024", "2024-03-25", "2024-03-25"),
        ("2024 a 2025-06", "2024-01-01", "2025-06-30"),
    ],
)
def test_periods_as_they_are_typed(text, first, last):
    period = parse_period(text, date(2026, 3, 10))

    assert period == Period(date.fromisoformat(first), date.fromisoformat(last))
    assert parse_period(str(period), date(2030, 1, 1)) == period


@pytest.mark.parametrize(
    "text", ["03/04/2024", "2024-13", "9999", "0001", "2025 a 2024", "", "²²²²"]
)
def test_periods_that_are_refused(text):
    with pytest.raises(InvalidError):
        parse_period(text, date(2026, 3, 10))
