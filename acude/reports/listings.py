"""Incidents one by one: with how long each took, or found by date and text."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Select, Subquery, Text, func, select

from acude.dispatch.core.states import STATE_NAMES, IncidentState
from acude.errors import InvalidError
from acude.i18n import _
from acude.reports.calls import ARCHIVED, calls, count_calls, read_calls, select_of
from acude.reports.document import Column, Document, Figure, Kind, Table, Value
from acude.reports.percentiles import Times
from acude.reports.request import Scope
from acude.text import fold

MAX_ROWS = 200_000
MAX_WORDS = 10
_DESCRIBED = ("id", "number", "received", "code", "type", "address", "district", "station", "state")
_SEARCHED = ("number", "code", "type", "address", "district", "station", "details")
# A call of an earlier log has this in place of an `id`.
_PAST_ID = Column("past_id", "", Kind.COUNT)
# SQLite's lower() knows only ASCII, and neither database drops accents by itself.
_ACCENTED = "áéíóúüñÁÉÍÓÚÜÑ"


async def incidents(scope: Scope) -> Document:
    steps = {
        "to_in_progress": _("To in progress"),
        "to_finished": _("To finished"),
        "to_signed": _("To signed"),
    }
    taken = await read_calls(scope.tx, scope.department, scope.period, *steps)
    medians = [
        Figure(f"{step}_p50_s", label, Times(taken[step]).percentile(50), Kind.SECONDS, _("median"))
        for step, label in steps.items()
    ]
    found = calls(scope.department, scope.period, *_DESCRIBED, *steps, "past_id", "received_at")
    query = select_of(found, *_DESCRIBED, *steps, "past_id")
    rows = await _read(scope, query.order_by(found.c.received_at, found.c.number))
    table = Table(
        "list",
        _("Incidents"),
        [
            *_columns(),
            *(Column(f"{step}_s", label, Kind.SECONDS) for step, label in steps.items()),
            _PAST_ID,
        ],
        [
            [
                *described,
                *(s if s is None or s >= 0 else None for s in row[-len(steps) - 1 : -1]),
                row[-1],
            ]
            for described, row in zip(_described(scope, rows), rows, strict=True)
        ],
        out_of=len(taken["to_signed"]),
    )
    return replace(
        scope.blank,
        figures=[Figure("incidents", _("Incidents"), table.length, Kind.COUNT), *medians],
        tables=[table],
        method=_(
            "Each time runs from the call. An incident is in progress when its "
            "first crew leaves, and finished when all are back."
        ),
    )


async def history(scope: Scope) -> Document:
    """Newest first. Every word must be somewhere in the incident, whatever its case or accents."""
    wanted = fold(scope.request.text).split()
    if len(wanted) > MAX_WORDS:
        raise InvalidError(_("Search for at most {limit} words.", limit=MAX_WORDS))
    shown = (*_DESCRIBED, "lat", "lon", "past_id")
    found = calls(scope.department, scope.period, *shown, "details", "received_at")
    query = select_of(found, *shown).where(*_conditions(scope, found, wanted))
    rows = await _read(scope, query.order_by(found.c.received_at.desc(), found.c.number))
    window, count = scope.request.window, len(rows)
    if window and (window.start or count == window.size):
        count = await _count_found(scope, wanted)
    table = Table(
        "list",
        _("Incidents"),
        [*_columns(), Column("lat", "", Kind.DECIMAL), Column("lon", "", Kind.DECIMAL), _PAST_ID],
        [[*each, *row[-3:]] for each, row in zip(_described(scope, rows), rows, strict=True)],
        out_of=count,
    )
    figures = [Figure("incidents", _("Incidents"), count, Kind.COUNT)]
    subtitle = scope.blank.subtitle
    if wanted:
        total = await count_calls(scope.tx, scope.department, scope.period)
        figures.append(Figure("searched", _("Searched"), total, Kind.COUNT))
        subtitle += f" · “{scope.request.text}”"
    return replace(scope.blank, subtitle=subtitle, figures=figures, tables=[table])


def _conditions(scope: Scope, found: Subquery, wanted: list[str]) -> list[ColumnElement[bool]]:
    conditions: list[ColumnElement[bool]] = []
    if scope.request.only_located:
        conditions.append(found.c.lat.is_not(None))
    for word in wanted:
        text: ColumnElement[str] = func.coalesce(found.c[_SEARCHED[0]], "")
        for name in _SEARCHED[1:]:
            text = text + " " + func.coalesce(found.c[name], "")
        for letter in _ACCENTED:
            if fold(letter) in word:
                text = func.replace(text, letter, fold(letter), type_=Text)
        conditions.append(text.icontains(word, autoescape=True))
    return conditions


async def _count_found(scope: Scope, wanted: list[str]) -> int:
    found = calls(scope.department, scope.period, "lat", *(_SEARCHED if wanted else ()))
    query = select(func.count()).select_from(found).where(*_conditions(scope, found, wanted))
    return await scope.tx.scalar(query) or 0


async def _read(scope: Scope, query: Select[Any]) -> Sequence[Any]:
    connection = await scope.tx.connection()
    if window := scope.request.window:
        return (await connection.execute(query.offset(window.start).limit(window.size))).all()
    rows = (await connection.execute(query.limit(MAX_ROWS + 1))).all()
    if len(rows) > MAX_ROWS:
        raise InvalidError(_("That is over 200,000 incidents. Choose a shorter period."))
    return rows


def _columns() -> list[Column]:
    return [
        Column("id", "", Kind.COUNT),
        Column("number", _("Number")),
        Column("received_at", _("Received"), Kind.MOMENT),
        Column("code", ""),
        Column("type", _("Type")),
        Column("address", _("Address")),
        Column("district", ""),
        Column("station", _("Station")),
        Column("state", ""),
        Column("state_name", _("State")),
    ]


def _described(scope: Scope, rows: Sequence[Any]) -> list[list[Value]]:
    names = {state.value: _(STATE_NAMES[state]) for state in IncidentState}
    names[ARCHIVED] = _("archived")
    zone = scope.zone
    return [
        [
            incident_id,
            number,
            datetime.fromtimestamp(int(received), zone),
            code or None,
            name or code or None,
            address,
            district,
            station or None,
            state,
            names[state],
        ]
        for incident_id, number, received, code, name, address, district, station, state, *_ in rows
    ]
