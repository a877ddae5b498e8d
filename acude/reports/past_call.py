"""One call of an earlier log, as a sheet like those of Acude's own calls."""

from datetime import datetime

from acude.i18n import N_, Language, _
from acude.people.tables import Department
from acude.reports.calls import between, type_label
from acude.reports.document import Column, Document, Figure, Kind, Table, Value
from acude.reports.tables import PastIncident
from acude.reports.times import MEASURES
from acude.text import words

_TIMES = {
    "dispatched_at": N_("Time of dispatch"),
    "en_route_at": N_("Time of departure"),
    "on_scene_at": N_("Time of arrival"),
    "available_at": N_("Time of return"),
}


def past_sheet(
    past: PastIncident, department: Department, language: Language, now: datetime
) -> Document:
    def local(text: str | None) -> Value:
        return department.local(datetime.fromisoformat(text)) if text else None

    title = _("Call {number}, from an earlier log", number=past.number)
    called_at = None if past.is_untimed else past.received_at
    received = department.local(past.received_at)
    facts = [
        Figure("received_at", _("Received"), received, Kind.MOMENT if called_at else Kind.DAY),
        Figure("address", _("Address"), past.address),
        Figure("district", _("District"), past.district),
        Figure("station", _("Station"), past.station),
        Figure("details", _("Details"), past.details),
    ]
    spans = (
        ("processing", _(MEASURES["processing"]), past.dispatched_at),
        ("response", _(MEASURES["response"]), past.on_scene_at),
        ("duration", _("Duration"), past.available_at),
    )
    units = Table(
        "units",
        _("Units"),
        [
            Column("unit", _("Unit")),
            Column("station", _("Station")),
            *(Column(key, _(label), Kind.TIME) for key, label in _TIMES.items()),
        ],
        [
            [each.get("unit"), each.get("station"), *(local(each.get(key)) for key in _TIMES)]
            for each in past.responses
        ],
    )
    return Document(
        name="-".join(words(title)),
        title=title,
        subtitle=" · ".join(filter(None, (type_label(past.code, past.type), past.address))),
        department=department.name,
        language=language,
        made_at=department.local(now),
        figures=[
            Figure(f"{key}_s", label, between(called_at, end), Kind.SECONDS)
            for key, label, end in spans
        ],
        facts=[fact for fact in facts if fact.value],
        tables=[units],
    )
