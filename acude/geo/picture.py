"""The map picture that a responder gets, drawn with no network."""

import io
import math
import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from acude.geo.answers import Marker
from acude.geo.links import CREDIT
from acude.geo.map import Line, Map
from acude.geo.plane import Flags, Floats, lengths
from acude.geo.points import Box, Point, distance_m
from acude.text import one_line, shorten

SIZE = 900
# Drawn at this many times the size and then reduced, which smooths the lines.
_ZOOM = 2
_SIDE = SIZE * _ZOOM
_TITLE_HEIGHT = 104
_LEAST_REACH_M, _MOST_REACH_M = 260, 2500
_LAND, _INK, _CASING, _WHITE = "#edeae3", "#20242a", "#b5b0a5", "#ffffff"
_INCIDENT, _ROUTE, _HYDRANT, _BROKEN, _RISK = "#d81e1e", "#7b2fd0", "#0b62c4", "#6b7077", "#f59f00"
_ROUTE_EDGE = "#cdb0f2"
# Colour and width, in the order in which they are drawn.
_STYLES = {
    "water": ("#9cc7ea", 22),
    "path": ("#c9c3b6", 4),
    "rail": ("#8a8d92", 6),
    "minor": (_WHITE, 12),
    "street": (_WHITE, 30),
    "main": ("#fff4c4", 36),
    "major": ("#ffdda1", 40),
}
_CASED = ("minor", "street", "main", "major")


@cache
def _font(size: int, weight: str = "Medium") -> ImageFont.FreeTypeFont:
    data = (files("font_roboto") / "files" / f"Roboto-{weight}.ttf").read_bytes()
    return ImageFont.truetype(io.BytesIO(data), size)


def draw_picture(
    map: Map,
    incident: Point,
    *,
    route: Sequence[Point] = (),
    hydrants: Sequence[Marker] = (),
    risks: Sequence[Marker] = (),
    title: str = "",
) -> bytes:
    """A PNG, north up, centred on the incident and wide enough for the hydrants."""
    wanted = [1.3 * distance_m(incident, marker.point) for marker in hydrants]
    # In the country, as far as it takes to show some streets.
    reach = min(max([_LEAST_REACH_M, *wanted]), _MOST_REACH_M)
    lines = map.lines_in(Box.around(incident, reach * 1.05))
    while len({line.name for line in lines if line.name}) < 2 and reach * 2 < _MOST_REACH_M:
        reach *= 2
        lines = map.lines_in(Box.around(incident, reach * 1.05))
    sheet = _Sheet(map, incident, reach)
    for risk in risks:
        sheet.area(risk.outline)
    sheet.streets(lines)
    sheet.route(route)
    sheet.reserve_margins(has_title=bool(title))
    sheet.markers(hydrants, risks)
    sheet.street_names(lines)
    sheet.arrows(lines)
    sheet.margins(title)
    file = io.BytesIO()
    sheet.image.reduce(_ZOOM).save(file, "PNG", compress_level=4)
    return file.getvalue()


def _along(line: Floats, step: float) -> Floats:
    """Evenly spaced points of a line."""
    travelled = np.append(0, np.cumsum(lengths(np.diff(line, axis=0))))
    stops = np.arange(0, travelled[-1], step)
    return np.column_stack([np.interp(stops, travelled, axis) for axis in line.T])


def _is_visible(points: Floats, margin: float = 0) -> Flags:
    return np.asarray((np.abs(points - _SIDE / 2) < _SIDE / 2 - margin).all(axis=-1))


class _Sheet:
    def __init__(self, map: Map, centre: Point, reach_m: float) -> None:
        self._plane = map.plane
        self._centre = map.plane.flat([centre])[0]
        self._scale = _SIDE / 2 / reach_m
        self._thinning = max(math.sqrt(_LEAST_REACH_M / reach_m), 0.35)
        self.image = Image.new("RGB", (_SIDE, _SIDE), _LAND)
        self._draw = ImageDraw.Draw(self.image, "RGBA")
        # What is already written on, so that nothing is written over it.
        self._taken = Image.new("1", self.image.size)

    def _pixels(self, xy: Floats) -> Floats:
        found: Floats = (xy - self._centre) * (self._scale, -self._scale) + _SIDE / 2
        return found

    def _at(self, points: Sequence[Point]) -> Floats:
        return self._pixels(self._plane.flat(points))

    def _stroke(self, pixels: Floats, colour: str, width: float) -> None:
        self._draw.line(pixels.ravel().tolist(), colour, round(width))
        for x, y in pixels[_is_visible(pixels, -width)].tolist() if width > 6 else ():
            self._draw.circle((x, y), width / 2 - 1, colour)

    def streets(self, lines: Sequence[Line]) -> None:
        for kind, (colour, width) in _STYLES.items():
            if kind == _CASED[0]:
                for line in lines:
                    if line.kind in _CASED:
                        self._stroke(
                            self._pixels(line.xy),
                            _CASING,
                            _STYLES[line.kind][1] * self._thinning + 4,
                        )
            for line in lines:
                if line.kind == kind:
                    self._stroke(self._pixels(line.xy), colour, width * self._thinning)

    def area(self, outline: Sequence[Point]) -> None:
        if len(outline) > 2:
            pixels = np.clip(self._at([*outline, outline[0]]), -1e6, 1e6)
            self._draw.polygon(pixels.ravel().tolist(), _RISK + "48")
            self._stroke(pixels, _RISK, 5)

    def route(self, points: Sequence[Point]) -> None:
        if len(points) < 2:
            return
        pixels = self._at(points)
        # Wider than a street's name, which is written over it.
        self._stroke(pixels, _ROUTE_EDGE, 58 * self._thinning)
        self._stroke(pixels, _ROUTE, 14)
        steps = _along(pixels, 10)
        for here, ahead in zip(steps[6::22], steps[7::22], strict=False):
            self._arrow(here, ahead - here, 24, _ROUTE)

    def _arrow(self, at: Floats, heading: Floats, size: float, colour: str) -> None:
        forward = heading / max(float(lengths(heading)), 1e-6) * size
        side = np.array([-forward[1], forward[0]]) * 0.8
        corners = [at + forward, at - forward + side, at - forward * 0.4, at - forward - side]
        if _is_visible(at):
            self._draw.polygon(np.ravel(corners).tolist(), colour)

    def _reserve(self, *box: float) -> None:
        ImageDraw.Draw(self._taken).rectangle(box, 1)

    def reserve_margins(self, *, has_title: bool) -> None:
        self._reserve(0, 0, _SIDE, _TITLE_HEIGHT * has_title)
        self._reserve(0, _SIDE - 56, _SIDE, _SIDE)

    def markers(self, hydrants: Sequence[Marker], risks: Sequence[Marker]) -> None:
        """Each kind has its own shape, so that colour alone tells nothing."""
        draw, middle = self._draw, _SIDE / 2
        labels = []
        for risk in risks:
            x, y = self._at([risk.point])[0]
            if not risk.outline:
                draw.regular_polygon((x, y, 38), 3, fill=_RISK, outline=_INK, width=3)
                draw.text((x, y - 2), "!", _INK, _font(38, "Bold"), "mm")
                self._reserve(x - 32, y - 36, x + 32, y + 22)
            labels.append((x, y, risk.label, "#7a4100"))
        for hydrant in hydrants:
            x, y = self._at([hydrant.point])[0]
            colour = _HYDRANT if hydrant.usable else _BROKEN
            draw.circle((x, y), 26, colour, _WHITE, 4)
            draw.text(
                (x, y),
                "H" if hydrant.usable else "×",
                _WHITE,
                _font(32 if hydrant.usable else 48, "Bold"),
                "mm",
            )
            self._reserve(x - 26, y - 26, x + 26, y + 26)
            labels.append((x, y, hydrant.label, colour))
        tip = [middle, middle, middle - 33, middle - 58, middle + 33, middle - 58]
        draw.circle((middle, middle - 78), 43, _WHITE)
        draw.polygon(tip, _INCIDENT)
        draw.circle((middle, middle - 78), 39, _INCIDENT)
        draw.circle((middle, middle - 78), 15, _WHITE)
        self._reserve(middle - 44, middle - 122, middle + 44, middle + 6)
        for x, y, text, colour in labels:
            if text.strip() and _is_visible(np.array([x, y])):
                stamp = _stamp(text, 32, colour)
                across = stamp.width / 2 + 34
                offsets = ((across, 0), (-across, 0), (0, 54), (0, -60))
                any(self._paste(stamp, x + east, y + south) for east, south in offsets)

    def _paste(self, stamp: Image.Image, x: float, y: float) -> bool:
        left, top = round(x - stamp.width / 2), round(y - stamp.height / 2)
        box = (left, top, left + stamp.width, top + stamp.height)
        if min(box) < 0 or max(box) > _SIDE:
            return False
        covered = np.asarray(stamp.getchannel("A")) > 0
        if (covered & np.asarray(self._taken.crop(box))).any():
            return False
        self.image.paste(stamp, box, stamp)
        self._taken.paste(1, box, Image.fromarray(covered))
        return True

    def street_names(self, lines: Sequence[Line]) -> None:
        """Main streets, and those nearest the incident, choose their place first."""
        points: dict[str, list[Floats]] = {}
        for line in lines:
            steps = _along(self._pixels(line.xy), 16)
            if line.name and _is_visible(steps).any():
                points.setdefault(line.name, []).append(steps[_is_visible(steps)])
        streets = {name: np.concatenate(parts) for name, parts in points.items()}
        main = {line.name for line in lines if line.kind in ("main", "major")}

        def remoteness(name: str) -> float:
            return float(lengths(streets[name] - _SIDE / 2).min()) / (4 if name in main else 1)

        for name in sorted(streets, key=remoteness)[:60]:
            self._write_along(_stamp(_shortened(name), 34, _INK), streets[name])

    def _write_along(self, stamp: Image.Image, street: Floats) -> None:
        spots = street[:: max(len(street) // 40, 2)]
        tries = 0
        for spot in spots[np.argsort(lengths(spots - _SIDE / 2))]:
            under = street[lengths(street - spot) < stamp.width / 2 + 10]
            offsets = under - under.mean(axis=0)
            axis = np.linalg.eigh(offsets.T @ offsets)[1][:, 1]
            axis = axis if axis[0] > 0 else -axis
            is_straight = np.abs(offsets @ (-axis[1], axis[0])).max() < 40
            if is_straight and np.ptp(offsets @ axis) > 0.6 * stamp.width and _is_visible(spot, 30):
                angle = -math.degrees(math.atan2(axis[1], axis[0]))
                turned = stamp.rotate(angle, Image.Resampling.BILINEAR, expand=True)
                tries += 1
                if self._paste(turned, *under.mean(axis=0)) or tries > 24:
                    return

    def arrows(self, lines: Sequence[Line]) -> None:
        for line in lines:
            steps = (
                _along(self._pixels(line.xy), 10) if line.oneway and line.kind != "minor" else ()
            )
            for here, ahead in zip(steps[8::30], steps[9::30], strict=False):
                x, y = here.round().astype(int).tolist()
                if (
                    _is_visible(here)
                    and not self._taken.crop((x - 12, y - 12, x + 12, y + 12)).getbbox()
                ):
                    self._arrow(here, ahead - here, 11 * self._thinning, "#7d828acc")

    def margins(self, title: str) -> None:
        draw = self._draw
        if title:
            draw.rectangle((0, 0, _SIDE, _TITLE_HEIGHT), _INK)
            font, text = _font(52, "Bold"), _drawable(title, 90)
            while font.getlength(text) > _SIDE - 60:
                text = shorten(text, len(text) - 1)
            draw.text((30, _TITLE_HEIGHT / 2), text, _WHITE, font, "lm")
        draw.rectangle((0, _SIDE - 56, _SIDE, _SIDE), _WHITE + "e0")
        meters = max(m for m in (50, 100, 200, 500, 1000) if m * self._scale < _SIDE / 4)
        end, y = 24 + meters * self._scale, _SIDE - 28
        draw.line((24, y - 10, 24, y + 8, end, y + 8, end, y - 10), _INK, 4)
        draw.text((end + 16, y), f"{meters} m", _INK, _font(32), "lm")
        draw.text((_SIDE - 20, y), CREDIT, _INK, _font(32, "Regular"), "rm")


def _shortened(street: str) -> str:
    street = re.sub(r"^Calle (?:de )?(?=[^\W\d]{2})", "", street)
    return re.sub(r"^Avenida ", "Av. ", street)


def _drawable(text: str, limit: int) -> str:
    """The font has no emoji."""
    return shorten(one_line("".join(letter for letter in text if ord(letter) < 0x2100)), limit)


def _stamp(text: str, size: int, colour: str) -> Image.Image:
    font, text = _font(size), _drawable(text, 36)
    stamp = Image.new("RGBA", (round(font.getlength(text)) + 20, size + 18), _WHITE + "00")
    middle = (stamp.width / 2, stamp.height / 2)
    ImageDraw.Draw(stamp).text(middle, text, colour, font, "mm", stroke_width=6, stroke_fill=_WHITE)
    return stamp
