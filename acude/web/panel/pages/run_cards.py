"""Run cards as a grid: call types down, unit types across, for one alarm level and sector."""

from dataclasses import dataclass

from starlette.responses import Response

from acude.dispatch.core import run_cards
from acude.dispatch.core.call_types import active_call_types, all_call_types
from acude.dispatch.core.run_card_editing import set_run_card
from acude.dispatch.core.run_card_tables import Sector
from acude.dispatch.core.run_cards import check_level
from acude.dispatch.core.sectors import all_sectors
from acude.errors import InvalidError
from acude.fleet.units import all_unit_types
from acude.i18n import N_, _
from acude.people.roles import Permission
from acude.sheets.values import parse_integer
from acude.web.panel.menu import Menu, Section
from acude.web.panel.routes import action, page
from acude.web.panel.visit import Visit


@dataclass
class Line:
    # 0 for the card of every type.
    type_id: int
    name: str
    # A count for each unit type, the minimum crew, and whether it adds.
    texts: list[str]
    outcome: str

    @property
    def stamp(self) -> str:
        return ",".join(self.texts)


async def _place(visit: Visit) -> tuple[int, int | None]:
    sector_id = visit.number("sector") or None
    if sector_id:
        await visit.find(Sector, sector_id)
    return check_level(visit.number("level") or 1), sector_id


def _outcome(response: run_cards.Response) -> str:
    wider = {
        run_cards.Breadth.FULL_STATION: _("the whole station"),
        run_cards.Breadth.GENERAL_ALARM: _("everyone in the department"),
    }
    units = ", ".join(f"{count} {code}" for code, count in response.units.items())
    return " + ".join(filter(None, (units, wider.get(response.breadth)))) or "—"


async def _lines(visit: Visit, codes: list[str], level: int, sector_id: int | None) -> list[Line]:
    tx, department_id = visit.tx, visit.department.id
    families = {kind.id: kind.code for kind in await all_call_types(tx, department_id)}
    cards = [
        (card, families.get(card.call_type_id or 0))
        for card in await run_cards.all_run_cards(tx, department_id)
        if card.active and card.sector_id in (None, sector_id)
    ]
    own = {
        c.call_type_id or 0: c for c, _code in cards if (c.level, c.sector_id) == (level, sector_id)
    }
    is_first, lines = level == 1 and not sector_id, []
    for kind in [*([] if is_first else [None]), *await active_call_types(tx, department_id)]:
        type_id = kind.id if kind else 0
        card = own.get(type_id)
        units, crew = (card.units, card.minimum_crew) if card else ({}, None)
        if kind and is_first:
            units, crew = kind.run_card, kind.minimum_crew
        texts = [str(units.get(code) or "") for code in codes]
        texts += [
            "" if crew is None else str(crew),
            "on" if not is_first and (not card or card.adds) else "",
        ]
        name = f"{kind.code} {kind.name}" if kind else _("Every call type")
        outcome = _outcome(run_cards.response_at(level, kind, cards)) if kind else ""
        lines.append(Line(type_id, name, texts, outcome))
    return lines


def _typed(visit: Visit, type_id: int) -> list[str]:
    return [*visit.texts(f"card-{type_id}"), visit.text(f"adds-{type_id}")]


@page("/run-cards", needs=Permission.ADMINISTER, menu=Menu(Section.DISPATCH, N_("Run cards"), 30))
async def grid(visit: Visit) -> Response:
    level, sector_id = await _place(visit)
    unit_types = await all_unit_types(visit.tx, visit.department.id)
    lines = await _lines(visit, [kind.code for kind in unit_types], level, sector_id)
    stamps = {line.type_id: line.stamp for line in lines}
    for line in lines:
        if len(typed := _typed(visit, line.type_id)) == len(line.texts):
            line.texts, stamps[line.type_id] = typed, visit.text(f"was-{line.type_id}")
    return visit.render(
        "run_cards.html",
        level=level,
        levels=range(1, run_cards.MAX_LEVEL + 1),
        sector_id=sector_id,
        sectors=await all_sectors(visit.tx, visit.department.id),
        unit_types=unit_types,
        lines=lines,
        stamps=stamps,
    )


@action("/run-cards", needs=Permission.ADMINISTER, again=grid)
async def save_grid(visit: Visit) -> Response:
    """Only the lines that were touched, so that two people can work on one grid."""
    level, sector_id = await _place(visit)
    codes = visit.texts("types")
    for line in await _lines(visit, codes, level, sector_id):
        typed = _typed(visit, line.type_id)
        if len(typed) != len(line.texts) or ",".join(typed) == visit.text(f"was-{line.type_id}"):
            continue
        *counts, crew, adds = typed
        try:
            numbers = [parse_integer(count or "0", low=0, high=50) for count in counts]
            await set_run_card(
                visit.tx,
                visit.actor,
                call_type_id=line.type_id or None,
                sector_id=sector_id,
                level=level,
                units={code: n for code, n in zip(codes, numbers, strict=True) if n},
                minimum_crew=parse_integer(crew, low=0, high=1000) if crew else None,
                adds=bool(adds),
            )
        except InvalidError as refusal:
            raise InvalidError(f"{line.name}: {refusal}") from None
    return visit.redirect(visit.query_with(level=level, sector=sector_id), _("Saved."))
