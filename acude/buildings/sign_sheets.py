"""The signs as a PDF, one A5 page a point."""

from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import quote

import segno
from font_roboto import Roboto, RobotoBold
from fpdf import FPDF

from acude.buildings.routes import Graph
from acude.errors import ConflictError, InvalidError
from acude.i18n import _
from acude.people.enrolment import invitation_link
from acude.text import shorten

MOST_SIGNS = 500
_GREEN, _INK = (14, 122, 66), (27, 36, 48)
_WIDTH, _HEIGHT = 148, 210


@dataclass(frozen=True)
class Doors:
    """The chats that a sign can open."""

    bot_username: str | None
    whatsapp_number: str | None

    def links(self, code: str) -> dict[str, str]:
        links = {}
        if self.bot_username:
            links["Telegram"] = invitation_link(self.bot_username, code)
        if self.whatsapp_number:
            links["WhatsApp"] = (
                f"https://wa.me/{self.whatsapp_number.lstrip('+')}?text={quote(f'/start {code}')}"
            )
        return links


def sign_sheets(building_name: str, graph: Graph, codes: Mapping[str, str], doors: Doors) -> bytes:
    if not doors.links(""):
        raise ConflictError(_("Signs need the bot's name. Run `acude serve` once with its token."))
    if not 0 < len(codes) <= MOST_SIGNS:
        raise InvalidError(
            _(
                "A PDF holds from 1 to {limit} signs, and this would have {count}. "
                "Print a floor at a time.",
                limit=MOST_SIGNS,
                count=len(codes),
            )
        )
    pdf = FPDF(format=(_WIDTH, _HEIGHT))
    pdf.set_auto_page_break(False)
    pdf.set_title(building_name)
    pdf.add_font("text", "", Roboto)
    pdf.add_font("text", "B", RobotoBold)
    for point, code in codes.items():
        spot = graph.spots[point]
        pdf.add_page()
        pdf.set_fill_color(*_GREEN)
        pdf.rect(0, 0, _WIDTH, 44, "F")
        _centred(pdf, 12, _("In an emergency"), 28, colour=(255, 255, 255))
        _centred(pdf, 26, _("scan, and we guide you out"), 18, colour=(255, 255, 255))
        links = doors.links(code)
        side = 92 if len(links) == 1 else 58
        for position, (app, link) in enumerate(links.items()):
            centre = _WIDTH * (position * 2 + 1) / (len(links) * 2)
            _qr(pdf, link, centre - side / 2, 100 - side / 2, side)
            _centred(pdf, 104 + side / 2, app, 14, centre=centre)
        _centred(pdf, 166, shorten(spot.label, 40), 24)
        _centred(
            pdf,
            179,
            shorten(f"{building_name} · {graph.floor_names[spot.floor]}", 70),
            13,
            bold=False,
        )
        _centred(pdf, 196, _("Get out first. Do not use the lifts."), 12, colour=_GREEN)
    return bytes(pdf.output())


def _centred(
    pdf: FPDF,
    top: float,
    text: str,
    size: float,
    *,
    bold: bool = True,
    colour: tuple[int, int, int] = _INK,
    centre: float = _WIDTH / 2,
) -> None:
    pdf.set_font("text", "B" if bold else "", size)
    # Emoji and other characters that the font lacks are left out.
    text = "".join(c for c in text if ord(c) in pdf.current_font.cmap).strip()  # type: ignore[union-attr]
    pdf.set_font_size(min(size, size * (_WIDTH - 16) / (pdf.get_string_width(text) or 1)))
    pdf.set_text_color(*colour)
    pdf.set_xy(centre - 70, top)
    pdf.cell(140, None, text, align="C")


def _qr(pdf: FPDF, link: str, left: float, top: float, side: float) -> None:
    matrix = segno.make(link, error="m", micro=False).matrix
    module = side / len(matrix)
    pdf.set_fill_color(0, 0, 0)
    for y, row in enumerate(matrix):
        for x, is_dark in enumerate(row):
            if is_dark:
                # The slight overlap keeps viewers from drawing seams.
                pdf.rect(left + x * module, top + y * module, module * 1.03, module * 1.03, "F")
