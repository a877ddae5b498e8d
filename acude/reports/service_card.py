"""Drawing an incident's service card. What is not known yet is left as room to write."""

from collections.abc import Sequence
from dataclasses import dataclass

_LEFT, _WIDTH, _TOP = 15.0, 180.0, 15.0
# A4 is longer, so this prints whole on letter paper too.
_BOTTOM = 265.0
_ROW = 7.0
_LABEL_WIDTH = 34.0
_SPARE_TRIPS = 2
_RULE, _SHADE = (170, 175, 182), (234, 236, 240)


@dataclass(frozen=True, kw_only=True)
class ServiceCard:
    department: str
    title: str
    date: str
    headline: Sequence[str]
    details: Sequence[str]
    columns: Sequence[str]
    # A cell for each column, and the crew.
    trips: Sequence[tuple[Sequence[str], str]]
    # A label, its value, and the fewest lines that it gets.
    fields: Sequence[tuple[str, str, int]]


def draw_service_card(card: ServiceCard) -> bytes:
    from acude.reports.paper import Paper, Type

    large, strong, plain, small = Type(15, "strong"), Type(10, "strong"), Type(10), Type(8.5)
    paper = Paper(format="A4")
    paper.set_title(card.title)
    paper.set_auto_page_break(False)
    paper.add_page()
    y = _TOP

    def take(height: float) -> float:
        nonlocal y
        if y + height > _BOTTOM:
            paper.add_page()
            y = _TOP
        y += height
        return y - height

    def write(text: str, style: Type, *, indent: float = 0) -> None:
        for line in style.wrap(text, _WIDTH - indent):
            paper.put(_LEFT + indent, take(style.leading), line, style)

    def row(cells: Sequence[str], top: float, style: Type) -> None:
        width = _WIDTH / len(cells)
        for position, cell in enumerate(cells):
            left = _LEFT + position * width
            paper.put(left + width / 2, top + 1.4, style.cut(cell, width - 1), style, "centre")
            paper.box(left, top, 0.2, _ROW, _RULE)
        paper.box(_LEFT + _WIDTH, top, 0.2, _ROW, _RULE)
        for edge in (top, top + _ROW):
            paper.box(_LEFT, edge, _WIDTH, 0.2, _RULE)

    paper.put(_LEFT + _WIDTH, y, f"{card.title} · {card.date}", strong, "right")
    paper.put(_LEFT, take(8), strong.cut(card.department, _WIDTH / 2), strong)
    paper.box(_LEFT, take(4), _WIDTH, 0.5, _RULE)
    for line in card.headline:
        write(line, large)
    take(2)
    for line in card.details:
        write(line, plain)
    take(5)

    top = take(_ROW)
    paper.box(_LEFT, top, _WIDTH, _ROW, _SHADE)
    row(card.columns, top, small)
    for cells, crew in [*card.trips, *[([""] * len(card.columns), "")] * _SPARE_TRIPS]:
        row(cells, take(_ROW), plain)
        take(1.5)
        write(crew, small, indent=2)
        take(1.5)
    take(3)

    for label, value, fewest in card.fields:
        lines = plain.wrap(value, _WIDTH - _LABEL_WIDTH)
        for position, line in enumerate([*lines, *[""] * (fewest - len(lines))]):
            top = take(_ROW)
            paper.put(_LEFT, top + 2, "" if position else label, strong)
            paper.put(_LEFT + _LABEL_WIDTH, top + 2, line, plain)
            paper.box(_LEFT + _LABEL_WIDTH, top + _ROW, _WIDTH - _LABEL_WIDTH, 0.2, _RULE)
    return bytes(paper.output())
