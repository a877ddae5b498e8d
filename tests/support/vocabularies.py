"""Vocabularies of departments that have only their country's preset, and five units."""

import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path

from acude.dispatch import presets
from acude.language.vocabulary import Local, vocabulary_for

UNITS = ("B-1", "B-2", "R-1", "Q-1", "Z-1")


@cache
def preset_local(country):
    folder = Path(presets.__file__).parent
    path = folder / f"{country.lower()}.toml"
    if not path.exists():
        path = folder / ("generic_en.toml" if country == "US" else "generic_es.toml")
    preset = tomllib.loads(path.read_text("utf-8"))
    return Local(
        language=preset["language"],
        country=country,
        call_types=tuple((code, row["name"]) for code, row in preset["call_types"].items()),
        unit_types=tuple(preset["unit_types"].items()),
        units=UNITS,
    )


def preset_vocabulary(country="CL", **changes):
    return vocabulary_for(replace(preset_local(country), **changes))
