"""The names that programs and stored rows rely on. At a release, they are kept with:

python -m tests.upgrades.names > tests/upgrades/stored/names.json
"""

import json
from types import SimpleNamespace

import typer.main

import acude.app  # noqa: F401 (it registers the handlers)
from acude.cli.main import app
from acude.demo.simulators.pair import IsolatedSettings
from acude.handlers.core.registry import BUTTONS, COMMANDS, WORDINGS
from acude.imports.kinds import KINDS
from acude.people.options import Options
from acude.settings import Settings
from acude.web.site import build_site
from acude.wiring.timers import TIMERS


def command_lines(command, path="acude"):
    yield path
    for option in command.params:
        yield from (f"{path} {flag}" for flag in option.opts if flag.startswith("-"))
    for name, inner in getattr(command, "commands", {}).items():
        yield from command_lines(inner, f"{path} {name}")


def names():
    paths = build_site(SimpleNamespace(settings=IsolatedSettings()), dict).openapi()["paths"]
    found = {
        "commands and flags": command_lines(typer.main.get_command(app)),
        "settings": Settings.model_fields,
        "options": Options.model_fields,
        "columns": [f"{name} {column}" for name, kind in KINDS.items() for column in kind.exported],
        "routes": [f"{method} {path}" for path in paths for method in paths[path]],
        "bot commands": COMMANDS,
        "buttons": BUTTONS,
        "notices": WORDINGS,
        "timers": TIMERS,
    }
    return {kind: sorted(map(str, listed)) for kind, listed in found.items()}


if __name__ == "__main__":
    print(json.dumps(names(), indent=1, ensure_ascii=False))
