"""A phone's contacts as a roster: vCard, and the CSV of Google or Outlook."""

import quopri
import re
from collections import defaultdict
from collections.abc import Iterator

from acude.errors import InvalidError
from acude.i18n import _
from acude.sheets.columns import Layout, header_key
from acude.sheets.decoding import decode
from acude.sheets.limits import MAX_BYTES, check_lines
from acude.sheets.reading import Row, Table, read_table
from acude.sheets.writing import as_csv

_HEADER = ("first_name", "middle_name", "last_name", "phone", "email", "birth_date", "address")
_EXPORTS = {"phone1value", "email1value", "emaildisplayname", "homephone"}
_PROPERTY = re.compile(r"(?:[\w-]+\.)?([\w-]+)((?:;[^:]*)?):(.*)")


def read_roster(data: bytes, layout: Layout, *, sheet: str | None = None) -> Table:
    """Contacts are not kept for us, so what cannot be read in one is left out, and is no error."""
    start = data[:100].translate(None, b"\0\xef\xbb\xbf\xff\xfe \t\r\n")
    is_vcard = start.upper().startswith(b"BEGIN:VCARD") and len(data) <= MAX_BYTES
    table = read_table(as_csv(_HEADER, _cards(data)) if is_vcard else data, layout, sheet=sheet)
    if is_vcard:
        # A card is counted from 1, as it has no header above it.
        table.rows = [Row(row.number - 1, row.cells) for row in table.rows]
        table.errors = [(number - 1, text) for number, text in table.errors]
    if is_vcard or _EXPORTS & {header_key(source.title) for source in table.sources}:
        table.lenient |= set(_HEADER)
    return table


def _cards(data: bytes) -> Iterator[list[str]]:
    check_lines(data)
    card: defaultdict[str, list[str]] | None = None
    for name, value in _properties(decode(data)[0]):
        if name == "BEGIN":
            card = defaultdict(list)
        elif name == "END" and card is not None:
            yield _cells(card)
            card = None
        elif card is not None:
            card[name].append(value)
    if card is not None:
        raise InvalidError(
            _("The file is cut short or damaged: it is not whole {encoding}.", encoding="vCard")
        )


def _properties(text: str) -> Iterator[tuple[str, str]]:
    lines = iter(re.split(r"\r\n|\r|\n", re.sub(r"(\r\n|\r|\n)[ \t]", "", text)))
    for line in lines:
        if found := _PROPERTY.fullmatch(line):
            name, options, value = found[1].upper(), found[2].upper(), found[3]
            if "QUOTED-PRINTABLE" in options:
                # As Android writes any name with an accent. A last = continues the line.
                pieces = [value]
                while pieces[-1].endswith("="):
                    pieces.append(next(lines, ""))
                value = decode(quopri.decodestring("\n".join(pieces).encode()))[0]
            yield name, value


def _fields(values: list[str]) -> list[str]:
    """The parts of the first value."""
    parts = re.split(r"(?<!\\);", values[0]) if values else []
    return [re.sub(r"\\(.)", r"\1", part.replace("\\n", " ")).strip() for part in parts]


def _cells(card: defaultdict[str, list[str]]) -> list[str]:
    last, first, middle, *_rest = [*_fields(card["N"]), "", "", ""]
    if not first:
        first, middle, last = " ".join(_fields(card["FN"])) or last, "", ""
    return [
        *(first, middle, last),
        "; ".join(number.removeprefix("tel:") for number in card["TEL"]),
        " ".join(_fields(card["EMAIL"])),
        " ".join(_fields(card["BDAY"])),
        ", ".join(filter(None, _fields(card["ADR"])[2:4])),
    ]
