"""Rows of a CSV file."""

import csv
import io
import re
from collections.abc import Iterator

from acude.errors import InvalidError
from acude.i18n import _

DELIMITERS = (",", ";", "\t", "|")
NumberedRow = tuple[int, list[str]]


def declared_delimiter(text: str) -> str | None:
    """Excel's `sep=;` first line."""
    match = re.match(r'"?sep=(.)"?[\r\n]', text, re.IGNORECASE)
    return match[1] if match else None


def delimited_rows(text: str, delimiter: str) -> Iterator[NumberedRow]:
    """Each with the number of the line it starts on."""
    # A last line of our own shows whether a quote was left open, swallowing the rows after it.
    end = "\uffff"
    source = io.StringIO(f"{text}\n{end}", newline="")
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == [end]:
                return
            if cells and cells[-1].endswith(end):
                break
            if any(
                cell.count("\n") and cell.count(delimiter) >= len(cells) * 2 > 2 for cell in cells
            ):
                break
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise InvalidError(
        _("Row {row}: a quotation mark is never closed, or a cell is far too long.", row=line)
    )
