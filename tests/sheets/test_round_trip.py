from hypothesis import given
from hypothesis import strategies as st

from acude.errors import RefusalError
from acude.sheets.columns import Column, Layout
from acude.sheets.reading import read_table
from acude.sheets.writing import as_csv
from acude.text import one_line

LAYOUT = Layout([Column("name"), Column("note")], required=[["name"]])


@given(st.lists(st.text("=+-@'\",;| a1ñ😀", max_size=8).map(one_line), min_size=1, max_size=6))
def test_what_is_written_reads_back_the_same(notes):
    table = read_table(as_csv(["name", "note"], [["Ana", note] for note in notes]), LAYOUT)

    assert [row.cells["note"] for row in table.rows] == notes


@given(st.sampled_from([b"", b"name;note\n", b"\xff\xfe", b"PK\x03\x04"]), st.binary(max_size=60))
def test_any_bytes_give_a_table_or_a_refusal(start, rest):
    try:
        outcome = read_table(start + rest, LAYOUT).headers["name"]
    except RefusalError as refusal:
        outcome = str(refusal)

    assert outcome
