"""Cells as numbers, yes-or-no answers and dates."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from decimal import Decimal

from acude.errors import InvalidError
from acude.i18n import _
from acude.text import fold, words

_NOTHING = {
    "-",
    "--",
    "---",
    "n/a",
    "#n/a",
    "#n/d",
    "n/d",
    "na",
    "nan",
    "null",
    "none",
    "s/i",
    "s/d",
    "\\n",
    "no tiene",
    "sin dato",
    "sin datos",
    "?",
}
_YES = {
    "yes",
    "y",
    "si",
    "s",
    "true",
    "verdadero",
    "1",
    "x",
    "activo",
    "activa",
    "active",
    "vigente",
    "en servicio",
    "operativo",
    "operativa",
    "disponible",
}
_NO = {
    "no",
    "n",
    "false",
    "falso",
    "0",
    "inactivo",
    "inactiva",
    "inactive",
    "disabled",
    "baja",
    "de baja",
    "retirado",
    "retirada",
    "suspendido",
    "suspendida",
    "fuera de servicio",
}
_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "ene jan",
            "feb",
            "mar",
            "abr apr",
            "may",
            "jun",
            "jul",
            "ago aug",
            "sep set",
            "oct",
            "nov",
            "dic dec",
        ),
        1,
    )
    for name in names.split()
}
_TIME_OF_DAY = re.compile(r"[ t]\d{1,2}:\d\d.*")


def is_blank(text: str) -> bool:
    """Empty, or one of the ways people write that there is nothing."""
    return not text or (len(text) < 10 and fold(text) in _NOTHING)


def digits_restored(text: str) -> str:
    """A phone or id that a spreadsheet took for a number, as it was typed."""
    if re.fullmatch(r"[+-]?\d+[.,]0{1,2}", text):
        return re.sub(r"[.,]0+$", "", text)
    if match := re.fullmatch(r"(\d)(?:[.,](\d+))?[eE](\+\d\d?|(?<=\d\d\d[eE])\d\d?)", text):
        decimals, exponent = match[2] or "", int(match[3])
        if len(decimals) < exponent:
            raise InvalidError(
                _(
                    "“{text}” has lost digits to the spreadsheet. Format the column as "
                    "text and type it again.",
                    text=text,
                )
            )
        return str(int(Decimal(f"{match[1]}.{decimals}0").scaleb(exponent)))
    return text


def ungrouped(text: str) -> str:
    """An id or a call's number that a spreadsheet shows with thousands, as 1.042 for 1042."""
    is_grouped = re.fullmatch(r"[1-9]\d{0,2}([., ]\d{3})+", text)
    return re.sub(r"\D", "", text) if is_grouped else digits_restored(text)


def parse_integer(text: str, *, low: int, high: int) -> int:
    digits = digits_restored(text.replace("−", "-"))
    if re.fullmatch(r"-?\d{1,3}([., '’]\d{3})+", digits):
        digits = re.sub(r"[., '’]", "", digits)
    if not re.fullmatch(r"[+-]?\d{1,20}", digits) or not low <= int(digits) <= high:
        raise InvalidError(
            _("“{text}” is not a whole number from {low} to {high}.", text=text, low=low, high=high)
        )
    return int(digits)


def parse_decimal(text: str, *, low: float, high: float) -> float:
    """With a decimal point or a decimal comma."""
    number = fold(text).replace(",", ".").removesuffix("°")
    if (
        not re.fullmatch(r"[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?", number)
        or not low <= float(number) <= high
    ):
        raise InvalidError(
            _("“{text}” is not a number from {low} to {high}.", text=text, low=low, high=high)
        )
    return float(number)


def parse_measure(text: str, units: Mapping[str, float], *, low: float, high: float) -> float:
    """A number that may end in one of the units, each given with its factor."""
    found = re.fullmatch(r"([\d., ]+?) ?([a-z]+)\.?", fold(text))
    if not found or found[2] not in units:
        return parse_decimal(text, low=low, high=high)
    number, factor = found[1], units[found[2]]
    if factor < 1 and re.fullmatch(r"\d{1,3}([., ]\d{3})+", number):
        number = re.sub(r"\D", "", number)
    return round(parse_decimal(number, low=low / factor, high=high / factor) * factor, 3)


def parse_yes_no(text: str) -> bool:
    answer = fold(digits_restored(text))
    if answer not in _YES | _NO:
        raise InvalidError(_("“{text}” is neither yes nor no.", text=text))
    return answer in _YES


def _date_parts(text: str) -> list[str]:
    parts = words(_TIME_OF_DAY.sub("", fold(text)))
    return [part for part in parts if part not in ("de", "del", "of")]


def is_day_first(texts: Iterable[str]) -> bool | None:
    """What a whole column of dates shows about their order; None if it cannot be told."""
    orders = set()
    for parts in map(_date_parts, texts):
        if len(parts) == 3 and all(part.isdecimal() for part in parts) and len(parts[0]) <= 2:
            orders |= {True} if int(parts[0]) > 12 else {False} if int(parts[1]) > 12 else set()
    # With both, the day-first reading names the rows that cannot be.
    return max(orders) if orders else None


def could_be_swapped(text: str) -> bool:
    parts = _date_parts(text)
    numeric = len(parts) == 3 and all(part.isdecimal() for part in parts) and len(parts[0]) <= 2
    return numeric and int(parts[0]) != int(parts[1])


def parse_date(text: str, *, day_first: bool, today: date) -> date:
    """A two-digit year is the latest one that is not in the future."""
    parts = _date_parts(digits_restored(text))
    try:
        if len(parts) == 1 and len(parts[0]) == 5:
            return date(1899, 12, 30) + timedelta(days=int(parts[0]))
        if len(parts) == 1 and len(parts[0]) == 8:
            return date.fromisoformat(parts[0])
        first, second, third = parts
        if len(first) == 4 and first.isdecimal():
            year, month, day = first, second, third
        elif first[:3] in _MONTHS or (not day_first and second.isdecimal()):
            month, day, year = first, second, third
        else:
            day, month, year = first, second, third
        if len(year) not in (2, 4):
            raise ValueError
        full_year = int(year) if len(year) == 4 else today.year - (today.year - int(year)) % 100
        return date(full_year, _MONTHS.get(month[:3]) or int(month), int(day))
    except (ValueError, OverflowError):
        raise InvalidError(
            _("“{text}” is not a date. Write it as 1990-12-31.", text=text)
        ) from None
