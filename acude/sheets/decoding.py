"""From a text file's bytes to its text, whichever way it was saved."""

import codecs
import contextlib
import re

from acude.errors import InvalidError
from acude.i18n import _
from acude.sheets.limits import check_lines

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Excel's "CSV", "CSV (MS-DOS)" and "CSV (Macintosh)". On a tie the first wins.
_LEGACY = ("cp1252", "cp850", "mac_roman")
_LIKELY = re.compile("[áéíóúñüçãõâêôà]|(?<![a-z])[ÁÉÍÓÚÑÜ°ºª]")
# UTF-8 that was once read as Windows-1252 and saved again.
_GARBLED = re.compile("[ÃÂ][\x80-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]")


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, and the name of its encoding when that had to be guessed."""
    if wide := _wide_encoding(data):
        try:
            return _tidy(data.decode(wide)), None
        except UnicodeDecodeError:
            raise InvalidError(
                _("The file is cut short or damaged: it is not whole {encoding}.", encoding=wide)
            ) from None
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")
    if data.count(b"\0") > 3 or data.startswith((b"%PDF", b"\x89PNG", b"\x1f\x8b", b"{\\rtf")):
        raise InvalidError(_("This is not a table. Save it as CSV or Excel."))
    if b"\0" in data:
        row = data.count(b"\n", 0, data.index(b"\0")) + 1
        raise InvalidError(_("Row {row} holds a NUL byte: the file is damaged.", row=row))
    with contextlib.suppress(UnicodeDecodeError):
        return _tidy(data.decode()), None
    check_lines(data)
    # Lines pasted from elsewhere may be UTF-8 while the rest is not.
    lines = [(line, _as_utf8(line)) for line in data.splitlines(keepends=True)]
    sample = b"".join(line for line, text in lines if text is None)[:200_000]
    legacy = max(_LEGACY, key=lambda name: len(_LIKELY.findall(sample.decode(name, "replace"))))
    return _tidy("".join(text or line.decode(legacy, "replace") for line, text in lines)), legacy


def guess_notes(guessed: str | None) -> list[str]:
    if guessed is None:
        return []
    return [
        _("The file is not UTF-8; it was read as {encoding}. Check the accents.", encoding=guessed)
    ]


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for zeros, others, encoding in (
        (start[1::2], start[::2], "utf-16-le"),
        (start[::2], start[1::2], "utf-16-be"),
    ):
        if zeros and zeros.count(0) > len(zeros) * 0.7 and others.count(0) < len(others) * 0.1:
            return encoding
    return None


def _as_utf8(line: bytes) -> str | None:
    try:
        return line.decode()
    except UnicodeDecodeError:
        # UTF-8 with a stray byte keeps a mark in its place, for the reader to refuse that cell.
        return line.decode(errors="replace") if re.search(rb"\xc3[\x80-\xbf]", line) else None


def _tidy(text: str) -> str:
    text = text.removeprefix("ï»¿").lstrip("\ufeff").rstrip("\0\x1a")
    return _GARBLED.sub(_restored, text)


def _restored(match: re.Match[str]) -> str:
    original = b"".join(c.encode("latin-1" if ord(c) < 256 else "cp1252") for c in match[0])
    return _as_utf8(original) or match[0]
