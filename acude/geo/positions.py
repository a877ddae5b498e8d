"""Text that is a position by itself: coordinates, a map link or a Plus Code."""

import re
from urllib.parse import unquote, unquote_plus

from openlocationcode import openlocationcode

from acude.geo.answers import Candidate
from acude.geo.links import coordinates
from acude.geo.points import METRES_PER_DEGREE, Point, distance_m

_LINK = re.compile(r"(?:https?://|\bgeo:|\bwaze://|\b(?:www|maps)\.)\S+", re.IGNORECASE)
_DEGREES = r"([-+]?\d{1,3}(?:\.\d+)?)(?!\d)"
_PAIR = rf"{_DEGREES}\s*,[\s+]*{_DEGREES}"
# A link may hold a pin, a destination and the centre of the view: the first found here counts.
_PINS = [
    re.compile(pattern)
    for pattern in (
        rf".*!3d{_DEGREES}!4d{_DEGREES}",
        rf"mlat={_DEGREES}&mlon={_DEGREES}",
        rf"[?&](?:destination|daddr|to)=(?:ll\.)?{_PAIR}",
        rf"[?&](?:q|query|coordinate|markers|where1)=(?:loc:)?[\s+]*{_PAIR}",
        rf"/(?:place|search|dir/[^/]*)/{_PAIR}",
        rf"[?&](?:ll|latlng)={_PAIR}",
        rf"[?&]lat={_DEGREES}&(?:lon|lng)={_DEGREES}",
        rf"^geo:{_PAIR}",
    )
]
_VIEWS = [
    re.compile(pattern)
    for pattern in (
        rf"@{_PAIR}",
        rf"map=[\d.]+/{_DEGREES}/{_DEGREES}",
        rf"[?&](?:center|sll|cp)={_DEGREES}[,~]{_DEGREES}",
    )
]
_SEARCHED = re.compile(r"(?:[?&](?:q|query|address|daddr|destination)=|/place/|/search/)([^/?&@]+)")
_VIEW_RADIUS_M = 300
_REPEAT_M = 5500
_GEOHASH = re.compile(r"waze\.com/ul/h([0-9b-hjkmnp-z]{7,12})\b")
_PLUS_CODE = re.compile(r"(?<![\w+])[2-9CFGHJMPQRVWX0]{0,8}\+[2-9CFGHJMPQRVWX]*(?![\w+])", re.I)

# A road marker such as 45+32, a telephone, or a word with a plus after it.
_ONLY_LOOKS_SHORT = re.compile(r"\d{0,2}\+\d+|\d+\+\d{4,}|\w*\+")

_DECIMAL = r"[-+]?\d{1,3}[.,]\d+"
_DECIMAL_PAIR = re.compile(
    rf"(?<![\w.+-])({_DECIMAL})°?(?:\s*[,;/]\s*|\s+|(?=-))"
    rf"(?:(?:lon|lng)[a-z]*\s*[:=.]?\s*)?({_DECIMAL})(?!\d|\.\d)",
    re.IGNORECASE,
)
_PART = r"\d{1,2}(?:[.,]\d+)?"
_ANGLE = rf"(-?\d{{1,3}}(?:[.,]\d+)?)\s*°?\s*(?:({_PART})\s*'?\s*(?:({_PART})\s*\"?)?)?"
_GAP = r"[\s,;/+]*"
_SIDES_AFTER = re.compile(rf"(?<![\w.,]){_ANGLE}\s*([NS]){_GAP}{_ANGLE}\s*([EWO])\b")
_SIDES_BEFORE = re.compile(rf"\b([NS])\s*{_ANGLE}{_GAP}([EWO])\s*{_ANGLE}")
_SIGNED = re.compile(
    rf"(?<![\w.,])(-?\d{{1,2}})°\s*({_PART})'\s*(?:({_PART})\")?{_GAP}"
    rf"(-?\d{{1,3}})°\s*({_PART})'\s*(?:({_PART})\")?"
)
_MARKS = str.maketrans("ºª˚´’′`”″−–", "°°°''''\"\"--")


def position_in(text: str, near: Point | None = None) -> Candidate | None:
    """A short Plus Code is read only when `near` says in which part of the world it is."""
    for link in _LINK.findall(text):
        if found := _in_link(unquote(link), near):
            return found
    text = without_links(text)
    return _plus_code(text, near) or _coordinates(text)


def without_links(text: str) -> str:
    return _LINK.sub(" ", text)


def place_in_link(text: str) -> str:
    """The address or name that a map link searches for, or nothing."""
    links = (
        _SEARCHED.search(link) for link in _LINK.findall(text) if "map" in link or "waze" in link
    )
    return next((unquote_plus(match[1]) for match in links if match), "")


def beside_short_code(text: str) -> str | None:
    """The town written with a short Plus Code, or None when there is no such code."""
    match = _PLUS_CODE.search(text)
    if not match or not openlocationcode.isShort(match[0]) or position_in(text):
        return None
    return text.replace(match[0], " ").strip(" ,")


def _at(lat: float, lon: float, radius_m: float) -> Candidate | None:
    point = Point(lat, lon)
    if not point.is_on_earth:
        return None
    return Candidate(point, max(round(radius_m), 10), coordinates(point))


def _in_link(link: str, near: Point | None) -> Candidate | None:
    for pattern in _PINS:
        match = pattern.search(link)
        if match and (found := _at(float(match[1]), float(match[2]), 10)):
            return found
    if match := _GEOHASH.search(link):
        return _geohash(match[1])
    if found := _plus_code(re.sub(r"(\+\w+)\+", r"\1 ", link), near) or _sexagesimal(link):
        return found
    for pattern in _VIEWS:
        if match := pattern.search(link):
            return _at(float(match[1]), float(match[2]), _VIEW_RADIUS_M)
    return None


def _geohash(code: str) -> Candidate | None:
    bits = "".join(f"{'0123456789bcdefghjkmnpqrstuvwxyz'.index(letter):05b}" for letter in code)
    lon, lat = ((int(half, 2) + 0.5) / 2 ** len(half) for half in (bits[::2], bits[1::2]))
    return _at(lat * 180 - 90, lon * 360 - 180, METRES_PER_DEGREE * 180 / 2 ** len(bits[1::2]))


def _plus_code(text: str, near: Point | None) -> Candidate | None:
    for code in _PLUS_CODE.findall(text):
        least = 10
        if openlocationcode.isShort(code):
            is_alone = code == text.strip() and len(code.partition("+")[2]) <= 3
            if near is None or (_ONLY_LOOKS_SHORT.fullmatch(code) and not is_alone):
                continue
            # With under four leading characters it repeats every few kilometres.
            least = _REPEAT_M if code.index("+") < 4 else least
            code = openlocationcode.recoverNearest(code, *near)
        if openlocationcode.isFull(code):
            area = openlocationcode.decode(code)
            centre = Point(area.latitudeCenter, area.longitudeCenter)
            radius = distance_m(centre, Point(area.latitudeLo, area.longitudeLo))
            return Candidate(centre, max(round(radius), least), code.upper())
    return None


def _coordinates(text: str) -> Candidate | None:
    if found := _sexagesimal(text):
        return found
    text = text.translate(_MARKS)
    for match in _DECIMAL_PAIR.finditer(text):
        # A spreadsheet drops the trailing zeros of one, so the longer tells how fine they are.
        decimals = max(len(re.split("[.,]", part)[1]) for part in match.groups())
        # Amid words, “1.250, 12.30” is a house number and a time of day.
        if decimals >= 4 or (match[2].startswith("-") and decimals > 1) or match[0] == text.strip():
            lat, lon = (float(part.replace(",", ".")) for part in match.groups())
            if abs(lat) > 90:
                lat, lon = lon, lat
            return _at(lat, lon, METRES_PER_DEGREE * 0.7 * 0.1**decimals)
    return None


def _sexagesimal(text: str) -> Candidate | None:
    text = text.translate(_MARKS).replace("''", '"').upper()
    if match := _SIDES_AFTER.search(text):
        parts, sides = (match.group(1, 2, 3), match.group(5, 6, 7)), match.group(4, 8)
    elif match := _SIDES_BEFORE.search(text):
        parts, sides = (match.group(2, 3, 4), match.group(6, 7, 8)), match.group(1, 5)
    elif match := _SIGNED.search(text):
        parts, sides = (match.group(1, 2, 3), match.group(4, 5, 6)), ("N", "E")
    else:
        return None
    # “5 N 12 O” names two streets in many towns.
    if not re.search(r"°.*'|\d[.,]\d\d", match[0]):
        return None
    angles, step = [], 0.0
    for written, side in zip(parts, sides, strict=True):
        given = [part.replace(",", ".") for part in written if part]
        if any(float(part) >= 60 for part in given[1:]):
            return None
        angle = sum(abs(float(part)) / 60**n for n, part in enumerate(given))
        angles.append(-angle if side in "SWO" or given[0].startswith("-") else angle)
        step = max(step, 0.1 ** len(given[-1].partition(".")[2]) / 60 ** (len(given) - 1))
    return _at(angles[0], angles[1], METRES_PER_DEGREE * 0.7 * step)
