"""A country's starting call types, unit types, questions and wording.

They are copied into the department once, and are its own data from then on.
"""

import tomllib
from pathlib import Path

from acude.dispatch.core.tables import CallType, Question, Severity
from acude.dispatch.scene.tables import RadioAction, RadioCode
from acude.fleet.tables import UnitType
from acude.i18n import Language
from acude.people.actors import Actor
from acude.people.changes import add_rows
from acude.people.departments import create_department, parse_country
from acude.people.options import Options
from acude.people.tables import Department
from acude.storage.schema import Json
from acude.storage.transaction import Transaction

_FOLDER = Path(__file__).parent


def load_preset(country: str, language: Language) -> Json:
    own = _FOLDER / f"{country.lower()}.toml"
    path = own if own.exists() else _FOLDER / f"generic_{language}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8"))


async def found_department(
    tx: Transaction, *, name: str, country: str, timezone: str, language: Language = "es"
) -> Department:
    preset = load_preset(parse_country(country), language)
    chosen = preset.get("options", {}) | {"language": language}
    if language == preset["language"]:
        chosen |= preset.get("wording", {})
    department = await create_department(
        tx, name=name, country=country, timezone=timezone, options=Options(**chosen)
    )
    actor = Actor.console(department)
    unit_types = [UnitType(code=code, name=label) for code, label in preset["unit_types"].items()]
    await add_rows(tx, actor, unit_types)
    await add_rows(tx, actor, [_call_type(code, row) for code, row in preset["call_types"].items()])
    await add_rows(tx, actor, [_question(n, row) for n, row in enumerate(preset["questions"], 1)])
    await add_rows(tx, actor, _radio_codes(department.country))
    return department


def _radio_codes(country: str) -> list[RadioCode]:
    path = _FOLDER / f"{country.lower()}_radio.toml"
    table = tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    return [
        RadioCode(
            code=code, meaning=meaning, action=RadioAction(action), argument="".join(argument)
        )
        for code, (meaning, action, *argument) in table.items()
    ]


def _call_type(code: str, row: Json) -> CallType:
    return CallType(
        code=code,
        name=row["name"],
        icon=row["icon"],
        severity=Severity(row["severity"]),
        minimum_crew=row["crew"],
        run_card=row["units"],
        keywords=row["keywords"],
        sensitive=row.get("sensitive", False),
    )


def _question(position: int, row: Json) -> Question:
    answers = [{"label": label, "codes": codes} for label, codes in row["answers"].items()]
    return Question(position=position, text=row["text"], answers=answers)
