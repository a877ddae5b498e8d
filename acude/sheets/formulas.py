"""Keeping text from becoming a spreadsheet formula, in a way that can be undone."""

import re

_RISKY = re.compile(r"'*[=+\-@\t\r]|'+\d")
# A phone or a coordinate is a number to a spreadsheet, and can do nothing.
_NUMBER = re.compile(r"[+-]\d+(\.\d+)?|-|-\d+\.\d+, ?-?\d+\.\d+")


def guard(text: str) -> str:
    return f"'{text}" if _RISKY.match(text) and not _NUMBER.fullmatch(text) else text


def unguard(text: str) -> str:
    """Also undoes the two tricks with which people keep Excel from eating digits."""
    if text.startswith("'") and _RISKY.match(text, 1):
        return text[1:]
    if match := re.fullmatch(r"""="([^"]*)"|'(\d[\d.kK-]*)""", text):
        return match[1] or match[2] or ""
    return text
