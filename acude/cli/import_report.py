"""Telling at the terminal what an import did, and asking what it must know."""

import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from acude.cli.console import say
from acude.errors import InvalidError
from acude.i18n import _

if TYPE_CHECKING:
    from acude.imports.choices import Choices, Term
    from acude.imports.report import Report

# How to make each choice that an import may need.
_FLAGS = {
    "columns": "--column NAME=HEADER",
    "crs": "--crs ZONE, --crs EPSG:CODE",
    "date_order": "--date-order day-first, --date-order month-first",
    "water_type": "--water-type pool, --water-type tank, --water-type river",
}
_PROMPTS = {
    "crs": "UTM / EPSG",
    "date_order": "day-first / month-first",
    "water_type": "pool / tank / river",
}


def with_answers(choices: "Choices", report: "Report") -> "Choices | None":
    """Ask the person at the terminal. None if there is nothing that an answer would settle."""
    from acude.imports.choices import term_key

    if report.errors or report.needs.keys() - _PROMPTS.keys() or not report.is_stopped:
        return None
    for name, why in report.needs.items():
        say(why)
        choices = replace(choices, **{name: typer.prompt(_PROMPTS[name], err=True)})
    values = dict(choices.values)
    for term in report.questions:
        say(term.doubt)
        answer = typer.prompt(" / ".join(term.options), err=True)
        values[term_key(term.topic, term.text)] = answer
    return replace(choices, values=values)


def _of_row(row: int, text: object) -> str:
    return _("Row {row}: {text}", row=row, text=text) if row else str(text)


def _with_flags(text: str, flags: str) -> str:
    return _("{text} Use: {flags}", text=text if text[-1] in ".?" else f"{text}.", flags=flags)


def _question(term: "Term") -> str:
    flags = (f"--value {shlex.quote(f'{term.text}={option}')}" for option in term.options)
    return _of_row(term.first_row, _with_flags(term.doubt, ", ".join(flags)))


def show_report(report: "Report", file: Path, *, dry_run: bool) -> None:
    if report.is_stopped:
        lines = [_of_row(row, text) for row, text in sorted(report.errors)]
        lines += [_with_flags(why, _FLAGS[name]) for name, why in report.needs.items()]
        lines += map(_question, report.questions)
        ending = _(
            "{file}: nothing was imported. Errors to correct: {count}.",
            file=file.name,
            count=len(lines),
        )
        raise InvalidError("\n".join([*lines, ending]))
    for row, text in sorted(report.skipped):
        say(_("Row {row} skipped: {text}", row=row, text=text))
    for change in report.changes:
        say(_of_row(change.number, change))
    for row, text in sorted(report.notes, key=lambda note: note[0] or sys.maxsize):
        say(_of_row(row, text))
    for text in report.warnings:
        say(_("Warning: {text}", text=text))
    if unused := report.terms.unused():
        say(_("These values are not in the file: {names}", names=", ".join(unused)))
    if any(change.is_kept for change in report.changes):
        say(_("To replace what was kept with the file's values, add --overwrite."))
    print(report.counts)
    if dry_run:
        say(_("This was a dry run: nothing was stored."))
    elif report.import_id:
        say(_("To take it back: acude imports undo {number}", number=report.import_id))
