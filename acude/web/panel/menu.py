"""The navigation, which each page joins from its own file."""

from dataclasses import dataclass
from enum import Enum

from acude.i18n import N_
from acude.people.actors import Actor
from acude.people.roles import Permission


class Section(Enum):
    """In the order shown. The first is the top bar; the rest are groups of the side menu."""

    TOP = ""
    REPORTS = N_("Reports")
    PEOPLE = N_("People")
    SHIFTS = N_("Shifts")
    FLEET = N_("Stations and units")
    DISPATCH = N_("Dispatch rules")
    MAP = N_("Map")
    RADIO = N_("Radio")
    SYSTEM = N_("System")


@dataclass(frozen=True)
class Menu:
    section: Section
    # Marked with N_, and translated when shown.
    title: str
    order: int = 50


@dataclass(frozen=True)
class Entry:
    menu: Menu
    path: str
    needs: Permission


ENTRIES: list[Entry] = []


def entries_for(actor: Actor) -> dict[Section, list[Entry]]:
    allowed = sorted((e for e in ENTRIES if actor.may(e.needs)), key=lambda e: e.menu.order)
    groups = {s: [entry for entry in allowed if entry.menu.section is s] for s in Section}
    return {section: entries for section, entries in groups.items() if entries}


def entry_at(path: str) -> Entry | None:
    """The entry that a page lies under."""
    above = [entry for entry in ENTRIES if f"{path}/".startswith(f"{entry.path}/")]
    return max(above, key=lambda entry: len(entry.path), default=None)
