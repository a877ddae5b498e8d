"""A building's floors, points and passages, as its JSON file has them."""

import json
from collections import Counter
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from acude.errors import InvalidError
from acude.i18n import _
from acude.sheets.decoding import decode
from acude.sheets.limits import MAX_BYTES, check_json, too_many_bytes
from acude.text import clean, one_line

MAX_POINTS = 50_000
_PROBLEMS_SHOWN = 20


def _line(value: object) -> object:
    return one_line(str(value)) if type(value) in (str, int) else value


def _listed(value: object) -> object:
    return [part for part in value.split(",") if part.strip()] if isinstance(value, str) else value


Id = Annotated[str, Field(min_length=1, max_length=60), BeforeValidator(_line)]
Name = Annotated[str, Field(max_length=120), BeforeValidator(_line)]
Sentence = Annotated[str, Field(max_length=300), BeforeValidator(_line)]
Prose = Annotated[
    str, Field(max_length=20_000), BeforeValidator(lambda v: clean(v) if isinstance(v, str) else v)
]
Coordinate = Annotated[float, Field(ge=-1e7, le=1e7)]


class _Part(BaseModel):
    # A misspelt "stairs" or "lift" would send someone the wrong way, so none is ignored.
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_by_name=True
    )

    @model_validator(mode="before")
    @classmethod
    def _null_is_absent(cls, data: Any) -> Any:
        return {k: v for k, v in data.items() if v is not None} if isinstance(data, dict) else data


class Floor(_Part):
    id: Id
    name: Name = ""


class Spot(_Part):
    """A point of the building; `x` and `y` are pixels of its floor's plan."""

    id: Id
    floor: Id
    x: Coordinate = 0
    y: Coordinate = 0
    name: Name = ""
    safe: bool = False
    refuge: bool = False
    equipment: Annotated[list[Name], Field(max_length=20), BeforeValidator(_listed)] = []

    @property
    def label(self) -> str:
        return self.name or self.id


class Passage(_Part):
    start: Id = Field(alias="from")
    end: Id = Field(alias="to")
    cost: float = Field(ge=0, le=1e9)
    instruction: Sentence = ""
    instruction_back: Sentence = ""
    two_way: bool = True
    stairs: bool = False
    lift: bool = False


class Layout(_Part):
    floors: list[Floor] = Field(default=[], max_length=500)
    points: list[Spot] = Field(default=[], max_length=MAX_POINTS)
    passages: list[Passage] = Field(default=[], max_length=4 * MAX_POINTS)

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        floors, points = Counter(f.id for f in self.floors), Counter(p.id for p in self.points)
        problems = [
            _("The id “{id}” is used twice.", id=name)
            for name, count in (*floors.items(), *points.items())
            if count > 1
        ]
        problems += [
            _(
                "The point “{point}” is on the floor “{floor}”, which does not exist.",
                point=p.id,
                floor=p.floor,
            )
            for p in self.points
            if p.floor not in floors
        ]
        for passage in self.passages:
            if missing := [end for end in (passage.start, passage.end) if end not in points]:
                problems.append(
                    _(
                        "A passage leads to the point “{point}”, which does not exist.",
                        point=missing[0],
                    )
                )
            elif passage.start == passage.end:
                problems.append(_("A passage leads from “{point}” to itself.", point=passage.start))
        if problems:
            raise InvalidError("\n".join(problems[:_PROBLEMS_SHOWN]))
        return self

    def to_json(self) -> dict[str, Any]:
        parts = self.model_dump(
            by_alias=True, exclude_defaults=True, include=set(Layout.model_fields)
        )
        return {name: parts.get(name, []) for name in Layout.model_fields}


class WrittenPlan(_Part):
    title: Name
    text: Prose


class BuildingFile(Layout):
    model_config = ConfigDict(extra="allow")

    name: Annotated[Name, Field(min_length=1)]
    organisation: Name | None = None
    address: Sentence | None = None
    lat: float | None = Field(default=None, ge=-90, le=90)
    lon: float | None = Field(default=None, ge=-180, le=180)
    lifts: int | None = Field(default=None, ge=0, le=1000)
    exits: int | None = Field(default=None, ge=0, le=1000)
    plans: list[WrittenPlan] | None = Field(default=None, max_length=20)

    @property
    def unread(self) -> list[str]:
        return [one_line(name)[:60] for name in self.model_extra or {}]


def _explained(error: ValidationError) -> InvalidError:
    def place(path: tuple[int | str, ...]) -> str:
        return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path)[1:]

    problems = [f"{place(p['loc']) or 'JSON'}: {p['msg']}" for p in error.errors()]
    return InvalidError(clean("\n".join(problems[:_PROBLEMS_SHOWN])))


def parse_layout(data: object) -> Layout:
    try:
        return Layout.model_validate(data)
    except ValidationError as error:
        raise _explained(error) from None


def parse_details(data: object) -> BuildingFile:
    try:
        return BuildingFile.model_validate(data)
    except ValidationError as error:
        raise _explained(error) from None


def read_building_file(data: bytes) -> BuildingFile:
    if len(data) > MAX_BYTES:
        raise too_many_bytes()
    check_json(data)
    text, _guessed = decode(data)
    if "\ufffd" in text:
        raise InvalidError(_("The file has lost a letter. Save it again as UTF-8."))
    try:
        return parse_details(json.loads(text, object_pairs_hook=_no_repeats))
    except json.JSONDecodeError as error:
        raise InvalidError(
            _("Line {line} is not valid JSON: {cause}", line=error.lineno, cause=error.msg)
        ) from None
    except (RecursionError, ValueError):
        raise InvalidError(
            _("The file is nested too deeply, or holds too long a number.")
        ) from None


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        name = Counter(name for name, _value in pairs).most_common(1)[0][0]
        raise InvalidError(
            _("The key “{name}” is given twice in one object.", name=one_line(name)[:60])
        )
    return found
