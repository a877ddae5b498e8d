"""The forms that a document can take as a file."""

import io
import json
from datetime import date
from enum import StrEnum

from acude.errors import InvalidError
from acude.i18n import _, speaking
from acude.reports.document import MOST_ON_PAPER, Document, Value
from acude.reports.request import Window
from acude.sheets.writing import as_csv
from acude.storage.schema import Json
from acude.text import one_line


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    CSV = "csv"
    PDF = "pdf"
    XLSX = "xlsx"

    @property
    def media_type(self) -> str:
        return _MEDIA_TYPES[self]

    @property
    def window(self) -> Window | None:
        """The rows of a list that it shows, if not all."""
        return Window(size=MOST_ON_PAPER) if self is Format.PDF else None

    @property
    def suffix(self) -> str:
        return "txt" if self is Format.TEXT else self.value


_MEDIA_TYPES = {
    Format.TEXT: "text/plain; charset=utf-8",
    Format.JSON: "application/json",
    Format.CSV: "text/csv; charset=utf-8",
    Format.PDF: "application/pdf",
    Format.XLSX: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def parse_format(text: str) -> Format:
    """A format's name, or a file's suffix."""
    name = text.lower().lstrip(".")
    try:
        return Format({"txt": "text", "excel": "xlsx"}.get(name, name))
    except ValueError:
        raise InvalidError(
            _("“{text}” is not a format. Use: {names}.", text=text[:40], names=", ".join(Format))
        ) from None


def render(document: Document, form: Format) -> bytes:
    with speaking(document.language):
        match form:
            case Format.PDF:
                from acude.reports.pdf import as_pdf

                return as_pdf(document)
            case Format.XLSX:
                from acude.reports.excel import as_excel

                return as_excel(document)
            case Format.JSON:
                return json.dumps(as_json(document), ensure_ascii=False).encode() + b"\n"
            case Format.CSV:
                table = next((t for t in document.tables if t.key == "list"), document.tables[0])
                rows = ([_plain(value) for value in row] for row in table.rows)
                return as_csv([column.key for column in table.columns], rows)
            case Format.TEXT:
                return _as_text(document).encode()


def as_json(document: Document) -> Json:
    data: Json = {f.key: _plain(f.value) for f in (*document.figures, *document.facts)}
    for table in document.tables:
        keys = [column.key for column in table.columns]
        data[table.key] = [dict(zip(keys, map(_plain, row), strict=True)) for row in table.rows]
    return data


def _plain(value: Value) -> object:
    return value.isoformat() if isinstance(value, date) else value


def figure_lines(document: Document) -> list[str]:
    return [
        f"{figure.label}: {document.shown(figure.value, figure.kind)}"
        + (f" ({figure.note})" if figure.note else "")
        for figure in (*document.figures, *document.facts)
        if figure.label
    ]


def _as_text(document: Document) -> str:
    text = io.StringIO()
    heading = f"{document.department} · {document.subtitle}"
    print(document.title, heading, "", *figure_lines(document), sep="\n", file=text)
    for table in document.tables:
        columns = table.labelled
        grid = [[column.label for _n, column in columns]] + [
            [one_line(document.shown(row[n], column.kind)) for n, column in columns]
            for row in table.rows
        ]
        widths = [min(max(map(len, cells)), 50) for cells in zip(*grid, strict=True)]
        print("", table.title, sep="\n", file=text)
        for row in grid:
            cells = (
                cell.rjust(width) if column.kind.is_number else cell.ljust(width)
                for cell, width, (_n, column) in zip(row, widths, columns, strict=True)
            )
            print("  ".join(cells).rstrip(), file=text)
    return text.getvalue()
