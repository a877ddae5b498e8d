"""Sorting the commands into a few topics, and putting the everyday ones first."""

from typing import NamedTuple

from acude.handlers.core.registry import COMMANDS, Command
from acude.i18n import N_, Language
from acude.people.roles import Permission


class Topic(NamedTuple):
    label: str
    # The modules under `handlers/` whose commands belong here. The longest match wins.
    modules: tuple[str, ...]


TOPICS = {
    "calls": Topic(
        N_("📞 The calls"),
        ("card", "scene.archive", "scene.room", "scene.signing", "public", "radio", "storms"),
    ),
    "scene": Topic(N_("🔥 At a call"), ("scene", "agencies", "files", "hazmat")),
    "units": Topic(N_("🚒 Units, water"), ("scene.fleet", "fleet", "location")),
    "shifts": Topic(N_("🗓 Shifts, station"), ("shifts", "waking")),
    "buildings": Topic(N_("🏢 Buildings"), ("buildings",)),
    "department": Topic(N_("⚙️ The department"), ("", "drills")),
}
EVERYDAY = ("llamado", "activas", "mayday", "disponible", "nodisponible", "turnos")
# Telegram's menu takes the first of these that a person may use. `/ayuda` has all the others.
IN_MENU = (
    *EVERYDAY,
    *("mensaje", "grifo", "cancelar", "cerrar", "panel", "invitar", "informe", "mando", "pedir"),
)


def topic_of(entry: Command) -> str:
    module = entry.handler.__module__.removeprefix("acude.handlers.")
    matches = (
        (len(prefix), name)
        for name, topic in TOPICS.items()
        for prefix in topic.modules
        if module.startswith(prefix)
    )
    return max(matches)[1]


def name_of(entry: Command, language: Language) -> str:
    return entry.spanish if language == "es" else entry.english


def commands_for(permissions: frozenset[Permission]) -> list[Command]:
    def rank(entry: Command) -> tuple[int, int, str]:
        first = (*EVERYDAY, "ayuda")
        early = first.index(entry.spanish) if entry.spanish in first else len(first)
        return early, list(TOPICS).index(topic_of(entry)), entry.spanish

    shown = (c for c in set(COMMANDS.values()) if c.shown_to in permissions and not c.needs_others)
    return sorted(shown, key=rank)
