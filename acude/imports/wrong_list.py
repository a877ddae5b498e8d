"""Noticing that a file was chosen for the wrong list, as a roster for the units."""

from acude.i18n import N_, _
from acude.imports import judges
from acude.imports.report import Report
from acude.sheets.columns import Basis, Source, header_key, variety
from acude.sheets.reading import Table

_PEOPLE = N_("The names in this file look like people's, as “{text}”. Is it the right list?")
_UNITS = N_("The names in this file look like units', as “{text}”. Is it the right list?")
_CALLS = N_("This file has times of day, as “{text}”, like a log of calls. Is it the right list?")
_RIVAL = N_(
    "Are the stations' names in {ours}, as “{name}”? If they are in {other}, as “{text}”, choose "
    "that column for the name."
)
_NAMING = ("name", "first_name", "reversed_name")


def ask_if_another_list(kind: str, table: Table, report: Report) -> None:
    if doubt := _doubt(kind, table):
        options = {"yes": _("Yes, import it here")}
        report.terms.meaning("list", kind, row=0, options=options, doubt=doubt, remember=False)


def _rival_of_names(table: Table) -> Source | None:
    """A register of stations may have their towns under "Nombre", and them under "Compañía"."""
    ours = table.read_from["name"][0]
    if (
        ours.basis is not Basis.HEADER
        or ours.title == "name"
        or judges.station_names(ours.samples) > 0.5
    ):
        return None
    unread = (s for s in table.sources if s.samples and not s.read_as and s.basis is Basis.HEADER)
    named = (s for s in unread if header_key(s.title) in ("compania", "cuartel", "estacion"))
    return next((s for s in named if min(judges.text(s.samples), variety(s.samples)) > 0.8), None)


def _doubt(kind: str, table: Table) -> str | None:
    named = (table.read_from[name][0].samples for name in _NAMING if name in table.read_from)
    names = next(named, [])
    others = [source.samples for source in table.sources if source.samples and not source.read_as]
    if names and kind in ("units", "stations"):
        whole = judges.people(names) >= 0.7
        # A station may well be named after a person, but it has no mobile phone or RUT.
        personal = any(max(judges.phones(each), judges.ruts(each)) >= 0.8 for each in others)
        is_named_so = judges.station_names(names) > 0.7
        if (whole or judges.given_names_alone(names) >= 0.6) and (
            kind == "units" or (personal and not is_named_so)
        ):
            return _(_PEOPLE, text=names[0])
    if names and kind == "stations" and (rival := _rival_of_names(table)):
        ours = table.read_from["name"][0]
        return _(_RIVAL, ours=ours.title, name=names[0], other=rival.title, text=rival.samples[0])
    if len(names) > 1 and kind == "members" and "last_name" not in table.headers:
        has_types = any(judges.vehicles(each) >= 0.5 for each in others)
        if judges.call_signs(names) >= 0.8 and (has_types or all("-" in name for name in names)):
            return _(_UNITS, text=names[0])
    if kind == "hydrants":
        timed = [each for each in others if judges.clock_times(each) >= 0.8 and len(set(each)) > 1]
        if len(timed) >= 3:
            return _(_CALLS, text=timed[0][0])
    return None
