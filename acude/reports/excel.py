"""A document as a workbook: numbers stay numbers, and text never becomes a formula or a link."""

import io
import re
from datetime import date, datetime

import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from acude.i18n import _
from acude.reports.document import Document, Kind, Table, Value

_NUMBER_FORMATS = {
    # Also keeps text from turning into a formula when someone edits the cell.
    Kind.TEXT: "@",
    Kind.YES_NO: "@",
    Kind.COUNT: "#,##0",
    Kind.DECIMAL: "#,##0.0",
    Kind.SECONDS: "[h]:mm:ss",
    Kind.PERCENT: "0.0%",
    Kind.DAY: "yyyy-mm-dd",
    Kind.MOMENT: "yyyy-mm-dd hh:mm:ss",
    Kind.TIME: "yyyy-mm-dd hh:mm:ss",
}
_DIVISORS = {Kind.SECONDS: 86_400, Kind.PERCENT: 100}
_MOST_BARS = 20


def as_excel(document: Document) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "remove_timezone": True}) as workbook:
        workbook.set_properties({"title": document.title, "company": document.department})
        book = _Book(workbook, document)
        book.add_cover()
        for table in document.tables:
            book.add_table(table)
    return file.getvalue()


class _Book:
    def __init__(self, workbook: xlsxwriter.Workbook, document: Document) -> None:
        self.workbook, self.document = workbook, document
        self.formats = {
            kind: workbook.add_format({"num_format": form})
            for kind, form in _NUMBER_FORMATS.items()
        }
        self.header = workbook.add_format({"bold": True, "bg_color": "#F4F5F7", "bottom": 1})

    def add_cover(self) -> None:
        document, sheet = self.document, self._sheet(_("Report"))
        sheet.set_column(0, 0, 38)
        sheet.set_column(1, 2, 24)
        sheet.write_string(
            0, 0, document.title, self.workbook.add_format({"bold": True, "size": 15})
        )
        self._write(sheet, 1, 0, document.subtitle, Kind.TEXT)
        self._write(sheet, 2, 0, document.department, Kind.TEXT)
        figures = [figure for figure in (*document.figures, *document.facts) if figure.label]
        for row, figure in enumerate(figures, 4):
            self._write(sheet, row, 0, figure.label, Kind.TEXT)
            self._write(sheet, row, 1, figure.value, figure.kind)
            self._write(sheet, row, 2, figure.note, Kind.TEXT)
        self._write(sheet, len(figures) + 5, 0, document.method, Kind.TEXT)

    def add_table(self, table: Table) -> None:
        sheet, columns = self._sheet(table.title), table.labelled
        for position, (n, column) in enumerate(columns):
            sample = (len(self.document.shown(row[n], column.kind)) for row in table.rows[:200])
            least = 17 if column.kind in (Kind.MOMENT, Kind.TIME) else 8
            sheet.set_column(
                position, position, min(max(least, len(column.label), *sample), 60) + 3
            )
            sheet.write_string(0, position, column.label, self.header)
        for number, row in enumerate(table.rows, 1):
            for position, (n, column) in enumerate(columns):
                self._write(sheet, number, position, row[n], column.kind)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(table.rows), len(columns) - 1)
        if table.chart and table.rows:
            self._add_chart(sheet, table)

    def _add_chart(self, sheet: Worksheet, table: Table) -> None:
        is_bars = table.chart == "bars"
        last = min(len(table.rows), _MOST_BARS) if is_bars else len(table.rows)
        chart = self.workbook.add_chart({"type": "bar" if is_bars else "column"})
        chart.add_series(
            {
                "categories": [sheet.name, 1, 0, last, 0],
                "values": [sheet.name, 1, 1, last, 1],
                "fill": {"color": "#3E608C"},
                "gap": 40,
            }
        )
        chart.set_title({"name": table.title, "name_font": {"size": 12}})
        chart.set_legend({"none": True})
        chart.set_y_axis({"reverse": is_bars})
        chart.set_size({"width": 640, "height": max(320, 22 * last if is_bars else 0)})
        sheet.insert_chart(1, len(table.labelled) + 1, chart)

    def _sheet(self, title: str) -> Worksheet:
        name = re.sub(r"[\[\]:*?/\\']", " ", title)[:31].strip()
        is_taken = any(name.lower() == sheet.name.lower() for sheet in self.workbook.worksheets())
        return self.workbook.add_worksheet(None if is_taken else name)

    def _write(self, sheet: Worksheet, row: int, column: int, value: Value, kind: Kind) -> None:
        style: Format = self.formats[kind]
        if isinstance(value, date | datetime):
            sheet.write_datetime(row, column, value, style)
        elif isinstance(value, str | bool):
            text = self.document.shown(value, kind)
            # XlsxWriter takes a string inside <r></r> for its own markup, and writes it raw.
            is_markup = text.startswith("<r>") and text.endswith("</r>")
            if text:
                sheet.write_string(row, column, f"{text} " if is_markup else text, style)
        elif value is not None:
            sheet.write_number(row, column, value / _DIVISORS.get(kind, 1), style)
