"""Tables as CSV or Excel, with every cell safe to open."""

import csv
import io
from collections.abc import Iterable, Sequence

from acude.sheets.formulas import guard


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else guard(str(value))


def as_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    plain = csv.writer(text, lineterminator="\n")
    # Where the list separator is a semicolon, one left unquoted would start a new cell.
    quoted = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    plain.writerow(header)
    for row in rows:
        cells = [_text(value) for value in row]
        (quoted if any(";" in cell or "\t" in cell for cell in cells) else plain).writerow(cells)
    return text.getvalue().encode()


def as_xlsx(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        # Text format, so that what is typed into it later stays as typed too.
        sheet.set_column(0, len(header) - 1, 20, workbook.add_format({"num_format": "@"}))
        sheet.write_row(0, 0, header, workbook.add_format({"bold": True}))
        sheet.freeze_panes(1, 0)
        for number, row in enumerate(rows, 1):
            for position, value in enumerate(row):
                sheet.write_string(number, position, _text(value))
    return file.getvalue()
