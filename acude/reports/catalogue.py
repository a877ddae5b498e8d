"""The reports there are, by name."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from datetime import date

from acude.errors import InvalidError, NotFoundError
from acude.i18n import N_, _, speaking
from acude.people.tables import Department
from acude.reports import answers, counts, listings, station_work, times, vehicles
from acude.reports.document import Document, Figure, Kind
from acude.reports.periods import EARLIEST, Step, choose_period
from acude.reports.request import Request, Scope
from acude.storage.transaction import Transaction
from acude.text import one_line, within, words

MAX_TEXT = 200


@dataclass(frozen=True)
class Report:
    title: str
    about: str
    # What else it may be typed as.
    aliases: str
    build: Callable[[Scope], Awaitable[Document]]


REPORTS = {
    "summary": Report(N_("Summary"), N_("The period on one page"), "resumen", counts.summary),
    "figures": Report(
        N_("Figures"),
        N_("Calls by date, hour, type, station and district"),
        "estadisticas cifras statistics",
        counts.figures,
    ),
    "response-times": Report(
        N_("Response times"),
        N_("Percentiles against the targets"),
        "tiempos times",
        times.response_times,
    ),
    "incidents": Report(
        N_("Incidents"),
        N_("Each call, and how long it took"),
        "incidentes llamados calls",
        listings.incidents,
    ),
    "vehicles": Report(
        N_("Vehicles"),
        N_("Each movement, with its time and kilometres"),
        "vehiculos unidades carros units",
        vehicles.vehicles,
    ),
    "tasks": Report(N_("Tasks"), N_("Work done at the stations"), "tareas", station_work.tasks),
    "shifts": Report(
        N_("Shifts"), N_("Hours served against hours due"), "turnos guardias", station_work.shifts
    ),
    "answers": Report(
        N_("Answers to pages"),
        N_("Each member's answer rate"),
        "respuestas",
        answers.answers,
    ),
    "history": Report(
        N_("History"),
        N_("Past calls, by date and text"),
        "historial",
        listings.history,
    ),
}


def report_named(text: str) -> str:
    """Its name in `REPORTS`."""
    typed = "-".join(words(text))
    for name, report in REPORTS.items():
        if typed in (name, "-".join(words(_(report.title))), *report.aliases.split()):
            return name
    raise NotFoundError(
        _(
            "There is no report “{name}”. There are: {names}.",
            name=text[:40],
            names=", ".join(REPORTS),
        )
    )


def make_request(
    name: str,
    today: date,
    *,
    period: str | None = None,
    first: str | None = None,
    last: str | None = None,
    by: str | None = None,
    text: str = "",
) -> Request:
    """From what someone typed. The history has no limit of dates unless it is given one."""
    report = report_named(name)
    if by and by not in list(Step):
        raise InvalidError(_("Count by one of: {names}.", names=", ".join(Step)))
    if report == "history" and not period:
        first = first or str(EARLIEST)
    text = within(one_line(text), MAX_TEXT, name=_("Search"))
    chosen = choose_period(today, period=period, first=first, last=last)
    return Request(report, chosen, Step(by) if by else None, text)


async def build(tx: Transaction, department: Department, request: Request) -> Document:
    """It can take seconds. Inside the service, ask the `pool` for it."""
    report, period = REPORTS[request.report], request.period
    language = request.language or department.options.language
    with speaking(language):
        blank = Document(
            name="-".join([*words(_(report.title)), str(period)]),
            title=_(report.title),
            subtitle=period.in_words(language),
            department=department.name,
            language=language,
            made_at=department.local(tx.now),
        )
        document = await report.build(Scope(tx, department, request, blank))
    dates = [Figure("from", "", period.first, Kind.DAY), Figure("to", "", period.last, Kind.DAY)]
    return replace(document, figures=[*document.figures, *dates])
