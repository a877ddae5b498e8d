"""A way through a building, drawn on its floor plans."""

import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from pathlib import Path

from font_roboto import RobotoBold
from PIL import Image, ImageDraw, ImageFont

from acude.buildings.layout import Spot
from acude.buildings.routes import Graph, Obstacles
from acude.errors import InvalidError
from acude.i18n import _

MAX_PIXELS = 25_000_000
WIDTH, TALLEST, TITLE, MARGIN = 900, 700, 52, 60
FLOORS_SHOWN = 4
_INK, _FAINT, _WAY, _DANGER, _HERE = "#1b2430", "#b9c2cd", "#12924f", "#d92d20", "#1a6fd4"

XY = tuple[float, float]


def plan_size(content: bytes) -> tuple[int, int]:
    """Also the check that a plan image passes before it is stored."""
    try:
        with Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "WEBP")) as image:
            if image.width * image.height > MAX_PIXELS:
                raise Image.DecompressionBombError
            # Each scan of a progressive JPEG is a pass over all of it; real ones have a dozen.
            if image.format == "JPEG" and content.count(b"\xff\xda") > 1000:
                raise ValueError
            image.load()
            return image.size
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise InvalidError(_("The plan is over the limit of 25 million pixels.")) from None
    except (OSError, SyntaxError, ValueError):
        raise InvalidError(_("A plan must be a whole PNG, JPEG or WebP image.")) from None


@dataclass(frozen=True)
class _Sheet:
    image: Image.Image
    scale: float
    origin: XY

    def at(self, spot: Spot) -> XY:
        return spot.x * self.scale + self.origin[0], spot.y * self.scale + self.origin[1]


def draw_way(
    graph: Graph, path: Sequence[str], obstacles: Obstacles, plans: Mapping[str, Path]
) -> bytes:
    """A panel for each floor of the way, in the order in which they are walked."""
    spots = [graph.spots[point] for point in path if point in graph.spots]
    legs = [list(leg) for _floor, leg in groupby(spots, key=lambda spot: spot.floor)]
    # A floor that is only passed on the stairs needs no picture.
    legs = [leg for n, leg in enumerate(legs) if len(leg) > 1 or n in (0, len(legs) - 1)]
    shown = legs if len(legs) <= FLOORS_SHOWN else [*legs[: FLOORS_SHOWN - 1], legs[-1]]
    panels = [
        _panel(graph, leg, (spots[0], spots[-1]), obstacles, plans.get(leg[0].floor))
        for leg in shown
    ]
    picture = Image.new("RGB", (WIDTH, sum(panel.height for panel in panels)), "white")
    top = 0
    for panel in panels:
        picture.paste(panel, (0, top))
        top += panel.height
    file = io.BytesIO()
    picture.save(file, "JPEG", quality=82)
    return file.getvalue()


def _sheet(spots: list[Spot], plan: Path | None) -> _Sheet:
    if plan:
        with Image.open(plan) as opened:
            scale = min(WIDTH / opened.width, TALLEST / opened.height)
            size = (max(round(opened.width * scale), 1), max(round(opened.height * scale), 1))
            fitted = opened.convert("RGBA").resize(size)
        image = Image.new("RGB", (WIDTH, TITLE + fitted.height), "white")
        left = (WIDTH - fitted.width) // 2
        image.paste(fitted, (left, TITLE), fitted)
        return _Sheet(image, scale, (left, TITLE))
    xs, ys = [spot.x for spot in spots], [spot.y for spot in spots]
    width, height = max(xs) - min(xs), max(ys) - min(ys)
    scale = min(
        (WIDTH - 3 * MARGIN) / (width or 1e-6), (TALLEST - 2 * MARGIN) / (height or 1e-6), 1e3
    )
    image = Image.new("RGB", (WIDTH, TITLE + round(height * scale) + 2 * MARGIN), "white")
    return _Sheet(
        image,
        scale,
        ((WIDTH - width * scale) / 2 - min(xs) * scale, TITLE + MARGIN - min(ys) * scale),
    )


def _panel(
    graph: Graph, leg: list[Spot], ends: tuple[Spot, Spot], obstacles: Obstacles, plan: Path | None
) -> Image.Image:
    floor = {spot.id: spot for spot in graph.layout.points if spot.floor == leg[0].floor}
    sheet = _sheet(list(floor.values()), plan)
    pen = ImageDraw.Draw(sheet.image)
    for passage in graph.layout.passages:
        if passage.start in floor and passage.end in floor:
            (x1, y1), (x2, y2) = sheet.at(floor[passage.start]), sheet.at(floor[passage.end])
            if plan is None:
                pen.line((x1, y1, x2, y2), _FAINT, 4)
            if frozenset((passage.start, passage.end)) in obstacles.blocked:
                _cross(pen, ((x1 + x2) / 2, (y1 + y2) / 2))
    for start, end in pairwise(leg):
        _arrow(pen, sheet.at(start), sheet.at(end))
    for point in obstacles.hazards & floor.keys():
        _disc(pen, sheet.at(floor[point]), _DANGER, 22)
        pen.text(sheet.at(floor[point]), "!", "white", _font(30), anchor="mm")
    for spot in (leg[0], leg[-1]):
        colour = _HERE if spot is ends[0] else _WAY
        x, y = sheet.at(spot)
        _disc(pen, (x, y), colour, 17 if spot in ends else 11)
        half = pen.textlength(spot.label[:30], _font(24)) / 2 + 6
        place = (min(max(x, half), WIDTH - half), y - 38 if y > TITLE + 55 else y + 38)
        pen.text(
            place,
            spot.label[:30],
            colour,
            _font(24),
            anchor="mm",
            stroke_width=4,
            stroke_fill="white",
        )
    pen.rectangle((0, 0, WIDTH, TITLE - 1), _INK)
    pen.text((18, TITLE / 2), graph.floor_names[leg[0].floor][:50], "white", _font(28), anchor="lm")
    return sheet.image


def _font(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(RobotoBold, size)


def _disc(pen: ImageDraw.ImageDraw, centre: XY, colour: str, radius: int) -> None:
    pen.circle(centre, radius, colour, "white", 3)


def _cross(pen: ImageDraw.ImageDraw, centre: XY) -> None:
    x, y = centre
    for slant in (16, -16):
        pen.line((x - 16, y - slant, x + 16, y + slant), _DANGER, 8)


def _arrow(pen: ImageDraw.ImageDraw, start: XY, end: XY) -> None:
    pen.line((*start, *end), _WAY, 9)
    pen.circle(end, 4, _WAY)
    if math.dist(start, end) > 50:
        heading = math.atan2(end[1] - start[1], end[0] - start[0])
        x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        pen.polygon(
            [
                (x + 19 * math.cos(heading + turn), y + 19 * math.sin(heading + turn))
                for turn in (0, 2.2, -2.2)
            ],
            _WAY,
        )
