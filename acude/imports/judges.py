"""How much a column's values look like names, phones, call signs and the like."""

import re
from collections.abc import Sequence

from acude.imports.vocabulary import State, given_names, is_about_paint, sort_of_vehicle, state_of
from acude.sheets.columns import matching, share, variety
from acude.text import words

CALL_SIGN = r"[a-z]{1,3} ?-? ?\d{1,3}|[a-z]{4,8}[ -]+\d{1,3}"
_DAY = r"\d{1,4}[-/.](\d\d?|[a-z]{3,4})[-/.]\d{2,4}|\d de [a-z]+ de|\d{4} [a-z]{3} \d"

emails = matching(r"^\S+@\S+\.\w+")
call_signs = matching(rf"^({CALL_SIGN})(-\d+)?$")
days = matching(_DAY)
clock_times = matching(r"\d:\d\d")
yes_or_no = matching(r"^(si|no|yes|x|s|n|true|false|verdadero|falso)\b")
ruts = matching(r"^\d\d?\.?\d{3}\.?\d{3}-[\dk]$")
given_names_alone = share(lambda value: given_names().issuperset(words(value) or [""]))
phrases = share(lambda value: len(re.findall(r"[^\W\d]", value)) >= 6)
text = share(lambda value: any(map(str.isalpha, value)))


def vehicles(samples: Sequence[str]) -> float:
    """A fleet has a few that we have no word for."""
    return min(share(sort_of_vehicle)(samples) * 1.4, 1)


def people(samples: Sequence[str]) -> float:
    """Two to six words each, many of them with a usual given name."""
    names = [words(sample) for sample in samples if not re.search(r"[\d@/]", sample)]
    names = [name for name in names if 2 <= len(name) <= 6]
    with_given = sum(not given_names().isdisjoint(name) for name in names)
    return len(names) / len(samples) * min(with_given / len(samples) / 0.4, 1)


def phones(samples: Sequence[str]) -> float:
    """A bare run of digits may be an id, so it counts for less."""

    def likeness(value: str) -> float:
        first = re.split(r":::|;", value)[0].strip()
        digits = re.sub(r"\D", "", first)
        if len(digits) < 7 or not re.fullmatch(r"[\d\s().+/-]+", first) or re.match(_DAY, first):
            return 0
        return (
            1
            if re.match(r"\+|\(|\d{1,4} \d", first)
            or re.fullmatch(r"(56|51)?9\d{8}|3\d{9}", digits)
            else 0.6
        )

    return sum(map(likeness, samples)) / len(samples)


def identifiers(samples: Sequence[str]) -> float:
    """Short, with a digit, and mostly different from each other."""
    is_short = share(lambda value: len(value) <= 40 and re.search(r"\d", value))(samples)
    return variety(samples) * is_short * (1 - days(samples))


def station_names(samples: Sequence[str]) -> float:
    named = matching(
        r"\b(compania|cia|cuartel|estacion|destacamento|bomba|brigada|station|central|primera"
        r"|segunda|tercera|cuarta|quinta|sexta|septima|octava|novena|decima)\b|^\d+ ?[ao°]"
    )
    return (variety(samples) + named(samples)) / 2


def not_paint(samples: Sequence[str]) -> float:
    """A remark may mention paint. A column of a few such words is a status of its own."""
    is_status = all(len(words(sample)) <= 3 for sample in samples)
    return -1 if is_status and share(is_about_paint)(samples) > 0.6 else 0.5


def states(samples: Sequence[str]) -> float:
    """Words that are not known may still be states. A bare yes or 1 may answer anything."""
    if not_paint(samples) < 0:
        return -1
    said = [sample for sample in samples if state_of(sample) is not State.UNKNOWN]
    known = [sample for sample in said if len(sample) > 3 and state_of(sample)]
    return max(len(known) / max(len(said), 1), 0.75)


def stations_of_rows(samples: Sequence[str]) -> float:
    """Many rows share each station."""
    if max(days(samples), clock_times(samples), phones(samples)) > 0.5:
        return 0
    return 0.4 if len(samples) > 20 and variety(samples) > 0.8 else 0.6
