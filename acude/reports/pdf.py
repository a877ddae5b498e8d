"""A document laid out on A4."""

from collections.abc import Sequence
from dataclasses import replace

from acude.i18n import _
from acude.reports import charts
from acude.reports.document import MOST_ON_PAPER, Document, Figure, Kind, Table
from acude.reports.paper import Colour, Paper, Type

_MARGIN, _FOOT, _GUTTER, _PAD = 14.0, 17.0, 8.0, 1.4
_MUTED: Colour = (94, 102, 114)
_RULE: Colour = (218, 222, 228)
_TINT: Colour = (244, 245, 247)
_WHITE: Colour = (255, 255, 255)
_RED: Colour = (183, 38, 32)
_GREEN: Colour = (22, 118, 64)
_BAR: Colour = (62, 96, 140)
_TITLE, _HEADING, _NUMBER = Type(19, "strong"), Type(10.5, "strong"), Type(15, "strong")
_LEAD, _BODY, _CELL = Type(10, colour=_MUTED), Type(9), Type(8)
_SMALL, _HEADER = Type(7.5, colour=_MUTED), Type(7.5, "strong", _MUTED)
_CHART_HEIGHT = 30.0
_WIDEST_UPRIGHT = 8


def as_pdf(document: Document) -> bytes:
    return _Layout(document).draw()


class _Layout:
    def __init__(self, document: Document) -> None:
        self.document = document
        is_wide = any(len(table.labelled) > _WIDEST_UPRIGHT for table in document.tables)
        self.paper = Paper(orientation="L" if is_wide else "P", format="A4")
        self.paper.set_auto_page_break(False)
        self.paper.set_title(f"{document.title} · {document.subtitle}")
        self.paper.set_creator("Acude")
        self.paper.set_lang(document.language)
        self.paper.set_creation_date(document.made_at)
        self.width = self.paper.w - 2 * _MARGIN
        self.y = _MARGIN

    def draw(self) -> bytes:
        document = self.document
        self._new_page()
        owner = replace(_BODY, face="strong", colour=_RED)
        self._paragraph(owner.cut(document.department, self.width), owner)
        self._paragraph(document.title, _TITLE)
        self._paragraph(document.subtitle, _LEAD)
        self.y += 4
        self._figures([figure for figure in document.figures if figure.label])
        self._facts(document.facts)
        tables = list(document.tables)
        while tables:
            table = tables.pop(0)
            if table.narrow and tables and tables[0].narrow:
                self._side_by_side(table, tables.pop(0))
            else:
                self._block(table, _MARGIN, self.width)
        self._paragraph(document.method, _SMALL)
        return bytes(self.paper.output())

    def _new_page(self) -> None:
        document, paper = self.document, self.paper
        paper.add_page()
        paper.box(0, 0, paper.w, 2.2, _RED)
        made = document.shown(document.made_at, Kind.MOMENT)
        name = f"{document.department} · {document.title} · {document.subtitle}"
        foot = paper.h - 11
        paper.put(_MARGIN, foot, _SMALL.cut(name, self.width - 45), _SMALL)
        paper.put(paper.w - _MARGIN, foot, f"{made} · {paper.page}", _SMALL, "right")
        self.y = _MARGIN

    def _make_room(self, height: float) -> bool:
        """True if it took a new page."""
        is_full = self.y + height > self.paper.h - _FOOT
        if is_full:
            self._new_page()
        return is_full

    def _paragraph(self, text: str, style: Type, x: float = _MARGIN, width: float = 0) -> None:
        for line in style.wrap(text, width or self.width) if text else ():
            self._make_room(style.leading)
            self.paper.put(x, self.y, line, style)
            self.y += style.leading

    def _figures(self, figures: Sequence[Figure]) -> None:
        gap, across = 3.0, 3 if len(figures) in (5, 6) else 4
        width = (self.width - gap * (across - 1)) / across
        height = 19.5 if any(figure.note for figure in figures) else 15.5
        for n, figure in enumerate(figures):
            x, top = _MARGIN + n % across * (width + gap), self.y + n // across * (height + gap)
            colour = {True: _GREEN, False: _RED, None: _NUMBER.colour}[figure.met]
            value = self.document.shown(figure.value, figure.kind)
            self.paper.box(x, top, width, height, _TINT)
            for down, text, style in (
                (2, figure.label, _SMALL),
                (6, value, replace(_NUMBER, colour=colour)),
                (13.8, figure.note, _SMALL),
            ):
                self.paper.put(x + 2.5, top + down, style.cut(text, width - 4), style)
        if figures:
            self.y += -(-len(figures) // across) * (height + gap) + 3

    def _facts(self, facts: Sequence[Figure]) -> None:
        indent = 36.0
        for fact in facts:
            self._make_room(_BODY.leading)
            label = replace(_BODY, colour=_MUTED)
            self.paper.put(_MARGIN, self.y, label.cut(fact.label, indent - 2), label)
            text = self.document.shown(fact.value, fact.kind) or "—"
            self._paragraph(text, _BODY, _MARGIN + indent, self.width - indent)
            self.y += 0.9
        self.y += 4 if facts else 0

    def _side_by_side(self, *pair: Table) -> None:
        """If both are short enough to be sure of one page; otherwise one under the other."""
        height = max(self._height_of_narrow(table) for table in pair)
        if height > self.paper.h / 2:
            for table in pair:
                self._block(table, _MARGIN, self.width)
            return
        self._make_room(height)
        width, top, ends = (self.width - _GUTTER) / 2, self.y, []
        for n, table in enumerate(pair):
            self.y = top
            self._block(table, _MARGIN + n * (width + _GUTTER), width)
            ends.append(self.y)
        self.y = max(ends)

    def _height_of_narrow(self, table: Table) -> float:
        if table.chart == "columns":
            return _CHART_HEIGHT + 16
        return max(len(table.rows), 3) * (_CELL.leading + _PAD) + 16

    def _block(self, table: Table, x: float, width: float) -> None:
        self._make_room(_CHART_HEIGHT + 14 if table.chart == "columns" else 24)
        self._paragraph(table.title, _HEADING, x, width)
        self.y += 1
        if table.is_empty:
            self._paragraph(_("Nothing to show."), _SMALL, x, width)
        elif table.chart == "columns":
            self._columns(table, x, width)
        else:
            self._rows(table, x, width)
        notes = [table.note]
        if table.length > MOST_ON_PAPER and table.chart != "columns":
            notes.append(
                _(
                    "These are the first {shown} of {count} rows. The Excel file has them all.",
                    shown=MOST_ON_PAPER,
                    count=table.length,
                )
            )
        self.y += 1
        self._paragraph(" ".join(notes).strip(), _SMALL, x, width)
        self.y += 4

    def _columns(self, table: Table, x: float, width: float) -> None:
        paper, axis = self.paper, 9.0
        left, width, floor = x + axis, width - axis, self.y + 3 + _CHART_HEIGHT
        widest = max(map(_SMALL.width, table.ticks)) + 1.5
        plot = charts.plot(table, most_ticks=max(int(width / widest), 1))
        for level, height in plot.levels:
            y = floor - height * _CHART_HEIGHT
            paper.box(left, y, width, 0.15, _RULE)
            paper.put(left - 1.5, y - 1.8, self.document.shown(level, Kind.COUNT), _SMALL, "right")
        counts = [self.document.shown(value, Kind.COUNT) for value in table.plotted]
        counts_fit = max(map(_SMALL.width, counts)) + 0.6 < width / len(counts)
        for bar, count in zip(plot.bars, counts, strict=True):
            top, middle = floor - bar.height * _CHART_HEIGHT, left + bar.middle * width
            if bar.height:
                paper.box(left + bar.left * width, top, bar.width * width, floor - top, _BAR)
            if bar.height and counts_fit:
                room = _SMALL.width(count) + 0.6
                paper.box(middle - room / 2, top - 3.2, room, 3, _WHITE)
                paper.put(middle, top - 3.6, count, _SMALL, "centre")
            paper.put(middle, floor + 0.6, bar.tick, _SMALL, "centre")
        self.y = floor + 4

    def _rows(self, table: Table, x: float, width: float) -> None:
        columns = table.labelled
        texts = [
            [self.document.shown(row[n], column.kind) for n, column in columns]
            for row in table.rows[:MOST_ON_PAPER]
        ]
        bar_width = width * 0.2 if table.chart == "bars" else 0
        widths = _column_widths(table, texts, width - bar_width)
        lefts = [x + sum(widths[:n]) + (bar_width if n > 1 else 0) for n in range(len(widths))]
        if bar_width and len(lefts) > 1:
            bar_left = lefts[1] + widths[1]
            bars = [length * (bar_width - _PAD) for length in charts.lengths(table)]

        def put_row(cells: list[list[str]], style: Type) -> None:
            for lines, left, room, (_n, column) in zip(cells, lefts, widths, columns, strict=True):
                for n, line in enumerate(lines):
                    top = self.y + _PAD / 2 + n * style.leading
                    if column.kind.is_number or column.kind is Kind.YES_NO:
                        self.paper.put(left + room - _PAD, top, line, style, "right")
                    else:
                        self.paper.put(left + _PAD, top, line, style)
            self.y += max(map(len, cells)) * style.leading + _PAD

        def put_header() -> None:
            cells = [
                _HEADER.wrap(column.label, room - 2 * _PAD)
                for (_n, column), room in zip(columns, widths, strict=True)
            ]
            self.paper.box(x, self.y, width, max(map(len, cells)) * _HEADER.leading + _PAD, _TINT)
            put_row(cells, _HEADER)

        put_header()
        for number, row in enumerate(texts):
            cells = [
                [_CELL.cut(text, room - 2 * _PAD)]
                if bar_width
                else _CELL.wrap(text, room - 2 * _PAD)
                for text, room in zip(row, widths, strict=True)
            ]
            # A very long note goes on over the next pages, some lines at a time.
            for start in range(0, max(map(len, cells)), 10):
                part = [lines[start : start + 10] for lines in cells]
                if self._make_room(max(map(len, part)) * _CELL.leading + _PAD):
                    put_header()
                if bar_width and not start and bars[number]:
                    self.paper.box(bar_left, self.y + 1.4, bars[number], 2.3, _BAR)
                put_row(part, _CELL)
            self.paper.box(x, self.y, width, 0.12, _RULE)


def _column_widths(table: Table, texts: list[list[str]], width: float) -> list[float]:
    """Figures and dates take what they need, and text shares the rest."""
    needs, wishes = [], []
    for position, (_n, column) in enumerate(table.labelled):
        widest = max(map(_CELL.width, {row[position] for row in texts}))
        word = max(map(_HEADER.width, column.label.split()))
        is_text = column.kind is Kind.TEXT
        needs.append(max(word, min(widest, 18) if is_text else widest) + 2 * _PAD)
        wishes.append(max(min(widest, 110), _HEADER.width(column.label)) + 2 * _PAD)
    spare, wished = width - sum(needs), sum(wishes) - sum(needs)
    if spare <= 0:
        return [need * width / sum(needs) for need in needs]
    if spare < wished:
        return [n + (w - n) * spare / wished for n, w in zip(needs, wishes, strict=True)]
    return [wish * width / sum(wishes) for wish in wishes]
