"""Finding one of the department's own hazardous-materials sheets."""

import re
from difflib import get_close_matches
from typing import NamedTuple

from sqlalchemy import select

from acude.dispatch.hazmat.tables import HazmatSheet
from acude.errors import InvalidError
from acude.i18n import N_, _
from acude.people.actors import Actor
from acude.people.roles import Permission
from acude.storage.transaction import Transaction
from acude.text import fold, natural_order, within, words

# In the order that someone arriving needs them.
SECTIONS = {
    "isolation": N_("Isolation"),
    "hazards": N_("Hazards"),
    "protection": N_("Protection"),
    "fire": N_("Fire"),
    "spill": N_("Spill"),
    "first_aid": N_("First aid"),
    "notes": N_("Notes"),
}
MAX_SECTION = 1200
_UN = r"(?:n[°ºo.]*\s*)?(?:un|onu|nu)?[\s.:#-]*"


class Match(NamedTuple):
    id: int
    un: str
    name: str


class Found(NamedTuple):
    matches: list[Match]
    # Nitrate is not nitrite: only what matched exactly is shown without asking.
    is_exact: bool


def parse_un(text: str) -> str:
    """A spreadsheet drops an explosive's leading zeros, and may add a thousands mark."""
    match = re.fullmatch(_UN + r"(\d{1,4}|\d[.,]\d{3})(?:[.,]0)?", fold(text))
    if not match:
        raise InvalidError(_("“{text}” is not a UN number of four digits.", text=text))
    return re.sub(r"\D", "", match[1]).zfill(4)


async def all_sheets(tx: Transaction, department_id: int) -> list[HazmatSheet]:
    sheets = await tx.all(select(HazmatSheet).where(HazmatSheet.department_id == department_id))
    return sorted(sheets, key=lambda sheet: (sheet.un, natural_order(sheet.name)))


async def get_sheet(tx: Transaction, actor: Actor, sheet_id: int) -> HazmatSheet:
    actor.require(Permission.RESPOND)
    return await tx.find(HazmatSheet, sheet_id, department_id=actor.department.id)


async def find_sheets(tx: Transaction, actor: Actor, text: str) -> Found:
    actor.require(Permission.RESPOND)
    asked = fold(within(text, 200, name=_("Name")))
    query = (
        select(HazmatSheet.id, HazmatSheet.un, HazmatSheet.name, HazmatSheet.synonyms)
        .where(HazmatSheet.department_id == actor.department.id, HazmatSheet.active)
        .order_by(HazmatSheet.un, HazmatSheet.name)
    )
    # An orange plate shows the hazard's number over the substance's: "33 1203".
    if plate := re.fullmatch(rf"(?:x?\d{{2,3}}[\s/-]+)?{_UN}(\d{{4}})", asked):
        rows = await tx.execute(query.where(HazmatSheet.un == plate[1]))
        return Found([Match(*row[:3]) for row in rows], is_exact=True)
    by_name: dict[str, list[Match]] = {}
    for sheet_id, un, name, synonyms in await tx.execute(query):
        for spelling in (name, *re.split(r"[;\n]|,\s", synonyms)):
            by_name.setdefault(" ".join(words(spelling)), []).append(Match(sheet_id, un, name))
    by_name.pop("", None)
    return _closest(words(asked), by_name)


def _closest(asked: list[str], by_name: dict[str, list[Match]]) -> Found:
    whole = " ".join(asked)
    if whole in by_name or not whole:
        return Found(list(dict.fromkeys(by_name.get(whole, []))), is_exact=True)
    names = sorted((n for n in by_name if all(f" {word}" in f" {n}" for word in asked)), key=len)
    if not names:
        # Only those that begin alike, which keeps a long list quick.
        alike = [name for name in by_name if f" {whole[0]}" in f" {name}"]
        names = get_close_matches(whole, alike, n=8, cutoff=0.7)
    return Found(list(dict.fromkeys(m for name in names for m in by_name[name])), is_exact=False)
